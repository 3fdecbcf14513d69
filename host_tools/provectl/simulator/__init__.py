"""A line, a prover and meters with known true factors, for any target to be fed from."""
