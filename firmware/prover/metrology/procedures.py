"""What differs between the five procedures. All else is one pipeline."""

from .fixed import Fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Finding, MetrologySite

MAX_POINTS = 12
MAX_RUNS = 20  # counted runs of one subject at one point; struck runs come on top
LEAST_POINTS = 3
SUBJECTS = ("meter", "ref1", "ref2", "ref3")
API = "api-mpms"  # the sixth procedure, which has a calculation of its own


class Procedure:
    """One procedure's description. The class holds what most share; an instance, what differs."""

    mass = True  # a Coriolis meter; otherwise a volumetric one
    master = False  # against a master meter with a certificate: no prover and no densitometer
    factors = ("mf", "calibration")
    roles = ("working", "control")
    references = 0  # how many reference meters may be proved first and then serve
    reference_runs = 5
    s_limit = "0.05"
    delta_limit = "0.25"
    greatest_s0 = False  # the range takes the greatest s0, not that of the point with the greatest epsilon
    density_step = "0.001"
    product_groups = 5
    crude_k0 = "613.9723"
    liquids = ("crude",)  # what the printed procedure covers; others are computed with a warning
    compact = False  # likewise for the kind of prover

    def __init__(self, **differences: object) -> None:
        for name, value in differences.items():
            setattr(self, name, value)


PROCEDURES = {
    "mass-pipe-prover": Procedure(crude_k0="613.97226"),
    "mass-master-meter": Procedure(master=True),
    "volume-pipe-prover": Procedure(
        mass=False, factors=("k-points",), roles=("working",), s_limit="0.02", delta_limit="0.15"
    ),
    "ultrasonic": Procedure(
        mass=False,
        factors=("k-points",),
        roles=("working",),
        references=3,
        delta_limit="0.15",
        greatest_s0=True,
        density_step="0.01",
        product_groups=3,
        liquids=("product",),
        compact=True,
    ),
    "mass-compact-prover": Procedure(
        factors=("mf", "mf-points", "k", "k-points", "calibration", "flow-correction"),
        references=1,
        reference_runs=7,
        density_step="0.01",
        liquids=("crude", "lube", "product"),
        compact=True,
    ),
}


def procedure_of(site: "MetrologySite") -> Procedure:
    return PROCEDURES.get(site["procedure"]) or Procedure(mass=site["meter"].get("measures") == "mass")


def subjects(site: "MetrologySite") -> "tuple[str, ...]":
    """Whose factor a run may measure."""
    return SUBJECTS[: 1 + procedure_of(site).references]


def factor_kind(site: "MetrologySite", subject: str) -> str:
    return site["meter"]["factor"] if subject == "meter" else "k-points"


def least_runs(site: "MetrologySite", subject: str) -> int:
    if subject != "meter":
        return procedure_of(site).reference_runs
    return 7 if site["meter"]["role"] == "control" else 5


def s_limit(site: "MetrologySite", subject: str) -> Fixed:
    return Fixed(procedure_of(site).s_limit if subject == "meter" else "0.02")


def delta_limit(site: "MetrologySite") -> Fixed:
    return Fixed("0.20" if site["meter"]["role"] == "control" else procedure_of(site).delta_limit)


def uncovered(site: "MetrologySite") -> "list[Finding]":
    """Warnings for a liquid or a prover that the printed procedure does not speak of."""
    procedure = procedure_of(site)
    warnings = []
    if not procedure.master and site["procedure"] != API:
        if site["liquid"]["kind"] not in procedure.liquids:
            warnings.append({"code": "liquid_not_covered", "kind": site["liquid"]["kind"]})
        if (site["prover"]["kind"] == "compact") != procedure.compact:
            warnings.append({"code": "prover_not_covered", "kind": site["prover"]["kind"]})
    return warnings
