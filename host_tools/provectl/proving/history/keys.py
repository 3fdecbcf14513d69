"""history.toml: the limits and the intervals. Only the laptop reads it, so it touches no seal."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prover.metrology.fixed import Fixed

from ...files.fields import Date, Field, List, Number, Table, Text, Version
from ...files.toml_file import Document, read_document
from ...records.record import Json
from ...words import _
from .meters import Meter, serial_of

KEYS_FILE = "history.toml"
# An interval is set by a meter's type approval or by a contract, so neither has a default.
DEFAULTS: Json = {
    "base_limit": Fixed("0.1"),
    "previous_limit": Fixed("0.1"),
    "confidence": Fixed("99.5"),
    "verification_months": None,
    "check_days": None,
}
MOST_MONTHS, MOST_DAYS = 120, 3660


@dataclass
class _Whole(Number):
    def expected(self) -> str:
        return _("a whole number from {least} to {most}", least=self.least, most=self.most)

    def convert(self, value: Any, key: str, document: Document) -> Any:
        number = super().convert(value, key, document)
        return number.scaled(0) if number and number == number.rounded(0) else None


_FLOW = ("0.001", 1_000_000)
_COMMON: dict[str, Field] = {
    "base_limit": Number("0.001", 5, "%", default=None),
    "previous_limit": Number("0.001", 5, "%", default=None),
    "confidence": Number(80, "99.99", "%", default=None),
    "verification_months": _Whole(1, MOST_MONTHS, default=None),
    "check_days": _Whole(1, MOST_DAYS, default=None),
}
_OWN: dict[str, Field] = {
    "serial": Text(),
    "since": Date(default=None),
    "flow": Number(*_FLOW, default=None),
    "base": List(Table({"flow": Number(*_FLOW), "factor": Number(-50, 10**9)}), 1, 24, default=None),
}
FIELDS = Table(
    {"format": Version(1, default=1), **_COMMON, "meters": List(Table(_OWN | _COMMON), 0, 1000, default=[])}
)


def read_keys(document: Document) -> Json:
    found, own = FIELDS.read(document.data, "", document), {}
    for at, table in enumerate(found["meters"], 1):
        if (serial := serial_of(table["serial"])) in own or not serial:
            key = f"meters[{at}].serial"
            fault = _(
                "{key}: found {found}, expected a serial number that no other table has",
                key=key,
                found=table["serial"],
            )
            raise document.error(key, fault)
        own[serial] = table
    return found | {"meters": own}


class Keys:
    """Each file holds for the meters whose latest record lies in its folder or under it; the nearest wins."""

    def __init__(self, top: Path, options: Mapping[str, object]) -> None:
        self._top, self._options = top, {key: value for key, value in options.items() if value is not None}
        self._files: dict[Path, Json | None] = {}
        self._used: set[str] = set()
        self._file(Path())

    def _file(self, folder: Path) -> Json | None:
        if folder not in self._files:
            path = self._top / folder / KEYS_FILE
            self._files[folder] = read_keys(read_document(path)) if path.exists() else None
        return self._files[folder]

    def of(self, meter: Meter) -> Json:
        folder = Path(next((it.folders[-1] for it in reversed(meter.events) if it.folders), ""))
        files = [file for place in (*reversed(folder.parents), folder) if (file := self._file(place))]
        keys = dict(DEFAULTS)
        for file in files:
            keys |= {key: file[key] for key in _COMMON if key in file}
        keys |= self._options
        for file in files:
            keys |= file["meters"].get(meter.serial, {})
        self._used.add(meter.serial)
        keys.pop("serial", None)
        return keys

    def unused(self) -> list[Json]:
        """A mistyped serial number would leave its meter with the others' interval."""
        return [
            {"code": "history_keys_unused", "file": (folder / KEYS_FILE).as_posix(), "serial": own["serial"]}
            for folder, file in self._files.items()
            for serial, own in (file["meters"] if file else {}).items()
            if serial not in self._used
        ]
