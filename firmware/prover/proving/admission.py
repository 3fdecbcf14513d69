"""Whether the runs of an order could count, and the opening of their proving. It does not stay in RAM."""

from ..metrology.methods import calculation_for
from ..metrology.procedures import API, MAX_RUNS, least_runs, procedure_of
from ..metrology.refusal import Refusal
from ..metrology.runs import serving, thermometer_errors
from . import failures

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Json, Site
    from .ledger import Ledger
    from .orders import Order
    from .setup import Setup

    # The subject's last run at the point, the last that was struck out, and whether an outlier has been.
    Past = tuple[int, int, bool]


def _check_references(site: "Site", setup: "Setup", point: int, ledger: "Ledger") -> None:
    if procedure_of(site).master or site["procedure"] == API:
        return
    thermometer_errors(site, setup.subject, "refs" if setup.refs else "prover")
    for ref in setup.refs:
        found = ledger.calculation.point(ref, point) if ledger.is_open() else None
        if not found or found["n"] < least_runs(site, ref) or found["scattered"]:
            raise Refusal("reference_not_ready", reference=ref, point=point)


def _other_calculation(site: "Site", setup: "Setup", order: "Order", ledger: "Ledger") -> "Any":
    """The one for this order, if the ledger's is of the other kind. A record has runs of one kind only."""
    other = None
    if order.routine and site["procedure"] == API:
        raise Refusal("no_api_check")
    if order.routine != ledger.routine:
        if ledger.has_runs():
            raise Refusal("check_open" if ledger.routine else "proving_not_check", number=ledger.number)
        other = calculation_for(site, order.routine)
    if order.routine:
        check: Any = other or ledger.calculation
        if order.repeat:
            raise Refusal("check_not_repeated")
        # Or a check that was left open last month would answer for today's.
        if (
            ledger.is_open()
            and not order.runs
            and check.runs_counted("meter", order.point) >= site["routine"]["runs"]
        ):
            raise Refusal("check_point_made", point=order.point)
        if setup.refs:
            check.demand_control()
        for run in ledger.journal.runs(ledger.number) if ledger.is_open() else ():
            if (run["against"] == "refs") != bool(setup.refs):
                raise Refusal("check_other_reference", number=ledger.number)
            break
    return other


def _read_point(setup: "Setup", order: "Order", ledger: "Ledger") -> "tuple[Past, dict[str, list[int]]]":
    """Also, by subject, the runs that a repeat strikes out."""
    subject, point, repeat = setup.subject, order.point, order.repeat
    last_run, last_struck, repeated = 0, 0, {}
    for run in ledger.journal.runs(ledger.number, point):
        own, struck = run["subject"] == subject, "excluded" in run
        if own:
            last_run = run["run"]
            if struck or repeat:
                last_struck = last_run
            if repeat:
                repeated.setdefault(subject, [])
        if struck or not (own or subject in serving(run)):
            continue
        if repeat:
            repeated.setdefault(run["subject"], []).append(run["run"])
        elif not own:
            raise Refusal("reference_has_served", reference=subject, point=point)
        elif setup.refs and serving(run) and tuple(serving(run)) != setup.refs:
            raise Refusal("other_references", point=point, others=serving(run))
    if repeat:
        return (last_run, last_struck, False), repeated
    counted = ledger.calculation.runs_counted(subject, point)
    if counted + order.runs > MAX_RUNS:
        raise Refusal("point_full", point=point, n=counted, most=MAX_RUNS)
    outlier_struck = last_struck > 0 and ledger.journal.outlier_struck(ledger.number, subject, point)
    return (last_run, last_struck, outlier_struck), repeated


def _preset(site: "Site", setup: "Setup", point: int, ledger: "Ledger", check: "Any") -> tuple[int, int]:
    settings = site["sequence"]
    if not setup.refs or "gate_quantity" not in settings:
        return setup.preset(site)
    if check:
        per_unit = check.control_k()
    elif procedure_of(site).master:
        per_unit = site["master_meter"]["k_factor"]
    else:
        proved: Any = [ledger.calculation.point(ref, point) for ref in setup.refs]
        per_unit = proved[0]["frequency"] * 3600 / sum(found["flow"] for found in proved)
    return max(2, min((settings["gate_quantity"] * per_unit).scaled(0), 100_000_000)), 0


def admit(
    site: "Site", setup: "Setup", order: "Order", ledger: "Ledger", identity: "Json"
) -> "tuple[Past, tuple[int, int]]":
    """The point's past and the gate's preset. Raises Refusal, with nothing changed, if no run could count."""
    other = _other_calculation(site, setup, order, ledger)
    if not order.routine:
        _check_references(site, setup, order.point, ledger)
    past, repeated = _read_point(setup, order, ledger) if ledger.is_open() else ((0, 0, False), {})
    preset = _preset(site, setup, order.point, ledger, order.routine and (other or ledger.calculation))
    if other or not ledger.is_open():
        ledger.begin(identity, order.routine, other)
        if order.routine:
            failures.note_doubts(ledger)
    ledger.journal.check_room()
    if repeated:
        failures.repeat(ledger, order.point, repeated)
    return past, preset
