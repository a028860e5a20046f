"""Random permutations against the counting bound, and two qutrits against the optimum."""

from math import lgamma, log
from random import Random
from statistics import mean

from benchmarks.harness import Figures, checked_stats, markdown, random_permutation, run
from ternkit import Spec
from ternkit.tools.tern2netlist import tern2netlist

TIMED = True

_SAMPLES = 2
_TWO_QUTRIT_SAMPLES = 2000
_TWO_QUTRIT_OPTIMUM = 6.5143  # the mean over all 9! permutations, each output on its own line


def rows() -> list[str]:
    return ["2", "3", "4", "5", "6"]


def measure(row: str) -> Figures:
    n = int(row)
    if n == 2:
        # In one process, since starting Python 2,000 times would be most of the time.
        rng = Random(2)
        specs = [Spec.from_permutation(rng.sample(range(9), 9)) for _ in range(_TWO_QUTRIT_SAMPLES)]
        return {"gates": [len(tern2netlist(spec, max_lines=4).gates) for spec in specs]}
    gates = []
    for seed in range(_SAMPLES):
        spec = random_permutation(3**n, seed)
        stats = checked_stats(spec, run(f"tern2netlist --max-lines {2 * n}", spec).out)
        assert stats["lines"] <= 2 * n
        gates.append(stats["gates"])
    return {"gates": gates}


def report(results: dict[str, Figures]) -> str:
    lines = []
    for name, row in results.items():
        n = int(name)
        bound = lgamma(3**n + 1) / log(5 * n * n)
        if n > 2:
            ratio = f"{mean(row['gates']) / bound:.2f}"
            lines.append((n, f"{bound:.0f}", ", ".join(map(str, row["gates"])), ratio))
    columns = ("qutrits", "bound", "M-S gates", "times the bound (target 12, then 3)")
    text = markdown("Random permutations on at most 2n lines", columns, lines)
    if "2" in results:
        text += (
            f"\n{len(results['2']['gates']):,} random permutations of two qutrits take "
            f"{mean(results['2']['gates']):.2f} gates in the mean. The optimum is "
            f"{_TWO_QUTRIT_OPTIMUM:.2f} when each output must end on its own line; `auto` may "
            "exchange them."
        )
    return text
