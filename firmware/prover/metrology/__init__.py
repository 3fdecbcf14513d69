"""Numbers in, numbers out: the formulas of the five procedures."""
