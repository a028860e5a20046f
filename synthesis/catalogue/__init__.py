"""The functions that `terngen` makes. No method of synthesis may import this package."""
