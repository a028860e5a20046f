"""A specification and a gate library in the search's terms: points, and what each one demands."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

from ternkit.gates import Control, Gate
from ternkit.simulate import counting_columns, run, unpack
from ternkit.synthesis.exact.library import gate_cost, library_gates

Word = tuple[int, ...]
"""A circuit as indices into its library."""


@dataclass(frozen=True)
class Library:
    """The gates of a named library on these lines, the cheapest first."""

    name: str
    radix: int
    width: int
    gates: tuple[Gate, ...]
    costs: tuple[int, ...]

    def __hash__(self) -> int:
        return hash((self.name, self.radix, self.width))

    @property
    def points(self) -> int:
        """The number of values that the lines can hold together."""
        return int(self.radix**self.width)

    @cached_property
    def moves(self) -> list[dict[int, int]]:
        """For each gate, the points that it moves and where to."""
        moves = []
        for op, targets, controls in self.gates:
            images = _images(Gate(op, targets), self.radix, self.width)
            fired = _firing(controls, self.radix, self.width)
            moves.append({point: images[point] for point in fired if images[point] != point})
        return moves


@lru_cache(maxsize=32)
def library_on(name: str, radix: int, width: int) -> Library:
    """The named library on `width` lines."""
    listed = library_gates(name, radix, width)
    gates = tuple(sorted(listed, key=lambda gate: gate_cost(gate, radix, width)))
    costs = tuple(gate_cost(gate, radix, width) for gate in gates)
    return Library(name, radix, width, gates, costs)


@cache
def _images(gate: Gate, radix: int, width: int) -> list[int]:
    state = counting_columns(width, radix)
    run([gate], state)
    return [int(word, radix) for word in unpack(state, radix**width)]


def _firing(controls: tuple[Control, ...], radix: int, width: int) -> list[int]:
    wanted, points = dict(controls), [0]
    for line in range(width):
        values = sorted(wanted.get(line, range(radix)))
        points = [point * radix + value for point in points for value in values]
    return points


def without_garbage_exchanges(library: Library, cared: tuple[int, ...]) -> Library:
    """Leave out the uncontrolled exchanges on garbage lines, if the library can do without.

    An exchange is a shift and then `01`. That passes every control on 2, turns each operation on
    its line into another of the five, and is dropped at the end.
    """
    if library.radix != 3 or library.name not in ("tmct", "ms"):
        return library
    kept = [
        (gate, cost)
        for gate, cost in zip(library.gates, library.costs, strict=True)
        if gate.controls or gate.op[0] == "+" or gate.target in cared
    ]
    gates, costs = zip(*kept, strict=True)
    return replace(library, gates=gates, costs=costs)


def cared_lines(demands: dict[str, str]) -> tuple[int, ...]:
    """The lines on which some row demands a value."""
    columns = zip(*set(demands.values()), strict=True)
    return tuple(line for line, column in enumerate(columns) if set(column) != {"-"})


def is_tight(demands: dict[str, str], radix: int) -> bool:
    """Whether the rows fill every point that has the outputs they demand.

    Then the state after the last gate is known, and the two ends meet by equality. A permutation
    is tight, and so is a function without garbage, or with neither constants nor free rows.
    """
    cared = len(cared_lines(demands))
    return all(
        len(end) - end.count("-") == cared and count == radix ** end.count("-")
        for end, count in Counter(demands.values()).items()
    )
