"""Types of what the API calculation takes and gives. Only for the checker: it is never put on a board."""

from typing import TypedDict

from ..fixed import Fixed
from ..hints import RunName


class Workings(TypedDict, total=False):
    """Of one run, or of the averaged one, in the site's units. For a mass meter the volumes are masses."""

    pulses: Fixed
    seconds: Fixed
    tp: Fixed
    pp: Fixed
    tm: Fixed  # these two are not a mass meter's
    pm: Fixed
    td: Fixed  # of a compact prover's rod
    rho60: Fixed
    base_density: Fixed
    prover_density: Fixed  # for a mass meter
    ctsp: Fixed
    cpsp: Fixed
    ctlp: Fixed
    cplp: Fixed
    ccfp: Fixed
    gsvp: Fixed
    ivm: Fixed
    ctlm: Fixed
    cplm: Fixed
    ccfm: Fixed
    isvm: Fixed


class ApiValues(Workings, RunName, total=False):
    factor: Fixed  # the IMF
    reference: Fixed
    flow: Fixed
    frequency: Fixed


class ApiPoint(TypedDict):
    point: int
    n: int  # runs in the tightest set
    made: int
    met: bool
    scattered: bool  # the rule can no longer be met
    accepted: list[int]
    flow: Fixed | None
    frequency: Fixed | None
    repeatability: Fixed | None
    limit: Fixed
    uncertainty: Fixed | None
    factor: Fixed | None  # from here on, None until the rule is met
    accuracy: Fixed | None
    k_factor: Fixed | None
    composite: Fixed | None
    previous: Fixed | None
    shift: Fixed | None
    deviation: Fixed | None
    average: Workings | None
