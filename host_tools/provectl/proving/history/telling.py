"""A history's findings as words and rounded figures, the same on the terminal and on the chart."""

import datetime
from collections.abc import Callable, Iterator

from prover.metrology.fixed import Fixed

from ...records.record import Json
from ...words import say
from ...words.rounding import decimals_over, significant_decimals

_INTERVALS = {"verification": "verification_months", "check": "check_days"}


def factor_decimals(factor: Fixed, quantity: str) -> int:
    """Enough to show 0.001 %."""
    return {"mf": 5, "flow-correction": 3}.get(quantity) or significant_decimals(factor, 6)


def percentages(record: Json) -> dict[str, tuple[Fixed, int]]:
    """Those of `base`, `previous` and a check's `deviation` that it has, each with its decimals."""
    tests = {name: record["tests"][name] for name in ("base", "previous")}
    found = {name: (test["deviation"], test["limit"]) for name, test in tests.items() if test}
    if record["deviation"] is not None:
        found["deviation"] = record["signed_deviation"], record["limit"]
    return {name: (value, decimals_over(value, limit, 3)) for name, (value, limit) in found.items()}


def failed_tests(record: Json) -> list[str]:
    return [name for name, test in record["tests"].items() if test and not test["within"]]


class Teller:
    def __init__(self, lang: str, date: Callable[[datetime.date], str]) -> None:
        self.lang, self._date = lang, date

    def __call__(self, key: str, /, **facts: object) -> str:
        mark = "," if self.lang == "ru" else "."
        shown = {name: str(it).replace(".", mark) if isinstance(it, Fixed) else it for name, it in facts.items()}
        return say(f"history:{key}", shown, self.lang)

    def date(self, day: datetime.date | None) -> str:
        return self._date(day) if day else "–"

    def findings(self, findings: list[Json]) -> list[str]:
        return [say(found["code"], found, self.lang) for found in findings]

    def meter(self, meter: Json) -> str:
        named = self("meter", name=meter["name"] or self("unnamed"), serial=meter["serial"] or "–")
        return self("on_line", meter=named, line=meter["line"]) if meter["line"] else named

    def due(self, meter: Json) -> Iterator[str]:
        for name, sentence in (("verification", "verification"), ("check", "next_check")):
            due = meter[name]
            if not (cause := due["cause"]):
                state = self(due["state"], date=self.date(due["date"] or due["last"]), key=_INTERVALS[name])
            elif name == "check":
                state = self("after_verification")
            else:
                state = self(f"now:{cause['kind']}", number=cause["number"], date=self.date(cause["date"]))
            yield self(sentence, state=state)

    def remarks(self, record: Json) -> list[str]:
        found = [self(reason, files=", ".join(record["changed"])) for reason in record["left_out"]]
        if record["left_out"]:
            found.append(self("left_out"))
        if record["series"] is not None and not record["tests"]["base"]:
            found.append(self("is_base"))
        found += [self(f"off_{name}", limit=record["tests"][name].get("limit")) for name in failed_tests(record)]
        return found + self.findings(record["warnings"])
