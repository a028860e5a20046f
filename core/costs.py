"""The measures by which circuits are compared."""

from ternkit.circuit import Circuit
from ternkit.gates import Gate, expand_peres

_TOP = frozenset({2})

# Toffoli gates on 6 to 10 lines with one line to spare, from Maslov's benchmark page.
_ONE_SPARE = {6: 52, 7: 80, 8: 100, 9: 128, 10: 152}


def is_ms_gate(gate: Gate) -> bool:
    """Whether a ternary gate is a Muthukrishnan-Stroud gate: at most one control, on value 2."""
    controls = gate.controls
    return len(gate.targets) == 1 and (
        not controls or (len(controls) == 1 and controls[0].values == _TOP)
    )


def is_ms(circuit: Circuit) -> bool:
    """Whether the circuit is an M-S netlist, whose cost is its number of gates."""
    return circuit.radix == 3 and all(map(is_ms_gate, set(circuit.gates)))


def kole_gate_cost(controls: int) -> int:
    """The M-S gates that Kole et al. count for a gate with this many controls."""
    return 1 if controls < 2 else 4 * controls - 3


def kole_cost(circuit: Circuit) -> int:
    """The cost in the measure of Kole et al., which looks only at the number of controls."""
    return sum(kole_gate_cost(len(gate.controls)) for gate in circuit.gates)


def toffoli_cost(size: int, width: int) -> int:
    """The quantum cost of a Toffoli gate on `size` of a circuit's `width` lines (Maslov)."""
    if size <= 2:
        return 1
    spare = width - size
    if size >= 5 and spare >= size - 3:
        return 12 * size - 34
    if size >= 6 and spare >= 1:
        return _ONE_SPARE.get(size, 24 * size - 88)
    return (1 << size) - 3


def quantum_gate_cost(gate: Gate, width: int) -> int:
    """The quantum cost of one binary gate in a circuit of `width` lines.

    Negative controls are free unless all are negative, when NOT gates must supply a positive one.
    """
    size = len(gate.lines)
    if len(gate.targets) == 3:
        return sum(quantum_gate_cost(g, width) for g in expand_peres(gate)) if size > 3 else 4
    negative = bool(gate.controls) and all(1 not in values for _, values in gate.controls)
    if gate.op == "swap":
        return {2: 3, 3: 5}.get(size, toffoli_cost(size, width) + 2) + 2 * negative
    return toffoli_cost(size, width) + min(2, size - 1) * negative


def quantum_cost(circuit: Circuit) -> int:
    """The quantum cost of a binary circuit."""
    return sum(quantum_gate_cost(gate, circuit.width) for gate in circuit.gates)
