"""Cascades after Denler et al.: a function as a sum of products of literals, a line a product."""

from ternkit.synthesis.cascade.build import synthesise_cascade

__all__ = ["synthesise_cascade"]
