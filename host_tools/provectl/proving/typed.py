"""A reading that a person has typed."""

from typing import cast

from prover.hints import Json, Site
from prover.metrology.api.chain import Chain
from prover.metrology.fixed import Fixed
from prover.metrology.hints import Run
from prover.metrology.procedures import API
from prover.metrology.refusal import Refusal

from ..errors import BadInput
from ..files.site_units import reading_limits
from ..files.values import parse_number
from ..words import _, say, sentences


def parse_reading(name: str, text: str, site: Site | None = None) -> Fixed:
    least, most = reading_limits(site, name)
    try:
        if least <= (value := parse_number(text)) <= most:
            return value
    except ValueError:
        pass
    raise BadInput(
        _(
            "Found {found}, expected a number from {least} to {most}.",
            found=repr(text),
            least=least,
            most=most,
        )
    )


def check_together(readings: Json, site: Site) -> None:
    """Refuses now what the board would refuse only after the run, and after each of its repeats."""
    if site["procedure"] != API:
        return
    try:
        Chain(site).state(cast("Run", readings))
    except Refusal as refusal:
        if refusal.code.startswith("api_") and refusal.code in sentences("en"):  # else not all are typed
            raise BadInput(say(refusal.code, refusal.facts)) from None
