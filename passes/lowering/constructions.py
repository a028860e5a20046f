"""One wide gate as gates with one control each, by the cheapest construction that its lines allow.

A clean line collects two controls: it is raised once for each, and so is two up only if both are
met. Where they are met their own values are known, so their lines can serve as clean ones for the
other controls (conditionally clean ancillas, after Khattar and Gidney).
"""

from collections.abc import Sequence

from ternkit.gates import Control, Gate, gate, inverse, on
from ternkit.passes.lowering.borrowing import add_first_miss, borrowed_shift, reflected

# An exchange sheds controls one by one at quadratic cost, which up to here is the lower.
_MOST_ONE_BY_ONE = 18


def ternary_gate(
    wide: Gate, clean: Sequence[Control], spare: Sequence[int], *, collect_all: bool = False
) -> list[Gate]:
    """The gate, with the help of `clean` lines of known value and `spare` lines of any.

    `collect_all` spends one gate more on a shift, to leave more for a neighbour to share.
    """
    op, targets, controls = wide
    if op == "swap":
        return _swap(wide, clean, spare)
    shift, target = op[0] == "+", targets[0]
    if len(controls) <= 1:
        return [wide]
    lines = [*spare, *(line for line, _ in (*clean, *controls))]
    if clean:
        collecting: list[Gate] = []
        keep = 2 if shift and not collect_all else 1
        left = _collect(list(controls), list(clean), keep, collecting)
        idle = [line for line in lines if all(line != control.line for control in left)]
        inner = (
            borrowed_shift(op, target, left, idle) if shift else _exchange(op, target, left, idle)
        )
        return collecting + inner + inverse(collecting, 3)
    if not shift:
        return _exchange(op, target, controls, spare)
    options = [borrowed_shift(op, target, controls, spare)]
    known = [control for control in controls if len(control.values) == 1]
    if known and len(controls) > 3:
        rest = sorted((c for c in controls if c != known[0]), key=lambda c: len(c.values))
        options.append(
            reflected(ternary_gate(gate(op, target, *rest), known[:1], spare), target, known[0])
        )
    return min(options, key=len)


def _collect(
    controls: list[Control], clean: list[Control], keep: int, gates: list[Gate]
) -> list[Control]:
    """Fewer controls, if possible only `keep`, that are all met exactly when these all are."""
    while len(controls) > keep and clean:
        short = len(clean) <= 2 and len(clean) < len(controls) - keep
        if short:
            controls.sort(key=lambda control: len(control.values))
        (line, values), pair, rest = clean.pop(0), controls[:2], controls[2:]
        gates += (gate("+1", line, control) for control in pair)
        if short:
            rest = _collect(rest, [c for c in pair if len(c.values) == 1], 1, gates)
        controls = [on(line, (min(values) + 2) % 3), *rest]
    return controls


def _exchange(
    op: str, target: int, controls: Sequence[Control], spare: Sequence[int]
) -> list[Gate]:
    """With no clean line. A line that is raised three times passes each value once if the controls
    are met, and else stays; exchanges that watch it then act an odd or an even number of times."""
    if len(controls) <= 1:
        return [gate(op, target, *controls)]
    *rest, last = sorted(controls, key=lambda control: len(control.values))
    if len(last.values) == 1 and len(controls) > _MOST_ONE_BY_ONE:
        return _exchange_by_negation(op, target, last, rest)
    step = ternary_gate(gate("+1", last.line, *rest), (), [*spare, target])
    watch = gate(op, target, last)
    odd = _exchange(op, target, rest, [*spare, last.line]) if len(last.values) == 1 else []
    return [*step, watch, *step, watch, *step, *odd]


def _exchange_by_negation(op: str, target: int, key: Control, rest: list[Control]) -> list[Gate]:
    """Linear in the controls, after the idea of Zi, Li and Sun. Count each value from the one that
    its control wants, and let h be the first count that is not 0. Negating all counts negates h, so
    where `key` is met the two probes fire once between them unless h is 0.
    Elsewhere they cancel."""
    middle, value = len(rest) // 2, min(key.values)
    near, far = rest[:middle], rest[middle:]

    def shift(op: str, carried: int) -> list[Gate]:
        return ternary_gate(gate(op, key.line, on(target, carried), *near), (), ())

    carrying = add_first_miss(target, far, [line for line, _ in near])
    product = shift("+1", 1) + shift("+2", 2)
    adding = add_first_miss(key.line, near, [line for line, _ in far])
    adding += inverse(product, 3) + carrying + product + inverse(carrying, 3)
    probe = [*adding, gate(op, target, on(key.line, (value + 1) % 3)), *inverse(adding, 3)]
    negating = [gate(("12", "02", "01")[min(values)], line, key) for line, values in rest]
    return [*probe, *negating, *probe, *negating, gate(op, target, key)]


def _swap(wide: Gate, clean: Sequence[Control], spare: Sequence[int]) -> list[Gate]:
    a, b = wide.targets
    if not wide.controls:
        # What exact synthesis finds: nine M-S gates are the fewest.
        ops, targets = ["+1", "+1", "+2", "+2", "+1", "+1", "02", "+2", "+2"], (a, b) * 4 + (a,)
        return [
            gate(op, target) if index % 3 == 0 else gate(op, target, on(a + b - target, 2))
            for index, (op, target) in enumerate(zip(ops, targets, strict=True))
        ]
    # On the sum and the difference of the two lines, a swap only negates the difference.
    mixing = [
        *(gate("+2", b, on(a, 1)), gate("+1", b, on(a, 2))),
        *(gate("+2", a, on(b, 1)), gate("+1", a, on(b, 2))),
    ]
    negating = ternary_gate(gate("12", b, *wide.controls), clean, [*spare, a])
    return mixing + negating + inverse(mixing, 3)


def binary_gate(wide: Gate) -> list[Gate]:
    """A binary gate with controls on 1, for bits held as 0 and 1 of qutrits. It needs no ancilla:
    each control in turn is lifted to 2 if the one before it was."""
    if wide.op == "swap":
        a, b = wide.targets
        outer = binary_gate(gate("+1", a, on(b, 1)))
        return outer + binary_gate(gate("+1", b, *wide.controls, on(a, 1))) + outer
    lifting: list[Gate] = []
    last: list[Control] = []
    for line, _ in wide.controls:
        lifting.append(gate("12", line, *last))
        last = [on(line, 2)]
    return [*lifting, gate("01", wide.target, *last), *lifting[::-1]]
