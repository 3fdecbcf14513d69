"""The form of a site file, and of a prover file that several of them name."""

import contextlib
import functools
from pathlib import Path
from typing import Any

from prover.metrology.fixed import Fixed
from prover.metrology.procedures import API, PROCEDURES, Procedure
from prover.metrology.refusal import Refusal
from prover.site import board_rules, schema
from prover.site.api_rules import US_SPANS

from ..errors import BadInput
from ..files import fields
from ..files.columns import unit_of
from ..files.site_file import SiteFile, judge_site
from ..files.toml_file import Document, parse_document, read_document
from ..files.values import parse_number
from ..templates import site_template
from ..words import _, coded, number
from .draft import Shelf, demand_saved, text_of
from .files import files_in, stamps
from .form import Form
from .labels import pattern_of, words_for
from .layout import Traits
from .site_keys import ASKED, site_fields, unit_code
from .typed import Place, Values, items_of, leaves, value_at, values_of

_FLAGS = {
    "scaled": "meter.scale_frequency meter.scale_flow",
    "t_effect": "meter.temperature_effect",
    "p_effect": "meter.pressure_effect",
    "steel": "prover.modulus",
    "rod": "prover.rod_expansion",
    "rated": "prover.error",
    "shared": "prover.file",
    "control": "control_meter",
}
_WORDS = "meter.factor prover.kind prover.position liquid.kind acceptance.rule readings.density.source units"
# The method's own rules fill these in, so the table of keys has no default for them.
_API_DEFAULTS = {
    "units": "si",
    "meter.measures": "volume",
    "meter.applied_in": "computer",
    "acceptance.rule": "runs",
    "acceptance.method": "average-factor",
}
_WIRED_BY = "procedure meter.measures prover.kind sensors plan.references wiring control_meter liquid"
# Stations share a thermometer's class or a limit with the template. These they share only by chance.
_OWN = ("meter.", "master_meter.k", "prover.diameter", "prover.wall", "prover.sections.vol", "plan.flows")
_OWN += ("liquid.v", "protocol.place", "protocol.owner", "protocol.verifier", "protocol.station")
_OWN_OF_A_TEMPLATE = 3


def _exact(typed: str) -> object:
    try:
        return [parse_number(item) for item in items_of(typed, True)]
    except ValueError:
        return None


@functools.cache
def examples(procedure: str, units: str = "si") -> dict[Place, str]:
    try:
        values = values_of(site_template(procedure, units), "")
    except BadInput:
        return {}
    return {at: typed for at, typed in leaves(values) if at[1:] and (at[0] == "protocol" or _exact(typed))}


def example_places(values: Values) -> list[Place]:
    """Where the values are the template's. Those that stations share are named only among several others."""
    units = "us" if str(values.get("units")).lower() == "us" else "si"
    found = [
        place
        for place, example in examples(str(values.get("procedure")).lower(), units).items()
        if isinstance(typed := value_at(values, place), str)
        and (typed == example or (_exact(example) and _exact(typed) == _exact(example)))
    ]
    own = [place for place in found if pattern_of(".".join(place)).startswith(_OWN)]
    return found if len(own) >= _OWN_OF_A_TEMPLATE else own


def is_prover_file(values: Values) -> bool:
    return "prover" in values and values.keys() <= {"format", "prover", "certificates"}


def read_line(shelf: Shelf, path: Path, text: str | None = None) -> SiteFile:
    """As `read_site`, but the prover file that it names must lie in the folder."""
    document = parse_document(text_of(shelf.inside(path)) if text is None else text, path.name)
    prover_of(shelf, path, document.data)
    return judge_site(document, path.parent)


def prover_of(shelf: Shelf, path: Path, values: Values) -> Path | None:
    if not isinstance(name := value_at(values, ("prover", "file")), str) or not name:
        return None
    try:
        return shelf.inside(path.parent / name.replace("\\", "/"))
    except (BadInput, ValueError) as error:
        raise BadInput(f"{path.name}: prover.file: {error}") from None


def demand_line_saved(shelf: Shelf, site: Path) -> None:
    """The site file, and the prover file that it names, lie in the folder and have no unsaved changes."""
    shared = prover_of(shelf, site, values_of(text_of(shelf.inside(site)), site.name))
    demand_saved(shelf, site, *filter(None, [shared]))


class SiteForm(Form):
    scope = "site"

    def rests_on(self) -> object:
        return stamps(self.path.parent.glob("*.toml"))

    def judge(self, text: str) -> Any:
        return read_line(self.shelf, self.path, text)

    def type_in(self, place: Place, typed: str, seen: str) -> None:
        """A shared prover takes the place of the line's own."""
        super().type_in(place, typed, seen)
        if place == ("prover", "file") and typed:
            own = self.values["prover"]
            self.draft.put(("prover",), {key: own[key] for key in ("file", "position") if key in own})

    def shared_prover(self) -> Path | None:
        with contextlib.suppress(BadInput):
            return prover_of(self.shelf, self.path, self.values)
        return None

    def whole(self) -> Values:
        """With the prover file's keys put in."""
        with contextlib.suppress(BadInput, OSError, TypeError):
            if shared := self.shared_prover():
                prover = values_of(text_of(shared), shared.name).get("prover", {})
                return self.values | {"prover": prover | self.values["prover"]}
        return self.values

    def keys(self) -> fields.Table:
        self._whole = self.whole()
        self._fields = site_fields(self._whole)
        files = files_in(self.shelf, self.path.parent)
        self._provers = {it.name: _prover_words(it, values) for it, values in files if is_prover_file(values)}
        self._holds = self.conditions()
        self._settled = self._stand_in()
        self._examples = example_places(self._whole)
        return self._fields

    def _chosen(self, key: str) -> str:
        """A choice, in the board's spelling."""
        of: Any = self._fields
        for name in key.split("."):
            of = of.keys[name]
        return of.convert(value_at(self._whole, tuple(key.split("."))), key, None) or ""

    def conditions(self) -> set[str]:
        """What `site_keys.ASKED` asks about."""
        name = self._chosen("procedure")
        own = self._procedure = PROCEDURES.get(name) or Procedure(
            mass=self._chosen("meter.measures") == "mass"
        )
        factors = ("mf",) if name == API else own.factors
        factor = self._chosen("meter.factor") or (factors[0] if len(factors) == 1 else "")
        flags = {
            flag: any(value_at(self._whole, tuple(key.split("."))) not in ("", "0") for key in keys.split())
            for flag, keys in _FLAGS.items()
        }
        flags |= {"api": name == API, "mass": own.mass, "master": own.master, "may_refs": own.references > 0}
        flags |= {"factors": len(factors) > 1, "roles": len(own.roles) > 1 and name != API}
        flags |= {"k": factor.startswith("k"), "points": factor.endswith("-points"), factor: True}
        flags |= {"refs": value_at(self._whole, ("plan", "references")) not in ("", "0")}
        flags |= {
            "sharing": bool(self._provers),
            "thermometers": all(it == "own" for _at, it in leaves(self._whole.get("sensors"))),
        }
        return {flag for flag, holds in flags.items() if holds} | set(map(self._chosen, _WORDS.split()))

    def _stand_in(self) -> Values:
        """A site with these choices and the board's defaults. It has the readings that the line will need."""
        site: Any = {}
        for place, typed in leaves(self._whole):
            key = ".".join(place)
            if key.startswith(tuple(_WIRED_BY.split())) or place[0] == "readings":
                one: Any = functools.reduce(lambda inner, name: {name: inner}, reversed(place), typed)
                with contextlib.suppress(Refusal):
                    site = _merged(site, schema.parse(one))
        schema.fill_defaults(site)
        site["procedure"] = self._chosen("procedure") or next(iter(PROCEDURES))
        site["prover"] |= {"kind": self._chosen("prover.kind"), "sections": []}
        if site["control_meter"]:
            taken = self._procedure.master or (self._procedure.mass and self._procedure.references)
            site["control_meter"].setdefault("wired_as", "ref2" if taken else "ref1")
        site["densitometer"] |= dict.fromkeys(("k0", "k1", "k2"), Fixed(0))
        typed_readings = {name: it for name, it in site["readings"].items() if isinstance(it, dict)}
        while True:  # a reading that is not needed is the judge's to refuse; the others are still to be shown
            try:
                board_rules.settle(site)
            except Refusal as refusal:
                name = str(refusal.facts.get("key")).removeprefix("readings.").partition(".")[0]
                if typed_readings.pop(name, None) is not None:
                    site["readings"].pop(name, None)
                    continue
            return site

    def _is_met(self, condition: str) -> bool:
        return any((it.lstrip("!") in self._holds) != it.startswith("!") for it in condition.split("|"))

    def _unit(self, name: str, place: Place) -> str:
        is_us = "us" in self._holds
        if name == "reading":
            name = {"°C": "t", "MPa": "p"}.get(unit_of(place[1]), unit_of(place[1]))
        elif name == "factor":
            name = "scale" if "k" in self._holds else "%" if "flow-correction" in self._holds else "-"
        return coded(unit_code(name, "mass" in self._holds, is_us), "unit")

    def _choices(self, place: Place, pattern: str) -> list[str] | None:
        own, is_api = self._procedure, "api" in self._holds
        match pattern:
            case "meter.factor":
                return ["mf"] if is_api else list(own.factors)
            case "liquid.kind" if not is_api:
                return ["crude", "product", "lube"]
            case "prover.base_temperature":
                return ["60", "59", "68"] if "us" in self._holds else ["20", "15", *["15.56"] * is_api]
            case "prover.pressure_factor":
                return ["0.95", "1"]
            case "plan.references":
                return [str(count) for count in range(own.references + 1)]
            case "readings.*.source":
                return [
                    "analog",
                    "typed",
                    "modbus",
                    *{"density": ["period"], "viscosity": ["none"]}.get(place[1], []),
                ]
        return None

    def traits(self, place: Place, pattern: str) -> Traits:
        unit, standing, *conditions = ASKED.get(pattern, ["-", "rare"])
        level, _colon, when = standing.partition(":")
        traits = Traits(all(map(self._is_met, conditions)), level == "rare", unit=self._unit(unit, place))
        traits.needed = level == "needed" and (not when or all(map(self._is_met, when.split("&"))))
        if (choices := self._choices(place, pattern)) is not None:
            traits.choices = {it: str(number(it)) if _exact(it) else "" for it in choices}
        elif pattern == "prover.file":
            traits.choices = self._provers
        traits.used |= pattern == "meter.factor" and bool(self._chosen(pattern))
        traits.is_example = place in self._examples
        if place[0] in ("readings", "wiring") and place[1:] and not value_at(self._whole, place):
            self._by_the_board(place, traits)
        elif pattern == "prover.base_temperature" and "us" in self._holds:
            traits.default = "60"
        elif "api" in self._holds:
            traits.default = _API_DEFAULTS.get(pattern)
            traits.hint = words_for("hint", "api", pattern)
        if pattern == "densitometer":
            traits.rare = "period" not in self._holds
        if place[0] == "readings" and len(place) == 2 and place[1] in schema.READINGS.split():
            traits.rare = False
        return traits

    def _by_the_board(self, place: Place, traits: Traits) -> None:
        settled = value_at(self._settled, place)
        if place[0] == "readings" and place[1] in schema.READINGS.split():
            source = value_at(self._settled, (*place[:2], "source")) or "none"
            if len(place) == 2:
                traits.used = source != "none" or (place[1] == "viscosity" and "mass" not in self._holds)
                return
            traits.used = place[2] == "source" or source == "analog"
            settled = source if place[2] == "source" else settled
            if "us" in self._holds and place[2] in ("low", "high") and unit_of(place[1]) in ("°C", "MPa"):
                settled = US_SPANS["p" if "_p" in place[1] else "t"][place[2] == "high"]
        if not isinstance(settled, dict | list):
            traits.default = str(settled) or None


def _prover_words(path: Path, values: Values) -> str:
    serial = value_at(values, ("prover", "serial"))
    return f"{path.stem}, {_('No. {serial}', serial=serial)}" if serial else path.stem


def _merged(one: Values, other: Values) -> Values:
    return one | {
        key: _merged(one.get(key, {}), it) if isinstance(it, dict) else it for key, it in other.items()
    }


class ProverForm(SiteForm):
    """It is in the units of the lines that name it, and each of them must take it."""

    def lines(self) -> list[tuple[Path, Values]]:
        found = []
        for path, values in files_in(self.shelf, self.path.parent):
            with contextlib.suppress(BadInput):
                found += [(path, values)] * (prover_of(self.shelf, path, values) == self.path)
        return found

    def whole(self) -> Values:
        line = next((values for _path, values in self.lines()), {"procedure": next(iter(PROCEDURES))})
        return line | {"prover": self.values.get("prover", {})}

    def keys(self) -> fields.Table:
        every = super().keys().keys
        self._holds.discard("sharing")
        return fields.Table({name: every[name] for name in ("format", "prover", "certificates")})

    def traits(self, place: Place, pattern: str) -> Traits:
        traits = super().traits(place, pattern)
        traits.used &= pattern != "prover.position"
        return traits

    def judge(self, text: str) -> Any:
        shared = parse_document(text, self.path.name).data
        for path, _values in self.lines():
            data = read_document(path).data
            prover = {key: it for key, it in data["prover"].items() if key != "file"} | shared.get(
                "prover", {}
            )
            data |= {
                "prover": prover,
                "certificates": shared.get("certificates", []) + data.get("certificates", []),
            }
            judge_site(Document(path.name, data, {}), None)
        return shared
