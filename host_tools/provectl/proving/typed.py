"""A reading that a person has typed."""

from prover.metrology.fixed import Fixed
from prover.site.ranges import plausible

from ..errors import BadInput
from ..files.values import parse_number
from ..words import _


def parse_reading(name: str, text: str) -> Fixed:
    least, most = plausible(name)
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
