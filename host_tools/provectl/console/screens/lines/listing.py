"""The folder's lines, how each stands to the board, and the ways to start another."""

from functools import partial
from pathlib import Path

from nicegui import ui

from prover.hints import Json

from ....client import Client
from ....errors import BadInput
from ....forms import lines
from ....forms.draft import has_draft, text_of
from ....forms.files import bring_in, files_in, fit_name
from ....forms.labels import choice_words
from ....forms.pushing import board_name
from ....forms.site import examples, is_prover_file, read_line
from ....forms.site_keys import procedures
from ....forms.typed import Values, value_at, values_of
from ....proving.lines import is_pushed, overview, sentence
from ....words import _
from ...editor.page import Asked, address, ask_name
from ...state import Console
from ...widgets import button, card, column, confirm, fetched, heading, live, notice, row, table, text, upload
from ...wording import plainly
from .behind import folders, state_of_files


def line_files(console: Console) -> list[tuple[Path, Values]]:
    return [file for folder in folders(console) for file in files_in(console.folder, folder)]


def _open(console: Console, path: Path) -> None:
    ui.navigate.to(address("/lines", console.folder, path))


async def _new(console: Console, example: bool) -> None:
    asked: list[Asked] = []

    def more() -> None:
        offered = [it for it in procedures() if not example or examples(it)]
        asked.append(Asked(_("Procedure"), choices={it: choice_words("procedure", it) for it in offered}))
        if example:
            notice(_("It is filled with examples, and only the virtual board can be given it."))

    def make(name: str) -> str:
        start = lines.example_line if example else lines.new_line
        return address("/lines", console.folder, start(console.folder, folder, name, asked[0].value))

    folder, taken = folders(console)[example], {path.stem for path, _values in line_files(console)}
    names = (_("Practice {n}", n=n) if example else _("Line {n}", n=n) for n in range(1, len(taken) + 2))
    title = _("A practice line") if example else _("A new line")
    await ask_name(title, next(name for name in names if name not in taken), make, more)


async def _take(console: Console, source: Path) -> None:
    values = values_of(text_of(source), source.name)
    if "procedure" not in values and not is_prover_file(values):
        raise BadInput(_("{file} is no line's file: it names no procedure.", file=source.name))
    _open(console, bring_in(console.folder, console.folder.lines, source))


async def _from_board(console: Console, name: str | None) -> None:
    given = await console.board.ask(lambda client: client.settings(name))
    folder, stem = folders(console)[-1], fit_name(name or _("From the board"))
    if (folder / f"{stem}.toml").exists():
        words = _("The file that is there now goes into the folder “earlier”.")
        if not await confirm(_("Replace “{name}” by the board's settings?", name=stem), words, _("Replace")):
            return
    _open(console, lines.line_from_board(console.folder, folder, stem, given or {}))


async def _remove(console: Console, turn: int, name: str) -> None:
    words = _("Its records stay on the board, and its file in the folder. The seal must be open.")
    if await confirm(_("Remove “{name}” from the board?", name=name), words, _("Remove"), danger=True):
        await console.board.change(turn, lambda client: client.remove_line(name))


def _standing(console: Console, client: Client | None, on_board: list[Json], path: Path) -> tuple[str, str]:
    if has_draft(console.folder, path):
        return "warn", _("There are unsaved changes")
    try:
        file = read_line(console.folder, path)
    except (BadInput, OSError):
        return "warn", _("Not filled in, or has faults")
    if not client:
        return "", _("Saved")
    name = board_name(on_board, path)
    if (name or not on_board) and is_pushed(client, file, name):
        return "good", _("On the board")
    return ("warn", _("Differs from the board")) if name else ("", _("Not on the board"))


def _survey(
    console: Console, client: Client | None
) -> tuple[Json, list[tuple[Path, Values, tuple[str, str]]]]:
    board = overview(client) if client else {"lines": [], "warnings": []}
    return board, [
        (
            path,
            values,
            ("", "") if is_prover_file(values) else _standing(console, client, board["lines"], path),
        )
        for path, values in line_files(console)
    ]


def _meter(name: object, serial: object) -> str:
    return ", ".join(filter(None, (str(name or ""), _("No. {serial}", serial=serial) if serial else "")))


def _files(console: Console, files: list[tuple[Path, Values, tuple[str, str]]]) -> None:
    def cells(path: Path, values: Values, standing: tuple[str, str]) -> list[object]:
        device = "prover" if is_prover_file(values) else "meter"
        kind = choice_words("procedure", str(values.get("procedure")))
        return [
            partial(ui.link, path.stem, address("/lines", console.folder, path)),
            _meter(value_at(values, (device, "name")), value_at(values, (device, "serial"))),
            _("A prover that lines share") if device == "prover" else kind,
            partial(text, standing[1], f"lamp {standing[0]}" if standing[1] else ""),
        ]

    if files:
        with card(_("In the folder"), "listed"):
            table([_("Name"), _("Meter"), _("Procedure"), _("State")], [cells(*it) for it in files], range(4))
    else:
        with card(classes="middle"):
            ui.icon("tune").classes("emblem")
            heading(_("There are no lines yet"), 1)
            text(_("Have at hand the meter's passport and the prover's certificate."), "muted")


def _board(console: Console, board: Json) -> None:
    def actions(name: str | None) -> None:
        with row("ends"):
            button(_("Copy into the folder"), partial(_from_board, console, name), "quiet")
            if name:
                button(_("Remove"), partial(_remove, console, seen.turn, name), "quiet")

    seen = console.board.seen
    found = board["lines"]
    if not found and seen.site:
        meter = seen.site["meter"]
        found = [{"name": None, "meter": meter.get("name"), "serial": meter.get("serial"), "chosen": True}]
    if found:
        with card(_("On the board"), "listed"):
            for warning in board["warnings"]:
                notice(plainly(sentence(warning)), "warn")
            rows = [
                (
                    it["name"] or _("With no name"),
                    _meter(it["meter"], it["serial"]),
                    _("chosen") if it["chosen"] else "",
                    partial(actions, it["name"]),
                )
                for it in found
            ]
            table([_("Name"), _("Meter"), "", ""], rows, range(3))


def draw(console: Console) -> None:
    async def survey() -> tuple[Json, list[tuple[Path, Values, tuple[str, str]]]]:
        if console.board.seen.linked:
            return await console.board.ask(partial(_survey, console))
        return _survey(console, None)

    def starts() -> None:
        with card(_("Add a line")):
            if console.is_rehearsal:
                button(_("A practice line"), partial(_new, console, True), "main", "school")
                text(_("Already filled in, to rehearse at once."), "muted small")
            button(
                _("A new line"),
                partial(_new, console, False),
                "plain" if console.is_rehearsal else "main",
                "add",
            )
            text(_("An empty form, for the data of your own certificates."), "muted small")
            upload(_("Bring in a line's file"), console.folder, partial(_take, console), ".toml")

    with column("with-side"):
        with column():
            live(
                partial(state_of_files, console),
                lambda: fetched(survey, lambda it: (_files(console, it[1]), _board(console, it[0]))),
            )
        live(lambda: console.is_rehearsal, starts)
