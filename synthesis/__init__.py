"""Specification in, circuit out: embedding, and one module or folder a method."""
