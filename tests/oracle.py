"""A plain simulator, one row at a time, that shares no code with the product's."""

import random
from itertools import product

from ternkit import Circuit, Control, Gate, Header


def step(gate, values, radix):
    """Apply one gate to a list of line values, in place."""
    if any(values[line] not in wanted for line, wanted in gate.controls):
        return
    if gate.op == "swap":
        a, b = gate.targets
        values[a], values[b] = values[b], values[a]
    elif gate.op in ("peres", "rperes"):
        a, b, w = gate.targets
        before = values[b]
        values[b] ^= values[a]
        values[w] ^= values[a] & (before if gate.op == "peres" else values[b])
    elif gate.op[0] == "+":
        values[gate.targets[0]] = (values[gate.targets[0]] + int(gate.op[1:])) % radix
    elif str(values[gate.targets[0]]) in gate.op:
        values[gate.targets[0]] = int(gate.op[0]) + int(gate.op[1]) - values[gate.targets[0]]


def outputs(circuit, inputs):
    """The named outputs for input digits in line order. Clean ancillas must come back clean."""
    given = iter(inputs)
    values = [int(next(given)) if c is None else c for c in circuit.header.constants]
    for gate in circuit.gates:
        step(gate, values, circuit.radix)
    ends = list(zip(circuit.header.outputs, values, strict=True))
    assert all(end == value for end, value in ends if isinstance(end, int)), "a dirty ancilla"
    return {end: value for end, value in ends if isinstance(end, str)}


def assert_meets(spec, circuit):
    """The circuit gives every specified output of a `Spec` or a `Table`, by name."""
    names = spec.header.output_names if hasattr(spec, "header") else spec.outputs
    for row, wanted in spec.rows.items():
        found = outputs(circuit, row)
        for name, digit in zip(names, wanted, strict=True):
            assert digit in ("-", str(found[name])), f"row {row}: {name} is {found[name]}"


def assert_same(first, second):
    """The second circuit gives all outputs of the first, on every input of the first."""
    for row in product(range(first.radix), repeat=first.header.constants.count(None)):
        assert outputs(first, row).items() <= outputs(second, row).items(), f"row {row}"


def random_circuit(seed, width, count, radix=3, max_controls=None):
    """A circuit of every kind of gate that `.treal` allows, on plain lines."""
    rng = random.Random(seed)
    ops = [f"+{k}" for k in range(1, radix)]
    ops += [f"{a}{b}" for b in range(radix) for a in range(b) if radix > 2]
    ops += ["swap"] * (width >= 2) + ["peres", "rperes"] * (radix == 2 and width >= 3)
    gates = []
    for _ in range(count):
        op = rng.choice(ops)
        lines = rng.sample(range(width), width)
        size = {"swap": 2, "peres": 3, "rperes": 3}.get(op, 1)
        most = width - size if max_controls is None else min(max_controls, width - size)
        controls = tuple(
            Control(line, frozenset(rng.sample(range(radix), rng.randint(1, radix - 1))))
            for line in sorted(lines[size : size + rng.randint(0, most)])
        )
        gates.append(Gate(op, tuple(lines[:size]), controls))
    return Circuit(Header.plain(width, radix), tuple(gates))
