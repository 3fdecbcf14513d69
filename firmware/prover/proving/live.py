"""What the inputs show now. For display only: no run is made of these."""

from ..hardware import TICKS_PER_SECOND
from ..metrology.fixed import Fixed
from ..metrology.reference import sensor_of
from .passes import density_from_period
from .sequence import ARMED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..app import App

STATES = ("idle", "waiting", "launched", "gating", "returning", "recalculating", "fault")


def state(app: "App") -> str:
    sequence = app.sequence
    if sequence.phase == ARMED:
        return "gating" if sequence.trip.marks else "waiting" if sequence.listening else "launched"
    if app.job:
        return "returning" if sequence.phase > ARMED else "waiting"
    return "recalculating" if app.ledger.recount else "fault" if app.obstacle() else "idle"


def frequency(app: "App", role: str) -> "Fixed | None":
    window = app.sequence.intake.roles[role].rate.latest()
    return Fixed.ratio(window[0] * TICKS_PER_SECOND, window[1]) if window else None


def reading(app: "App", name: str) -> "Fixed | None":
    readings = app.sequence.watch.readings
    found = readings[name]
    if found.source != "period":
        return None if found.problem else found.value(found.raw)
    hertz = frequency(app, "densitometer")
    sensor = sensor_of(app.site, "density") + "_"
    beside = {other: reading(app, other) for other in readings if other.startswith(sensor)}
    if hertz is None or None in beside.values():
        return None
    return density_from_period(app.site, 1 / hertz, beside)
