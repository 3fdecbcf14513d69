"""Remembers what was read, by the files' contents. A stale, damaged or unwritable cache only costs time.

It lies in the user's own cache folder, so that nothing is written among the records.
"""

import contextlib
import functools
import hashlib
import json
import os
from pathlib import Path

import platformdirs

import prover

from ...errors import BadInput
from ...files.saving import save
from ...records.record import Json

_WORTH_KEEPING = 10  # records: fewer are read anew in no time


@functools.cache
def _code() -> bytes:
    """Other code may judge the same bytes otherwise."""
    state = hashlib.sha256(prover.VERSION.encode())
    for package in (Path(prover.__file__).parent, Path(__file__).parents[2]):
        for source in sorted(package.rglob("*.py")):
            state.update(source.read_bytes())
    return state.digest()


def _seal(text: bytes) -> bytes:
    return hashlib.sha256(_code() + text).hexdigest().encode()


def cache_file(folder: Path) -> Path:
    name = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]
    return platformdirs.user_cache_path("provectl", appauthor=False) / f"history-{name}.json"


def recall(folder: Path) -> Json:
    with contextlib.suppress(OSError, RuntimeError):  # the latter for a user with no home
        seal, _newline, text = cache_file(folder).read_bytes().partition(b"\n")
        if seal == _seal(text):
            return json.loads(text)
    return {}


def remember(folder: Path, entries: Json) -> None:
    if len(entries) >= _WORTH_KEEPING:
        text = json.dumps(entries).encode()
        with contextlib.suppress(OSError, RuntimeError, BadInput):
            save(cache_file(folder), _seal(text) + b"\n" + text)
