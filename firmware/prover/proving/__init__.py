"""From passes to runs: prover sequences, readings and the open proving."""
