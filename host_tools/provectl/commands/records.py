"""pull, log, erase and clock: the board's records."""

import time
from pathlib import Path
from typing import Annotated, Any

import typer

from ..output import note, print_json, printable
from ..words import _, coded, ngettext
from .options import AsJson, Port, ProvingLang, RecordsFolder


def _show_row(row: dict[str, Any]) -> None:
    from ..records.trail import time_text

    state = _("DAMAGED") if row["problems"] else _("under way") if row["open"] else coded(row["verdict"])
    runs = ngettext("{n} run", "{n} runs", row["runs"])
    line = _("Line {name}", name=row["line"]) if "line" in row else None
    what = ", ".join(str(part) for part in (line, row["procedure"], row["meter"], runs, state) if part)
    facts = {
        "number": row["number"],
        "time": time_text(row["started"]),
        "what": what,
        "folder": row["folder"],
    }
    if "kind" in row:
        note(_("routine check {number}, {time}: {what} -> {folder}", **facts))
    else:
        note(_("proving {number}, {time}: {what} -> {folder}", **facts))


def pull(
    out: RecordsFolder = Path("records"),
    number: Annotated[
        int | None,
        typer.Option(min=1, help=_("The proving to show and put at the top of DIR. Default: the latest.")),
    ] = None,
    lang: ProvingLang = None,
    port: Port = None,
    as_json: AsJson = False,
) -> None:
    """Save every stored proving and the audit trail, check the chain, and recompute each result.

    Exits 1 if a record is damaged or altered; the others are saved all the same.
    """
    from ..client import connect
    from ..proving.pull_all import pull_all
    from ..reports.latest import put_on_top
    from ..terminal.result import show_result

    with connect(port) as client:
        archive = pull_all(client, out, number, _show_row)
    for warning in archive.warnings:
        note(_("warning: {warning}", warning=warning))
    for problem in archive.problems:
        note(_("error: {problem}", problem=problem))
    chosen = archive.chosen
    if chosen:
        out = put_on_top(chosen, out, lang and lang.value)
    if as_json:
        shown = {**chosen.result, "number": chosen.number} if chosen else {"number": None}
        print_json(shown | {"provings": archive.provings, "problems": archive.problems})
    elif chosen and chosen.result:
        show_result(chosen.site, chosen.result)
    if not chosen:
        note(_("The board holds no proving."))
    elif chosen.record.is_check:
        note(_("Routine check {number} is in {folder}.", number=chosen.number, folder=out))
    else:
        note(_("Proving {number} is in {folder}.", number=chosen.number, folder=out))
    raise typer.Exit(1 if archive.problems else 0)


def log(
    last: Annotated[
        int | None, typer.Option(min=1, metavar="N", help=_("Show only the last N entries."))
    ] = None,
    port: Port = None,
    as_json: AsJson = False,
) -> None:
    """Show the audit trail, and check that it is unbroken. Exits 1 if it is not."""
    from ..client import connect
    from ..records.trail import describe, pull_trail, time_text

    with connect(port) as client:
        trail = pull_trail(client)
    entries: list[dict[str, Any]] = [
        entry | {"text": describe(entry)} for entry in trail.entries[-(last or 0) :]
    ]
    if as_json:
        print_json({"entries": entries, "problems": trail.problems})
    else:
        for entry in entries:
            # Indented, so that a user's text with a line break in it cannot pass for an entry.
            text = printable(entry["text"]).replace("\n", "\n" + " " * 31)
            print(f"{entry['counter']:>5}  {time_text(entry['time']):<23}  {text}")
    for problem in trail.problems:
        note(_("error: {problem}", problem=problem))
    raise typer.Exit(1 if trail.problems else 0)


def erase(
    trail: Annotated[
        bool, typer.Option("--trail", help=_("Also erase the old, pulled part of the trail."))
    ] = False,
    port: Port = None,
    as_json: AsJson = False,
) -> None:
    """Erase the provings that have been pulled, and no others. The seal must be open."""
    from ..client import connect

    with connect(port) as client:
        erased = client.call("erase", trail=trail)
        listing = client.call("list_records")
    kept = listing["last"] - listing["first"] + 1
    if as_json:
        print_json({"erased": erased["provings"], "kept": kept, "trail_entries_erased": erased["entries"]})
    else:
        print(
            _(
                "Provings erased: {erased}. Kept, because unfinished or not yet pulled: {kept}.",
                erased=erased["provings"],
                kept=kept,
            )
        )
        if trail:
            print(_("Entries of the audit trail erased: {erased}.", erased=erased["entries"]))


def clock(
    set_it: Annotated[bool, typer.Option("--set", help=_("Set it to this computer's time."))] = False,
    port: Port = None,
    as_json: AsJson = False,
) -> None:
    """Show or set the board's clock, which it loses at every reset."""
    from ..client import connect
    from ..records.trail import time_text

    with connect(port) as client:
        now = client.call("set_clock", **({"unix": round(time.time())} if set_it else {}))["time"]
    ahead = None if now is None else now - round(time.time())
    if as_json:
        print_json({"time": now, "ahead_seconds": ahead})
    else:
        print(
            time_text(now)
            if ahead is None
            else _("{time} ({ahead:+d} s from this computer)", time=time_text(now), ahead=ahead)
        )


def register(app: typer.Typer) -> None:
    for command in (pull, log, erase, clock):
        app.command()(command)
