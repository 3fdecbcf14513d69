"""Rules for [control_meter]. They are loaded only for a site that has one."""

from ..metrology.procedures import procedure_of
from ..metrology.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Site


def settle_control(site: "Site") -> None:
    """Nothing about its factor is assumed: an error here is an error of every check."""
    procedure, control = procedure_of(site), site["control_meter"]
    kind = control.setdefault("factor", "mf" if procedure.mass else "k-points")
    # In these two, ref1 is the master meter or a turbine meter.
    taken = procedure.master or (procedure.mass and procedure.references)
    control.setdefault("wired_as", "ref2" if taken else "ref1")
    points, needed = control.get("installed_points"), []
    if not procedure.mass and kind[0] != "k":
        raise Refusal("bad_choice", key="control_meter.factor", found=kind, choices=["k", "k-points"])
    if points and not kind.endswith("-points"):
        raise Refusal("bad_choice", key="control_meter.factor", found=kind, choices=["mf-points", "k-points"])
    if kind[0] != "k" or not (points or "installed" in control):
        needed.append("k_factor")
    if kind == "mf" and "installed" in control:
        needed.append("applied_in")
    if kind[0] != "k" and not points and (kind == "mf-points" or control.get("applied_in") == "computer"):
        needed.append("installed")
    for key in needed:
        if key not in control:
            raise Refusal("missing_for_check", key="control_meter." + key)
    for at, point in enumerate(points or ()):
        for key in ("flow", "factor"):
            if key not in point:
                raise Refusal(
                    "missing_for_check", key="control_meter.installed_points[%d].%s" % (at + 1, key)
                )
