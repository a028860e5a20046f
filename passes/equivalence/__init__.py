"""Proofs that a circuit meets a function or another circuit, or a row on which it does not."""
