"""A routine check (КМХ): how far a meter, as the flow computer reads it, lies from its reference.

It is in a board's RAM only while the latest record is a check.
"""

from .fixed import ONE, ZERO, Fixed, divide, exceeds
from .liquid import liquid_of
from .procedures import API, MAX_POINTS, MAX_RUNS, procedure_of
from .reference import measure, reading, serving
from .refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .hints import Finding, Json, MeterTable, MetrologySite, Run

    # Of a point's runs, raw to spare a board's heap: their number; the sums of flow, frequency and K; the
    # lowest and the highest deviation; and whether both inputs counted alike in each.
    Sums = tuple[int, int, int, int, int, int, bool]

_LOW = 4
_HIGH = 5
_ALIKE = 6
_GREATEST = Fixed("1e11")
_LEAST = Fixed("1e-9")
_ONE_SIGNAL = Fixed("0.02")  # pulses: two meters never agree so well run after run


def installed_at(meter: "MeterTable", flow: Fixed) -> "Fixed | None":
    """The factor now in use at this flow: on the lines between the installed points, level beyond them."""
    table = sorted((point["flow"], point["factor"]) for point in meter.get("installed_points", ()))
    if not table or not meter["factor"].endswith("-points"):
        return meter.get("installed", meter.get("k_factor") if meter["factor"][0] == "k" else None)
    for (low, at_low), (high, at_high) in zip(table, table[1:]):
        if low <= flow < high:
            return at_low + (at_high - at_low) * (flow - low) / (high - low)
    return table[0][1] if flow < table[0][0] else table[-1][1]


def is_in_computer(meter: "MeterTable") -> bool:
    """Whether the pulses are without the installed factor."""
    return (
        meter["factor"][0] == "k" or meter["factor"] == "mf-points" or meter.get("applied_in") == "computer"
    )


def k_in_use(meter: "MeterTable", flow: Fixed) -> Fixed:
    """The pulses that the flow computer takes for a tonne or a cubic metre."""
    if not is_in_computer(meter):
        return meter["k_factor"]
    installed = installed_at(meter, flow)
    if installed is None or meter.get("installed_assumed"):
        raise Refusal("missing_installed", key="meter.installed")
    return installed if meter["factor"][0] == "k" else meter["k_factor"] / installed


def control_of(site: "MetrologySite") -> "Any":
    """The control meter's table; empty if there is none. A master meter serves in its place."""
    if site["control_meter"] or not procedure_of(site).master:
        return site["control_meter"]
    return dict(site["master_meter"], factor="k", wired_as="ref1")


def _joined(one: "Sums", other: "Sums | None") -> "Sums":
    if not other:
        return one
    totals = one[0] + other[0], one[1] + other[1], one[2] + other[2], one[3] + other[3]
    return totals + (
        min(one[_LOW], other[_LOW]),
        max(one[_HIGH], other[_HIGH]),
        one[_ALIKE] and other[_ALIKE],
    )


def _bare(meter: "MeterTable") -> str:
    """The serial number, without what people write around it."""
    return "".join(letter for letter in meter.get("serial", "") if letter not in " №#-").lstrip("0")


class Check:
    """What a ledger asks of a `Calculation`, for a check. Raises Refusal for a site that cannot make one."""

    subjects = ("meter",)

    def __init__(self, site: "MetrologySite") -> None:
        if site["procedure"] == API:
            raise Refusal("no_api_check")
        for key in ("runs", "limit"):
            if key not in site["routine"]:
                raise Refusal("missing_for_check", key="routine." + key)
        k_in_use(site["meter"], ONE)
        self.site = site
        self.limit = site["routine"]["limit"]
        self.mass = procedure_of(site).mass
        self.liquid = None if procedure_of(site).master else liquid_of(site)
        self.counted: dict[int, Sums] = {}  # by point
        self.struck: dict[int, Sums] = {}
        self._against = ""
        self.day = 0
        self.ended = None  # a check counts no failures

    def against(self) -> "str | None":
        """Of the runs that count."""
        return self._against if self.counted else None

    def demand_control(self) -> None:
        control, meter = control_of(self.site), self.site["meter"]
        if not control:
            raise Refusal("missing_for_check", key="control_meter.k_factor")
        table = "control_meter" if self.site["control_meter"] else "master_meter"
        if _bare(meter) and _bare(meter) == _bare(control):
            raise Refusal("bad_control_serial", key=table + ".serial", found=meter["serial"])
        if meter["role"] == "control" and self.site["control_meter"]:
            raise Refusal("bad_control_role", key="meter.role")

    def control_k(self) -> Fixed:
        """Near enough to make a gate's preset of."""
        return k_in_use(control_of(self.site), ZERO)

    def _measure(self, run: "Run") -> "Any":
        site, control, k = self.site, control_of(self.site), ONE
        for column, choices in (
            ("subject", self.subjects),
            ("against", ("prover", "refs")[not self.liquid :]),
        ):
            if run[column] not in choices:
                raise Refusal("run_not_allowed", column=column, found=run[column], choices=list(choices))
        if run["against"] == "prover":
            return measure(site, self.liquid, run, int)  # type: ignore  # no meter serves
        self.demand_control()
        column = control["wired_as"] + "_pulses"
        for name in (column, "meter_pulses", "seconds"):
            if reading(run, name) <= 0:
                raise Refusal("run_not_positive", column=name, found=run[name])
        for ref in serving(run):
            if ref != control["wired_as"]:
                raise Refusal("run_extra_reference", reference=ref, choices=[control["wired_as"]])
        flow = ZERO
        for _ in range(4 if "installed_points" in control else 1):  # its K depends a little on its own flow
            k = k_in_use(control, flow)
            flow = run[column] * 3600 / k / run["seconds"]
        values: Any = {"reference": run[column] / k, "flow": flow}
        if not self.mass:
            values = measure(site, self.liquid, run, lambda _: (k, flow or ONE))
        values.update(k_control=k, frequency=run["meter_pulses"] / run["seconds"])
        return values

    def evaluate(self, run: "Run") -> "Any":
        """A run's values. There is no factor among them: a check finds none. Changes nothing."""
        where = {"subject": run["subject"], "point": run["point"], "run": run["run"]}
        try:
            found = self._measure(run)
            for name in ("reference", "flow", "frequency"):
                if not _LEAST < found[name] < _GREATEST:
                    raise Refusal("run_absurd", quantity=name, found=found[name])
        except Refusal as refusal:
            code = "run_" + refusal.code if "t" in refusal.facts or "rho15" in refusal.facts else refusal.code
            raise Refusal(code, **dict(refusal.facts, **where))
        values: Any = {
            name: found[name] for name in ("reference", "flow", "frequency", "k_control") if name in found
        }
        k, installed = run["meter_pulses"] / found["reference"], k_in_use(self.site["meter"], found["flow"])
        values.update(where, k=k, k_installed=installed, indicated=run["meter_pulses"] / installed)
        values["deviation"] = (k - installed) * 100 / installed
        return values

    def _add(self, table: "dict[int, Sums]", run: "Run", values: "Json") -> None:
        raw, gap = values["deviation"].raw, _ONE_SIGNAL
        for ref in serving(run) if "pulses_double" in run else ():  # only a board's counts have such digits
            gap = abs(run[ref + "_pulses"] - run["meter_pulses"])
        own = 1, values["flow"].raw, values["frequency"].raw, values["k"].raw, raw, raw, gap < _ONE_SIGNAL
        table[run["point"]] = _joined(own, table.get(run["point"]))

    def count(self, run: "Run", values: "Any") -> None:
        where = {"subject": run["subject"], "point": run["point"], "run": run["run"]}
        if self.runs_counted("meter", run["point"]) >= MAX_RUNS:
            raise Refusal("too_many_runs", most=MAX_RUNS, **where)
        if self.against() not in (None, run["against"]):
            raise Refusal("run_other_reference", **where)
        self._add(self.counted, run, values)
        self._against = run["against"]
        self.day = max(self.day, run.get("time", 0) // 86_400)

    def take(self, run: "Run") -> None:
        """A stored run, struck out or not."""
        if "excluded" not in run:
            self.count(run, self.evaluate(run))
            return
        self.day = max(self.day, run.get("time", 0) // 86_400)
        try:
            values = self.evaluate(run)
        except Refusal:
            return  # it may have been struck out for having no value
        self._add(self.struck, run, values)

    def forget(self, point: int) -> None:
        self.counted.pop(point, None)
        self.struck.pop(point, None)

    def runs_counted(self, subject: str, point: int) -> int:
        return self.counted[point][0] if subject == "meter" and point in self.counted else 0

    def points(self, subject: str) -> list[int]:
        return [point for point in range(1, MAX_POINTS + 1) if self.runs_counted(subject, point)]

    def _judged(self, sums: "Sums") -> "Json":
        """A mass meter is judged by its worst run, and a volumetric one by the point's mean K."""
        n, low, high = sums[0], sums[_LOW], sums[_HIGH]
        flow, frequency, k = [Fixed(divide(total, n), True) for total in sums[1:_LOW]]
        installed = k_in_use(self.site["meter"], flow)
        deviation = (
            Fixed(low if -low > high else high, True) if self.mass else (k - installed) * 100 / installed
        )
        return {
            "n": n,
            "flow": flow,
            "frequency": frequency,
            "k": k,
            "k_installed": installed,
            "deviation": deviation,
        }

    def point(self, subject: str, point: int) -> "Any":
        if not self.runs_counted(subject, point):
            return None
        return dict(self._judged(self.counted[point]), point=point)

    def _picked(self) -> "list[Finding]":
        """Strikes may not be what makes the pass. One mishap is allowed: a run far from the rest."""
        found, is_only = [], sum(sums[0] for sums in self.struck.values()) == 1
        for point in sorted(self.struck):
            struck, rest = self.struck[point], self.counted.get(point)
            deviation = abs(self._judged(_joined(struck, rest))["deviation"])
            apart = Fixed(max(struck[_LOW] - rest[_HIGH], rest[_LOW] - struck[_HIGH]) if rest else 0, True)
            if exceeds(deviation, self.limit) and not (is_only and exceeds(apart, self.limit)):
                facts = {"point": point, "deviation": deviation, "limit": self.limit}
                found.append(dict(facts, code="check_picked", subject="meter"))
        return found

    def _void(self) -> "list[Finding]":
        """Why these runs say nothing of the meter, good or bad."""
        found: list[Finding] = [
            {"code": "standard_out_of_date", "name": it["name"], "until": it["valid_until"]}
            for it in self.site["certificates"]
            if self.day > it["last_day"]
        ]
        if not self.counted:
            found.append({"code": "check_no_runs"})
        elif all(sums[_ALIKE] for sums in self.counted.values()):
            found.append({"code": "check_one_signal"})
        return found

    def summary(self, most_reasons: int = 12) -> "Any":
        least, over, lacking, greatest = self.site["routine"]["runs"], [], [], None
        for number in self.points("meter"):
            found = self._judged(self.counted[number])
            deviation, where = abs(found["deviation"]), {"subject": "meter", "point": number}
            greatest = deviation if greatest is None else max(greatest, deviation)
            if found["n"] < least:
                lacking.append(dict(where, code="check_too_few_runs", n=found["n"], least=least))
            # More runs can still move a mean, but cannot take a mass meter's bad run back.
            if exceeds(deviation, self.limit) and (self.mass or found["n"] >= least):
                over.append(dict(where, code="deviation_over_limit", deviation=deviation, limit=self.limit))
        verdict, reasons = "pass", []
        for outcome in (
            ("incomplete", self._void()),
            ("fail", over),
            ("repeat", self._picked()),
            ("incomplete", lacking),
        ):
            if outcome[1] and not reasons:
                verdict, reasons = outcome
        return {
            "kind": "routine",
            "procedure": self.site["procedure"],
            "against": {"refs": "control"}.get(self.against() or "", self.against()),
            "deviation": greatest,
            "limit": self.limit,
            "verdict": verdict,
            "reasons": reasons[:most_reasons],
        }
