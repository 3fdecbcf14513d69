"""Every stored file is made of checked lines: a kind, a number, a space, a body, and a CRC-32 in hex."""

import os
from binascii import crc32, hexlify
from hashlib import sha256

from ..metrology.refusal import Refusal
from .packing import pack, unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from ..hints import Board
    from .hints import Keeper

    Line = tuple[str, int, bytes]

FORMAT = 1
BLOCK = 4096
CHUNK = 1024
# Ends what a power cut left of a line, which was never reported. Two bytes, so that no one bad byte makes it.
_VOID = b"~~"


def frame(kind: str, number: int, body: bytes) -> bytes:
    head = ("%s%d " % (kind, number)).encode()
    return b"".join((head, body, ("%08X\n" % crc32(body, crc32(head))).encode()))


def parse(line: bytes) -> "Line | None":
    """Kind, number and body of a line that has lost its newline. None if it is damaged."""
    space = line.find(b" ")
    if space < 2 or line[-8:] != b"%08X" % crc32(memoryview(line)[:-8]):
        return None
    return chr(line[0]), int(line[1:space]), line[space + 1 : -8]


def split(chunks: "Iterable[bytes]") -> "Iterator[tuple[int, bytes]]":
    """Each line that was written whole, after the offset at which it ends."""
    rest, end = b"", 0
    for chunk in chunks:
        lines = chunk.split(b"\n")
        lines[0] = rest + lines[0]
        rest, chunk = lines.pop(), None
        for line in lines:
            end += len(line) + 1
            if line and not line.endswith(_VOID):
                yield end, line


def size(path: str) -> int:
    """-1 if there is no such file."""
    try:
        return os.stat(path)[6]
    except OSError:
        return -1


def read(path: str, start: int, count: int) -> bytes:
    with open(path, "rb") as file:
        file.seek(start)
        return file.read(count)


def chunks(board: "Board", path: str, start: int = 0, end: int = -1) -> "Iterator[bytes]":
    """No file stays open between chunks, since a reader may never come back for the next."""
    end = size(path) if end < 0 else end
    while start < end:
        board.feed()
        yield read(path, start, min(CHUNK, end - start))
        start += CHUNK


def digest(pieces: "Iterable[bytes | memoryview]", last: bytes = b"") -> str:
    state = sha256()
    for piece in pieces:
        state.update(piece)
    state.update(last)
    return hexlify(state.digest()).decode()


def write(path: str, data: bytes, mode: str = "ab") -> None:
    """On littlefs all of the data arrives or none. In a folder a part may, so the next line voids it."""
    try:
        start = max(size(path), 0) if mode == "ab" else 0
        if start and read(path, start - 1, 1) != b"\n":
            data = _VOID + b"\n" + data
        with open(path, mode) as file:
            file.write(data)
        del file  # even closed, it takes a kilobyte
        for at in range(0, len(data) + 1, CHUNK):  # in pieces: the heap may have no room for a second copy
            if read(path, start + at, min(CHUNK, len(data) + 1 - at)) != data[at : at + CHUNK]:
                break
        else:
            return
    except OSError:
        pass
    raise Refusal("storage_failed")


def ending(board: "Board", path: str) -> "Iterable[tuple[int, bytes]]":
    """The last line alone if it is short and sound, so that a boot reads little. Otherwise every line."""
    end = size(path)
    tail = read(path, max(end - CHUNK, 0), CHUNK).split(b"\n") if end > 0 else []
    if len(tail) > 1 and not tail[-1] and parse(tail[-2]):
        return [(end, tail[-2])]
    return split(chunks(board, path))


class Series:
    """Files that are only appended to, each named after the first number in it."""

    def __init__(self, store: "Keeper", prefix: str, blocks: int) -> None:
        self._store, self._prefix, self._blocks = store, prefix, blocks
        # Listing a folder of littlefs is slow and grows with it, so the state names the newest file.
        self.newest = store.state.get(prefix, 1)
        if size(self.path(self.newest)) < 0 or prefix not in store.state:
            self.newest = (self.files() or [self.newest])[-1]

    def path(self, file: int) -> str:
        return "%s/%s%06d" % (self._store.folder, self._prefix, file)

    def files(self) -> list[int]:
        names = os.listdir(self._store.folder)
        endings = [name[len(self._prefix) :] for name in names if name.startswith(self._prefix)]
        return sorted(int(ending) for ending in endings if ending.isdigit())

    def file_for(self, number: int) -> int:
        """A new file is best begun when little of this one's last block would go unused."""
        used, due = size(self.path(self.newest)), self._blocks * BLOCK
        full = used > 2 * due or (used > due - BLOCK and used % BLOCK > BLOCK * 3 // 4)
        return number if full else self.newest

    def append(self, file: int, data: bytes) -> None:
        self._store.remember(**{self._prefix: file})
        self.newest = file
        write(self.path(file), data)


def stage(path: str, value: object) -> None:
    write(path + ".new", frame("V", FORMAT, pack(value)), "wb")


def commit(path: str) -> None:
    try:
        os.rename(path + ".new", path)
    except OSError:  # Windows does not replace. After a cut between these two, the staged file counts.
        os.remove(path)
        os.rename(path + ".new", path)


def load(path: str) -> "Any":
    """The value in a file of one line. None if it is missing, damaged or of a later format."""
    length = size(path)
    line = parse(read(path, 0, length - 1)) if 0 < length < 8 * BLOCK else None
    return unpack(line[2]) if line and line[1] == FORMAT else None
