"""Makes an entry of a record. Every number comes from the board's own bytes, never from a table."""

import json
from pathlib import Path

from prover.hints import Site
from prover.metrology.fitness import day_of
from prover.metrology.fixed import ONE, ZERO, Fixed
from prover.metrology.procedures import procedure_of
from prover.metrology.refusal import Refusal
from prover.storage import lines

from ...errors import BadInput
from ...files.garbled import restored
from ...files.run_table import read_runs
from ...files.site_file import read_site
from ...files.text import read_bytes
from ...output import to_json
from ...records import marks
from ...records.amendments import AMENDMENTS_FILE, read_amendments
from ...records.provenance import provenance
from ...records.pulled import Pulled
from ...records.record import MOST_BYTES, RECORD_FILE, UNREADABLE, Json, read_record, read_saved, sha256
from ..pull import examine
from .entry import FILES, FLOW_UNITS, NAMES, Entry

FAULTS = (*UNREADABLE, ArithmeticError, OSError, BadInput, Refusal)


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _basis(site: Site, quantity: str, flow_unit: str) -> Json:
    meter = site["meter"]
    if quantity == "k":
        return {}
    scale = meter.get("k_factor", ZERO) / FLOW_UNITS[flow_unit][0]
    basis: Json = {
        "scale": f"{float(str(scale)):.6g}",
        "compensated": bool(meter.get("temperature_compensated")),
    }
    if quantity == "calibration":
        basis["unit"] = site["protocol"].get("factor_unit")
    if quantity == "mf":
        where = "computer" if meter["factor"] == "mf-points" else meter.get("applied_in")
        # Pulses that carry a factor of 1 carry none, wherever the next one is entered.
        basis["applied_in"] = where if where == "computer" or meter.get("installed", ONE) != 1 else "either"
    return basis


def _add_deviation(entry: Entry, check: Json) -> None:
    deviations = [point["deviation"] for point in check["points"] if point["deviation"] is not None]
    entry.deviation, entry.limit = _text(max(deviations, key=abs, default=None)), _text(check["limit"])


def _add_result(entry: Entry, pulled: Pulled) -> None:
    site, result = pulled.site, pulled.result
    entry.procedure, entry.verdict = site["procedure"], result["verdict"]
    if entry.kind == "check":
        _add_deviation(entry, dict(result))
        return
    entry.quantity = site["meter"]["factor"].removesuffix("-points")
    mass, volume = ("lb/h", "gal/h") if site.get("units") == "us" else ("t/h", "m3/h")
    entry.flow_unit = mass if procedure_of(site).mass else volume
    entry.basis = _basis(site, entry.quantity, entry.flow_unit)
    entry.installed = _text(site["meter"].get("installed"))
    acceptance = site.get("acceptance", {})
    entry.bounds = [str(acceptance[key]) for key in ("factor_min", "factor_max") if key in acceptance]
    points = sorted(
        (it for it in result["points"] if it.get("factor") is not None), key=lambda it: it["flow"]
    )
    entry.points = [[str(point["flow"]), str(point["factor"])] for point in points]
    entry.factor = _text(result.get("range", {}).get("factor"))


def entry_of(pulled: Pulled) -> Entry:
    record = pulled.record
    given = restored(record.header["site"])
    times = [run["time"] for run in record.runs if run.get("time")]
    recorded = (record.outcome or {}).get("verdict")
    entry = Entry(
        sha256=record.sha256,
        previous=_text(record.header.get("previous")),
        line_checks="".join(line[-8:].decode("latin-1") for _end, line in lines.split([record.stored])),
        board=str(record.identity.get("serial", "")),
        number=int(record.number),
        names={key: str(given.get(key.split(".")[0], {}).get(key.split(".")[1], "")) for key in NAMES},
        simulated=bool(record.identity.get("simulated")),
        closed=bool(record.outcome) or bool(record.damage),
        time=int(max(times, default=record.header.get("time") or record.finished or 0)) or None,
        typed_day=day_of(str(given.get("protocol", {}).get("date", "")), exact=True),
        kind="check" if record.is_check else "proving",
        line=str(record.identity.get("line") or ""),
        changed=[RECORD_FILE] if pulled.problems else [],
    )
    if pulled.result:
        _add_result(entry, pulled)
    if entry.verdict == "pass" and recorded not in (None, "pass"):
        entry.verdict = recorded  # a pass needs both the board's word and today's rules
    ended = record.outcome is not None or marks.second_failure(record.runs) is not None
    entry.failed = recorded == "fail" or (entry.verdict == "fail" and ended)
    return entry


def _is_as_written(path: Path, saved: Json) -> bool:
    """True too of a table that is gone, since the record is whole without it."""
    if not path.exists():
        return True
    hashes = [saved.get(part, {}).get(path.name) for part in ("files", "replacing")]
    data = read_bytes(path, MOST_BYTES)
    if sha256(data) in hashes:
        return True
    # An editor may lay a result out anew.
    return path.suffix == ".json" and (
        sha256((to_json(json.loads(data, parse_float=Fixed)) + "\n").encode()) in hashes
    )


def _differs(path: Path, saved: Json, pulled: Pulled) -> bool:
    """Tables are held against the record by their values, as `report` holds them."""
    runs, given = pulled.runs, pulled.given
    try:
        if path.name == "result.json":
            return not _is_as_written(path, saved)
        if path.name != RECORD_FILE and _is_as_written(path, saved):
            return False
        if path.name == "site.toml":
            given = read_site(path).given
        elif path.name == "runs.csv":
            runs = read_runs(path, pulled.site, lambda _remark: None)
        return provenance(path, runs, given).changed
    except FAULTS:
        return True


def _changed(folder: Path, saved: Json, pulled: Pulled) -> list[str]:
    if pulled.problems or _differs(folder / RECORD_FILE, saved, pulled):
        return [RECORD_FILE]
    return [name for name in FILES[1:-1] if _differs(folder / name, saved, pulled)]


def read_entry(folder: Path) -> Entry | None:
    """None if its record.json is none of ours, is of a later release, or has lost even the meter's name."""
    try:
        saved, stored = read_saved(folder / RECORD_FILE)
        pulled = examine(read_record(saved["number"], stored))
        entry = entry_of(pulled)
    except FAULTS:
        return None
    try:
        amendments = read_amendments(folder, pulled.record)
        entry.amendments = [(one.time, one.key, one.new) for one in amendments if one.key in NAMES]
        entry.changed = _changed(folder, saved, pulled)
    except FAULTS:
        entry.changed = [AMENDMENTS_FILE]
    return entry
