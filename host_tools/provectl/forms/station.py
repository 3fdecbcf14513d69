"""The form of a station file, and its verification from files that lie in the folder."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import tomlkit

from ..checks.check import CHECKS
from ..checks.outcome import Json
from ..errors import BadInput
from ..files import fields
from ..files.saving import save
from ..files.toml_file import parse_document
from ..proving.history import telling
from ..station.result import StationResult
from ..station.station_file import FORMAT, KEYS, read_station
from ..station.verification import verify_station
from ..words import _
from . import records
from .check import check_kind
from .draft import Shelf, demand_saved, text_of
from .files import files_in, new_path, stamps
from .form import Form
from .layout import Traits
from .site import demand_line_saved
from .typed import Place, value_at

_ORDER = "station protocol inspection trial software components channels gross_mass net_mass"
_CHANNEL_ORDER = "id name serial runs check by_components site range_min range_max range_unit"
_WAYS = ("runs", "check", "by_components")
_RARE = """approved registry station.only station.liquid
protocol.inn protocol.customer protocol.customer_address
protocol.computer_certificate protocol.board_certificate channels.secondary_serial channels.procedure
channels.range_min channels.range_max channels.range_unit"""
_BY_COMPONENTS = ("flow_min", "flow_max", "limit", "density")


def new_station(shelf: Shelf, folder: Path, name: str) -> Path:
    save(path := new_path(shelf, folder, name), tomlkit.dumps({"format": FORMAT}).encode())
    return path


def _named_files(shelf: Shelf, path: Path, given: Json) -> Iterator[tuple[str, Path]]:
    names = {"net_mass.check": given["net_mass"]["check"]}
    for at, channel in enumerate(given["channels"], 1):
        names |= {f"channels[{at}].{key}": channel[key] for key in ("runs", "site", "check")}
    for key, name in names.items():
        try:
            if name:
                yield key, shelf.inside(path.parent / name.replace("\\", "/"))
        except (BadInput, ValueError) as error:
            raise BadInput(f"{path.name}: {key}: {error}") from None


def verified(shelf: Shelf, path: Path) -> StationResult:
    """Refused if it names a file outside the folder, or if any of its files has unsaved changes."""
    demand_saved(shelf, path)
    given = read_station(parse_document(text_of(shelf.inside(path)), path.name))
    for key, named in _named_files(shelf, path, given):
        demand_line_saved(shelf, named) if key.endswith(".site") else demand_saved(shelf, named)
    return verify_station(path, shelf.root, path.is_relative_to(shelf.root / records.REHEARSAL))


def _reordered(table: fields.Table, first: str) -> fields.Table:
    return fields.Table({name: table.keys[name] for name in (*first.split(), *table.keys)})


class StationForm(Form):
    """Its folder lies in a folder of records, whose provings it offers."""

    scope = "station"

    def __init__(self, shelf: Shelf, path: Path) -> None:
        super().__init__(shelf, path)
        self._records = self.path.parent.parent
        self._offered_for: object = None

    def rests_on(self) -> object:
        watched = [self._records / name for name in ("record.json", "provings", records.TABLES)]
        return stamps([*watched, *(it for it in self.path.parent.glob("*.toml") if it != self.path)])

    def sources(self) -> list[Path]:
        """All that its verification reads, as far as the saved file tells."""
        with contextlib.suppress(BadInput):
            given = read_station(parse_document(self.draft.text, self.path.name))
            named = [path for _key, path in _named_files(self.shelf, self.path, given)]
            return [self.path, *named, *(it.with_name("amendments.json") for it in named)]
        return [self.path]

    def _offer(self) -> None:
        folder = self.path.parent
        self._checks = {
            it: kind for it, values in files_in(self.shelf, folder) if (kind := check_kind(values))
        }
        self._provings: dict[str, str] = {}
        self._later: dict[str, str] = {}
        with contextlib.suppress(BadInput):
            for meter in records.history_of(self.shelf, self._records, False)["meters"]:
                made = [it for it in reversed(meter["records"]) if it["kind"] == "proving"]
                for record in made:
                    name = records.named_from(folder, records.runs_of(self._records, record))
                    self._provings[name] = f"{_dated(record)} · {telling.meter_title(meter)}"
                    if record is not made[0]:
                        self._later[name] = _(
                            "This meter has a later proving: {which}", which=_dated(made[0])
                        )
        for table in records.tables_in(self._records):
            if table.stem == "table":
                self._provings[records.named_from(folder, table)] = _("Table: {name}", name=table.parent.name)

    def keys(self) -> fields.Table:
        if self._offered_for != (state := self.rests_on()):
            self._offer()
            self._offered_for = state
        found, channels = _reordered(KEYS, _ORDER), KEYS.keys["channels"]
        assert isinstance(channels, fields.List) and isinstance(channels.item, fields.Table)
        rows = fields.List(_reordered(channels.item, _CHANNEL_ORDER), 0, channels.most, default=[])
        return fields.Table({**found.keys, "channels": rows})

    def _checks_for(self, pattern: str) -> dict[str, str]:
        return {
            path.name: path.stem
            for path, kind in self._checks.items()
            if not CHECKS[kind].heading and kind.startswith("net-mass") == (pattern == "net_mass.check")
        }

    def traits(self, place: Place, pattern: str) -> Traits:
        traits, name = Traits(pattern != "format", pattern in _RARE.split()), place[-1]
        if name == "check":
            traits.choices = self._checks_for(pattern)
        if place[0] == "channels" and len(place) == 3:
            row = value_at(self.values, place[:2])
            ways = [way for way in _WAYS if row.get(way, "").lower() not in ("", "false")]
            if name in _WAYS:
                traits.used = not ways or name in ways or row.get(name, "").lower() == "false"
            elif name in _BY_COMPONENTS:
                traits.used = "by_components" in ways
            elif name.startswith("range_"):
                traits.used = "runs" not in ways
            if name == "runs":
                traits.choices, traits.remark = self._provings, self._later.get(row.get(name, ""), "")
            elif name == "site":
                traits.used = "runs" in ways
                if row.get(name) == _site_beside(row.get("runs", "")):
                    traits.choices = {row[name]: _("The one saved with it")}
        return traits

    def type_in(self, place: Place, typed: str, seen: str) -> None:
        """A proving is chosen with its own site file, and from a folder that no later proving takes."""
        if place[0] != "channels" or place[-1] != "runs":
            return super().type_in(place, typed, seen)
        if typed and (runs := self.shelf.inside(self.path.parent / typed)).parent == self._records:
            typed = records.named_from(self.path.parent, records.kept_for_good(runs))
        super().type_in(place, typed, seen)
        return self.draft.put((*place[:-1], "site"), _site_beside(typed))

    def judge(self, text: str) -> Json:
        given = read_station(parse_document(text, self.path.name))
        list(_named_files(self.shelf, self.path, given))
        return given


def _site_beside(runs: str) -> str:
    return runs and Path(runs).with_name(records.SITE).as_posix()


def _dated(record: Json) -> str:
    verdict = telling.tell(record["verdict"]) if record["verdict"] else "–"
    date = telling.date_text(record["date"])
    return _("{date}, record {number}, {verdict}", date=date, number=record["number"], verdict=verdict)
