"""What has been typed into a file's form and is not saved yet. All who have the form open share one."""

import hashlib
from pathlib import Path
from typing import Any, Protocol

from ..errors import BadInput
from ..files.saving import save
from ..files.text import decode, read_bytes
from ..files.toml_file import MOST_BYTES
from ..words import _
from .typed import Place, Values, row_names, value_at, values_of, with_value


class Shelf(Protocol):
    """The folder that holds the files, and their drafts."""

    root: Path

    def inside(self, path: Path | str) -> Path: ...

    def draft(self, name: str) -> Any: ...

    def keep_draft(self, name: str, value: object) -> None: ...


def text_of(path: Path) -> str:
    return decode(read_bytes(path, MOST_BYTES), path) if path.exists() else ""


def _draft_name(shelf: Shelf, path: Path) -> str:
    return hashlib.sha256(shelf.inside(path).relative_to(shelf.root).as_posix().encode()).hexdigest()[:32]


def has_draft(shelf: Shelf, path: Path) -> bool:
    return shelf.draft(_draft_name(shelf, path)) is not None


def demand_saved(shelf: Shelf, *paths: Path) -> None:
    """Before a push or a paper: they are made from files, and a person goes by what the forms show."""
    for path in paths:
        if has_draft(shelf, path):
            raise BadInput(_("“{name}” has unsaved changes. Save or discard them first.", name=path.stem))


class Draft:
    def __init__(self, shelf: Shelf, path: Path) -> None:
        self.shelf, self.path = shelf, shelf.inside(path)
        self.revision = 0
        self.is_outdated = False  # the file is no longer the one that these changes were made to
        self._name = _draft_name(shelf, path)
        match shelf.draft(self._name):
            case {"text": str(text), "values": dict(values)}:
                self._start(text)
                self.values = values
            case _:
                self._start(text_of(self.path))

    def _start(self, text: str) -> None:
        self.saved = self.values = values_of(text, self.path.name)
        self.text, self.is_outdated = text, False
        self.revision += 1

    @property
    def is_changed(self) -> bool:
        return self.values != self.saved

    def follow(self) -> None:
        """Take up what another program has written, unless there are changes to lose."""
        try:
            text = text_of(self.path)
            if text != self.text and not self.is_changed:
                self._start(text)
            is_outdated = text != self.text
        except (BadInput, OSError):
            is_outdated = True
        self.revision += is_outdated != self.is_outdated
        self.is_outdated = is_outdated

    def put(self, place: Place, value: str | Values) -> None:
        self.values = with_value(self.values, place, value if not isinstance(value, str) else value.strip())
        self.revision += 1
        kept = {"text": self.text, "values": self.values} if self.is_changed else None
        self.shelf.keep_draft(self._name, kept)

    def type_in(self, place: Place, typed: str, seen: str) -> None:
        """`seen` is what the field held for this person. Nobody types over what they have not seen."""
        rows = [place[: at + 1] for at, name in enumerate(place[:-1]) if name.startswith("#")]
        if value_at(self.values, place) != seen or any(value_at(self.values, row) == "" for row in rows):
            self.revision += 1
            raise BadInput(_("This field was just changed elsewhere. Look at it again."))
        self.put(place, typed)

    def add_row(self, place: Place) -> None:
        names = [name for values in (self.saved, self.values) for name in row_names(value_at(values, place))]
        self.put((*place, f"#{max((int(name[1:]) for name in names), default=-1) + 1}"), {})

    def discard(self) -> None:
        self._start(text_of(self.path))
        self.shelf.keep_draft(self._name, None)

    def save(self, text: str) -> None:
        if text_of(self.path) != self.text:
            self.follow()
            raise BadInput(outdated_words())
        if text != self.text:
            save(self.path, text.encode())
        self.discard()


def outdated_words() -> str:
    return _(
        "Another program has changed this file, so it is not overwritten. Note your changes, discard them "
        "to see the file as it is now, and make them again."
    )
