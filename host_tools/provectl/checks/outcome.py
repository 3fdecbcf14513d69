"""What every check shares: its description, and how reasons become a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from prover.metrology.fixed import ZERO, Fixed, exceeds

from ..files.fields import Field

Json = dict[str, Any]

NEGATIVE = ("repeat", "incomplete", "fail")  # the first that applies, as for a proving


class Impossible(Exception):
    """Values that are each in range and cannot be so together."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key = key


@dataclass(frozen=True)
class Check:
    keys: dict[str, Field]
    compute: Callable[
        [Json], Json
    ]  # gives the figures and `reasons`, each with the `verdict` that it calls for
    heading: dict[str, Field] | None = None  # the keys of [protocol], if they are not a verification's


def worst(verdicts: Iterable[str]) -> str:
    found = set(verdicts)
    return next((verdict for verdict in NEGATIVE if verdict in found), "pass")


def mean(values: list[Fixed]) -> Fixed:
    return sum(values, ZERO) / len(values)


def too_few(code: str, found: int, least: int, **facts: object) -> list[Json]:
    reason = {"code": code, "verdict": "incomplete", "found": found, "least": least}
    return [reason | facts] if found < least else []


def under(code: str, value: Fixed, limit: Fixed, **facts: object) -> list[Json]:
    """A condition of the measurement that was not reached."""
    reason = {"code": code, "verdict": "repeat", "delta": value, "limit": limit}
    return [reason | facts] if value < limit else []


def spread(values: list[Fixed]) -> Fixed:
    return max(values) - min(values)


def over(code: str, value: Fixed, limit: Fixed, verdict: str = "fail", **facts: object) -> list[Json]:
    reason = {"code": code, "verdict": verdict, "delta": value, "limit": limit}
    return [reason | facts] if exceeds(abs(value), limit) else []
