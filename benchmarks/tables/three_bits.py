"""All 40,320 functions of three bits: Table I of Donald and Jha, and the optimum."""

from collections import Counter
from itertools import islice, permutations

from benchmarks.harness import Figures, markdown
from ternkit import Header, Spec
from ternkit.tools.pla2real import pla2real

TIMED = False
PAPER = {"NCT": 6.10, "NCTS": 5.75, "NCTSF": 5.25, "NCTSFP": 4.56}

_SLICES = 4
_METHODS = ("reed-muller", "exact")


def rows() -> list[str]:
    return [f"{library}-{part}" for library in PAPER for part in range(_SLICES)]


def measure(row: str) -> Figures:
    # In one process, since starting Python for each function would be most of the time.
    library, part = row.split("-")
    counts = {method: Counter[int]() for method in _METHODS}
    for images in islice(permutations(range(8)), int(part), None, _SLICES):
        spec = Spec.from_permutation(images, Header.plain(3, 2))
        for method in _METHODS:
            counts[method][len(pla2real(spec, method=method, gates=library).gates)] += 1
    return dict(counts)


def report(results: dict[str, Figures]) -> str:
    lines = []
    for library, theirs in PAPER.items():
        parts = [row for name, row in results.items() if name.split("-")[0] == library]
        for method in _METHODS if parts else ():
            counts = sum((Counter(part[method]) for part in parts), Counter[str]())
            mean = sum(int(gates) * count for gates, count in counts.items()) / counts.total()
            listed = ", ".join(str(counts[str(n)]) for n in range(max(map(int, counts)) + 1))
            lines.append(
                (library, method, listed, f"{mean:.4f}", f"{theirs:.2f}" * (method != "exact"))
            )
    columns = ("library", "method", "functions of 0, 1, 2, ... gates", "mean", "the paper")
    return markdown("Donald and Jha, Table I: all functions of three bits", columns, lines)
