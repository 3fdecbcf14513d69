"""The board's answers as types."""

import re
from dataclasses import dataclass, field
from typing import Any

from prover.metrology.fixed import Fixed
from prover.site.keys import READINGS

from ..words import Digits, coded, say

Json = dict[str, Any]

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_TEXT_KEYS = ("excluded", "reason", "digest", "detectors", "line")


def with_numbers(value: Any) -> Any:
    """A copy in which the numbers that travelled as text are Fixed again."""
    if isinstance(value, dict):
        return {key: item if key in _TEXT_KEYS else with_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_numbers(item) for item in value]
    return Fixed(value) if isinstance(value, str) and _NUMBER.fullmatch(value) else value


_MEASURED = {"found", "least", "most", "first", "expected", "percent", "gap_ms", "density", "t", "p", "rho15"}
_OF_WORD_ORDER = ("reading_swapped", "reading_unconfirmed")


@dataclass(frozen=True)
class Reason:
    """A code of the firmware with its facts. As a string it is a sentence."""

    code: str
    facts: Json = field(default_factory=dict)

    def __str__(self) -> str:
        facts = dict(self.facts)
        for name in _MEASURED & facts.keys():
            if isinstance(facts[name], str) and _NUMBER.fullmatch(facts[name]):
                facts[name] = Digits(facts[name])
        if "by" in facts:
            return say(f"{self.code}_by_{facts['by']}")
        if self.code == "waited_too_long" and (last := facts.pop("last", None)) is not None:
            sentence = str(Reason(last, facts))
            if last and not sentence.startswith(last):  # older firmware sends no facts to fill it with
                return say(self.code, {"last": sentence})
            facts["last"] = last
        if "cause" in facts and facts["cause"] not in READINGS.split():
            facts["cause"] = say(f"cause_{facts['cause']}")
        if "last" in facts:
            hint = " (modbus.word_order, modbus.integer_order)" if facts["last"] in _OF_WORD_ORDER else ""
            facts["last"] = coded(facts["last"], "setback") + hint
        return say(self.code, facts)


@dataclass(frozen=True)
class Event:
    """`kind` is "pass", "run", "struck" or "stopped". See docs/reference/link.md for the fields of each."""

    number: int
    kind: str
    fields: Json

    @property
    def spikes(self) -> list[int]:
        """Of a pass: the detectors on which a contact was too short for a hit."""
        return self.fields.get("spikes") or self.fields.get("facts", {}).get("spikes", [])

    @property
    def reason(self) -> Reason:
        """Of a pass ("ok" if it counts), or of a job's stop ("done" if all went well)."""
        return Reason(self.fields["status"], self.fields.get("facts", {}))


@dataclass(frozen=True)
class Progress:
    state: str
    job: Json | None  # its subject, point and references, while the board makes runs
    blocker: Reason | None
    proving: int | None  # the open one
    last_event: int
    events: list[Event]

    @classmethod
    def of(cls, answer: Json) -> "Progress":
        events = [Event(it.pop("n"), it.pop("kind"), with_numbers(it)) for it in answer.get("events", [])]
        blocker = answer["blocker"] and Reason(**answer["blocker"])
        return cls(answer["state"], answer["job"], blocker, answer["proving"], answer["event"], events)
