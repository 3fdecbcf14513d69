"""Pulled records with any factor, date and name, made without a board so that years take no time."""

import datetime
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from provectl.proving.pull import examine
from provectl.proving.result import in_order, tallied
from provectl.proving.routine import tallied_check
from provectl.records.folder import write_proving
from provectl.records.pulled import Pulled
from provectl.records.record import read_record
from prover.metrology.fixed import Fixed, as_text
from prover.proving.outcome import outcome
from prover.site import schema
from prover.site.load import load_site
from prover.storage import journal, lines
from prover.storage.packing import pack, pack_run

from . import provings

FLOWS: tuple[int, ...] = (100, 200, 300)
_K_FACTOR, _TONNES = 72_000, 5


def noon(date: str) -> int:
    return int(datetime.datetime.fromisoformat(f"{date}T12:00").timestamp())


def master_site(changes: Mapping[str, Any]) -> dict[str, Any]:
    """A mass meter against a master meter, so that a run's MF is plainly the ratio of two counts."""
    usual = {"meter.name": "CMF300", "meter.serial": "A-100", "meter.factor": "mf", "meter.installed": "1"}
    usual |= {"meter.k_factor": _K_FACTOR, "master_meter.k_factor": _K_FACTOR}
    return provings.changed_site("mass-master", usual | dict(changes))


def master_runs(ratios: Mapping[int, str], count: int = 5) -> list[Any]:
    """So many like runs at each flow, in which the master meter shows that many times the meter's mass."""
    return [
        {
            **{"subject": "meter", "against": "refs", "point": point, "run": run},
            **{"seconds": Fixed(3600 * _TONNES) / flow, "meter_t": Fixed(20), "meter_p": Fixed(1)},
            "meter_pulses": (Fixed(_K_FACTOR * _TONNES) / Fixed(ratio)).rounded(7),
            "ref1_pulses": Fixed(_K_FACTOR * _TONNES),
        }
        for point, (flow, ratio) in enumerate(ratios.items(), 1)
        for run in range(1, count + 1)
    ]


class Chronicle:
    """One board's records, each chained to the one before and pulled into a folder of its own."""

    def __init__(self, folder: Path, serial: str = "B1", simulated: bool = False) -> None:
        self.folder, self.identity = folder, {"serial": serial, "simulated": simulated, "board": "virtual"}
        self.number, self.previous = 0, None

    def record(self, given: dict[str, Any], runs: list[Any], date: str | None, check: bool = False) -> Pulled:
        self.number += 1
        time = noon(date) if date else None
        header = {"format": journal.CHECK_FORMAT, "kind": "routine"} if check else {"format": journal.FORMAT}
        header |= {"site": as_text(given), "identity": self.identity, "time": time}
        stored = b"\n" + lines.frame("H", self.number, pack(header | {"previous": self.previous}))
        for run in runs:
            stored += lines.frame("R", self.number, pack_run(run | ({"time": time} if time else {})))
        self.while_open = read_record(self.number, stored)
        site = load_site(schema.parse(given))
        runs = in_order(self.while_open.runs)
        tally: Any = tallied_check(site, runs) if check else tallied(site, runs)[0]
        ending = pack({"outcome": outcome(tally), "time": time})
        stored += lines.frame("E", self.number, ending + hashlib.sha256(stored + ending).hexdigest().encode())
        pulled = examine(read_record(self.number, stored))
        assert not pulled.problems, pulled.problems
        self.previous = pulled.record.sha256
        return pulled

    def save(self, pulled: Pulled, name: str = "") -> Path:
        folder = self.folder / (name or f"{self.identity['serial']}-{pulled.number:06d}")
        write_proving(pulled, folder)
        return folder

    def prove(self, date: str | None, ratio: str | Mapping[int, str] = "1", **changes: Any) -> Path:
        """`changes` are keys of [meter], or others with two underscores for the dot."""
        given = master_site(
            {k.replace("__", ".") if "__" in k else f"meter.{k}": v for k, v in changes.items()}
        )
        ratios = dict.fromkeys(FLOWS, ratio) if isinstance(ratio, str) else ratio
        self.last = self.record(given, master_runs(ratios), date)
        return self.save(self.last)

    def check(self, date: str, ratio: str = "1") -> Path:
        given = master_site({"routine.runs": 3, "routine.limit": "0.25"})
        self.last = self.record(given, master_runs({200: ratio}, 3), date, check=True)
        return self.save(self.last)

    def fail(self, date: str | None, **changes: Any) -> Path:
        return self.prove(date, dict(zip(FLOWS, ("0.995", "1", "1.005"), strict=True)), **changes)


def codes(found: Mapping[str, Any]) -> list[str]:
    """Of the warnings of a history, a meter or a record."""
    return [warning["code"] for warning in found["warnings"]]
