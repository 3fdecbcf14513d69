"""A Pico has no room for two procedures' calculations at once. This does not stay in RAM."""

import sys

from ..metrology.procedures import API

_PACKAGE = "prover.metrology"


def unload_all_but(procedure: object) -> None:
    """The ledger must have released its calculation. The names are those of the build's units."""
    unit = "calculation" if procedure == API else "mpms"
    is_built = _PACKAGE + ".fixed" not in sys.modules
    if is_built and sys.modules.pop(_PACKAGE + "." + unit, None):
        delattr(sys.modules[_PACKAGE], unit)
