"""What a finished proving stores of its result: the headline, and a digest of every other digit."""

from binascii import hexlify
from hashlib import sha256

from ..storage.settings import flatten

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..hints import Json
    from ..metrology.calculation import Calculation

_POINT_KEYS = "point n flow frequency factor s s0 t95 epsilon outlier delta"


def _absorb(state: "Any", name: str, value: object) -> None:
    for key, text in flatten(value, name):
        state.update((key + "=" + text + "\n").encode())


def outcome(calculation: "Calculation", feed: "Callable[[], object] | None" = None) -> "Json":
    """The host calls this on its own calculation, and so checks the board's to the last digit.

    `feed` is called now and then: the largest proving takes longer than a Pico's watchdog waits.
    """
    state, feed = sha256(), feed or int
    for subject in calculation.subjects:
        numbers = calculation.points(subject)
        shared = (calculation.reference_theta(subject),) if numbers and subject != "meter" else ()
        for number in numbers:
            feed()
            point: Any = calculation.point(subject, number, *shared)
            by_api = "average" in point
            _absorb(state, subject, point if by_api else [point.get(key) for key in _POINT_KEYS.split()])
    point = shared = None  # the summary needs the room
    feed()
    summary = calculation.summary()
    feed()
    whole: Any = summary.get("range", {})
    if "kind" in summary:  # a check
        whole = {key: summary[key] for key in ("kind", "deviation", "limit") if summary[key] is not None}
    _absorb(state, "range", whole)
    found = {"verdict": summary["verdict"], "digest": hexlify(state.digest()[:16]).decode()}
    for key in ("delta", "factor", "kind", "deviation"):
        if key in whole:
            found[key] = str(whole[key])
    return found
