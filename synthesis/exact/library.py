"""The gate libraries of exact synthesis: which gates a circuit may be made of, and their costs.

The four ternary libraries carry over to any radix, with every shift and exchange as operations and
the top value in place of 2. The four binary ones are those of Donald and Jha.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations, product
from math import comb

from ternkit import limits
from ternkit.costs import kole_gate_cost, quantum_gate_cost
from ternkit.errors import InputError
from ternkit.gates import Control, Gate, on

TERNARY_LIBRARIES = ("tmct", "plus1", "ms", "mixed")
BINARY_LIBRARIES = ("NCT", "NCTS", "NCTSF", "NCTSFP")
LIBRARIES = TERNARY_LIBRARIES + BINARY_LIBRARIES


@dataclass(frozen=True)
class Library:
    """A library on some lines, described without listing its gates.

    Each of `ops` acts on one line, under up to `controls` controls that are each on one of
    `values`. A swap takes up to `swap_controls` controls (None: no swaps), a Peres gate none.
    """

    radix: int
    width: int
    ops: tuple[str, ...]
    values: tuple[int, ...]
    controls: int
    swap_controls: int | None = None
    peres: bool = False


def default_library(radix: int) -> str:
    """The library that is meant when none is named."""
    return "NCT" if radix == 2 else "tmct"


def describe(name: str, radix: int, width: int) -> Library:
    """What the named library holds on `width` lines."""
    if name not in LIBRARIES:
        raise InputError(f"no gate library is called {name!r}; use {', '.join(LIBRARIES)}")
    if name in BINARY_LIBRARIES and radix != 2:
        raise InputError(
            f"the library {name} is binary, but the radix is {radix}; "
            f"use {', '.join(TERNARY_LIBRARIES)}"
        )
    ops = [f"+{amount}" for amount in range(1, radix)]
    if radix > 2:
        ops += [f"{low}{high}" for low, high in combinations(range(radix), 2)]
    swaps = {"NCTS": 0, "NCTSF": width - 2, "NCTSFP": width - 2}
    return Library(
        radix,
        width,
        ops=("+1",) if name == "plus1" else tuple(ops),
        values=tuple(range(radix)) if name == "mixed" else (radix - 1,),
        controls=min(1, width - 1) if name == "ms" else width - 1,
        swap_controls=swaps.get(name) if width >= 2 else None,
        peres=name == "NCTSFP" and width >= 3,
    )


def library_size(name: str, radix: int, width: int) -> int:
    """The number of gates in the library, found without listing them."""
    library = describe(name, radix, width)

    def patterns(lines: int, most: int) -> int:
        if most == lines:
            return int((len(library.values) + 1) ** lines)
        return sum(comb(lines, n) * len(library.values) ** n for n in range(most + 1))

    size = width * len(library.ops) * patterns(width - 1, library.controls)
    if library.swap_controls is not None:
        size += comb(width, 2) * patterns(width - 2, library.swap_controls)
    return size + 12 * comb(width, 3) * library.peres


@cache
def library_gates(name: str, radix: int, width: int) -> tuple[Gate, ...]:
    """Every gate of the library once, those on the fewest lines first."""
    limits.check("rows", library_size(name, radix, width))
    library = describe(name, radix, width)
    gates = [
        Gate(op, (target,), controls)
        for target in range(width)
        for controls in _controls(library, (target,), library.controls)
        for op in library.ops
    ]
    if library.swap_controls is not None:
        for pair in combinations(range(width), 2):
            gates += (
                Gate("swap", pair, c) for c in _controls(library, pair, library.swap_controls)
            )
    if library.peres:
        gates += (Gate(op, t) for t in permutations(range(width), 3) for op in ("peres", "rperes"))
    return tuple(sorted(gates, key=lambda gate: len(gate.lines)))


def _controls(
    library: Library, targets: tuple[int, ...], most: int
) -> Iterator[tuple[Control, ...]]:
    others = [line for line in range(library.width) if line not in targets]
    for count in range(most + 1):
        for lines in combinations(others, count):
            for values in product(library.values, repeat=count):
                yield tuple(map(on, lines, values))


def gate_cost(gate: Gate, radix: int, width: int) -> int:
    """What `--cheapest` minimises: the quantum cost at radix 2, else the cost of Kole et al."""
    return quantum_gate_cost(gate, width) if radix == 2 else kole_gate_cost(len(gate.controls))


def least_binary_library(gates: Iterable[Gate]) -> str:
    """The first of the binary libraries that has every kind of gate among these."""
    kinds = (
        len(g.targets) - 1 + (len(g.targets) == 3 or (g.op == "swap" and bool(g.controls)))
        for g in gates
    )
    return BINARY_LIBRARIES[max(kinds, default=0)]
