"""Exact synthesis: a circuit with provably the fewest gates. `driver` is the way in."""
