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
        self.forward = None  # the count of the stroke before, while its return is due

    def begin(self) -> None:
        self.step()  # so that the trip is armed before the next request is answered

    def preset(self) -> tuple[int, int]:
        return self.setup.preset(self.app.site)

    def step(self) -> None:
        if self.app.sequence.phase != ARMED:
            self.app.sequence.wanted = True

    def end_pass(self) -> None:
        forward, self.forward = self.forward, None
        try:
            counts = measure(self.app.sequence, self.setup.counted)[0]
        except Refusal as refusal:
            self.app.reject(refusal)
            return
        pulses = counts[0][self.setup.subject].quadruple
        # On one line a return stroke looks like a pass, but for its count.
        if forward is None or abs(pulses - forward) * 200 <= forward:
            report_pass(self.app, counts, self.setup)
            self.forward = pulses if self.one_line else None
