"""Rewrites that never make a circuit dearer. `synthesis.optimise` runs them in rounds."""
