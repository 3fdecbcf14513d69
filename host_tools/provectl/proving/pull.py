"""Fetches a proving from a board, and holds the board's result against one computed here."""

from typing import TYPE_CHECKING

from prover.metrology.refusal import Refusal
from prover.proving.outcome import outcome
from prover.site import schema
from prover.site.load import load_site

from ..errors import BadInput
from ..install.approval import checksums, own_build
from ..records.fetch import fetch
from ..records.pulled import Pulled
from ..records.record import Json, Record, RecordError, read_record
from ..words import _, joined, say
from .result import calculate, in_order, tallied
from .routine import tallied_check

if TYPE_CHECKING:
    from ..client import Client


def _compare_outcome(pulled: Pulled, found: Json) -> None:
    made = pulled.site, in_order(pulled.runs), pulled.record
    own = outcome(tallied_check(*made) if pulled.record.is_check else tallied(*made)[0])  # type: ignore
    if all(found.get(key) == value for key, value in own.items()):
        return
    both = joined(
        "; ",
        (
            _("{key}: {board} on the board, {own} here", key=key, board=found.get(key), own=own[key])
            for key in own
        ),
    )
    identity = pulled.record.identity
    checksum = identity.get("metrology_crc32")
    if checksum == checksums(own_build(identity.get("board", "virtual")))["metrology_crc32"]:
        pulled.problems.append(_("the board's result does not follow from its runs ({both})", both=both))
    else:
        pulled.warnings.append(
            _(
                "it was computed by other metrology code ({checksum}, version {version}), "
                "and the results differ ({both})",
                checksum=checksum,
                version=identity.get("version"),
                both=both,
            )
        )


def examine(record: Record) -> Pulled:
    """Recompute a record. What is wrong with it goes into `problems`; nothing is raised."""
    pulled = Pulled(record, problems=list(record.damage))
    try:
        if record.header:
            pulled.given = schema.parse(record.header["site"])
            pulled.site = load_site(pulled.given)
        # A result from the runs that happen to be left would be a plausible wrong number.
        if not record.damage:
            pulled.result = calculate(pulled.site, record.runs, record)
            if record.outcome and "digest" in record.outcome:
                _compare_outcome(pulled, record.outcome)
    except Refusal as refusal:
        pulled.problems.append(_("it cannot be recomputed: {cause}", cause=say(refusal.code, refusal.facts)))
    except BadInput as error:
        pulled.problems.append(_("it cannot be recomputed: {cause}", cause=error))
    return pulled


def pull_proving(client: "Client", number: int, earlier: Pulled | None = None) -> Pulled:
    """With `earlier`, only what was added since is fetched. Raises RecordError unless all is sound."""
    start = earlier.record.stored if earlier and earlier.number == number else b""
    pulled = examine(read_record(number, fetch(client, "read_proving", start, number=number)))
    if pulled.problems:
        raise RecordError(_("proving {number}: {problem}", number=number, problem="; ".join(pulled.problems)))
    return pulled
