"""Gates whatever passes come and reports their counts; stores nothing. For captures and for wiring."""

from ..metrology.refusal import Refusal
from .passes import measure, report_pass
from .sequence import ARMED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..app import App
    from .setup import Setup


class Listener:
    point = 0

    def __init__(self, app: "App", setup: "Setup") -> None:
        self.app = app
        self.setup = setup
        setup.readings = []
        setup.roles = [role for role in setup.roles if role != "densitometer"]
        setup.listening, setup.check_seal = True, False
        gates = app.sequence.trip.section_gates
        self.one_line = setup.kind == "compact" and gates[0].first == gates[0].second
        self.forward = None  # the count of the last good pass
        self.return_due = False

    def begin(self) -> None:
        self.step()  # so that the trip is armed before the next request is answered

    def preset(self) -> tuple[int, int]:
        return self.setup.preset(self.app.site)

    def step(self) -> None:
        if self.app.sequence.phase != ARMED:
            self.app.sequence.wanted = True

    def end_pass(self) -> None:
        forward, due = self.forward, self.return_due
        self.return_due = self.one_line and not due  # after a rejected pass too
        try:
            counts = measure(self.app.sequence, self.setup.counted)[0]
        except Refusal as refusal:
            self.app.reject(refusal)
            return
        pulses = counts[0][self.setup.subject].quadruple
        # On one line a return stroke looks like a pass, but for its count.
        if not due or (forward and abs(pulses - forward) * 200 <= forward):
            report_pass(self.app, counts, self.setup)
            self.forward, self.return_due = pulses, self.one_line
