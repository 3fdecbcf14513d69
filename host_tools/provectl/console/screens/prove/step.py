"""The step at hand, in large type, and what can be done about it."""

from functools import partial

from ....client import Client, Reason
from ....proving import readiness
from ....proving.course import Step
from ....proving.findings import sentence
from ....views.proving import doing, instruction
from ....views.result import against_limit
from ....views.resume import announcement, is_old
from ....words import _, ngettext
from ...widgets import button, card, column, confirm, heading, live, live_text, notice, row, text
from ...wording import plainly
from . import choosing, typed
from .outcome import findings, verdict_words
from .tab import Tab, stage_name


async def _make(tab: Tab, turn: int, step: Step, runs: int = 0, repeat: bool = False) -> None:
    standing, seen, stage = tab.standing, tab.board.seen, step.stage
    if standing.pulled and is_old(standing.pulled):
        title = _("This proving may not be today's. Go on with it?")
        if not await confirm(title, announcement(standing.pulled), _("Go on")):
            return
    if not standing.pulled and (obstacles := choosing.cautions(tab)[0]):
        title = _("This proving cannot pass. Make runs all the same?")
        if not await confirm(title, "\n\n".join(obstacles), _("Make runs"), danger=True):
            return
    if repeat:
        words = ngettext(
            "Its {n} run is struck out, stays in the record, and is made anew.",
            "Its {n} runs are struck out, stay in the record, and are made anew.",
            step.counted,
        )
        if (
            standing.pulled
            and standing.pulled.result["verdict"] == "fail"
            and "range" in standing.pulled.result
        ):
            words += " " + _("This counts as a failure of the range. A second one ends the verification.")
        if not await confirm(_("Repeat point {point}?", point=stage.point), words, _("Repeat"), danger=True):
            return
    # A simulated line takes up its flow once it is started, and a check may be made at any flow.
    is_held = not (seen.greeting["simulated"] or stage.routine)
    off_plan = readiness.flow_off_plan(tab.site, stage.point, tab.board.seen.status) if is_held else []
    if off_plan:
        title = _("The flow is not the planned one")
        if not await confirm(title, sentence(off_plan[0]), _("Start all the same"), danger=True):
            return
    make = partial(tab.leader.make, stage=stage, runs=runs, repeat=repeat, despite_flow=bool(off_plan))
    await tab.board.change(turn, make)


async def _finish(tab: Tab, turn: int) -> None:
    standing = tab.standing
    if standing.pulled and not (tab.is_complete and standing.pulled.result["verdict"] == "pass"):
        lines = [_("It is closed as it stands, and takes no more runs.")]
        verdict = verdict_words(standing.pulled.site, standing.pulled.result)
        lines.append(_("The conclusion will be: {verdict}.", verdict=verdict))
        if undone := [stage_name(step.stage) for step in standing.steps if not step.is_done]:
            lines.append(_("Not done: {stages}", stages="; ".join(undone)))
        if not await confirm(_("Finish now?"), "\n".join(lines), _("Finish"), danger=True):
            return
    await tab.board.change(turn, tab.leader.finish)


def _why_waiting(tab: Tab) -> str:
    status = tab.board.seen.status
    if not status or not tab.board.is_heard:
        return _("Waiting for the board")
    if status["blocker"]:
        return plainly(_("Waiting: {reason}", reason=Reason(**status["blocker"])))
    return doing(status["state"]) if status["job"] else ""


def _hindrance(tab: Tab) -> str:
    """What would keep a run from starting, and does not pass by itself."""
    blocker = tab.board.seen.status.get("blocker")
    if (
        not blocker
        or blocker["code"].endswith(("settling", "returning"))
        or blocker["facts"].get("cause") == "typed"
    ):
        return ""
    return plainly(_("A run cannot start yet: {reason}", reason=Reason(**blocker)))


def _simulated_flow(tab: Tab) -> str:
    """Or a learner would look for a way to set it."""
    seen, step = tab.board.seen, tab.step
    is_off = seen.status and readiness.flow_off_plan(tab.site, step.stage.point, seen.status)
    if is_off and seen.greeting.get("simulated") and not step.is_done:
        return _("In a rehearsal the flow sets itself once you start.")
    return ""


def _working(tab: Tab) -> None:
    working = tab.standing.working
    assert working

    def title() -> str:
        if tab.standing.question:
            return _("{stage}: type the readings for the next run", stage=stage_name(working))
        return _("{stage}: runs are being made", stage=stage_name(working))

    live(title, lambda: heading(title(), 1))
    typed.draw(tab)
    live_text(lambda: _why_waiting(tab), "now sentence").props("role=status")


def _offer(tab: Tab, turn: int) -> None:
    step, make = tab.step, partial(_make, tab, turn, tab.step)
    words = instruction(tab.site, step.stage)
    if step.is_done:
        words = _("{stage} is done.", stage=stage_name(step.stage))
    elif step.faults:
        words = _("{stage}: the runs scatter too much.", stage=stage_name(step.stage))
    heading(words, 1)
    for fault in step.faults:
        notice(plainly(sentence(fault)), "warn")
    with row():
        if not (step.is_done or step.faults):
            start = _("Start the check") if step.stage.routine else _("Start the runs")
            label = _("Go on with the runs") if step.counted else start
            button(label, make, "main", "play_arrow").classes("large")
        elif not step.stage.routine and (step.counted < step.least or not step.faults):
            button(_("One more run"), partial(make, runs=1))
        if step.counted and not step.stage.routine:
            button(_("Repeat the point"), partial(make, repeat=True), "main" if step.faults else "plain")
        if tab.standing.pulled:
            button(_("Finish"), partial(_finish, tab, turn), "main" if tab.is_complete else "plain")
        live_text(lambda: _hindrance(tab) or _simulated_flow(tab), "muted grow")


def _ready_to_finish(tab: Tab, turn: int) -> None:
    standing = tab.standing
    assert standing.pulled
    result = standing.pulled.result
    if standing.ended:
        heading(_("No more runs can be made."), 1)
        notice(standing.ended, "bad")
    else:
        verdict = verdict_words(standing.pulled.site, standing.pulled.result)
        heading(_("All points are made. So far: {verdict}", verdict=verdict), 1)
        text(against_limit(result), "now")
        findings(result, ("reasons", "advice"))
    with row():
        button(_("Finish and write the protocol"), partial(_finish, tab, turn), "main", "flag").classes(
            "large"
        )


def _step(tab: Tab) -> None:
    standing, status = tab.standing, tab.board.seen.status
    if standing.working:
        _working(tab)
    elif status.get("job") and not status["job"]["point"]:
        heading(_("Another program is listening to the board's inputs."), 1)
    elif tab.is_led_by_modbus:
        heading(_("The flow computer is leading this proving."), 1)
        with row():
            button(_("Take it over"), lambda: tab.board.change(standing.turn, Client.abort))
    elif standing.pulled and (standing.ended or (tab.is_complete and not tab.picked)):
        _ready_to_finish(tab, standing.turn)
    else:
        _offer(tab, standing.turn)
    if standing.stopped and not (standing.ended or tab.step.faults):  # those say it already
        notice(standing.stopped, "warn")


def draw(tab: Tab) -> None:
    def state() -> object:
        return tab.standing.turn, tab.standing.working or (tab.step, tab.picked), tab.standing.stopped

    with card(classes="step"):
        choosing.draw(tab)
        with column():
            live(state, lambda: _step(tab))
