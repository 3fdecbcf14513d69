"""The Lines screen."""

from ...words import pgettext
from ..state import Console
from ..widgets import heading


def draw(console: Console) -> None:
    heading(pgettext("screen", "Lines"), 1)
