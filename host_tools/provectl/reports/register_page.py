"""Writes docs/reference/modbus-registers.md from the firmware's register table: `make docs`."""

import re
import sys
from collections.abc import Iterable, Sequence

from prover.link.modbus import table
from prover.proving.live import STATES
from prover.site.keys import READINGS
from prover.site.ranges import plausible

from ..files.columns import unit_of
from ..words import sentences


def _numbered(names: Sequence[str]) -> str:
    return ", ".join(f"{number} {name or 'none'}" for number, name in enumerate(names))


_SUBJECT = "0 the meter, 1 to 3 a reference meter"
_BLOCKS = {
    "status": "Status",
    "live": "Live values",
    "run": "A run",
    "run_readings": "A run's readings",
    "point": "A point",
    "range": "The range and the verdict",
    "port": "Refused readings, stops and the test value",
    "check": "A routine check, at a site with `[routine]`",
    "api": "A point by API MPMS, only with that procedure",
}
# A name means the same in each block, unless it is here with its block's.
_MEANINGS = {
    "crc32": "CRC-32 of the firmware",
    "table_version": f"Version of this table: {table.VERSION}",
    "state": _numbered(STATES),
    "proving": "The proving that this block belongs to; 0 for none, as after a check",
    "status.proving": "The latest proving or check; 0 for none",
    "live.proving": "The latest proving or check; 0 for none",
    "status.open": "1 while that is open",
    "open": "1 while the proving is open",
    "blocker": "Reason why a run cannot start now",
    "blocker_input": "What it is about: 1 to 4 a pulse input, from 5 a reading, as in the live block",
    "rejection": "Reason why a pass was last rejected since `start`",
    "rejections": "Rejected passes since power-on",
    "ending": "Reason why the board stopped making runs; 0 while it makes them",
    "command_result": "Reason: the outcome of the last command or refused write; 0 while a command waits",
    "reading_result": "Reason: the outcome of the last write of readings or of the test value",
    "reading_input": "The reading that it was refused for, numbered as `blocker_input`; 0 for none",
    "stopped_by": "Who ordered the stop, if `ending` is `aborted`: " + _numbered(table.OWNERS),
    "test": f"Always {table.TEST}, to test the word order with",
    "commands_done": "Commands carried out since power-on",
    "owner": "Who controls the proving: " + _numbered(table.OWNERS),
    "sealed": "1 if the seal's jumper is closed",
    "subject": _SUBJECT,
    "point": "The point's number",
    "runs_counted": "Runs that count at that point",
    "revision": "Changes whenever a result may have: blocks with the same revision agree",
    "settings_crc32": "CRC-32 of the sealed settings",
    "valve_sealed": "1 if the valve's seal input is active",
    "upstream": "1 if UPSTREAM is active",
    "run": "The run's number",
    "found": "1 if there is such a run",
    "excluded": "1 if it is struck out",
    "factor": "The factor, of the kind that `meter.factor` names",
    "reference": "Reference quantity, t or m³",
    "flow": "t/h or m³/h",
    "frequency": "Hz",
    "pulses": "The subject's pulses",
    "seconds": "s",
    "n": "Runs that count; 0 if there is no such point",
    "scattered": "1 if S is over its limit",
    "outlier": "The run that is an outlier; 0 for none",
    "s": "S, %",
    "s0": "S0, %",
    "t95": "Student's t",
    "epsilon": "ε, %",
    "delta": "δ, %",
    "point.delta": "δ, %; of a reference meter only",
    "verdict": _numbered(table.VERDICTS),
    "reason": "The first reason for a verdict other than pass",
    "points": "The meter's points",
    "reason_point": "The point that this reason is about",
    "limit": "Limit on δ, %",
    "flow_min": "t/h or m³/h",
    "flow_max": "t/h or m³/h",
    "theta_total": "Θ total, %",
    "range.factor": "The factor over the range; absent for `*-points`",
    "check.number": "The record's number; 0 unless the latest record is a check",
    "check.open": "1 while the check is open",
    "check.against": "0 no run counts yet, 1 the prover, 2 the control meter",
    "check.limit": "Limit on the deviation, %",
    "deviation": "The greatest deviation, without its sign, %",
    "point_deviation": "Of the point shown, with its sign, %",
    "run_deviation": "Of the run shown, with its sign, %",
    "api.n": "Runs in the accepted set, or in the tightest so far",
    "made": "Runs that were made and not struck out",
    "met": "1 if the rule of acceptance is met",
    "api.scattered": "1 if it can no longer be met",
    "api.factor": "MF; absent until the rule is met, as are all from `shift` on",
    "repeatability": "%",
    "uncertainty": "%",
    "shift": "MF less `meter.installed`",
    "api.deviation": "That shift without its sign, %",
    "accuracy": "1/MF",
    "k_factor": "`meter.k_factor`/MF, in the unit of that key",
    "composite": "MF times CPL at `meter.normal_pressure`",
    "control.point": "The point for `start`, `check` and `repeat`, which are refused with 0",
    "control.references": f"Reference meters to use; 0 the prover, {table.AS_PLANNED} as `[plan]` says. "
    f"For `check`: 0 the prover, 1 the control meter, {table.AS_PLANNED} the control meter if there is one",
    "control.runs": "Runs to make; 0 as many as the point lacks",
    "command": _numbered(table.COMMANDS) + "; 65535 may be written back, and is neither a command nor 0",
    "chosen_line": "The chosen line's number, as `provectl lines` shows it; 0 for none. It can only be read",
    "control.line": "The line to choose and to start on; 0 whichever is chosen",
    "show_subject": f"For the run and point blocks: {_SUBJECT}",
    "show_point": "For the run and point blocks; 0 that of the latest run",
    "show_run": "For the run blocks; 0 the latest run",
}
_REASONS = {
    "runs_picked": "two or more runs of a point are struck out, and S with them is over its limit",
    "other": "a reason with no number; `provectl status` or `prove` names it",
    "range_failed_twice": "the range has failed a second time: the verification ends",
    "not_typed": "the reading's source is neither `modbus` nor `typed`",
    "reading_swapped": "the two words of a number are swapped: check `modbus.word_order` for floats, "
    "`modbus.integer_order` for integers",
    "reading_unconfirmed": "a reading could be right in either word order, and nothing has confirmed "
    "`modbus.word_order` or `modbus.integer_order` yet: write the test value",
    "reading_refused": "the last write of this reading was refused; `reading_input` says for which value",
    "no_such_line": "the board has no line of the number in `line`",
    "other_line": "the chosen line is not the one that `line` names",
    "bad_choice": "the procedure has no such subject",
    "bad_whole": "a control register is out of range, or the procedure does not allow so many references",
    "missing_key": "the site file lacks a thermometer's error for this kind of run",
}


def _meaning(block: str, name: str, is_number: bool = False) -> str:
    if found := _MEANINGS.get(f"{block}.{name}"):
        return found
    if block == "range" and is_number and name not in ("delta", "limit", "s0", "epsilon", "theta_total"):
        return _MEANINGS[name] if name.startswith("flow_") else f"Θ {name.replace('_', ' ')}, %"
    if name in READINGS.split():
        return unit_of(name).replace("MPa", "MPa gauge")
    return "Hz on that input" if re.fullmatch(r"pulse\d", name) else _MEANINGS[name]


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    return ["| " + " | ".join(map(str, row)) + " |" for row in (heads, ["---"] * len(heads), *rows)] + [""]


def _input_block(block: tuple[str, int, str, str]) -> list[str]:
    name, address = block[:2]
    count, first = table.number_count(block), address + table.head_size(block)
    lines = [f"### {_BLOCKS[name]}: {address} to {first + 5 * count - 1}", ""]
    rows = []
    for word, size in table.words_of(block):
        rows.append((f"{address}–{address + 1}" if size == 2 else address, f"`{word}`", _meaning(name, word)))
        address += size
    lines += _table(["Address", "Name", "Meaning"], rows)
    numbers = [
        (
            first + 2 * at,
            first + 4 * count + at,
            first + 2 * (count + at),
            f"`{it}`",
            _meaning(name, it, True),
        )
        for at, it in enumerate(block[3].split())
    ]
    return lines + (_table(["Integer", "Decimals", "Float", "Name", "Meaning"], numbers) if numbers else [])


def _control_addresses(place: int) -> tuple[int, int | str]:
    return (
        (place, table.ALL_CONTROLS + place)
        if place < table.FIRST_CONTROLS
        else (table.ALL_CONTROLS + place, "")
    )


def _reason(code: str) -> str:
    return _REASONS.get(code) or re.sub(r"\{\w+\}", "…", sentences("en")[code]).split(". ")[0]


def page() -> str:
    lines = [
        "# Modbus registers",
        "",
        "Made from `firmware/prover/link/modbus/table.py` by `make docs`; do not edit.",
        "[Modbus](../guide/modbus.md) says how to use them. Addresses are those on the wire, from 0.",
        "",
        "## Input registers (function 4)",
        "",
        f"Function 3 reads each of them at its address plus {table.MIRROR}, where nothing can be written.",
        "",
    ]
    for block in (*table.INPUT_BLOCKS, table.CHECK_BLOCK, ("api", *table.API_BLOCK[1:])):
        lines += _input_block(block)
    lines += ["## Holding registers (functions 3, 6 and 16)", "", "### Control", ""]
    lines += _table(
        ["Address", "Also at", "Name", "Range", "At power-on", "Meaning"],
        [
            (*_control_addresses(at), f"`{name}`", f"{least} to {most}", initial, _meaning("control", name))
            for at, (name, initial, least, most) in enumerate(table.CONTROLS)
        ],
    )
    lines += ["### Readings", "", "Each as a float, or as a 32-bit integer of hundred-thousandths.", ""]
    rows = []
    for at, name in enumerate(READINGS.split()):
        least, most = plausible(name)
        places = (table.FLOAT_READINGS + 2 * at, table.SCALED_READINGS + 2 * at)
        rows.append((*places, f"`{name}`", f"{least} to {most} {_meaning('', name)}"))
    lines += _table(["Float", "Integer", "Name", "Accepted"], rows)
    tests = [(table.TEST_WRITES, table.TEST_WRITES + 2, f"{table.TEST}, or 0, which tests nothing")]
    lines += ["### The test value", "", "It is written as a reading is.", ""]
    lines += _table(["Float", "Integer", "Accepted"], tests)
    lines += ["## Reasons", "", "0 is none.", ""]
    reasons = enumerate(table.REASONS.decode().split(), 1)
    return "\n".join(
        lines + _table(["Number", "Code", "Meaning"], [(n, f"`{c}`", _reason(c)) for n, c in reasons])
    )


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
