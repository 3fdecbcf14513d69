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
    from ..metrology.fixed import Fixed
    from .ledger import Ledger
    from .orders import Order
    from .setup import Setup

    # The subject's last run at the point, the last that was struck out, and whether an outlier has been.
    Past = tuple[int, int, bool]


def _check_references(site: "Site", setup: "Setup", order: "Order", ledger: "Ledger") -> None:
    if procedure_of(site).master or site["procedure"] == API:
        return
    thermometer_errors(site, setup.subject, "refs" if setup.refs else "prover")
    for ref in setup.refs:
        found = ledger.calculation.point(ref, order.point) if ledger.is_open() else None
        if not found or found["n"] < least_runs(site, ref) or found["scattered"]:
            raise Refusal("reference_not_ready", reference=ref, point=order.point)


def _admit_check(site: "Site", setup: "Setup", order: "Order", ledger: "Ledger") -> "Fixed | None":
    """The control meter's K, if it serves. A new calculation is let go until its header is written."""
    check: Any = ledger.calculation if ledger.routine else calculation_for(site, True)
    if order.repeat:
        raise Refusal("check_not_repeated")
    if ledger.is_open():
        # Or a check that was left open last month would answer for today's.
        if not order.runs and check.runs_counted("meter", order.point) >= site["routine"]["runs"]:
            raise Refusal("check_point_made", point=order.point)
        for run in ledger.journal.runs(ledger.number):
            if (run["against"] == "refs") != bool(setup.refs):
                raise Refusal("check_other_reference", number=ledger.number)
            break
    if not setup.refs:
        return None
    check.demand_control()
    return check.control_k()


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


def _preset(site: "Site", setup: "Setup", point: int, ledger: "Ledger", control_k: "Any") -> tuple[int, int]:
    settings = site["sequence"]
    if not setup.refs or "gate_quantity" not in settings:
        return setup.preset(site)
    if control_k:
        per_unit = control_k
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
    is_other_kind = order.routine != ledger.routine
    if is_other_kind and ledger.has_runs():  # a record has runs of one kind only
        raise Refusal("check_open" if ledger.routine else "proving_not_check", number=ledger.number)
    control_k = (_admit_check if order.routine else _check_references)(site, setup, order, ledger)
    past, repeated = _read_point(setup, order, ledger) if ledger.is_open() else ((0, 0, False), {})
    preset = _preset(site, setup, order.point, ledger, control_k)
    if is_other_kind or not ledger.is_open():
        ledger.begin(identity, order.routine)
        if order.routine:
            failures.note_doubts(ledger)
    ledger.journal.check_room()
    if repeated:
        failures.repeat(ledger, order.point, repeated)
    return past, preset
