"""The link's commands on named lines. They are in RAM only while one is carried out."""

from ..metrology.refusal import Refusal
from ..proving.orders import LINK
from ..storage.roster import LONGEST_NAME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..hints import Json
    from ..proving.controller import Controller


def _name(request: "Json", key: str = "line", most: int = LONGEST_NAME) -> str:
    name = request.get(key)
    if not isinstance(name, str) or not 0 < len(name) <= most or name != name.strip() or min(name) < " ":
        raise Refusal("bad_name", key=key, found=name, most=most)
    return name


def get_line(controller: "Controller", request: "Json") -> "Json":
    from ..storage.roster import named_site

    return {"site": named_site(controller.store, _name(request))}


def set_line(controller: "Controller", request: "Json") -> "Json":
    from ..proving.switching import change

    if not isinstance(request.get("site"), dict):
        raise Refusal("bad_table", key="site", found=request.get("site"))
    keys = ("prover_file", "prover_hash") if "prover_file" in request else ()
    source = [_name(request, key, 2 * LONGEST_NAME) for key in keys]
    change(controller, _name(request), request["site"], source or None)
    return {"settings_crc32": controller.guard.booted["settings_crc32"]}


def remove_line(controller: "Controller", request: "Json") -> "Json":
    from ..proving.switching import change

    change(controller, _name(request), None, None)
    return {"settings_crc32": controller.guard.booted["settings_crc32"]}


def list_lines(controller: "Controller", request: "Json") -> "Json":
    """During a job there is no time to read the lines' files."""
    if not controller.store.settings.files:
        return {"lines": []}
    from ..storage.roster import listing

    return {"lines": listing(controller.store, not controller.job)}


def choose_line(controller: "Controller", request: "Json") -> "Json":
    from ..proving.switching import choose

    choose(controller, LINK, _name(request))
    return {}


_HANDLERS = {
    "list_lines": list_lines,
    "get_line": get_line,
    "set_line": set_line,
    "remove_line": remove_line,
    "choose_line": choose_line,
}


def line_handler_of(name: str) -> "Callable[[Controller, Json], Json]":
    return _HANDLERS[name]
