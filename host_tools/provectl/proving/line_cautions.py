"""What each line's site may have right by itself, and the lines of a board still have wrong together."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping

from prover.hints import Json, Site

from ..client.line_names import look_alike
from ..files.serials import bare_serial

Sites = Mapping[str, Site]

_OF_THE_PROVER = ("det1", "det2", "det3", "det4", "sealed", "upstream", "launch", "forward", "reverse")


def meter_serial(site: Site) -> str:
    return bare_serial(site["meter"].get("serial", ""))


def meter_input(site: Site) -> str:
    return next(name for name, role in site["wiring"].items() if role == "meter")


def _groups(sites: Sites, key_of: Callable[[Site], Hashable]) -> Iterator[tuple[Hashable, list[str]]]:
    """The lines that have a key in common."""
    groups: dict[Hashable, list[str]] = {}
    for name, site in sites.items():
        groups.setdefault(key_of(site), []).append(name)
    return ((key, names) for key, names in groups.items() if key and len(names) > 1)


def _channel(site: Site, reading: str) -> int | None:
    table = site["readings"].get(reading)
    return table["channel"] if isinstance(table, dict) and table["source"] == "analog" else None


def _unswitched(sites: Sites, names: list[str]) -> list[str]:
    """Of lines on one input: those with no position of a selector to themselves."""
    positions = [sites[name]["wiring"].get("selector") for name in names]
    if len({meter_serial(sites[name]) or name for name in names}) == 1:
        return []  # one meter, under several procedures
    if None in positions:
        return names
    return [name for name, position in zip(names, positions, strict=True) if positions.count(position) > 1]


def _of_wiring(sites: Sites) -> Iterator[Json]:
    for where, names in _groups(sites, meter_input):
        if names := _unswitched(sites, names):
            yield {"code": "lines_share_input", "lines": names, "input": where}
    for reading in ("meter_t", "meter_p"):
        for channel, names in _groups(sites, lambda site, reading=reading: _channel(site, reading)):
            if names := _unswitched(sites, names):
                yield {"code": "lines_share_channel", "lines": names, "reading": reading, "channel": channel}
    driving = {name: site for name, site in sites.items() if "kind" in site["prover"]}
    inverted = [set(site["wiring"].get("inverted", ())) for site in driving.values()]
    if signals := [it for it in _OF_THE_PROVER if len({it in some for some in inverted}) > 1]:
        yield {"code": "lines_differ_in_polarity", "lines": list(driving), "signals": signals}


def _of_devices(sites: Sites) -> Iterator[Json]:
    for _serial, names in _groups(sites, meter_serial):
        yield {"code": "lines_share_meter", "lines": names, "serial": sites[names[0]]["meter"]["serial"]}
    for _serial, names in _groups(sites, lambda site: bare_serial(site["prover"].get("serial", ""))):
        provers: list[Json] = [dict(sites[name]["prover"]) for name in names]
        volumes = [{it["detectors"]: it for it in prover.pop("sections", ())} for prover in provers]
        keys = [key for key in ("diameter", "wall", "kind") if len({str(it.get(key)) for it in provers}) > 1]
        for detectors in sorted({key for some in volumes for key in some}):
            sections = [some[detectors] for some in volumes if detectors in some]
            # Upstream of the prover a line has the other volume under this name.
            found = {str(it.get("volume_downstream", it["volume"])) for it in sections}
            keys += ["sections.volume"] * (len(found) > 1)
        if keys:
            yield {"code": "lines_differ_in_prover", "lines": names, "keys": sorted(set(keys))}


def line_named_by(site: Site, names: list[str]) -> str | None:
    """The line that a site's protocol says it is of."""
    written = site["protocol"].get("line", "")
    return next((name for name in names if written.strip() and look_alike(name, written)), None)


def on_lines(lines: list[Json], sites: Sites) -> list[Json]:
    """Findings, each with the `lines` that it is about. `sites` lacks the lines that cannot be read."""
    found, names = [], [line["name"] for line in lines]
    for line in lines:
        name, about = line["name"], {"lines": [line["name"]]}
        if name not in sites:
            found.append({"code": "line_damaged"} | about)
            continue
        if line["outdated"]:
            found.append({"code": "line_outdated", "file": line["prover_file"]} | about)
        if (other := line_named_by(sites[name], names)) not in (None, name):
            found.append({"code": "line_named_otherwise", "other": other} | about)
        ending = re.search(r"(?<![0-9])0*([1-8])$", name)
        if ending and int(ending[1]) != line["number"]:
            found.append({"code": "line_numbered_otherwise", "number": line["number"]} | about)
    return [*found, *_of_devices(sites), *_of_wiring(sites)]
