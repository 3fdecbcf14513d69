"""What is amiss in a check without changing its verdict."""

from collections.abc import Iterator

from prover.metrology.fixed import Fixed, exceeds

from .outcome import Json

_LEAST_GROSS_ERROR = Fixed("0.05")  # %; the provers themselves are no better
_NOT_MEASURED = ("format", "check", "standard", "gross_error", "limit")


def _example_values(inputs: Json, example: Json) -> list[str]:
    """A series of readings is never another's. Data sheets are shared, so of those only the whole tells."""
    given = [key for key in ("measured", "reference") if isinstance(inputs.get(key), list)]
    series = [key for key in given if inputs[key] == example[key]]
    weighed = [each.get("full", each) for each in example.get("measurements", ())]
    if any(each.get("full", each) in weighed for each in inputs.get("measurements", ())):
        series.append("measurements")
    keys = [key for key in example if key not in _NOT_MEASURED]
    return series or (keys if all(inputs.get(key) == example[key] for key in keys) else [])


def warnings(inputs: Json, example: Json, figures: Json) -> Iterator[Json]:
    """`example` is the inputs of the check's starter."""
    if keys := _example_values(inputs, example):
        yield {"code": "check_example_values", "keys": keys}
    if inputs.get("gross_error", _LEAST_GROSS_ERROR) < _LEAST_GROSS_ERROR:
        yield {"code": "gross_error_too_small", "error": inputs["gross_error"]}
    if inputs["check"] == "loop-flow" and not exceeds(abs(figures["error"]), limit := figures["limit"]):
        errors = enumerate(figures["errors"], 1)
        if pairs := [pair for pair, error in errors if exceeds(abs(error), limit)]:
            worst = max(figures["errors"], key=abs)
            yield {"code": "loop_flow_pairs_over", "pairs": pairs, "delta": worst, "limit": limit}
