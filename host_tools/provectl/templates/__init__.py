"""A commented site file for each procedure, put together from parts so that each key is explained once."""

from importlib import resources

from prover.metrology.procedures import API, PROCEDURES

from ..errors import BadInput
from ..words import _, say
from ..words.comments import with_local_comments

NAMES = (*PROCEDURES, API)
_INCLUDE = "#include "


def _part(name: str) -> str:
    text = (resources.files(__name__) / f"{name}.toml").read_text("utf-8")
    lines = with_local_comments(text).splitlines(keepends=True)
    return "".join(_part(line.split()[1]) if line.startswith(_INCLUDE) else line for line in lines)


def site_template(procedure: str, units: str = "si") -> str:
    """TOML that loads, and proves on the virtual board, as it is."""
    if procedure not in NAMES:
        raise BadInput(
            _(
                "--procedure: found {found}, expected one of: {choices}",
                found=procedure,
                choices=", ".join(NAMES),
            )
        )
    if procedure == API:
        return _part(f"{API}-{units}")
    if units != "si":
        raise BadInput(say("only_api", {"key": "--units", "found": units}))
    return "".join(
        map(_part, ("parts/heading", procedure, "parts/standards", "parts/board", "parts/protocol"))
    )
