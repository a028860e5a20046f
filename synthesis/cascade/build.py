"""Lays out the cascade of a cover.

A product counts its true literals on a constant line. When the count would pass the top value, a
roll-over gate carries it to a new line. One gate for each output then adds the product's amount.
Beyond the paper, products share the line that counts the same literals, or their complements.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, count, islice

from ternkit import limits
from ternkit.circuit import Circuit, Header, fresh_names, provenance
from ternkit.costs import denler_measures
from ternkit.cover import Cover
from ternkit.errors import InputError, NoCircuitError
from ternkit.expand import expand
from ternkit.gates import Control, Gate, gate, inverse, on
from ternkit.passes.equivalence.check import proven
from ternkit.simulate import pack
from ternkit.spec import Table
from ternkit.synthesis.cascade.minimise import Minimiser
from ternkit.synthesis.cascade.terms import Product, terms_of

COVERS = ("overlapping", "disjoint")
_MOST_ROWS = 60_000  # Beyond these, a cover's own cubes are used.
_MOST_GROUPS = 200

Counted = dict[frozenset[Control], Control]
"""Literals that some line has counted, and the control that is met when all of them are."""


def synthesise_cascade(
    function: Table | Cover,
    *,
    cover: str = "overlapping",
    reuse: bool = False,
    max_lines: int | None = None,
) -> Circuit:
    """A verified cascade. With `reuse`, each product's lines return to 0 and serve the next."""
    if cover not in COVERS:
        raise InputError(f"no cover is called {cover!r}; use {' or '.join(COVERS)}")
    radix, inputs, outputs = function.radix, function.inputs, function.outputs
    first = len(inputs) + len(outputs)
    gates, sums, fresh, counted = list[Gate](), list[Gate](), count(first), Counted()
    for product, amounts in _products(function, overlapping=cover == "overlapping").items():
        literals = [
            on(line, *(value for value in range(radix) if bits >> value & 1))
            for line, bits in enumerate(product)
            if bits != (1 << radix) - 1
        ]
        if reuse:
            counting, test = _count(literals, count(first), radix, {})
            adding = [gate(f"+{k}", len(inputs) + output, *test) for output, k in amounts]
            gates += counting + adding + inverse(counting, radix)
        else:
            counting, test = _count(literals, fresh, radix, counted)
            gates += counting
            sums += (gate(f"+{k}", len(inputs) + output, *test) for output, k in amounts)
    gates += _joined(sums)
    width = max([first, *(each.target + 1 for each in gates)])
    limits.check("lines", width)
    if max_lines is not None and width > max_lines:
        remedy = "raise --max-lines" + ", or give --reuse" * (not reuse)
        raise NoCircuitError(f"the cascade takes {width} lines; {remedy}")
    header = Header(
        radix,
        inputs + fresh_names("w", width - len(inputs), inputs + outputs),
        (None,) * len(inputs) + (0,) * (width - len(inputs)),
        (None,) * len(inputs) + outputs + (0 if reuse else None,) * (width - first),
    )
    circuit = Circuit(header, tuple(gates))
    notes = (
        provenance(f"cascade ({cover} cover)", "shifts with a control on a set of values"),
        ", ".join(f"{name} {value}" for name, value in denler_measures(circuit).items()),
    )
    return proven(function, replace(circuit, notes=notes))


def _products(
    function: Table | Cover, *, overlapping: bool
) -> dict[Product, list[tuple[int, int]]]:
    """Each product, with the outputs that it feeds and by how much."""
    if isinstance(function, Cover) and (
        function.radix ** len(function.inputs) <= _MOST_ROWS
        or function.inverted
        or (function.kind == "esop" and not overlapping)
    ):
        function = expand(function)
    if isinstance(function, Table):
        columns = pack(function.rows.keys(), len(function.inputs), function.radix)
        wanted = pack(function.rows.values(), len(function.outputs), function.radix)
    products: dict[Product, list[tuple[int, int]]] = {}
    for output in range(len(function.outputs)):
        if isinstance(function, Cover):
            terms = terms_of(function, output)
        else:
            terms = Minimiser(columns, wanted[output], products).cover(overlapping=overlapping)
        for product, amount in sorted(terms):
            products.setdefault(product, []).append((output, amount))
    return products


def _count(
    literals: list[Control], lines: Iterator[int], radix: int, counted: Counted
) -> tuple[list[Gate], list[Control]]:
    """Gates that test the literals, and at most one control that is then met if all of them are."""
    gates, every = [], frozenset(range(radix))
    while len(literals) > 1:
        size = min(len(literals), max(2, radix - 1))
        groups = map(frozenset, islice(combinations(literals, size), _MOST_GROUPS))
        taken = next(filter(counted.__contains__, groups), frozenset(literals[:size]))
        if taken not in counted:
            line = next(lines)
            counted[taken] = on(line, min(size, radix - 1))
            if radix == 2:  # A bit cannot count to two, so one gate reads both.
                gates.append(gate("+1", line, *literals[:size]))
            else:
                gates += (gate("+1", line, literal) for literal in literals[:size])
                counted[frozenset(Control(i, every - values) for i, values in taken)] = on(line, 0)
        literals = [counted[taken], *(each for each in literals if each not in taken)]
    return gates, literals


def _joined(sums: list[Gate]) -> list[Gate]:
    """Gates that add the same amount on different values of one line become one."""
    joined: list[Gate] = []
    places: dict[tuple[str, int, int], int] = {}
    for each in sums:
        for line, values in each.controls:
            place = places.setdefault((each.op, each.target, line), len(joined))
            if place < len(joined) and values.isdisjoint(held := joined[place].controls[0].values):
                joined[place] = gate(each.op, each.target, Control(line, held | values))
                break
        else:
            joined.append(each)
    return joined
