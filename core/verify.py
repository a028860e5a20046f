"""Checks a circuit against every row of a table. Outputs are compared by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ternkit.circuit import Circuit, Header
from ternkit.errors import InputError, InternalError
from ternkit.simulate import Planes, pack, run, start_state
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


class Rows(NamedTuple):
    """Some rows of a function as planes. A free output is in no plane."""

    inputs: Sequence[str]
    outputs: Sequence[str]
    size: int
    given: Sequence[Planes]
    wanted: Sequence[Planes]


def check_radix(radix: int, circuit: Circuit) -> None:
    """A circuit has its function's radix, or holds its bits as the values 0 and 1 of qutrits."""
    if radix != circuit.radix and (radix, circuit.radix) != (2, 3):
        raise InputError(f"the specification has radix {radix}, the circuit {circuit.radix}")


def first_miss(rows: Rows, circuit: Circuit) -> Counterexample | None:
    """A row on which the circuit misses an output or breaks a promise of its own header."""
    header = circuit.header
    order, lines = match_inputs(rows.inputs, header), match_outputs(rows.outputs, header)
    columns = [rows.given[i] + [0] * (header.radix - len(rows.given[i])) for i in order]
    state = start_state(header, columns, rows.size)
    run(circuit.gates, state)
    demands = [
        (name, line, value, where)
        for name, line, planes in zip(rows.outputs, lines, rows.wanted, strict=True)
        for value, where in enumerate(planes)
    ]
    for line, end in enumerate(header.outputs):
        if isinstance(end, int):
            demands.append((f"ancilla {header.names[line]}", line, end, (1 << rows.size) - 1))
    for name, line, value, where in demands:
        if wrong := where & ~state[line][value]:
            row = (wrong & -wrong).bit_length() - 1
            *digits, found = (
                next(v for v, plane in enumerate(planes) if plane >> row & 1)
                for planes in (*rows.given, state[line])
            )
            return Counterexample(tuple(zip(rows.inputs, digits, strict=True)), name, value, found)
    return None


def counterexample(function: Spec | Table, circuit: Circuit) -> Counterexample | None:
    """`first_miss` on every row of a table."""
    table = function.table if isinstance(function, Spec) else function
    check_radix(table.radix, circuit)
    given = pack(table.rows.keys(), len(table.inputs), table.radix)
    wanted = pack(table.rows.values(), len(table.outputs), table.radix)
    return first_miss(Rows(table.inputs, table.outputs, len(table.rows), given, wanted), circuit)


def verified(function: Spec | Table, circuit: Circuit) -> Circuit:
    """The circuit, once it has passed on every row. Each method returns through this check."""
    if wrong := counterexample(function, circuit):
        raise InternalError(f"a wrong circuit was made and is withheld: {wrong}")
    return circuit
