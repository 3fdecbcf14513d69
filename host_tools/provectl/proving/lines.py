"""A board's named lines: listing them, pushing a site file as one, and settling which one is meant."""

from collections.abc import Callable
from pathlib import Path

from prover.hints import Json, Site
from prover.metrology.refusal import Refusal
from prover.site.load import load_site
from prover.storage.settings import checksum, under_seal

from ..client import Client
from ..client.line_names import find_line, line_like, listed, tidy_name
from ..client.settings import differences
from ..errors import BadInput, Refused
from ..files.saving import save_new
from ..files.site_file import SiteFile, site_text
from ..words import _, say
from .line_cautions import line_named_by, meter_input, meter_serial, on_lines
from .pull import pull_proving

Warn = Callable[[str], None]


def sentence(finding: Json) -> str:
    return say(finding["code"], finding | {"lines": [f'"{name}"' for name in finding["lines"]]})


def _sites(client: Client, lines: list[Json]) -> dict[str, Site]:
    sites = {}
    for line in lines:
        try:
            sites[line["name"]] = load_site(client.settings(line["name"]) or {})
        except Refusal:
            continue  # it is reported as damaged
    return sites


def overview(client: Client) -> Json:
    """Each line with its meter and wiring, and what is amiss between them. `sentence` words a warning."""
    lines = client.lines()
    sites = _sites(client, lines)
    for line in lines:
        site = sites.get(line["name"])
        line.update(
            procedure=site and site["procedure"],
            meter=site and site["meter"].get("name"),
            serial=site and site["meter"].get("serial"),
            input=site and meter_input(site),
            selector=site and site["wiring"].get("selector"),
        )
    chosen = next((line["name"] for line in lines if line["chosen"]), None)
    return {"lines": lines, "chosen": chosen, "warnings": on_lines(lines, sites)}


def _warn_of(client: Client, name: str, warn: Warn, outdated_too: bool = False) -> None:
    for finding in overview(client)["warnings"]:
        if name in finding["lines"] or (
            outdated_too and finding["code"] in ("line_outdated", "line_damaged")
        ):
            warn(sentence(finding))


def _which_line(lines: list[Json]) -> BadInput:
    return BadInput(_("the board has the lines {names}: say which with --line", names=listed(lines)))


def _name_to_push(lines: list[Json], typed: str) -> str:
    name = tidy_name(typed)
    if (like := line_like(lines, name)) and like["name"] != name:
        raise BadInput(
            _(
                '--line: "{found}" is not the board\'s line "{like}", but could be taken for it: they differ '
                "in case, spacing, or Latin and Cyrillic letters. Give that name exactly, or a new one",
                found=name,
                like=like["name"],
            )
        )
    return name


def _tell_of_port(before: Json | None, given: Json, warn: Warn) -> None:
    if not before or not given.get("modbus"):
        return
    old, new = (load_site(it)["modbus"] for it in (before, given))
    if changed := [f"modbus.{key} = {new[key]}" for key in new if old[key] != new[key]]:
        warn(_("all lines share the Modbus port, and it now has {keys}", keys=", ".join(changed)))


def _keep_unnamed(given: Json, folder: Path, warn: Warn) -> None:
    path = folder / f"unnamed-site-{checksum({'all': given})}.toml"
    warn(_("this line has replaced the board's unnamed site, which is saved as {path}", path=path))
    save_new(path, site_text(given).encode())


def push_line(client: Client, file: SiteFile, typed: str | None, warn: Warn, folder: Path = Path()) -> str:
    """As the unnamed site if `typed` is None. An unnamed site that a line replaces is saved in `folder`."""
    lines = client.lines()
    if typed is None and lines:
        raise _which_line(lines)
    name = None if typed is None else _name_to_push(lines, typed)
    client.set_clock()
    if name is None:
        return client.push_settings(file.given)
    sound = next((line["name"] for line in lines if not line["damaged"]), None)
    before = client.settings(sound) if sound or not lines else None
    pushed = client.push_settings(file.given, name, file.prover_file)
    if before and not lines and differences(before, file.given):
        _keep_unnamed(before, folder, warn)
    if lines:
        _tell_of_port(before, file.given, warn)
    _warn_of(client, name, warn, outdated_too=True)
    return pushed


def line_to_read(client: Client, typed: str | None, warn: Warn) -> str | None:
    """The line that is named, else the chosen one. None for an unnamed site."""
    lines = client.lines()
    if typed is None and not lines:
        return None
    line = find_line(lines, typed) if typed is not None else next((it for it in lines if it["chosen"]), None)
    if not line:
        raise _which_line(lines)
    if line["damaged"]:
        raise Refused(sentence({"code": "line_damaged", "lines": [line["name"]]}), "settings_damaged")
    if typed is None and len(lines) > 1:
        warn(_('this is about the chosen line, "{name}"; --line names another', name=line["name"]))
    return line["name"]


def choose(client: Client, typed: str) -> str:
    line = find_line(client.lines(), typed)
    if not line["chosen"] and not client.is_working():
        client.offer_clock()
    client.choose_line(line["name"])
    return line["name"]


def is_pushed(client: Client, file: SiteFile, line: str | None) -> bool:
    """Whether pushing the file as that line, or as the unnamed site, would change nothing."""
    if line and file.prover_file:
        entry = find_line(client.lines(), line)
        if entry["outdated"] or entry["prover_file"] != file.prover_file[0]:
            return False
    return not differences(client.settings(line) or {}, file.given, named=bool(line))


def _refuse_anothers(client: Client, lines: list[Json], name: str, file: SiteFile) -> None:
    """`prove --site` must not put one line's meter on another line by a slip."""
    sites = _sites(client, lines)
    own, serial, names = sites.get(name), meter_serial(file.site), [line["name"] for line in lines]
    other = line_named_by(file.site, names)
    if own and other == line_named_by(own, names):
        other = None
    if serial and not (own and meter_serial(own) == serial):
        other = next((it for it, site in sites.items() if meter_serial(site) == serial), other)
    if other not in (None, name):
        raise BadInput(
            _(
                '--site: by its meter.serial or protocol.line this is the file of line "{other}", not of '
                '"{name}". If the meter has been moved, give the file with `provectl config push`',
                other=other,
                name=name,
            )
        )


def _has_runs(client: Client) -> bool:
    number = client.attach().proving
    return bool(number and pull_proving(client, number).runs)


def _meant_line(client: Client, lines: list[Json], confirm: Callable[[str], bool] | None) -> Json:
    chosen = next((line for line in lines if line["chosen"]), None)
    if len(lines) == 1:
        return lines[0]
    if chosen and (client.is_working() or _has_runs(client)):
        return chosen
    if chosen and confirm and confirm(_('Line "{name}" is chosen. Prove it? [y/N]', name=chosen["name"])):
        return chosen
    raise _which_line(lines)


def take_line(
    client: Client,
    typed: str | None,
    file: SiteFile | None,
    warn: Warn,
    confirm: Callable[[str], bool] | None = None,
    folder: Path = Path(),
) -> str | None:
    """Chooses the line to prove, and holds the client to it. `file` makes the line if the board lacks it.

    With no name it is the only line, that of the open proving, or the chosen one if `confirm` agrees.
    """
    lines = client.lines()
    if typed is None and not lines:
        return None
    if typed is not None and file and not line_like(lines, typed):
        _refuse_anothers(client, lines, tidy_name(typed), file)
        push_line(client, file, typed, warn, folder)
        return choose(client, typed)
    name = (_meant_line(client, lines, confirm) if typed is None else find_line(lines, typed))["name"]
    if file:
        _refuse_anothers(client, lines, name, file)
        if typed is None and differences(under_seal(client.settings(name)), under_seal(file.given)):
            raise _which_line(lines)
    choose(client, name)
    if not client.is_working():
        _warn_of(client, name, warn)
    return name
