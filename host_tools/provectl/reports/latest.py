"""The latest proving and its protocol, on top of a folder of records."""

from dataclasses import replace
from pathlib import Path

from ..files.garbled import restored
from ..files.saving import InUse, all_or_none
from ..output import note
from ..records.amendments import copy_amendments, read_amendments
from ..records.archive import copies_of, keep, make_way
from ..records.folder import PROTOCOL, files_of, held_in, shelve_protocol, write_proving
from ..records.pulled import Pulled
from ..words import _
from .proving import write_protocol


def _add_protocol(pulled: Pulled, folder: Path, lang: str | None) -> None:
    if copy_amendments(pulled.record, copies_of(pulled.record, folder), folder):
        shelve_protocol(folder, folder)
    if pulled.result and pulled.runs and not (folder / PROTOCOL).exists():
        origin = replace(pulled.provenance, amendments=read_amendments(folder, pulled.record))
        write_protocol(folder / PROTOCOL, restored(pulled.site), pulled.runs, origin, lang, pulled.result)


def put_on_top(pulled: Pulled, out: Path, lang: str | None = None) -> Path:
    """Write a proving and its protocol into the folder itself, and return where they are.

    If another program holds a file there, the top stays as it was, and they go under `provings`.
    """
    out = Path(out)
    try:
        there = held_in(out)
        with all_or_none([] if there and there[1] == pulled.record.stored else files_of(out)):
            make_way(out, pulled)
            write_proving(pulled, out, replace=True)
            _add_protocol(pulled, out, lang)
        return out
    except InUse as held:
        folder = keep(pulled, out, pulled.record.identity.get("serial"), note, unedited=True)
        _add_protocol(pulled, folder, lang)
        warning = _(
            "warning: open in another program: {files}. So the files on top of {out} are still the EARLIER "
            "ones, and proving {number} with its protocol is in {folder}. Close what is open; "
            "`provectl pull` then puts a board's latest proving on top.",
            files=held.names,
            out=out,
            number=pulled.number,
            folder=folder,
        )
        note(warning)
        return folder
