"""From the keys that a user gave to a site that the rest of the code can trust."""

from ..metrology.procedures import API

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..metrology.hints import Json
    from .hints import Site


def _with_defaults(given: "Json") -> "Any":
    from .schema import fill_defaults, parse

    site = parse(given)
    fill_defaults(site)
    return site


def load_site(given: "Json") -> "Site":
    """Numbers may be Fixed, int or text. Raises Refusal; never changes `given`."""
    site = _with_defaults(given)  # apart, so that a Pico never holds the keys and the rules at once
    from .board_rules import settle as settle_board
    from .rules import settle

    settle(site)
    if site["control_meter"]:
        from .control_rules import settle_control

        settle_control(site)
    settle_board(site)
    if site["procedure"] == API:
        from .api_rules import settle_api

        settle_api(site, given)
    prover = site["prover"]
    if (
        any("volume_downstream" in it for it in prover.get("sections", ()))
        and "position" not in given["prover"]
    ):
        prover["position_assumed"] = True
    return site
