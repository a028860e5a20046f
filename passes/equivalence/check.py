"""Decides whether a circuit meets a reference. The answer is always a proof, never a sample."""

from collections.abc import Iterator, Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from ternkit.circuit import Circuit
from ternkit.cover import Cover
from ternkit.errors import InputError, InternalError
from ternkit.expand import cover_planes, expand
from ternkit.simulate import Planes, counting_columns, pack, run, start_state
from ternkit.spec import DIGITS, Spec, Table, digits_needed
from ternkit.verify import (
    Counterexample,
    Rows,
    check_radix,
    counterexample,
    first_miss,
    match_inputs,
    match_outputs,
)

Reference = Spec | Table | Cover | Circuit

_QUICK_WORK = 10**10  # rows times gates: about a second
_FEW_ROWS = 1 << 21  # SAT is no quicker than simulation on these, however many the gates
_BLOCK = 100_000  # rows at a time, to stay in the cache
_SAMPLES = 2048


class Verdict(NamedTuple):
    """A row that the circuit gets wrong, or None and how that was shown."""

    wrong: Counterexample | None
    method: str


def _inputs(reference: Circuit | Cover) -> Sequence[str]:
    return reference.inputs if isinstance(reference, Cover) else reference.header.input_names


def is_quick(reference: Circuit | Cover, circuit: Circuit) -> bool:
    """Whether trying every row takes about a second or less."""
    size = len(reference.cubes if isinstance(reference, Cover) else reference.gates)
    rows: int = reference.radix ** len(_inputs(reference))
    return rows * (size + len(circuit.gates) + 2 * circuit.width) <= _QUICK_WORK


def compare(reference: Reference, circuit: Circuit, deadline: float | None = None) -> Verdict:
    """Try every row while that is quick; else compare terms, and then ask a SAT solver."""
    check_radix(reference.radix, circuit)
    if isinstance(reference, Cover) and reference.radix ** len(reference.inputs) < 64 * len(
        reference.cubes
    ):
        reference = expand(reference)
    if isinstance(reference, Spec | Table):
        return Verdict(counterexample(reference, circuit), f"on all {len(reference.rows):,} rows")
    inputs, radix = _inputs(reference), reference.radix
    quick = is_quick(reference, circuit)
    if not quick and isinstance(reference, Circuit) and _same_terms(reference, circuit):
        return Verdict(None, "by comparing terms")
    if quick or radix ** len(inputs) <= _FEW_ROWS:
        misses = (_miss(reference, circuit, *block) for block in _blocks(len(inputs), radix))
        return Verdict(next(filter(None, misses), None), f"on all {radix ** len(inputs):,} rows")

    from ternkit.passes.equivalence.miter import differing_row
    from ternkit.workers import in_child

    samples, given = _samples(reference), reference
    wrong = _miss(given, circuit, pack(samples, len(inputs), radix), len(samples))
    if not wrong:
        late = "no proof and no counterexample in time; raise --timeout"
        row = in_child(lambda: differing_row(given, inputs, circuit, samples), deadline, late)
        if row is not None and not (
            wrong := _miss(given, circuit, pack([row], len(row), radix), 1)
        ):
            raise InternalError("the solver's counterexample is none")
    return Verdict(wrong, "by SAT")


def difference(reference: Reference, circuit: Circuit) -> Counterexample | None:
    """A row on which the circuit misses the reference, or None when there is provably none."""
    return compare(reference, circuit).wrong


def proven(reference: Reference, circuit: Circuit) -> Circuit:
    """The circuit, once it is proven to meet the reference."""
    if wrong := difference(reference, circuit):
        if isinstance(reference, Circuit) and (broken := difference(reference, reference)):
            raise InputError(f"the circuit breaks the promise of its header: {broken}")
        raise InternalError(f"a wrong circuit was made and is withheld: {wrong}")
    return circuit


def _blocks(inputs: int, radix: int) -> Iterator[tuple[list[Planes], int]]:
    """All rows, as columns and their count."""
    low = min(inputs, digits_needed(_BLOCK, radix) - 1)
    count, columns = radix**low, counting_columns(low, radix)
    fixed = [
        [(1 << count) - 1 if v == digit else 0 for v in range(radix)] for digit in range(radix)
    ]
    for high in product(fixed, repeat=inputs - low):
        yield [*high, *columns], count


def _miss(
    reference: Circuit | Cover, circuit: Circuit, columns: list[Planes], count: int
) -> Counterexample | None:
    if isinstance(reference, Cover):
        outputs, wanted = reference.outputs, cover_planes(reference, columns, count)
    else:
        header = reference.header
        run(reference.gates, state := start_state(header, columns, count))
        outputs, wanted = header.output_names, [state[line] for line in header.output_lines]
    return first_miss(Rows(_inputs(reference), outputs, count, columns, wanted), circuit)


def _samples(reference: Circuit | Cover) -> list[str]:
    """Random rows, some of them mostly one value or inside a cube, to meet wide controls too."""
    rng, radix, length = Random(0), reference.radix, len(_inputs(reference))
    rows = []
    for index in range(_SAMPLES):
        weights = [rng.random() ** (index % 4 * 2) for _ in range(radix)]
        rows.append("".join(rng.choices(DIGITS[:radix], weights, k=length)))
    for cube in reference.cubes[:_SAMPLES] * 4 if isinstance(reference, Cover) else ():
        rows.append("".join(str(rng.choice(sorted(values or {0}))) for values in cube.inputs))
    return rows


def _same_terms(reference: Circuit, circuit: Circuit) -> bool:
    from ternkit.passes.equivalence.terms import line_terms

    if reference.radix != circuit.radix:
        return False
    first, second = reference.header, circuit.header
    orders = range(len(first.input_lines)), match_inputs(first.input_names, second)
    labels = []
    for header, order in zip((first, second), orders, strict=True):
        places = iter(order)
        labels.append([next(places) if c is None else f"{c}" for c in header.constants])
    constants = [str(value) for value in range(first.radix)]
    theirs, ours, fixed = line_terms(
        first.radix, (labels[0], reference.gates), (labels[1], circuit.gates), (constants, ())
    )
    pairs = zip(first.output_lines, match_outputs(first.output_names, second), strict=True)
    promised = (
        (ours[i], fixed[end]) for i, end in enumerate(second.outputs) if isinstance(end, int)
    )
    return all(theirs[a] == ours[b] for a, b in pairs) and all(a == b for a, b in promised)
