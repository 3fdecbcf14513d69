"""What a board's pins see, in slices of time. Every target is fed through `Source`.

Times are whole nanoseconds since the source began. Levels are those on the pins: a source
for a site with `wiring.inverted` inverts them itself, and reads the outputs likewise.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

SECOND = 1_000_000_000

# In the order of the board's rings.
EDGE_INPUTS = ("pulse1", "pulse2", "pulse3", "pulse4", "det1", "det2", "det3", "det4")


class Controls(NamedTuple):
    """What the board does now. Only a virtual board can tell the arguments of its `show`."""

    outputs: int = 0  # the output pins that are high, as the bits of `prover.hardware`
    activity: int | None = None
    point: int | None = None
    reference: int | None = None


class Trace(Protocol):
    """One input's edges within a slice, in order of time. Either kind may be computed on demand."""

    @property
    def rises(self) -> Sequence[int]: ...

    @property
    def falls(self) -> Sequence[int]: ...


class Edges(NamedTuple):
    """A plain `Trace`."""

    rises: Sequence[int] = ()
    falls: Sequence[int] = ()


@dataclass(slots=True)
class Slice:
    """All that happened from the end of the previous slice up to, and not including, `end_ns`.

    A slice that ends where the previous one did holds time still.
    """

    end_ns: int
    traces: Mapping[str, Trace] = field(default_factory=dict)  # by name in EDGE_INPUTS; absent: no edges
    # At the slice's end: "sealed", "upstream", "jumper" (True: closed). Absent: inactive.
    levels: Mapping[str, bool] = field(default_factory=dict)
    milliamps: Mapping[int, float] = field(default_factory=dict)  # by channel, 1 to 16; absent: no answer
    hurry: bool = False  # something is under way: do not pace this by the wall clock
    ended: bool = False  # the last slice; time stands still after it


class Source(Protocol):
    def configure(self, site: Mapping[str, Any]) -> None:
        """The site, with defaults filled, that the board now works to. Numbers may be Fixed or text."""
        ...

    def advance(self, controls: Controls, most_ns: int, most_edges: int) -> Slice:
        """The next slice: `most_ns` long at most, with at most `most_edges` rises on any input.

        A source exceeds `most_edges` only to overrun a ring on purpose.
        """
        ...


def changes(piece: Slice) -> list[tuple[int, str, int]]:
    """Time, input and new level of each edge, in order of time: for targets that drive real pins."""
    found: list[tuple[int, str, int]] = []
    for name, trace in piece.traces.items():
        found += [(at, name, 1) for at in trace.rises]
        found += [(at, name, 0) for at in trace.falls]
    return sorted(found)
