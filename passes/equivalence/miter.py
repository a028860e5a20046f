"""Looks by SAT for an input on which a circuit misses its reference."""

from collections.abc import Iterable, Sequence

from ternkit.circuit import Circuit
from ternkit.cover import Cover
from ternkit.gates import Gate, expand_peres, op_table, undo
from ternkit.sat.sweeping import FALSE, TRUE, Network
from ternkit.simulate import pack
from ternkit.verify import match_inputs, match_outputs

Signals = list[int]
"""One line: a signal for each value."""


def differing_row(
    reference: Circuit | Cover, inputs: Sequence[str], circuit: Circuit, samples: Sequence[str]
) -> str | None:
    """Such an input, or None if there is none. The `samples` help to spot equal signals."""
    network, radix = Network(len(samples)), reference.radix
    columns = []
    for planes in pack(samples, len(inputs), radix):
        if radix == 2:
            columns.append([-(bit := network.input(planes[1])), bit])
        else:
            columns.append(list(map(network.input, planes)))
            network.exactly_one(columns[-1])
    if isinstance(reference, Cover):
        names, wanted = reference.outputs, _cover(network, reference, columns)
    else:
        ends = _ends(network, reference, columns)
        names = reference.header.output_names
        wanted = [ends[line] for line in reference.header.output_lines]
    padding = [FALSE] * (circuit.radix - radix)
    order = match_inputs(inputs, circuit.header)
    ends = _ends(network, circuit, [columns[place] + padding for place in order])
    wrong = [
        network.all_of([want, -have])
        for signals, line in zip(wanted, match_outputs(names, circuit.header), strict=True)
        for want, have in zip(signals, ends[line], strict=False)
    ]
    promises = zip(ends, circuit.header.outputs, strict=True)
    wrong += (-signals[end] for signals, end in promises if isinstance(end, int))
    if (true := network.satisfy(wrong)) is None:
        return None
    return "".join(str([s in true for s in signals].index(True)) for signals in columns)


def _constant(value: int, radix: int) -> Signals:
    return [TRUE if each == value else FALSE for each in range(radix)]


def _holds(network: Network, signals: Signals, values: frozenset[int]) -> int:
    if 2 * len(values) <= len(signals):
        return network.any_of(signals[value] for value in sorted(values))
    return -network.any_of(s for value, s in enumerate(signals) if value not in values)


def _moved(network: Network, fires: int, new: Iterable[int], old: Signals) -> Signals:
    return [network.choose(fires, *pair) for pair in zip(new, old, strict=True)]


def _ends(network: Network, circuit: Circuit, inputs: Sequence[Signals]) -> list[Signals]:
    given, radix = iter(inputs), circuit.radix
    state = [next(given) if c is None else _constant(c, radix) for c in circuit.header.constants]

    def apply(gate: Gate) -> None:
        fires = network.all_of(_holds(network, state[line], v) for line, v in gate.controls)
        olds = [state[line] for line in gate.targets]
        if gate.op == "swap":
            news = olds[::-1]
        else:
            news = [[olds[0][source] for source in undo(op_table(gate.op, radix))]]
        for line, new, old in zip(gate.targets, news, olds, strict=True):
            state[line] = _moved(network, fires, new, old)

    for gate in circuit.gates:
        for part in expand_peres(gate) if len(gate.targets) == 3 else [gate]:
            apply(part)
    return state


def _cover(network: Network, cover: Cover, inputs: Sequence[Signals]) -> list[Signals]:
    """Each output. Where it is free, none of its signals holds."""
    radix = cover.radix
    products = [
        network.all_of(_holds(network, *pair) for pair in zip(inputs, cube.inputs, strict=True))
        for cube in cover.cubes
    ]
    outputs = []
    for output in range(len(cover.outputs)):
        marks = [(cube.outputs[output], p) for cube, p in zip(cover.cubes, products, strict=True)]
        if cover.kind == "esop":
            signals = _constant(0, radix)
            for char, product in marks:
                if char.isdigit():
                    new = (signals[value - int(char)] for value in range(radix))
                    signals = _moved(network, product, new, signals)
        else:
            signals = [network.any_of(p for c, p in marks if c == str(v)) for v in range(radix)]
            if cover.kind in ("f", "fd"):
                signals[0] = -network.any_of(signals[1:])
        free = network.any_of(product for char, product in marks if char == "-")
        signals = [network.all_of([-free, signal]) for signal in signals]
        outputs.append(signals[::-1] if output in cover.inverted else signals)
    return outputs
