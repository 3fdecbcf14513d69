"""The passes that the firmware found in a capture."""

from collections.abc import Iterator

from prover.hints import Json

from ..proving.findings import INTERPOLATION_LIMIT
from ..words import _, number, pgettext
from ..words.rounding import with_decimals
from .sheet import Sheet


def passes_sheet(passes: list[Json]) -> Sheet:
    """The row of a rejected pass has two cells: its number, and why."""
    rows = []
    for at, found in enumerate(passes, 1):
        if found["status"] != "ok":
            rows.append([str(at), _("rejected ({status}): {reason}", **found)])
            continue
        section = found["detectors"] or _("preset")
        if found["reverse"]:
            section = _("{section} back", section=section)
        double, quadruple = (with_decimals(found[key], 5) for key in ("pulses_double", "pulses_quadruple"))
        rows.append([str(at), section, *map(number, (with_decimals(found["seconds"], 6), double, quadruple))])
    heads = [pgettext("of the displacer", "Pass"), _("Detectors"), _("Seconds"), _("Double"), _("Quadruple")]
    return Sheet("", heads, rows, (1,))


def pass_warnings(passes: list[Json]) -> Iterator[str]:
    for at, one in enumerate(passes, 1):
        if (
            one["status"] == "ok"
            and abs(one["pulses_double"] - one["pulses_quadruple"]) * 100
            > one["pulses"] * INTERPOLATION_LIMIT
        ):
            yield (
                _(
                    "warning: pass {number}: double chronometry and quadruple timing differ by over 0.01 %",
                    number=at,
                )
            )
        if one.get("gap_percent", 0) > INTERPOLATION_LIMIT:
            yield (
                _(
                    "warning: pass {number}: the longest gap between pulses can put the count out by "
                    "{bound} %, which is over 0.01 %",
                    number=at,
                    bound=one["gap_percent"],
                )
            )
