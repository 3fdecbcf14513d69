"""A reading that a person has typed."""

from prover.hints import Site
from prover.metrology.fixed import Fixed

from ..errors import BadInput
from ..files.site_units import reading_limits
from ..files.values import parse_number
from ..words import _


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
