"""Whether the proving that a board has open is the one that the operator means."""

import contextlib
import time
from collections.abc import Iterator

from prover.hints import Json

from ..client import Client
from ..client.settings import differences
from ..errors import Refused
from ..records.pulled import Pulled
from ..words import _, say
from .pull import pull_proving

_MAY_CHANGE = ("plan.", "modbus.")  # neither says which proving it is
_MOST_SHOWN = 4
ONE_SHIFT = 12 * 3600  # seconds


def open_proving(client: Client, given: Json | None = None, earlier: Pulled | None = None) -> Pulled | None:
    """The open proving, if it has runs. Raises Refused unless it is of `given` (else the board's site)."""
    progress = client.attach()
    pulled = pull_proving(client, progress.proving, earlier) if progress.proving else None
    if not pulled or not pulled.runs:
        return None
    changes = differences(pulled.given, given or client.settings() or pulled.given)
    changes = [change for change in changes if not change["key"].startswith(_MAY_CHANGE)]
    if changes:
        raise Refused(_another(pulled, changes), "proving_open")
    if progress.blocker and progress.blocker.code == "settings_differ":
        raise Refused(str(progress.blocker), progress.blocker.code)
    return pulled


def demand_kind(pulled: Pulled, routine: bool, references: int | None = None) -> int | None:
    """The references to go on with. Raises Refused unless the open record is of the kind asked for."""
    if pulled.record.is_check != routine:
        code = "check_open" if pulled.record.is_check else "proving_not_check"
    elif not routine:
        return references
    elif time.time() - (last_activity(pulled) or time.time()) > ONE_SHIFT:
        code = "check_of_another_day"
    elif references in (None, begun := int(pulled.runs[0]["against"] == "refs")):
        return begun
    else:
        code = "check_other_reference"
    raise Refused(say(code, {"number": pulled.number}), code)


@contextlib.contextmanager
def undisturbed(client: Client) -> Iterator[None]:
    """Around a wait for a person. Raises Refused if what they agreed to was changed from elsewhere."""
    proving, settings = client.attach().proving, client.settings()
    yield
    if client.attach().proving != proving:
        raise Refused(_("meanwhile a proving was closed or begun from elsewhere; run `provectl prove` again"))
    if client.settings() != settings:
        raise Refused(_("meanwhile the board was given another site file; run `provectl prove` again"))


def last_activity(pulled: Pulled) -> int | None:
    """The Unix time of its latest run or of its beginning. None if the board's clock was never set."""
    times = [pulled.record.header.get("time"), *(run.get("time") for run in pulled.runs)]
    return max(filter(None, times), default=None)


def _another(pulled: Pulled, changes: list[Json]) -> str:
    def value(text: str | None) -> str:
        return _("not given") if text is None else f'"{text}"'

    shown = [
        _("{key} was {then} and is now {now}", key=it["key"], then=value(it["board"]), now=value(it["file"]))
        for it in changes[:_MOST_SHOWN]
    ]
    return _(
        "record {number} is still open, and was begun with another site file: {changes}. "
        "To begin a new one, close that one with `provectl finish`. "
        "To go on with it, give `prove --site` its own site file, which `provectl pull` saves",
        number=pulled.number,
        changes="; ".join(shown + ["…"] * (len(changes) > _MOST_SHOWN)),
    )
