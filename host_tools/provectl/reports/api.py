"""The report of a proving by API MPMS: one page for each flow, each with the whole proving's conclusion."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from prover.hints import Site
from prover.storage.journal import BY_REPEAT

from ..proving.api_figures import (
    Row,
    acceptance,
    averaged_names,
    figure,
    head,
    is_mass,
    one_or_other,
    repeatability_text,
)
from ..proving.findings import sentence
from ..records.amendments import amended
from ..records.hints import Result
from ..words import _, coded, speaking
from ..words.rounding import shown, with_decimals
from . import api_heading, heading
from .document import Block, Closing, Fields, Heading, Number, Paragraph, Part, Table
from .wording import Wording

if TYPE_CHECKING:
    from ..records.provenance import Provenance


def _cells(site: Site, row: Row, names: Sequence[str]) -> list[Number | None]:
    return [Number(*found) if (found := figure(site, row, name)) else None for name in names]


def _one_row(site: Site, caption: str, row: Row, names: Sequence[str]) -> Table:
    return Table(caption, [head(site, name) for name in names], [_cells(site, row, names)])


def _runs(site: Site, runs: list[Row]) -> Iterator[Block]:
    """Those of an earlier attempt take a line between them, so that any number of repeats fits."""
    earlier = [run for run in runs if run.get("struck_by") == BY_REPEAT]
    runs = [run for run in runs if run not in earlier]
    names = [name for name in ("tp", "tm", "td", "pp", "pm") if any(name in run for run in runs)]
    if is_mass(site):
        names.append("prover_density")
    elif not site["liquid"].keys() & {"api_gravity", "base_density"}:
        names.append("rho60")
    names += ["pulses", "flow", "imf"]
    yield Table(
        _("Runs"),
        [_("Run"), *(head(site, name) for name in names), _("Acceptance")],
        [[Number.whole(run["run"]), *_cells(site, run, names), acceptance(run)] for run in runs],
        struck=[at for at, run in enumerate(runs) if "excluded" in run],
    )
    for run in runs:
        if "excluded" in run:
            yield Paragraph(_("Run {run} was struck out: {reason}", run=run["run"], reason=run["excluded"]))
    if earlier:
        found = [(run["run"], figure(site, run, "imf")) for run in earlier]
        listed = "; ".join(
            _("{run}: {imf}", run=run, imf=with_decimals(*it) if it else "–") for run, it in found
        )
        yield Paragraph(_("Runs before the point was repeated, with their IMF: {runs}.", runs=listed))


def _figures(site: Site, point: Row, is_usable: bool) -> Iterator[Block]:
    if not point["met"]:
        why = repeatability_text(point)
        yield Paragraph(_("Point {point} has no meter factor. {why}", point=point["point"], why=why), True)
        return
    of_prover, of_meter = averaged_names(site)
    yield _one_row(site, _("The averaged run: prover"), point["average"], of_prover)
    yield _one_row(site, _("The averaged run: meter"), point["average"], of_meter)
    names = ["factor", *["composite"] * (point["composite"] is not None), "accuracy", "k_factor"]
    caption = _("Result") if is_usable else _("Result: NOT FOR USE")
    yield _one_row(site, caption, point, [*names, "repeatability", "limit", "uncertainty"])
    if point["previous"] is not None:
        yield _one_row(site, _("Against the previous proving"), point, ["previous", "shift", "deviation"])


def _conclusion(site: Site, result: Result, point: Row | None) -> str:
    if result["verdict"] != "pass" or not point:
        return {
            "fail": _("Conclusion: FAIL. The meter factor is outside its limits, and is not to be entered."),
            "repeat": _("Conclusion: REPEAT. The proving gives no meter factor to enter."),
        }.get(result["verdict"], _("Conclusion: INCOMPLETE. The proving gives no meter factor to enter."))
    mf = shown(point["factor"], "mf", site)
    if result["enter"]["where"] == "meter":
        return _("Conclusion: pass. Enter MF = {mf} in the meter.", mf=mf)
    if len(result["points"]) > 1:
        return _("Conclusion: pass. Enter MF = {mf} in the flow computer, for this flow.", mf=mf)
    return _("Conclusion: pass. Enter MF = {mf} in the flow computer.", mf=mf)


def _remarks(result: Result, origin: "Provenance", point: Row | None, words: Wording) -> Iterator[Block]:
    own = (None, point and point["point"])
    found = [it for it in result["warnings"] if it["code"] != "still_open" and it.get("point") in own]
    if found:
        yield Paragraph(f"{words('warnings')}. " + " ".join(map(sentence, found)))
    if origin.amendments:
        yield Heading(words("amendments"))
    for one in origin.amendments:
        facts = {"field": coded(one.key, "key"), "old": one.old or "–", "new": one.new or "–", "by": one.by}
        facts |= {"when": heading.moment(one.time, words), "reason": one.reason}
        yield Paragraph(_("{field}: was {old}, now {new}. {by}, {when} UTC: {reason}", **facts))


def _page(site: Site, result: Result, origin: "Provenance", words: Wording, point: Row | None) -> Part:
    protocol, at = site["protocol"], point["point"] if point else 1
    made: list[Any] = [run for run in result["runs"] + result["excluded"] if run["point"] == at]
    is_usable = result["verdict"] == "pass" and not origin.unfinished
    marks = heading.marks(origin, words)
    if origin.amendments:
        marks.append(_("AMENDED: the heading was corrected after the proving, as listed below"))
    if origin.unfinished:
        concluded = f"{words('no_conclusion')}. {words('how_to_close')}"
    else:
        concluded = _conclusion(site, result, point)
        marks += [] if is_usable else [_("NOT ACCEPTED: enter no factor from this report")]
    blocks: list[Block] = [api_heading.fields(site, result, origin, point, words)]
    blocks += _runs(site, sorted(made, key=lambda run: run["run"]))
    blocks += _figures(site, point, is_usable) if point else ()
    blocks.append(Paragraph(concluded, strong=True))
    blocks += [Paragraph(one_or_other())] if is_usable else []
    blocks += [Paragraph(sentence(reason)) for reason in result["reasons"]]
    blocks += _remarks(result, origin, point, words)
    blocks += heading.identity(origin, words)
    if not origin.unfinished:
        signers = ((_("Technician"), "verifier"), (words("witness"), "witness"))
        lines = [[(who, protocol.get(key)), (words("signature"), None)] for who, key in signers]
        blocks.append(Closing([], Fields(lines)))
    title = _("METER PROVING REPORT No. {number}", number=protocol.get("number") or heading.BLANK)
    about, sheet = _("By the formulas of API MPMS. No conformance to that standard is claimed."), _("Report")
    if len(result["points"]) > 1:
        sheet = _("Point {point}", point=at)
        about += " " + _("Point {point}; points in all: {n}.", point=at, n=len(result["points"]))
    return Part(sheet, title, about, blocks, marks, upright=True, one_page=True)


def api_parts(site: Site, result: Result, provenance: "Provenance", words: Wording) -> list[Part]:
    site, origin = amended(site, provenance.amendments), heading.standing(provenance, result)
    points: dict[int, Any] = {
        run["point"]: {"point": run["point"], "met": False} for run in result["excluded"]
    }
    points |= {point["point"]: point for point in result["points"]}
    with speaking(words.lang):
        return [_page(site, result, origin, words, points.get(at)) for at in sorted(points) or [1]]
