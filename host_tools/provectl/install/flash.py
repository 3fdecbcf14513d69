"""Installs or updates a board's firmware, and leaves its settings and records alone.

main.py is the first file to go and the last to come back. Until then the board starts nothing,
so a half-done update can never prove a meter, and doing it again finishes it.
"""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Protocol

from ..client import Client
from ..client.link import HELLO_SHARE, Stream
from ..client.ports import VIRTUAL, choose_port, connect, open_stream
from ..errors import BadInput, NoLink, Refused
from ..words import _, say
from ..words.libraries import retold
from . import approval, repl
from .image import check_micropython
from .pico import RECORDS

Report = Callable[[str], None]

_MAIN = "main.py"
_OUR_FOLDERS = ("prover", "boards")
_GLANCE_SECONDS = 0.5
_STARTING_SECONDS = 10
_RESTART_SECONDS = 90  # for a board that is known to be there; an emulated one on a busy machine needs many


@dataclass(frozen=True)
class Flashed:
    written: list[str]
    removed: list[str]
    identity: dict[str, Any]  # as the restarted board gives it


class Files(Protocol):
    def listing(self) -> dict[str, str | None]: ...
    def remove(self, path: str) -> None: ...
    def make_folder(self, path: str) -> None: ...
    def write(self, path: str, data: bytes) -> None: ...


class _Folder:
    """A virtual board's flash."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def listing(self) -> dict[str, str | None]:
        paths = {path.relative_to(self._root).as_posix(): path for path in self._root.rglob("*")}
        return {
            name: None if path.is_dir() else _sha256(path.read_bytes())
            for name, path in paths.items()
            if name.split("/")[0] != RECORDS
        }

    def remove(self, path: str) -> None:
        target = self._root / path
        target.rmdir() if target.is_dir() else target.unlink()

    def make_folder(self, path: str) -> None:
        (self._root / path).mkdir()

    def write(self, path: str, data: bytes) -> None:
        (self._root / path).write_bytes(data)


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _is_code(path: str) -> bool:
    return path.lower().endswith((".py", ".mpy")) or path.split("/")[0] in _OUR_FOLDERS


def _synchronise(
    board: Files, build: Mapping[str, bytes], force: bool, report: Report
) -> tuple[list[str], list[str]]:
    """Returns what was written and what was removed."""
    found = board.listing()
    wanted: dict[str, str | None] = {path: _sha256(data) for path, data in build.items()}
    wanted |= {str(folder): None for path in build for folder in PurePosixPath(path).parents[:-1]}
    same = {path for path in wanted if found.get(path, "") == wanted[path]}
    old = [path for path in found if path not in same and (_is_code(path) or path in wanted)]
    if old and not force and _OUR_FOLDERS[0] not in found:
        raise Refused(
            _("the board holds another program ({files}); --force deletes it", files=", ".join(sorted(old))),
            "another_program",
        )
    if same == set(wanted) and not old:
        return [], []
    if _MAIN in found:
        board.remove(_MAIN)
    for path in sorted(set(old) - {_MAIN}, reverse=True):  # a folder after what is in it
        board.remove(path)
    # prover/ comes first: by it a second attempt knows that the files are ours.
    for path in sorted(wanted.keys() - same - build.keys(), key=lambda it: (it != _OUR_FOLDERS[0], it)):
        board.make_folder(path)
    written = sorted(build.keys() - same - {_MAIN})
    for path in written:
        report(_("writing {path}", path=path))
        board.write(path, build[path])
    read_back = board.listing()
    if wrong := [path for path in written if read_back.get(path) != wanted[path]]:
        raise Refused(
            _("{path} reads back wrong from the board's flash; run `provectl flash` again", path=wrong[0])
        )
    board.write(_MAIN, build[_MAIN])
    return [*written, _MAIN], sorted(path for path in old if path not in wanted and found[path])


def _confirm(client: Client, build: Mapping[str, bytes]) -> dict[str, Any]:
    identity, expected = client.identify(), approval.checksums(build)["sha256"]
    if identity["sha256"] != expected:
        raise Refused(
            _(
                "the restarted board's code has SHA-256 {found}, expected {expected}",
                found=identity["sha256"],
                expected=expected,
            )
        )
    return identity


def _reach_repl(stream: Stream, name: str, timeout: float) -> None:
    if repl.answers(stream, _GLANCE_SECONDS):
        return
    try:
        client = Client(stream, timeout, name=name)
    except NoLink:
        patience = _STARTING_SECONDS  # it may have been starting up, on its way to the REPL
    else:
        if client.identify()["board"] != "pico":
            raise BadInput(
                _("{name}: found a virtual board; name its folder instead: --port virtual:DIR", name=name)
            )
        client.set_clock()
        client.call("update")
        patience = _RESTART_SECONDS
    if not (repl.answers(stream, _GLANCE_SECONDS) or repl.answers(stream, patience)):
        raise NoLink(
            _(
                "{name}: neither the firmware nor MicroPython answers. A new board needs MicroPython first; "
                "damaged firmware keeps silent while the seal's jumper is closed",
                name=name,
            )
        )


def flash_pico(
    stream: Stream,
    build: Mapping[str, bytes],
    force: bool = False,
    report: Report = lambda text: None,
    name: str = "board",
    timeout: float = 20,
) -> Flashed:
    """`force` allows deleting a program that is not this firmware."""
    try:
        _reach_repl(stream, name, timeout)
    except OSError as error:
        raise NoLink(_("{name}: the link is lost ({error})", name=name, error=retold(error))) from error
    board = repl.Repl(stream, name)
    try:
        check_micropython(board.banner(), name)
        if board.sealed():
            raise Refused(say("sealed"), "sealed")
        written, removed = _synchronise(board, build, force, report)
    except (BadInput, Refused):
        board.restart()
        raise
    board.restart()
    client = Client(stream, max(timeout, _RESTART_SECONDS / HELLO_SHARE), name=name)
    client.link.timeout = max(timeout, _RESTART_SECONDS)
    return Flashed(written, removed, _confirm(client, build))


def _flash_virtual(port: str, report: Report) -> Flashed:
    from ..virtual.flash import JUMPER_FILE

    folder = Path(port.removeprefix(VIRTUAL)).expanduser()
    half_done = (
        (folder / _OUR_FOLDERS[0]).is_dir() and (folder / RECORDS).is_dir() and not (folder / _MAIN).exists()
    )
    if (folder / JUMPER_FILE).exists():
        raise Refused(say("sealed"), "sealed")
    if not half_done:
        with connect(port) as client:
            client.set_clock()
            client.call("update")
    build = approval.own_build("virtual")
    written, removed = _synchronise(_Folder(folder), build, False, report)
    with connect(port) as client:
        return Flashed(written, removed, _confirm(client, build))


def flash(port: str | None = None, force: bool = False, report: Report = lambda text: None) -> Flashed:
    """Puts this provectl's own firmware on the board at `port`."""
    port = choose_port(port)
    if port.startswith(VIRTUAL):
        return _flash_virtual(port, report)
    build = approval.own_build("pico")
    with open_stream(port) as stream:
        return flash_pico(stream, build, force, report, port)
