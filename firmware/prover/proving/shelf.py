"""With several reference meters, one point's tallies are in RAM and the others' in flash.

The file only saves room: whatever is not in it as it was written is counted from the journal again.
"""

from binascii import crc32

from ..metrology.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Shelf:
    """Stands in for a calculation's `pages`. Any may be read, but only one that is held may be changed."""

    def __init__(self, path: str, size: int, count_again: "Callable[[int], None]") -> None:
        self._path, self._size, self._count_again = path, size, count_again
        self._held: dict[int, bytearray] = {}  # by point
        self._saved: dict[int, int] = {}  # by point, the CRC of what the file has. Other pages are blank
        self._file: Any = None
        self._trusted = True  # after one fault every page stays in RAM

    def __getitem__(self, index: int) -> bytearray:
        return self._held.get(index + 1) or self._read(index + 1)

    def hold(self, point: int) -> None:
        """May write to flash."""
        if point not in self._held:
            page = self._read(point)
            self.close()
            for other in list(self._held):
                if self._trusted and self._save(other):
                    del self._held[other]
            self._held[point] = page

    def drop(self, point: int) -> None:
        self._held.pop(point, None)
        self._saved.pop(point, None)

    def close(self) -> None:
        """Opening is slow and an open file is large, so it stays open for one turn of the loop."""
        if self._file:
            self._file.close()
            self._file = None

    def _read(self, point: int) -> bytearray:
        page = bytearray(self._size)
        if point not in self._saved:
            return page
        try:
            self._file = self._file or open(self._path, "rb")  # noqa: SIM115
            self._file.seek((point - 1) * self._size)
            self._file.readinto(page)
        except OSError:
            pass
        if crc32(page) != self._saved[point]:
            self._trusted = False
            self._count_again(point)
            raise Refusal("recalculating")
        return page

    def _save(self, point: int) -> bool:
        page = self._held[point]
        crc = crc32(page)
        if crc != self._saved.get(point) and (point in self._saved or any(page)):
            try:
                with open(self._path, "r+b" if self._saved else "wb") as file:
                    file.seek((point - 1) * self._size)
                    file.write(page)
                self._saved[point] = crc
            except OSError:
                self._trusted = False
        return self._trusted
