"""A board's named lines."""

from prover.hints import Json, Site

from ..words import _
from .sheet import Sheet


def lines_sheet(found: Json) -> Sheet:
    """Of what `proving.lines.overview` gave. The title says which line is chosen."""
    heads = ["", _("Line"), "Modbus", _("Serial number"), _("Procedure"), _("Input"), _("Selector"), "CRC-32"]
    keys = ("name", "number", "serial", "procedure", "input", "selector", "crc32")
    rows = [["*" * line["chosen"], *(str(line[key] or "") for key in keys)] for line in found["lines"]]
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
