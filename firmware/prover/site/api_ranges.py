"""What a temperature or a pressure can be at a site that proves by API MPMS, in that site's units."""

from ..metrology.api.units import is_us, kind_of
from ..metrology.fixed import Fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..metrology.hints import MetrologySite

# Those of chapter 11.1, with room for a gauge that reads a vacuum.
_US_LIMITS = {"t": "-58 302", "p": "-14.7 1500"}
_SI_LIMITS = {"t": "-50 150", "p": "-0.1 10.342"}


def table_limits(kind: str, us: bool) -> "list[Fixed]":
    return [Fixed(text) for text in (_US_LIMITS if us else _SI_LIMITS)[kind].split()]


def limits(site: "MetrologySite", name: str) -> "list[Fixed] | None":
    """Of a temperature or a pressure. The meter's service range, if it is given, is what tells °C from °F."""
    kind = kind_of(name)
    if kind not in _US_LIMITS:
        return None
    least, most = table_limits(kind, is_us(site))
    service: Any = site["meter"] if name.startswith("meter") or name.startswith("prover") else {}
    return [service.get(kind + "_min", least), service.get(kind + "_max", most)]
