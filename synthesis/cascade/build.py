"""Lays out the cascade of a cover.

A product counts its true literals on a constant line. When the count would pass the top value, a
roll-over gate carries it to a new line. One gate for each output then adds the product's amount.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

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
    gates, fresh = list[Gate](), count(first)
    for product, amounts in _products(function, overlapping=cover == "overlapping").items():
        literals = [
            on(line, *(value for value in range(radix) if bits >> value & 1))
            for line, bits in enumerate(product)
            if bits != (1 << radix) - 1
        ]
        counting, test = _count(literals, count(first) if reuse else fresh, radix)
        gates += counting
        gates += (gate(f"+{k}", len(inputs) + output, *test) for output, k in amounts)
        gates += inverse(counting, radix) if reuse else ()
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
    literals: list[Control], lines: Iterator[int], radix: int
) -> tuple[list[Gate], list[Control]]:
    """Gates that test the literals, and at most one control that is then met if all of them are."""
    gates = []
    while len(literals) > 1:
        line, size = next(lines), max(2, radix - 1)
        taken, literals = literals[:size], literals[size:]
        if radix == 2:  # A bit cannot count to two, so one gate reads both.
            gates.append(gate("+1", line, *taken))
        else:
            gates += (gate("+1", line, literal) for literal in taken)
        literals.insert(0, on(line, min(len(taken), radix - 1)))
    return gates, literals
