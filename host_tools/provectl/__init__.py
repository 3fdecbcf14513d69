"""The laptop tool of the prover interface, and its client library."""
