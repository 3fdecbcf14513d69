"""The keys of a station file, and the rules between them."""

from collections import Counter

from ..checks.check import HEADING
from ..files.fields import Choice, Date, Flag, List, Number, Table, Text, Version, texts
from ..files.text import quoted
from ..files.toml_file import Document
from ..files.values import date_text
from ..words import _
from .approved import QUANTITIES
from .paperwork import last_valid_day
from .registry_keys import REGISTRY_TABLE
from .result import SOFTWARE_ITEMS, Json

FORMAT = 1

_FLOWS = dict.fromkeys(("flow_min", "flow_max"), Number(0, 1_000_000, default=None))
_IDS = List(Text(), 0, 100, default=[])
_FINDING = Table({"passed": Flag(default=None), "note": Text(default="")}, default={})
_IDENTITY = Table(dict.fromkeys(SOFTWARE_ITEMS, Text()))
_COMPONENT = {
    "name": Text(),
    **texts("serial registry certificate"),
    "issued": Date(default=None),
    "valid_until": Date(default=None),
    "channels": _IDS,
}
_CHANNEL = {
    "id": Text(),
    **texts("name serial secondary_serial site runs check procedure range_unit limit"),
    **dict.fromkeys(("range_min", "range_max"), Number(-1_000_000, 1_000_000, default=None)),
    "by_components": Flag(default=False),
    "density": Flag(default=None),
    **_FLOWS,
}
KEYS = Table(
    {
        "format": Version(FORMAT, default=FORMAT),
        "protocol": Table({"date": Date(), **HEADING, **texts("board_certificate computer_certificate")}),
        "station": Table(
            {
                **texts("name serial manufacturer registry"),
                **_FLOWS,
                "flow_unit": Choice(["t/h", "m3/h"], default=None),
                "liquid": Choice(["crude", "raw-crude", "product", "lube"], default=None),
                "only": _IDS,
            },
            default={},
        ),
        "approved": Table(
            dict.fromkeys(QUANTITIES, List(Number(-100, 5000), 2, 2, default=None)), default={}
        ),
        "inspection": _FINDING,
        "trial": _FINDING,
        "software": List(
            Table({"device": Text(), "found": _IDENTITY, "approved": _IDENTITY}), 0, 50, default=[]
        ),
        "components": List(Table(_COMPONENT), 0, 1000, default=[]),
        "channels": List(Table(_CHANNEL), 0, 100, default=[]),
        "gross_mass": Table({"error": Number(-10, 10, "%", default=None)}, default={}),
        "net_mass": Table({"check": Text(default=""), "applies": Flag(default=True)}, default={}),
        "registry": REGISTRY_TABLE,
    }
)


def _fault(document: Document, key: str, cause: str) -> Exception:
    return document.error(key, f"{key}: {cause}")


def _check_pair(document: Document, key: str, table: Json, first: str, second: str) -> None:
    for given, other in ((first, second), (second, first)):
        if table.get(given, "") != "" and table.get(other, "") == "":
            raise _fault(document, f"{key}.{other}", _("missing, and {other} needs it", other=given))


def _check_ends(document: Document, key: str, table: Json, name: str) -> None:
    least, most = f"{name}_min", f"{name}_max"
    _check_pair(document, key, table, least, most)
    if least in table and table[least] >= table[most]:
        facts = {"found": table[most], "other": least, "least": table[least]}
        found = _("found {found}, expected more than {other}, which is {least}", **facts)
        raise _fault(document, f"{key}.{most}", found)


def _check_channel(document: Document, key: str, channel: Json, station: Json) -> None:
    _check_pair(document, key, channel, "site", "runs")
    _check_ends(document, key, channel, "flow")
    _check_ends(document, key, channel, "range")
    _check_pair(document, key, channel, "range_min", "range_unit")
    for other in ("runs", "flow_min"):
        if "range_min" in channel and channel.get(other, "") != "":
            cause = _("found beside {other}, which gives this channel its range", other=other)
            raise _fault(document, f"{key}.range_min", cause)
    ways = [way for way in ("runs", "check", "by_components") if channel[way]]
    if len(ways) > 1:
        raise _fault(
            document,
            f"{key}.{ways[1]}",
            _("found beside {other}, expected one way to verify a channel", other=ways[0]),
        )
    if "flow_min" in channel and not channel["by_components"]:
        raise _fault(
            document, f"{key}.flow_min", _("only for a channel with by_components; a proving has its own")
        )
    if channel["limit"] and not channel["by_components"]:
        raise _fault(document, f"{key}.limit", _("only for a channel with by_components"))
    if channel.get("density") and (not channel["by_components"] or "flow_min" in channel):
        raise _fault(document, f"{key}.density", _("only for a channel with by_components and no flows"))
    if "flow_min" in channel and "flow_unit" not in station:
        raise _fault(
            document, "station.flow_unit", _("missing, and {other} needs it", other=f"{key}.flow_min")
        )


def _check_ids(document: Document, given: Json) -> None:
    ids = [channel["id"] for channel in given["channels"]]
    seen: Counter[str] = Counter()
    for number, name in enumerate(ids, 1):
        seen[name] += 1
        if seen[name] > 1:
            raise _fault(document, f"channels[{number}].id", _("{name} is there twice", name=quoted(name)))
    named = {"station.only": given["station"]["only"]}
    named |= {
        f"components[{at}].channels": each["channels"] for at, each in enumerate(given["components"], 1)
    }
    for key, names in named.items():
        for name in names:
            if name not in ids:
                facts = {"found": quoted(name), "choices": ", ".join(ids) or _("there are none")}
                raise _fault(
                    document, key, _("found {found}, expected the id of a channel: {choices}", **facts)
                )


def _check_validity(document: Document, given: Json) -> None:
    """Each of the procedures gives 12 months, so the key can only shorten them."""
    date, until = given["protocol"]["date"], given["registry"].get("valid_until")
    if until and not date < until <= last_valid_day(date):
        cause = _(
            "found {found}, expected a day after the verification, {date}, and no later than {last}",
            found=date_text(until),
            date=date_text(date),
            last=date_text(last_valid_day(date)),
        )
        raise _fault(document, "registry.valid_until", cause)


def read_station(document: Document) -> Json:
    """The file's values with their defaults. The files that it names are not opened yet."""
    given = KEYS.read(document.data, "", document)
    _check_ends(document, "station", given["station"], "flow")
    _check_ids(document, given)
    _check_validity(document, given)
    for name, (least, most) in given["approved"].items():
        if least >= most:
            raise _fault(document, f"approved.{name}", _("expected the least value, then the greatest"))
    for number, channel in enumerate(given["channels"], 1):
        _check_channel(document, f"channels[{number}]", channel, given["station"])
    for number, component in enumerate(given["components"], 1):
        if "issued" in component and component["issued"] > component.get("valid_until", component["issued"]):
            raise _fault(document, f"components[{number}].valid_until", _("found a date before `issued`"))
    if given["net_mass"]["check"] and not given["net_mass"]["applies"]:
        raise _fault(document, "net_mass.check", _("found beside applies = false, expected one of them"))
    return given
