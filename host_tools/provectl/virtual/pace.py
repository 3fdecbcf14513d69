"""Decides how the plant's time goes against the wall clock."""

import threading
import time

from ..simulator.signals import SECOND

LONGEST_SLICE_NS = SECOND // 10
_IDLE_NAP = 0.02
_SHORT_NAP = 0.001  # after traffic, so that the board can time the silence that ends a Modbus frame
_ATTENTIVE_SECONDS = 0.02


class Pace:
    """Runs at `speed` times the wall clock at most (None: no limit) in a hurry, else with the wall clock."""

    def __init__(self, speed: float | None) -> None:
        self.speed = speed
        self._woken = threading.Event()
        self._allowed_ns = 0.0
        self._held = False
        self._counted_at = self._traffic_at = time.monotonic()

    def wake(self) -> None:
        self._woken.set()

    def note_traffic(self) -> None:
        self._traffic_at = time.monotonic()
        self._woken.set()

    def allow(self, hurry: bool) -> int:
        """How long the next slice may be, after a nap if there is nothing to do."""
        hurry = hurry and not self._held
        if hurry and self.speed is None:
            self._allowed_ns, self._counted_at = 0.0, time.monotonic()
            return LONGEST_SLICE_NS
        rate = (self.speed or 1.0) if hurry else min(self.speed or 1.0, 1.0)
        nap = _SHORT_NAP if time.monotonic() - self._traffic_at < _ATTENTIVE_SECONDS else _IDLE_NAP
        nap = min(nap, LONGEST_SLICE_NS / SECOND / rate) - self._allowed_ns / SECOND / rate
        if nap > 0:
            self._woken.wait(nap)
        self._woken.clear()
        now = time.monotonic()
        earned = (now - self._counted_at) * rate * SECOND
        self._allowed_ns = min(self._allowed_ns + earned, LONGEST_SLICE_NS * max(rate / 10, 2))
        self._counted_at = now
        return min(max(int(self._allowed_ns), 1), LONGEST_SLICE_NS)

    def spend(self, used_ns: int) -> None:
        # While a source holds time still there is no hurry and nothing to save up, or the loop would spin.
        self._held = not used_ns
        self._allowed_ns = max(self._allowed_ns - used_ns, 0.0) if used_ns else 0.0
