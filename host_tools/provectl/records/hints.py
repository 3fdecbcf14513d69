"""The type of a proving's whole result, as result.json keeps it. See docs/reference/result.md."""

from typing import NotRequired, TypedDict

from prover.metrology.fixed import Fixed
from prover.metrology.hints import AcceptanceTable, Finding, Point, Range, ReferenceSummary, RunName, Theta


class AtDevice(TypedDict, total=False):
    """The liquid's state at one device during a run."""

    t: Fixed
    p: Fixed
    ctl: Fixed
    cpl: Fixed
    volume: Fixed  # of the prover, or through a serving reference meter
    cts: Fixed  # these three are the prover's
    cps: Fixed
    density: Fixed
    k_factor: Fixed  # these two are a serving reference meter's
    flow: Fixed


class WorkedRun(RunName, total=False):
    """A run's values and workings. A struck run may have none."""

    against: str
    reference: Fixed
    flow: Fixed
    frequency: Fixed
    factor: Fixed
    indicated: Fixed
    accepted: bool  # in an API proving
    rho15: Fixed
    group: str
    beta: Fixed
    at: dict[str, AtDevice]
    excluded: str  # the rest is of a struck run
    struck_by: str  # "person", "outlier_test" or "repeat"
    u: Fixed | None  # Grubbs' test on it, and the critical value; None where it cannot be made
    h: Fixed | None
    supported: bool  # by that test, with S over its limit


class Inputs(TypedDict, total=False):
    """What an error budget took from the runs and the site."""

    against: str
    beta_max: Fixed
    density_min: Fixed
    t_mean: Fixed
    p_mean: Fixed
    thermometers: list[Fixed]


class WorkedRange(Range):
    s_theta: Fixed
    inputs: Inputs


class WorkedReference(ReferenceSummary):
    points: list[Point]
    theta: Theta
    s_theta: Fixed
    inputs: Inputs


class NewFactor(TypedDict, total=False):
    factor: Fixed
    installed: Fixed | None
    shift: Fixed | None


class NewPoint(NewFactor):
    point: int
    flow: Fixed
    frequency: Fixed


class ToEnter(NewFactor):
    """One new factor, or `points` in its place."""

    kind: str
    where: str  # "meter" or "computer"
    points: NotRequired[list[NewPoint]]


class Viscosity(TypedDict):
    mean: Fixed
    min: Fixed | None
    max: Fixed | None


class Result(TypedDict, total=False):
    format: int
    line: str  # the board's name for it, if the runs are from the record of a named line
    kind: str  # "routine". It and the next five are a check's, whose runs and points have other keys too
    against: str | None
    deviation: Fixed | None
    limit: Fixed
    least_runs: int
    document: str | None
    procedure: str
    units: str  # these three are an API proving's, whose runs and points are as in `metrology.api.hints`
    base_temperature: Fixed
    acceptance: AcceptanceTable
    runs: list[WorkedRun]
    excluded: list[WorkedRun]
    points: list[Point]
    references: list[WorkedReference]
    range: WorkedRange
    viscosity: Viscosity
    verdict: str
    open: bool  # the board has not closed the proving
    enter: ToEnter
    reasons: list[Finding]
    advice: list[Finding]
    warnings: list[Finding]
