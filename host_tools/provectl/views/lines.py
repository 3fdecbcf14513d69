"""A board's named lines."""

from prover.hints import Json, Site

from ..words import _
from .sheet import Sheet


def lines_sheet(found: Json) -> Sheet:
    """Of what `proving.lines.overview` gave. The title says which line is chosen."""
    heads = ["", _("Line"), "Modbus", _("Serial number"), _("Procedure"), _("Input"), "CRC-32"]
    rows = []
    for line in found["lines"]:
        wired = "/".join(str(line[key]) for key in ("input", "selector") if line[key])
        named = (str(line[key] or "") for key in ("name", "number", "serial", "procedure"))
        rows.append(["*" * line["chosen"], *named, wired, line["crc32"]])
    title = (
        _('Line "{name}" is chosen.', name=found["chosen"]) if found["chosen"] else _("No line is chosen.")
    )
    return Sheet(title, heads, rows, range(len(heads)))


def which_line(name: str, site: Site) -> str:
    """What to hold against the valves before a run."""
    meter = site["meter"]
    said = _('Line "{name}": meter No. {serial}.', name=name, serial=meter.get("serial") or _("not given"))
    if position := site["wiring"].get("selector"):
        said += " " + _("The selector must stand at {position}.", position=position)
    return said
