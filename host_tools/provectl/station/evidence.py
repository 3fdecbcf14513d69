"""Whether a proving or a check may stand for a channel: whose it is, when it was made, and whether it ended.

A finding with a `verdict` is a reason, and one without is a warning.
"""

import datetime
import re
from collections.abc import Iterator

from prover.metrology.fitness import day_of

from ..checks.standard import STANDARD_LIMITS
from ..files.serials import bare_serial
from ..files.values import date_text
from ..records.record import Record
from .dates import date_findings, days_of, typed_days
from .paperwork import reason
from .result import Channel, Json, Proving

_SHARED_RUNS = 3  # fewer could be equal by chance, in a table of rounded counts
_LINE_NUMBER = re.compile(r"\b(?:ил|лини[яи]|line)[\s№#-]*(\d{1,3})(?![.,-]?\d)", re.I)


def _other_meter(channel: Channel, *serials: str) -> Iterator[Json]:
    for serial in dict.fromkeys(serials):
        if serial and channel.serial and bare_serial(serial) != bare_serial(channel.serial):
            yield reason("channel_other_meter", "incomplete", found=serial, expected=channel.serial)


def _other_line(channel: Channel, proving: Proving) -> Iterator[Json]:
    """Only a warning: a name is free text, and a meter may have been proved on another line."""
    line = _identity(channel).get("line") or proving.site["protocol"].get("line", "")
    named, numbers = _LINE_NUMBER.findall(channel.name), re.findall(r"\d{1,9}", line)
    if len(named) == len(numbers) == 1 and int(named[0]) != int(numbers[0]):
        yield {"code": "channel_other_line", "name": channel.name, "found": line}


def _proving_dates(
    channel: Channel, proving: Proving, record: Record | None, date: datetime.date
) -> Iterator[Json]:
    """Dates the channel. Only a record can overrule the date that was typed."""
    moments = [run.get("time") for run in proving.runs]
    if record:
        moments += [record.header.get("time"), *(run.get("time") for run in record.runs)]
    days = days_of(moments) or days_of([record and record.finished])
    text = proving.site["protocol"].get("date", "").strip()
    typed = typed_days(text)
    channel.date = max(days or typed, default=None)
    yield from date_findings(days if days and record else days + typed, date, text)
    if days and text and not (typed and all(days[0] <= day <= days[-1] for day in typed)):
        yield {"code": "channel_date_differs", "found": text, "date": date_text(days[-1])}
        proving.site["protocol"]["date"] = date_text(days[-1])  # or the annex would bear the wrong one


def _expired_standards(channel: Channel, proving: Proving, date: datetime.date) -> Iterator[Json]:
    """An annex with no date of its own bears the station's, and its certificates must hold on that day."""
    if any(each["code"] == "standard_expired" for each in proving.result["reasons"]):
        return
    if channel.date or not day_of(proving.site["protocol"].get("date", "")):
        printed = date_text(channel.date or date)
        for each in proving.site["certificates"]:
            if each["last_day"] < day_of(printed):
                facts = {"name": each["name"], "until": each["valid_until"], "date": printed}
                yield reason("channel_standard_expired", "incomplete", **facts)


def proving_findings(
    channel: Channel, proving: Proving, record: Record | None, date: datetime.date
) -> Iterator[Json]:
    origin, serials = proving.provenance, [proving.site["meter"].get("serial", "")]
    yield from _proving_dates(channel, proving, record, date)
    yield from _expired_standards(channel, proving, date)
    if record and record.header:
        if record.outcome is None:
            yield reason("channel_open", "incomplete")
        elif channel.verdict == "pass" and record.outcome.get("verdict", "pass") != "pass":
            yield reason("channel_recorded_no_pass", "incomplete")
        if origin.changed:
            serials.append(record.header["site"].get("meter", {}).get("serial", ""))
    yield from _other_meter(channel, *serials)
    yield from _other_line(channel, proving)
    if not any(serials):
        yield {"code": "channel_no_serial"}
    if origin.simulated:
        yield {"code": "channel_simulated"}
    if origin.changed:
        yield {"code": "channel_changed"}


def check_findings(channel: Channel, check: Json, date: datetime.date) -> Iterator[Json]:
    heading, inputs = check["protocol"], check["inputs"]
    if check["date"] or check["check"] in STANDARD_LIMITS:
        yield from date_findings([check["date"]] if check["date"] else [], date)
    yield from _other_meter(channel, heading["serial"], inputs.get("densitometer", {}).get("serial", ""))
    if heading["channel"] not in ("", channel.id):
        yield reason("channel_other_check", "incomplete", found=heading["channel"])


def _counts(proving: Proving) -> set[tuple[object, object]]:
    """Rounded, so that a copy is known after a trip through a spreadsheet."""
    runs = [
        run for run in proving.runs if run["subject"] == "meter" and {"seconds", "meter_pulses"} <= set(run)
    ]
    return {(str(run["seconds"].rounded(2)), str(run["meter_pulses"].rounded(2))) for run in runs}


def _readings(check: Json) -> object:
    inputs = check["inputs"]
    return inputs.get("measurements") or inputs.get("measured")


def _identity(channel: Channel) -> Json:
    return (channel.proving.provenance.identity if channel.proving else None) or {}


def _resealed(channel: Channel, earlier: list[Channel]) -> Iterator[Json]:
    """The lines of a board have one checksum, where unnamed sites each have their own."""
    own = _identity(channel)
    for other in reversed(earlier):
        theirs = _identity(other)
        if own.get("line") and theirs.get("line") and own["serial"] == theirs["serial"]:
            if own["settings_crc32"] != theirs["settings_crc32"]:
                sums = {"found": own["settings_crc32"], "expected": theirs["settings_crc32"]}
                yield {"code": "channel_other_settings", "other": other.id, **sums}
            return


def repeated_findings(channel: Channel, earlier: list[Channel]) -> Iterator[Json]:
    """The same measurements, or the same flow meter, under two channels; or two settings of one board."""
    yield from _resealed(channel, earlier)
    for other in earlier:
        if channel.proving and other.proving:
            copied = len(_counts(channel.proving) & _counts(other.proving)) >= _SHARED_RUNS
        elif channel.check and other.check:
            copied = _readings(channel.check) and _readings(channel.check) == _readings(other.check)
        else:
            copied = False
        flows = all(each.proving or each.flow_min is not None for each in (channel, other))
        if copied:
            yield reason("channel_copied", "incomplete", other=other.id)
        elif (
            flows and bare_serial(channel.serial) and bare_serial(channel.serial) == bare_serial(other.serial)
        ):
            yield reason("channel_same_meter", "incomplete", other=other.id, found=channel.serial)
