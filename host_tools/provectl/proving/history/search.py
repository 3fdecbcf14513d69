"""Finds the records under a folder, at any depth."""

import hashlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import BadInput
from ...records.record import MOST_BYTES, RECORD_FILE, Json
from ...words import _
from .cache import recall, remember
from .entry import FILES, Entry

Progress = Callable[[int, int], None]  # records read, and all that the cache lacks


@dataclass
class Found:
    copies: list[tuple[str, Entry]] = field(default_factory=list)  # each with its folder, from the top one
    unread: list[Json] = field(default_factory=list)


def _folders(top: Path, unread: Callable[[str, str], None]) -> Iterator[str]:
    """Those with a record. Links are followed, each once."""
    seen: set[str] = set()
    for folder, inner, files in os.walk(
        top, onerror=lambda error: unread(error.filename, "history_folder_unread"), followlinks=True
    ):
        if (real := os.path.realpath(folder)) in seen:
            inner.clear()
            continue
        seen.add(real)
        inner.sort()
        if RECORD_FILE in files:
            yield folder
        elif "runs.csv" in files:
            unread(folder, "history_no_record")


def _fingerprint(folder: str) -> str | None:
    """Of the contents, since an edit can keep a file's size and time. None if a file cannot be read now."""
    state = hashlib.sha256()
    for name in FILES:
        if os.path.isfile(path := os.path.join(folder, name)):
            try:
                with open(path, "rb") as file:
                    data = file.read(min(os.path.getsize(path), MOST_BYTES) + 1)
            except OSError:
                return None
            state.update(f"{name} {len(data)}\n".encode() + data)
        elif os.path.lexists(path):
            return None
    return state.hexdigest()


def _read(folder: str) -> Entry | None:
    from .reading import read_entry  # the whole calculation, which a second reading need not load

    return read_entry(Path(folder))


def find_records(top: Path, progress: Progress | None = None) -> Found:
    if not top.is_dir():
        raise BadInput(_("{path}: found no folder, expected one that holds pulled records", path=top))
    found, start = Found(), len(os.path.join(top, ""))

    def named(folder: str) -> str:
        return folder[start:].replace(os.sep, "/") or "."

    def unread(folder: str, code: str) -> None:
        found.unread.append({"code": code, "folder": named(folder)})

    prints = {folder: _fingerprint(folder) for folder in _folders(top, unread)}
    recalled = recall(top)
    known = {mark: recalled[mark] for mark in prints.values() if mark in recalled}
    before, lacking = len(known), len(set(prints.values()) - set(known))
    try:
        for folder, mark in prints.items():
            entry = Entry(**known[mark]) if mark in known else _read(folder)
            if entry is None:
                unread(folder, "history_record_unread")
                continue
            found.copies.append((named(folder), entry))
            if mark and mark not in known and mark == _fingerprint(folder):  # a pull may be writing there
                known[mark] = vars(entry)
                if progress:
                    progress(len(known) - before, lacking)
    finally:  # so that an interrupted first reading is not lost
        if known.keys() != recalled.keys():
            remember(top, known)
    return found
