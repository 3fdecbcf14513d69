"""A routine check's result as tables, rounded as its protocol will be."""

from collections.abc import Iterator, Mapping
from typing import Any

from prover.hints import Site
from prover.metrology.fixed import Fixed
from prover.metrology.procedures import procedure_of

from ..words import _, number, pgettext
from ..words.rounding import shown
from .sheet import Sheet

Row = Mapping[str, Any]


def deviation_text(site: Site, deviation: Fixed | str | None) -> str:
    """With its sign. One that is over the limit never prints as the limit."""
    text = shown(deviation, "error", limit=site["routine"]["limit"])
    return number("+" + text if text[0].isdigit() and text.strip("0.") else text)


def judged(deviation: Fixed | None, limit: Fixed) -> str:
    shown_as = shown(None if deviation is None else abs(deviation), "error", limit=limit)
    return _("greatest deviation {deviation} %, limit {limit} %", deviation=shown_as, limit=limit)


def _columns(site: Site, of_runs: bool) -> dict[str, tuple[str, str]]:
    """Each key's head, and the quantity by which it is rounded."""
    mass = procedure_of(site).mass
    unit = pgettext("tonnes", "t") if mass else _("m³")
    columns = {"flow": (_("Flow, {unit}/h", unit=unit), "flow")}
    if of_runs:
        columns["reference"] = (_("Reference, {unit}", unit=unit), "volume")
    if not mass:
        columns |= {"k": (_("K, 1/{unit}", unit=unit), "volume"), "k_installed": (_("Installed"), "volume")}
    elif of_runs:
        columns["indicated"] = (_("Meter, {unit}", unit=unit), "volume")
    return columns


def _sheet(site: Site, title: str, rows: list[Row], of_runs: bool) -> Sheet:
    columns, struck = _columns(site, of_runs), any("excluded" in row for row in rows)
    heads = [_("Point"), _("Run") if of_runs else "n", *(head for head, _quantity in columns.values())]
    heads += [_("Deviation, %"), _("Struck out")][: 1 + struck]
    cells = [
        [
            row["point"],
            row["run" if of_runs else "n"],
            *(number(shown(row.get(key), quantity)) for key, (_head, quantity) in columns.items()),
            deviation_text(site, row.get("deviation")),
            row.get("excluded", ""),
        ][: len(heads)]
        for row in rows
    ]
    return Sheet(title, heads, cells, words=[len(columns) + 3])


def check_runs_sheet(site: Site, runs: list[Row]) -> Sheet:
    return _sheet(
        site, _("Runs of the routine check"), sorted(runs, key=lambda it: (it["point"], it["run"])), True
    )


def check_workings(site: Site, result: Row, with_runs: bool = True) -> Iterator[Sheet]:
    if with_runs and (runs := result["runs"] + result["excluded"]):
        yield check_runs_sheet(site, runs)
    if result["points"]:
        by_prover = result["against"] != "control"
        title = (
            _("Routine check against the prover")
            if by_prover
            else _("Routine check against the control meter")
        )
        yield _sheet(site, title, result["points"], False)
