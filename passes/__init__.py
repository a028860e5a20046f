"""Circuit in, circuit or verdict out: lowering, optimising, equivalence."""
