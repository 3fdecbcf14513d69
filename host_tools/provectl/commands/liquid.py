"""`liquid`: density at 15 °C and the correction factors, from one reading."""

from typing import Annotated, Any

import typer

from ..words import _, say
from .options import AsJson


def liquid(
    kind: Annotated[str, typer.Option(help=_("crude, product or lube; for api also special."))],
    density: Annotated[str, typer.Option(metavar="D", help=_("The density as read, kg/m³."))],
    t: Annotated[str, typer.Option("--t", metavar="T", help=_("Its temperature: °C, or °F in US units."))],
    p: Annotated[
        str, typer.Option("--p", metavar="P", help=_("Its gauge pressure: MPa, or psig in US units."))
    ] = "0",
    group: Annotated[
        str | None, typer.Option(help=_("Pin a product's group: gasoline, transition, jet or fuel-oil."))
    ] = None,
    as_json: AsJson = False,
    method: Annotated[
        str, typer.Option(help=_("ru, or api for API MPMS 11.1. The options below are api's."))
    ] = "ru",
    units: Annotated[str | None, typer.Option(help=_("si, or us for °F and psig."))] = None,
    at_base: Annotated[bool, typer.Option("--at-base", help=_("The density is that at the base."))] = False,
    base: Annotated[str | None, typer.Option(help=_("60 for 60 °F, the default; 15 or 20 for °C."))] = None,
    expansion: Annotated[
        str | None, typer.Option(help=_("With --kind special: its α at 60 °F, per degree."))
    ] = None,
    vapour_pressure: Annotated[str | None, typer.Option(help=_("Its vapour pressure, gauge."))] = None,
) -> None:
    """Carry a density to 15 and 20 °C, and give CTL, CPL, β and γ; or do the like by API MPMS."""
    from ..errors import BadInput
    from ..output import print_json
    from ..proving import api_liquid, liquid

    asked = {
        "units": units,
        "at_base": at_base,
        "base": base,
        "expansion": expansion,
        "vapour_pressure": vapour_pressure,
    }
    of_api: dict[str, Any] = {name: value for name, value in asked.items() if value}
    if method == "api":
        found, describe = api_liquid.properties(kind, density, t, p, group, **of_api), api_liquid.describe
    elif method != "ru":
        raise BadInput(say("bad_choice", {"key": "--method", "found": method, "choices": ["ru", "api"]}))
    elif of_api and of_api != {"units": "si"}:
        raise BadInput(_("--{flag} needs --method api", flag=next(reversed(of_api)).replace("_", "-")))
    else:
        found, describe = liquid.properties(kind, density, t, p, group), liquid.describe
    if as_json:
        print_json(found)
    else:
        print(describe(found))


def register(app: typer.Typer) -> None:
    app.command()(liquid)
