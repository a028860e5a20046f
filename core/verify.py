"""Checks a circuit against every row of a table. Outputs are compared by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from ternkit.circuit import Circuit, Header
from ternkit.errors import InputError, InternalError
from ternkit.simulate import pack, run, start_state
from ternkit.spec import Spec, Table


@dataclass(frozen=True)
class Counterexample:
    """Inputs on which an output, or a line that promised a value, is wrong."""

    inputs: tuple[tuple[str, int], ...]
    output: str
    expected: int
    found: int

    def __str__(self) -> str:
        digits = "".join(str(value) for _, value in self.inputs)
        row = " ".join(f"{name}={value}" for name, value in self.inputs)
        return f"row {digits} ({row}): {self.output} is {self.found}, expected {self.expected}"


def match_inputs(inputs: Sequence[str], header: Header) -> list[int]:
    """For each input of the circuit, its index in `inputs`: by name if all agree, else by order."""
    own = header.input_names
    if len(own) != len(inputs):
        raise InputError(f"the specification has {len(inputs)} inputs, the circuit has {len(own)}")
    index = {name: place for place, name in enumerate(inputs)}
    return [index[name] for name in own] if index.keys() == set(own) else list(range(len(own)))


def match_outputs(outputs: Sequence[str], header: Header) -> list[int]:
    """The line of the circuit that ends with each of `outputs`."""
    lines = dict(zip(header.output_names, header.output_lines, strict=True))
    for name in outputs:
        if name not in lines:
            known = ", ".join(lines) or "none"
            raise InputError(f"the circuit has no output {name!r}; its outputs are: {known}")
    return [lines[name] for name in outputs]


def counterexample(function: Spec | Table, circuit: Circuit) -> Counterexample | None:
    """A row on which the circuit misses the function or breaks a promise of its own header."""
    table = function.table if isinstance(function, Spec) else function
    header, radix = circuit.header, table.radix
    if radix != header.radix:
        raise InputError(f"the specification has radix {radix}, the circuit {header.radix}")
    order, lines = match_inputs(table.inputs, header), match_outputs(table.outputs, header)
    columns = pack(table.rows.keys(), len(table.inputs), radix)
    state = start_state(header, [columns[place] for place in order], len(table.rows))
    run(circuit.gates, state)

    wanted = pack(table.rows.values(), len(table.outputs), radix)
    demands = [
        (name, line, value, rows)
        for name, line, planes in zip(table.outputs, lines, wanted, strict=True)
        for value, rows in enumerate(planes)
    ]
    for line, end in enumerate(header.outputs):
        if isinstance(end, int):
            demands.append((f"ancilla {header.names[line]}", line, end, (1 << len(table.rows)) - 1))
    for name, line, value, rows in demands:
        if wrong := rows & ~state[line][value]:
            row = (wrong & -wrong).bit_length() - 1
            word = next(islice(table.rows, row, None))
            found = next(v for v, plane in enumerate(state[line]) if plane >> row & 1)
            inputs = tuple(zip(table.inputs, map(int, word), strict=True))
            return Counterexample(inputs, name, value, found)
    return None


def verified(function: Spec | Table, circuit: Circuit) -> Circuit:
    """The circuit, once it has passed on every row. Each method returns through this check."""
    if wrong := counterexample(function, circuit):
        raise InternalError(f"a wrong circuit was made and is withheld: {wrong}")
    return circuit
