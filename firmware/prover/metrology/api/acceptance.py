"""API MPMS 4.8: which of a point's runs are accepted.

A run's number is its place in the sequence. So a run that is struck out, lost or left out of a table still
takes a place, and those on either side of it are not consecutive.
"""

import struct

from ..fixed import Fixed, exceeds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..hints import AcceptanceTable

    Row = tuple[int, ...]

# A run as whole numbers. Its state follows, as `chain.STATE` lists it.
NUMBER = 0
STRUCK = 1
IMF = 2
PULSES = 3
SECONDS = 4
RHO60 = 5
FIRST_OF_STATE = 6
ROW_DECIMALS = {
    PULSES: 7,
    SECONDS: 9,
    RHO60: 6,
}  # as a board stores a run, and as far as the search for ρ60 goes
_ROW = "<IBIqqI5h"
_ROW_BYTES = 39
_FIELDS = 11
_SUMS = "<qqqQqq5i"

# For n = 3…20, the greatest repeatability in 0.01 % that keeps the uncertainty within 0.027 %.
_TABLE = b"\x02\x03\x05\x06\x08\x09\x0a\x0c\x0d\x0e\x0f\x10\x11\x12\x13\x14\x15\x16"


def total(rows: "Sequence[Row]", field: int) -> int:
    return sum(row[field] for row in rows)


def repeatability(least: int, most: int) -> Fixed:
    return Fixed.ratio(100 * (most - least), least)


class Runs:
    """What is needed of a set of runs: their numbers, the sum of each field, and the judged one's range."""

    def __init__(self, rows: "Sequence[Row]", judged: int) -> None:
        self.n = len(rows)
        values = [row[judged] for row in rows] or [0]
        sums = [total(rows, field) for field in range(IMF, _FIELDS)]
        self._packed = struct.pack(
            _SUMS + "I" * self.n, min(values), max(values), *sums + [row[NUMBER] for row in rows]
        )

    def unpacked(self) -> "tuple[int, int, list[int], list[int]]":
        """The least and the most, the sums in the places of a row's fields, and the numbers."""
        found = list(struct.unpack(_SUMS + "I" * self.n, self._packed))
        return found[0], found[1], found[:_FIELDS], sorted(found[_FIELDS:])


class Attempt:
    """The runs at one point since it was last repeated. Once the rule is met, only their sums are kept."""

    def __init__(self, rule: "AcceptanceTable") -> None:
        self.rule = rule
        self.made = 0  # the runs that are not struck out, however late they came
        self.accepted: Runs | None = None
        self.undone: Fixed | None = None  # the mean of IMF in a set that met the rule but for a strike
        self._packed = b""

    def judged(self) -> int:
        return PULSES if self.rule["method"] == "average-data" else IMF

    def rows(self) -> "list[Row]":
        return [struct.unpack_from(_ROW, self._packed, at) for at in range(0, len(self._packed), _ROW_BYTES)]

    def runs_left(self) -> int:
        return self.rule["most_runs"] - len(self._packed) // _ROW_BYTES

    def add(self, row: "Row") -> None:
        self.made += not row[STRUCK]
        if self.accepted or not self.runs_left():
            return
        self._packed += struct.pack(_ROW, *row)
        if len(self._packed) < self.rule["runs"] * _ROW_BYTES:
            return
        rows = self.rows()
        if not self.undone and total(rows, STRUCK):
            unstruck = self.tightest(rows, with_struck=True)
            if total(unstruck, STRUCK) and self._meets(unstruck):
                self.undone = Fixed.ratio(total(unstruck, IMF), len(unstruck))
        rows = self.tightest(rows)
        if self._meets(rows):
            self.accepted, self._packed = Runs(rows, self.judged()), b""

    def best(self) -> Runs:
        return self.accepted or Runs(self.tightest(self.rows()), self.judged())

    def tightest(self, rows: "list[Row]", ahead: int = 0, with_struck: bool = False) -> "list[Row]":
        """The best set that the latest runs offer; or their part of it, if `ahead` more are yet to come."""
        last = rows[-1][NUMBER]
        rows = [row for row in rows if row[IMF] and (with_struck or not row[STRUCK])]
        if self.rule["rule"] == "table":  # all since the last break
            return [row for at, row in enumerate(rows) if last - row[NUMBER] == len(rows) - 1 - at]
        judged, size = self.judged(), self.rule["runs"] - ahead
        rows = [row for row in rows if row[NUMBER] > last + ahead - self.rule["of"]]
        rows.sort(key=lambda row: (row[judged], row[NUMBER]))
        best = rows[:size]
        for at in range(1, len(rows) - size + 1):
            if self._spread(rows[at : at + size]) < self._spread(best):
                best = rows[at : at + size]
        return best

    def limit(self, n: int) -> Fixed:
        return self.rule.get("repeatability") or Fixed.ratio(_TABLE[max(n, 3) - 3], 100)

    def _spread(self, rows: "Sequence[Row]") -> Fixed:
        judged = self.judged()
        values = [row[judged] for row in rows]
        return repeatability(min(values), max(values))

    def _meets(self, rows: "Sequence[Row]", ahead: int = 0) -> bool:
        n = len(rows) + ahead
        return n >= self.rule["runs"] and not (rows and exceeds(self._spread(rows), self.limit(n)))

    def is_hopeless(self) -> bool:
        """Whether the rule cannot be met, however well the runs that are left turn out."""
        left = self.runs_left()
        if self.accepted or (left >= self.rule["runs"] and self.rule["rule"] != "table"):
            return False
        return not self._meets(self.tightest(self.rows(), left), left)
