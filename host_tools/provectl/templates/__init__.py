"""A commented site file for each procedure, put together from parts so that each key is explained once."""

from importlib import resources

from prover.metrology.procedures import PROCEDURES

from ..errors import BadInput
from ..words import _
from ..words.comments import with_local_comments

_INCLUDE = "#include "


def _part(name: str) -> str:
    text = (resources.files(__name__) / f"{name}.toml").read_text("utf-8")
    lines = with_local_comments(text).splitlines(keepends=True)
    return "".join(_part(line.split()[1]) if line.startswith(_INCLUDE) else line for line in lines)


def site_template(procedure: str) -> str:
    """TOML that loads, and proves on the virtual board, as it is."""
    if procedure not in PROCEDURES:
        raise BadInput(
            _(
                "--procedure: found {found}, expected one of: {choices}",
                found=procedure,
                choices=", ".join(PROCEDURES),
            )
        )
    return "".join(
        map(_part, ("parts/heading", procedure, "parts/standards", "parts/board", "parts/protocol"))
    )
