"""The gate names that `.real` and `.tfc` share: `t3`, `f3`, `p3` and their kin."""

import re
from collections.abc import Mapping, Sequence

from ternkit.errors import InputError
from ternkit.formats.text import shown
from ternkit.gates import MULTI_LINE_OPS, Control, Gate, check_gate, on

_OPS = {"t": "+1", "f": "swap", "p": "peres", "pi": "rperes"}
GATE_LINE = r"(t|f|p|pi|v|v\+)[0-9]+ .*"


def named_gate(name: str, operands: Sequence[str], lines: Mapping[str, int]) -> Gate:
    """The gate that a name such as `t3` makes of its operands, the targets last."""
    kind, size = split_name(name)
    if kind in ("v", "v+"):
        raise InputError(f"{kind.upper()} gates are not supported: they are no permutation")
    if kind not in _OPS:
        raise InputError(f"unknown gate {shown(name)}")
    op = _OPS[kind]
    count = MULTI_LINE_OPS.get(op, 1)
    if len(operands) < count or (size and int(size) != len(operands)):
        raise InputError(f"{name} does not take {len(operands)} line(s)")
    controls, targets = split_operands(operands, count, lines)
    gate = Gate(op, targets, controls)
    check_gate(gate, 2, len(lines))
    return gate


def split_name(name: str) -> tuple[str, str]:
    """A gate's kind in lower case, and the digits that count its lines."""
    match = re.fullmatch(r"(.*?)([0-9]{0,6})", name.lower())
    return (match[1], match[2]) if match else (name, "")


def split_operands(
    operands: Sequence[str], count: int, lines: Mapping[str, int]
) -> tuple[tuple[Control, ...], tuple[int, ...]]:
    """The controls, of which `-a` and `a'` are negative, and the last `count` lines."""
    found = []
    for word in operands:
        name = word if word in lines else word[1:] if word[:1] == "-" else word.removesuffix("'")
        if name not in lines:
            raise InputError(f"no line is named {shown(name)}")
        found.append(on(lines[name], int(name == word)))
    if len({line for line, _ in found}) < len(found):
        raise InputError("a gate uses one line twice")
    controls, targets = found[: len(found) - count], found[len(found) - count :]
    if any(0 in values for _, values in targets):
        raise InputError("a target cannot be negative")
    return tuple(controls), tuple(line for line, _ in targets)
