"""The folder's stations and checks, how each stands, and the ways to start another."""

import asyncio
import datetime
from functools import partial
from pathlib import Path

from nicegui import ui

from ....checks.check import CHECKS, run_check
from ....errors import BadInput
from ....forms.check import check_kind, new_check
from ....forms.draft import has_draft, text_of
from ....forms.files import bring_in, files_in, stamps
from ....forms.labels import choice_words
from ....forms.station import new_station, verified
from ....forms.typed import Values, value_at, values_of
from ....output import notes_to
from ....words import _, day
from ...editor.page import Asked, address, ask_name
from ...state import Console
from ...widgets import button, card, column, fetched, heading, live, table, text, upload
from .check import TONES, conclusion

Listed = tuple[Path, Values, str, str]  # with a tone and words for how it stands


def folder_of(console: Console) -> Path:
    return console.records / console.folder.station.name


def _standing(console: Console, path: Path, values: Values) -> tuple[str, str]:
    if has_draft(console.folder, path):
        return "warn", _("There are unsaved changes")
    try:
        with notes_to(lambda _note: None):
            verdict = (
                run_check(path)["verdict"] if "check" in values else verified(console.folder, path).verdict
            )
    except (BadInput, OSError):
        return "warn", _("Not filled in, or has faults")
    return TONES.get(verdict, "warn"), conclusion(verdict)


def _survey(console: Console) -> list[Listed]:
    files = files_in(console.folder, folder_of(console))
    return [(path, values, *_standing(console, path, values)) for path, values in files]


def _files(console: Console, files: list[Listed]) -> None:
    def cells(path: Path, values: Values, tone: str, words: str) -> list[object]:
        about = choice_words("check", check_kind(values) or "") or value_at(values, ("station", "name"))
        opens = partial(ui.link, path.stem, address("/station", console.folder, path))
        return [
            opens,
            about,
            value_at(values, ("protocol", "date")),
            partial(text, words, f"lamp sentence {tone}"),
        ]

    for title, head, is_check in (
        (_("Verifications of the station"), _("Station"), False),
        (_("Checks"), _("Kind"), True),
    ):
        if rows := [cells(*it) for it in files if ("check" in it[1]) == is_check]:
            with card(title, "listed"):
                table([_("Name"), head, _("Date"), _("State")], rows, range(4))
    if not files:
        with card(classes="middle"):
            ui.icon("fact_check").classes("emblem")
            heading(_("There are no checks yet"), 1)
            text(
                _(
                    "Prove the meters and check the other channels. "
                    "The station's verification then gathers them."
                ),
                "muted",
            )


async def _new_station(console: Console) -> None:
    def make(name: str) -> str:
        return address("/station", console.folder, new_station(console.folder, folder_of(console), name))

    await ask_name(
        _("A verification of the station"), _("Station {year}", year=datetime.date.today().year), make
    )


async def _new_check(console: Console) -> None:
    kind: list[Asked] = []
    examples: list[ui.checkbox] = []

    def more() -> None:
        kind.append(Asked(_("Kind"), choices={name: choice_words("check", name) for name in CHECKS}))
        kind[0].control.props("data-autofocus")
        if console.records == console.folder.rehearsal:
            examples.append(ui.checkbox(_("Fill it with examples")))

    def make(name: str) -> str:
        name = name.strip() or f"{choice_words('check', kind[0].value)} {day(datetime.date.today())}"
        path = new_check(console.folder, folder, name, kind[0].value, any(it.value for it in examples))
        return address("/station", console.folder, path)

    folder = folder_of(console)
    await ask_name(_("A check"), "", make, more, _("By its kind and today's date"))


async def _take(console: Console, source: Path) -> None:
    values = values_of(text_of(source), source.name)
    if "procedure" in values or not values.keys() & {"check", "station", "channels"}:
        raise BadInput(_("{file} is neither a check's file nor a station's.", file=source.name))
    ui.navigate.to(address("/station", console.folder, bring_in(console.folder, folder_of(console), source)))


def draw(console: Console) -> None:
    def state() -> object:
        files = list(folder_of(console).glob("*.toml"))
        return folder_of(console), stamps(files), [has_draft(console.folder, path) for path in files]

    with column("with-side"):
        with column():
            live(
                state, lambda: fetched(lambda: asyncio.to_thread(_survey, console), partial(_files, console))
            )
        with card(_("Add")):
            button(_("A check"), partial(_new_check, console), icon="add")
            text(
                _("Density, viscosity, temperature, net mass; a densitometer's routine check."), "muted small"
            )
            button(_("A verification of the station"), partial(_new_station, console), "main", "add")
            text(_("Its steps in order, then the certificate and the registry's file."), "muted small")
            upload(_("Bring in a file"), console.folder, partial(_take, console), ".toml")
