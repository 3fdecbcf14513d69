"""prove, abort, exclude and finish: making a proving."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import BadInput, NoLink, Refused
from ..output import note, person_at_stdin, print_json
from ..words import _
from .lines import warn
from .options import AsJson, Language, Line, Port, ProvingLang, RecordsFolder, Routine, Subject

if TYPE_CHECKING:
    from ..client import Client, Reason
    from ..proving.guide import Guide
    from ..records.pulled import Pulled


def _parse_readings(pairs: list[str]) -> dict[str, Any]:
    from ..files.values import parse_number

    readings = {}
    for pair in pairs:
        name, _equals, text = pair.partition("=")
        try:
            readings[name.strip()] = parse_number(text)
        except ValueError:
            raise BadInput(
                _("--reading: found {found}, expected NAME=NUMBER, as in density=851.3", found=pair)
            ) from None
    return readings


def _tell_closed(closed: dict[str, Any]) -> None:
    from ..views.proving import after_closing

    if "kind" in closed:
        note(_("Routine check {number} is closed.", number=closed["number"]))
    else:
        note(_("Proving {number} is closed.", number=closed["number"]))
    if words := after_closing(closed):
        note(words)


def conclude(guide: "Guide", ending: "Reason", out: Path, lang: Language | None, as_json: bool) -> str:
    """Show what the proving has come to, write its protocol if it has ended, and return its verdict."""
    from ..reports.latest import put_on_top
    from ..terminal.result import show_result

    pulled = guide.pulled
    assert pulled
    if as_json:
        stop = {"stopped": ending.code, "stopped_by": ending.facts.get("by")}
        print_json(pulled.result | {"number": pulled.number} | stop)
    elif pulled.runs:
        warnings = [it for it in pulled.result["warnings"] if "still_open" not in it["code"]]  # said below
        by_api = "acceptance" in pulled.result  # which runs are accepted is known only now
        show_result(pulled.site, pulled.result | {"warnings": warnings}, with_runs=by_api)
    if ending.code != "done" and (as_json or not guide.second_failure()):  # the verdict's reason says it
        note(_("Stopped: {reason}", reason=ending))
    if pulled.record.outcome is None and guide.second_failure():
        note(_("Proving {number} takes no more runs: `provectl finish` closes it.", number=pulled.number))
    elif pulled.record.outcome is None and pulled.record.is_check:
        note(
            _(
                "Routine check {number} stays open: `provectl prove --routine` goes on, `provectl finish` "
                "closes it.",
                number=pulled.number,
            )
        )
    elif pulled.record.outcome is None:
        note(
            _(
                "Proving {number} stays open: `provectl prove` goes on, `--point N --repeat` makes a "
                "point anew, `provectl finish` closes it.",
                number=pulled.number,
            )
        )
    else:
        note(
            _(
                "The protocol, runs and result are in {folder}.",
                folder=put_on_top(pulled, out, lang and lang.value),
            )
        )
    return pulled.result["verdict"]


def _ask_yes(client: "Client", question: str) -> bool:
    from ..proving.resume import undisturbed
    from ..terminal.prove import ask

    with undisturbed(client):
        return ask(question).lower().startswith(("y", "д"))


def _announce(client: "Client", resumed: "Pulled", may_ask: bool) -> None:
    from ..views.resume import announcement, is_old

    note(announcement(resumed))
    if may_ask and is_old(resumed) and not _ask_yes(client, _("It may not be today's. Go on with it? [y/N]")):
        raise Refused(
            _("nothing was done; `provectl finish` closes that record, and `prove` then begins anew")
        )


def prove(
    site_path: Annotated[
        Path | None, typer.Option("--site", metavar="FILE", help=_("Push this site file first."))
    ] = None,
    point: Annotated[
        int | None, typer.Option(min=1, max=12, help=_("Only this point. Default: guide through the plan."))
    ] = None,
    runs: Annotated[
        int,
        typer.Option(min=0, max=20, show_default=False, help=_("Runs to make. Default: what a point lacks.")),
    ] = 0,
    subject: Annotated[Subject | None, typer.Option(help=_("With --point: only this meter's runs."))] = None,
    references: Annotated[
        int | None,
        typer.Option(min=0, max=3, help=_("Reference meters to prove against. Default: as planned.")),
    ] = None,
    repeat: Annotated[
        bool, typer.Option("--repeat", help=_("With --point: strike its runs out first."))
    ] = False,
    reading: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help=_("A typed reading, the same for each run.")),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help=_("Do not wait for Enter before a point."))
    ] = False,
    keep_open: Annotated[
        bool, typer.Option("--keep-open", help=_("Do not close a complete proving."))
    ] = False,
    out: RecordsFolder = Path("records"),
    lang: ProvingLang = None,
    port: Port = None,
    as_json: AsJson = False,
    history: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help=_("The folder of the meter's earlier records. Default: --out.")),
    ] = None,
    routine: Routine = False,
    line: Line = None,
) -> None:
    """Make runs at one point, or be guided through a whole proving. Ctrl-C aborts."""
    from prover.site.load import load_site

    from ..client import Reason, connect
    from ..client.settings import board_settings
    from ..files.site_file import read_site
    from ..proving.guide import Guide, check_stages, plan_stage, plan_stages, planned_points
    from ..proving.lines import is_pushed, push_line, take_line
    from ..proving.resume import demand_kind, open_proving
    from ..terminal.history import show_against_history
    from ..terminal.prove import Terminal, tell_of_check, tell_of_site
    from ..views.lines import which_line
    from ..views.proving import closing_question

    if point is None and (subject or repeat):
        raise BadInput(_("--subject and --repeat need --point"))
    if routine and (repeat or subject not in (None, Subject.meter)):
        raise BadInput(_("--routine takes neither --repeat nor a reference meter as --subject"))
    readings = _parse_readings(reading or [])
    file = read_site(site_path) if site_path else None
    with connect(port) as client:
        may_ask = not yes and person_at_stdin()
        line = take_line(client, line, file, warn, partial(_ask_yes, client) if may_ask else None)
        if resumed := open_proving(client, file.given if file else None):
            references = demand_kind(resumed, routine, references)
            _announce(client, resumed, may_ask)
        if file and not is_pushed(client, file, line):
            push_line(client, file, line, warn)
        site = load_site(board_settings(client))
        if line:
            note(which_line(line, site))
        for name in readings:
            if not isinstance(table := site["readings"].get(name), dict) or table["source"] != "typed":
                raise BadInput(
                    _('--reading: the site has no reading {name} with the source "typed"', name=name)
                )
        if routine:
            stages = check_stages(site, point, references)
        elif point and subject:
            stages = [plan_stage(site, point, subject.value, references)]
        else:
            stages = plan_stages(site, [point] if point else planned_points(site), references)
        can_pass = tell_of_check(site, stages[0]) if routine else tell_of_site(site)
        if (
            not (can_pass or yes)
            and person_at_stdin()
            and not _ask_yes(client, _("Make runs all the same? [y/N]"))
        ):
            raise Refused(_("nothing was done; mend the site file, and give it with --site"))
        # A script answers only between stages, and not at all where the valves are simulated.
        by_hand = not client.greeting["simulated"] and len(stages) > 1
        confirm = not yes and (person_at_stdin() or by_hand)
        terminal = Terminal(site, confirm, readings)
        guide = Guide(client, site, terminal, out, readings)
        guide.pulled = resumed
        try:
            with terminal:
                ending = guide.take_up() or guide.second_failure() or Reason("done")
                if ending.code == "done" and point and (runs or repeat):
                    ending = guide.make_all(stages[:-1], repeat=repeat)
                    if ending.code == "done":
                        ending = guide.make(stages[-1], runs, repeat)
                elif ending.code == "done":
                    ending = guide.make_all(stages, runs)
        except (KeyboardInterrupt, BadInput) as error:
            client.abort()
            if isinstance(error, BadInput):
                raise
            raise Refused(_("aborted; the runs made so far are kept")) from None
        except NoLink as error:
            raise NoLink(
                _(
                    "{error}. A board with power goes on; `{command}` takes it up again",
                    error=error,
                    command="provectl prove" + " --routine" * routine,
                )
            ) from None
        assert guide.pulled
        verdict = guide.pulled.result["verdict"]
        ended = guide.second_failure()
        decided = ended or (ending.code == "done" and guide.is_decided())
        complete = point is None and decided and not keep_open
        if complete and verdict == "fail" and confirm and not ended and not routine:
            complete = _ask_yes(client, closing_question(site))
        if complete:
            _tell_closed(guide.finish())
        conclude(guide, ending, out, lang, as_json)
    if guide.pulled.record.outcome is not None or verdict == "pass":
        show_against_history(guide.pulled, history or out, as_json)
    good = verdict == "pass" if point is None or routine else guide.stands(stages)
    raise typer.Exit(0 if good and ending.code == "done" else 1)


def abort(port: Port = None, as_json: AsJson = False) -> None:
    """Stop making runs. The outputs go safe, and the runs made so far are kept."""
    from ..client import connect

    with connect(port) as client:
        aborted = client.abort()
    if as_json:
        print_json({"aborted": aborted})
    else:
        print(_("Aborted.") if aborted else _("The board was making no runs."))


def exclude(
    point: Annotated[int, typer.Option(help=_("The run's point."))],
    run: Annotated[int, typer.Option(help=_("The run's number at that point."))],
    reason: Annotated[str, typer.Option(help=_("Printed on the protocol."))],
    subject: Annotated[Subject, typer.Option(help=_("Whose run it is."))] = Subject.meter,
    port: Port = None,
    as_json: AsJson = False,
) -> None:
    """Strike a run out of the open proving. It stays in the record, with its reason."""
    from ..client import connect

    with connect(port) as client:
        client.set_clock()
        client.exclude(point, run, reason, subject.value)
    if as_json:
        print_json({"subject": subject.value, "point": point, "run": run, "excluded": reason.strip()})
    else:
        print(
            _(
                "Run {run} at point {point} is struck out. `provectl prove`, with --routine in a check, "
                "makes another if one is lacking.",
                run=run,
                point=point,
            )
        )


def finish(port: Port = None, as_json: AsJson = False) -> None:
    """Close the open proving with the verdict that it has now."""
    from ..client import connect

    with connect(port) as client:
        client.offer_clock()
        closed = client.finish()
    _tell_closed(closed)
    if as_json:
        print_json(closed)
    elif "kind" in closed:
        print(
            _(
                "Verdict of the check: {verdict}. `provectl pull` writes its protocol.",
                verdict=closed["verdict"],
            )
        )
    else:
        verdict = closed.get("verdict", "none")
        print(_("Verdict: {verdict}. `provectl pull` saves it and writes its protocol.", verdict=verdict))
    raise typer.Exit(0 if closed.get("verdict") == "pass" else 1)


def register(app: typer.Typer) -> None:
    for command in (prove, abort, exclude, finish):
        app.command()(command)
