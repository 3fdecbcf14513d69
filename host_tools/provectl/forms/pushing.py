"""Giving a line's file to a board, once a person has seen what will change."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from prover.hints import Json
from prover.site.keys import UNSEALED
from prover.storage.settings import under_seal

from ..client import Client
from ..client.line_names import line_like
from ..client.settings import differences
from ..errors import BadInput
from ..files.site_file import SiteFile
from ..proving import readiness
from ..proving.findings import sentence
from ..proving.lines import is_pushed, push_line
from ..words import _
from .draft import Shelf
from .files import fit_name
from .labels import choice_words, full_label, in_labels, pattern_of
from .layout import Entry
from .site import ProverForm, SiteForm, demand_line_saved, prover_of, read_line


@dataclass
class Change:
    label: str
    old: str
    new: str
    is_sealed: bool
    is_example: bool  # the new value is the template's


@dataclass
class Push:
    """What giving a file to a board would do."""

    path: Path
    file: SiteFile
    name: str | None  # on the board; None for its one unnamed site
    is_new: bool
    is_done: bool
    changes: list[Change]
    refusal: str
    warnings: list[str]


def board_name(lines: list[Json], path: Path) -> str | None:
    """That of the board's line which this file is of."""
    named = [line for line in lines if fit_name(line["name"]) == path.stem]
    try:
        line = named[0] if named else line_like(lines, path.stem)
    except BadInput:
        return None
    return line["name"] if line else None


def ahead_of_board(shelf: Shelf, files: list[Path], line: str | None, given: Json | None) -> Iterator[Path]:
    """The files of the board's chosen line that, saved or not, hold what the board does not have."""
    for path in files:
        if line and given and board_name([{"name": line}], path):
            try:
                demand_line_saved(shelf, path)
                if differences(given, read_line(shelf, path).given, named=True):
                    yield path
            except (BadInput, OSError):
                yield path


def _changes(found: list[Json], entries: list[Entry]) -> Iterator[Change]:
    """In the form's order and words."""
    places = {pattern_of(entry.key, any_reading=False): at for at, entry in enumerate(entries)}
    examples = {pattern_of(entry.key, any_reading=False) for entry in entries if entry.is_example}

    def place(difference: Json) -> int:
        return places.get(pattern_of(difference["key"], any_reading=False), len(entries))

    def words(difference: Json, side: str) -> str:
        if not (value := difference[side]) or place(difference) == len(entries):
            return value or ""
        entry = entries[place(difference)]
        if entry.kind == "choice" and value not in entry.choices:
            return choice_words(pattern_of(entry.key), value) or value
        return f"{entry.words(value)} {entry.unit}".rstrip()

    for it in sorted(found, key=place):
        is_sealed = it["key"].partition(".")[0] not in UNSEALED
        is_example = bool(it["file"]) and pattern_of(it["key"], any_reading=False) in examples
        yield Change(
            full_label("site", it["key"]), words(it, "board"), words(it, "file"), is_sealed, is_example
        )


def _refusal(status: Json, touches_seal: bool) -> str:
    if status["job"]:
        return _("The board is making runs. Wait for their end, or abort them.")
    if touches_seal and status["sealed"]:
        return _(
            "The seal is closed, and the values marked with a lock lie under it. The board takes them only "
            "once the verifier has opened the seal; that is entered in the audit trail. The plan, the "
            "protocol's heading and Modbus can be changed under a closed seal."
        )
    return ""


def _warnings(file: SiteFile, found: list[Json], status: Json) -> Iterator[str]:
    for it in found:
        if it["key"] == "meter.serial" and it["board"] and it["file"]:
            yield _(
                "The board has meter {old} here. This file is of meter {new}.",
                old=it["board"],
                new=it["file"],
            )
    if status["proving"] and any(it["key"].startswith("protocol.") for it in found):
        yield _("A proving that already has runs keeps the heading with which it began.")
    for obstacle in readiness.obstacles(file.site):
        yield _("A proving will be incomplete. {reason}", reason=sentence(obstacle))
    yield from (sentence(it) for it in readiness.reminders(file.site) if it["code"] != "example_values")


def _forms(shelf: Shelf, path: Path) -> list[SiteForm]:
    form = SiteForm(shelf, path)
    return [form, *(ProverForm(shelf, it) for it in [prover_of(shelf, path, form.values)] if it)]


def plan_push(client: Client, shelf: Shelf, path: Path) -> Push:
    demand_line_saved(shelf, path)
    entries = [entry for form in _forms(shelf, path) for entry in form.review().entries()]
    file, lines, status = read_line(shelf, path), client.lines(), client.status()
    name = board_name(lines, path)
    before = (client.settings(name) if name or not lines else None) or {}
    # A name is under the seal too, so a board's one unnamed site stays so while nothing sealed changes.
    stays = bool(before) and not lines and (status["sealed"] or under_seal(before) == under_seal(file.given))
    is_new, found = not (name or stays), differences(before, file.given, named=bool(name))
    changes = list(_changes(found, entries))
    return Push(
        path,
        file,
        None if stays else name or path.stem,
        is_new,
        not is_new and is_pushed(client, file, name),
        changes,
        _refusal(status, is_new or any(change.is_sealed for change in changes)),
        [in_labels("site", it) for it in _warnings(file, found, status)],
    )


def push(client: Client, shelf: Shelf, plan: Push, warn: Callable[[str], None], folder: Path) -> str:
    """Only what was shown. Gives the checksum. An unnamed site that gives way is kept in `folder`."""
    demand_line_saved(shelf, plan.path)
    if read_line(shelf, plan.path).given != plan.file.given:
        raise BadInput(_("Nothing was done, because something has changed meanwhile. Look again."))
    return push_line(client, plan.file, plan.name, warn, folder)
