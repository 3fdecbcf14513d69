"""A board's identity, inputs and self-test."""

from prover.hints import Json, Site

from ..client import Reason
from ..files.columns import unit_name
from ..files.site_units import is_us
from ..words import Digits, _, ngettext, number
from ..words.rounding import Number, with_decimals
from .sheet import Sheet

LABELS = {
    "name": _("Name"),
    "version": _("Version"),
    "crc32": "CRC-32",
    "crc16": "CRC-16",
    "sha256": "SHA-256",
    "metrology_crc32": _("Metrology, CRC-32"),
    "settings_crc32": _("Settings, CRC-32"),
    "micropython": "MicroPython",
    "python": "Python",
    "board": _("Board"),
    "serial": _("Serial number"),
}
_ITEMS = {
    "name": _("name"),
    "version": _("version"),
    "checksum": _("checksum"),
    "algorithm": _("algorithm"),
    "challenge": _("challenge"),
    "self-check": _("self-check"),
}
_STATUSES = {
    "ok": _("ok"),
    "no_signal": _("no signal"),
    "too_few_edges": _("too few edges"),
    "stamps_lost": _("stamps lost"),
    "wrong_count": _("wrong count"),
    "jitter": _("jitter"),
    "skew": _("skew"),
}


def _item(item: str) -> str:
    return _("Line {name}", name=item[5:]) if item.startswith("line ") else _ITEMS.get(item, item)


def approval_sheet(result: Json) -> Sheet:
    """Of what `records.verify.verify` gave. The title is the verdict."""
    rows = [
        [
            _item(row["item"]),
            *(row[key] or _("none") for key in ("found", "approved")),
            _("yes") if row["match"] else _("NO"),
        ]
        for row in result["items"]
    ]
    title = (
        _("The software is the approved one.") if result["match"] else _("MISMATCH: this is not as approved.")
    )
    return Sheet(title, [_("Item"), _("Found"), _("Approved"), _("Match")], rows, range(4))


def selftest_sheet(result: Json) -> Sheet:
    """The title is the verdict."""
    heads = [_("Input"), _("Hz"), _("Edges"), _("Error, ppm"), _("Period, ns"), _("Skew, ns"), _("Result")]
    rows = [
        [
            *(found["input"], train["hertz"], train["edges"]),
            number(f"{train['error_ppm']:.2f}") if "error_ppm" in train else "-",
            *(train.get("period_error_ns", "-"), train.get("skew_ns", "-"), _STATUSES[train["status"]]),
        ]
        for found in result["inputs"]
        for train in found["trains"]
    ]
    if result["simulated"]:
        title = _("Passed (simulated).") if result["passed"] else _("Failed (simulated).")
    else:
        title = _("Passed.") if result["passed"] else _("Failed.")
    return Sheet(title, heads, rows, (0, 6))


def detector_state(found: Json) -> str:
    parts = [_("active") if found["active"] else _("inactive")]
    if found["held_us"]:
        held = Digits(f"{found['held_us'] / 1000:.3f}".rstrip("0").rstrip("."))
        parts.append(_("for {ms} ms", ms=held) if found["active"] else _("last held for {ms} ms", ms=held))
    if found["spikes"]:
        parts.append(ngettext("{n} spike", "{n} spikes", found["spikes"]))
    return ", ".join(parts)


def reading_value(name: str, value: Number, site: Site | None = None) -> str:
    us = bool(site and is_us(site))
    return f"{number(with_decimals(value, 3 if '_p' in name and not us else 2))} {unit_name(name, us)}"


def reading_problem(name: str, reading: Json) -> Reason:
    """Why a reading in the board's status has no value."""
    facts = {"reading": name, "cause": reading.get("cause", "period")}
    return Reason(reading.get("problem", "reading_missing"), facts)
