"""Which readings a run needs. Apart from the rules, because those do not stay in the Pico's RAM."""

from ..metrology.runs import needed_readings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Site


def reading_names(site: "Site", subject: str, refs: "tuple[str, ...]") -> list[str]:
    """As the run table names them. With no `refs` the run is against the prover."""
    names = []
    for name in needed_readings(site, subject, "refs" if refs else "prover", refs):
        if name.startswith("prover_") and site["readings"]["prover_sensors"] == "two":
            names += [name + "_in", name + "_out"]
        else:
            names.append(name)
    return names
