"""A table as text, for either front to draw."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Sheet:
    """Its columns hold numbers, but for those in `words`."""

    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[object]]
    words: Sequence[int] = ()
