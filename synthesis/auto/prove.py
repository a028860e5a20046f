"""Lower bounds for `auto`, so that it can stop as soon as its circuit is known to be the best.

Exact synthesis keeps each output on a given line, and `auto` does not. So a depth counts as refuted
only when it is refuted for every way to place the outputs.
"""

from collections.abc import Iterator
from itertools import permutations
from math import perm

from ternkit.circuit import Circuit, Header, fresh_names
from ternkit.errors import LimitError, NoCircuitError
from ternkit.spec import Spec, Table
from ternkit.synthesis.exact.driver import with_gates

_MOST_LINES = 6
_MOST_ROWS = 243
_MOST_LAYOUTS = 60
_MOST_STEPS = 2_000_000
_DEEPEST = 20


def lines_in_reach(table: Table, width: int) -> int | None:
    """The lines on which a proof is tried: a permutation's own, else one beyond the outputs'."""
    inputs, outputs = len(table.inputs), len(table.outputs)
    ends = set(table.rows.values())
    if inputs == outputs and len(ends) == 3**inputs and not any("-" in end for end in ends):
        width = inputs
    width = min(width, inputs + outputs + 1)
    small = width <= _MOST_LINES and len(table.rows) <= _MOST_ROWS
    return width if small and perm(width, outputs) <= _MOST_LAYOUTS else None


def bounds(table: Table, width: int, steps: int) -> Iterator[int | Circuit]:
    """Rising lower bounds on the M-S gates on `width` lines; last, perhaps, a least circuit."""
    layouts = list(_layouts(table, width))
    for depth in range(_DEEPEST + 1):
        for spec in layouts.copy():
            try:
                gates = with_gates(spec, "ms", depth, min(steps, _MOST_STEPS))
            except NoCircuitError:
                layouts.remove(spec)
                continue
            except LimitError:
                return
            if gates is not None:
                yield Circuit(spec.header, tuple(gates))
                return
        yield depth + 1


def _layouts(table: Table, width: int) -> Iterator[Spec]:
    """The function with its outputs on each choice of lines. Constant lines are all alike."""
    inputs = len(table.inputs)
    names = table.inputs + fresh_names("w", width - inputs, table.inputs + table.outputs)
    constants = (None,) * inputs + (0,) * (width - inputs)
    for places in permutations(range(width), len(table.outputs)):
        added = [line for line in places if line >= inputs]
        if added == list(range(inputs, inputs + len(added))):
            ends = dict(zip(places, table.outputs, strict=True))
            header = Header(3, names, constants, tuple(map(ends.get, range(width))))
            order = sorted(range(len(places)), key=places.__getitem__)
            rows = {row: "".join(end[i] for i in order) for row, end in table.rows.items()}
            yield Spec(header, rows)
