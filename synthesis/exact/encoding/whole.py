"""A formula with every row in it, for a file."""

from ternkit import limits
from ternkit.choices import Legend
from ternkit.errors import InputError
from ternkit.sat.cnf import Formula
from ternkit.spec import Spec
from ternkit.synthesis.exact.encoding.compact import Compact
from ternkit.synthesis.exact.encoding.paper import Paper
from ternkit.synthesis.exact.encoding.rules import RULES, SAME_LENGTH_RULES
from ternkit.synthesis.exact.library import describe

FORMULATIONS = ("compact", "paper")


def whole_formula(
    spec: Spec,
    depth: int,
    library: str,
    *,
    exactly: bool = False,
    formulation: str = "compact",
    symmetry: bool = True,
) -> tuple[Formula, Legend]:
    """A formula that is satisfiable when a circuit of at most, or exactly, `depth` gates exists."""
    if formulation not in FORMULATIONS or depth < 0:
        raise InputError("the formulation is compact or paper, and the depth is 0 or more")
    limits.check("depth", depth)
    gates, demands = describe(library, spec.radix, spec.width), spec.demands()
    size = len(demands) * (depth + 1) * spec.width
    encoder: Compact | Paper
    if formulation == "paper":
        # Its clauses double with each line, so they are what fills the memory.
        limits.check("variables", size << spec.width + 2)
        encoder = Paper(gates, depth, may_idle=not exactly)
    else:
        limits.check("variables", size * (spec.radix + len(gates.values)))
        rules = () if not symmetry else SAME_LENGTH_RULES if exactly else RULES
        encoder = Compact(demands, gates, depth, rules, may_idle=not exactly)
    for start, end in demands.items():
        encoder.add_row(start, end)
    return encoder.formula, Legend(spec, library, depth, exactly, encoder.choices())
