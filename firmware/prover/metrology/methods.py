"""Gives a site the calculation of its procedure. A board loads no other procedure's code."""

from .procedures import API

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .calculation import Calculation
    from .hints import MetrologySite


def calculation_for(site: "MetrologySite", routine: bool = False) -> "Calculation":
    """The five Russian procedures share one. It is imported here and at the top of no module that stays."""
    if routine:
        from .routine import Check

        return Check(site)  # type: ignore  # it answers a ledger alike
    if site["procedure"] == API:
        from .api.calculation import ApiCalculation

        return ApiCalculation(site)  # type: ignore  # it answers a ledger alike
    from .calculation import Calculation

    return Calculation(site, brief=True)
