"""A circuit as the JSON that `cirq.read_json` loads. Line i is `LineQid(i, radix)`."""

import json
from collections.abc import Iterable
from functools import cache
from typing import Any

from ternkit.circuit import Circuit
from ternkit.gates import Gate
from ternkit.simulate import counting_columns, run, unpack

Json = dict[str, Any]


def write_cirq(circuit: Circuit) -> str:
    """The gates in moments, after one of identities that keeps idle lines and tags each line with
    its name, start and end."""
    header, radix = circuit.header, circuit.radix
    moments: list[list[Json]] = [[]]
    for line, name in enumerate(header.names):
        start, end = header.constants[line], header.outputs[line]
        identity = _typed("IdentityGate", num_qubits=1, qid_shape=[radix])
        tags = [
            f"line {name}",
            "input" if start is None else f"constant {start}",
            "garbage"
            if end is None
            else f"{'output' if isinstance(end, str) else 'ends at'} {end}",
        ]
        operation = _typed("GateOperation", gate=identity, qubits=_qids([line], radix))
        moments[0].append(_typed("TaggedOperation", sub_operation=operation, tags=tags))
    free = [1] * header.width
    for gate in circuit.gates:
        moment = max(free[line] for line in gate.lines)
        for line in gate.lines:
            free[line] = moment + 1
        moments += [[] for _ in range(moment + 1 - len(moments))]
        moments[moment].append(_operation(gate, radix))
    listed = [_typed("Moment", operations=operations) for operations in moments]
    return json.dumps(_typed("Circuit", moments=listed)) + "\n"


def _typed(kind: str, **fields: Any) -> Json:
    return {"cirq_type": kind, **fields}


def _qids(lines: Iterable[int], radix: int) -> list[Json]:
    return [_typed("LineQid", x=line, dimension=radix) for line in lines]


@cache
def _matrix_gate(op: str, size: int, radix: int) -> Json:
    state = counting_columns(size, radix)
    run([Gate(op, tuple(range(size)))], state)
    images = [int(word, radix) for word in unpack(state, radix**size)]
    matrix = [[int(image == row) for image in images] for row in range(len(images))]
    return _typed("MatrixGate", matrix=matrix, qid_shape=[radix] * size, name=op)


def _operation(gate: Gate, radix: int) -> Json:
    action = _matrix_gate(gate.op, len(gate.targets), radix)
    operation = _typed("GateOperation", gate=action, qubits=_qids(gate.targets, radix))
    if not gate.controls:
        return operation
    return _typed(
        "ControlledOperation",
        controls=_qids((line for line, _ in gate.controls), radix),
        control_values=_typed("ProductOfSums", data=[sorted(v) for _, v in gate.controls]),
        sub_operation=operation,
    )
