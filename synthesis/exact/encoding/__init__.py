"""Is there a circuit of d gates? The question as a formula, for a file or for a solver at hand."""
