"""Functions given as arithmetic, such as `s=(a+b)%3`. The text is parsed, never executed."""

import ast
import operator
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from ternkit import limits
from ternkit.circuit import Header
from ternkit.errors import InputError
from ternkit.spec import Table

Value = Callable[[Mapping[str, int]], int]

_MOST_BITS = 10_000
_FUNCTIONS: dict[str, Callable[..., int]] = {"min": min, "max": max, "abs": abs}


def _power(base: int, exponent: int) -> int:
    if exponent < 0 or base.bit_length() * exponent > _MOST_BITS:
        raise ValueError("a power is negative or too large")
    return int(base**exponent)


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def _compile(node: ast.expr, names: set[str]) -> Value:
    def each(*nodes: ast.expr) -> list[Value]:
        return [_compile(child, names) for child in nodes]

    def applied(function: Callable[..., int], parts: list[Value]) -> Value:
        return lambda row: function(*[part(row) for part in parts])

    match node:
        case ast.Constant(int(number)):
            return lambda _: number
        case ast.Name(name):
            names.add(name)
            return lambda row: row[name]
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return applied(_OPERATORS[type(op)], each(left, right))
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return applied(_OPERATORS[type(sign)], each(operand))
        case ast.Compare(left, ops, rights) if all(type(op) in _OPERATORS for op in ops):
            tests = zip(ops, [left, *rights], rights, strict=False)
            parts = [applied(_OPERATORS[type(op)], each(a, b)) for op, a, b in tests]
            return lambda row: all(part(row) for part in parts)
        case ast.BoolOp(joint, values):
            join, parts = all if isinstance(joint, ast.And) else any, each(*values)
            return lambda row: join(part(row) for part in parts)
        case ast.IfExp(test, body, orelse):
            condition, then, otherwise = each(test, body, orelse)
            return lambda row: then(row) if condition(row) else otherwise(row)
        case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
            return applied(_FUNCTIONS[name], each(*arguments))
    raise InputError(
        f"{ast.unparse(node)!r} is not allowed; use whole numbers, + - * // % ** & | ^, "
        "comparisons, `x if test else y`, min, max and abs"
    )


def tabulate(formulas: Sequence[str], radix: int = 3, inputs: Sequence[str] | None = None) -> Table:
    """The table of formulas `NAME=EXPRESSION`. The inputs default to the names used, in order."""
    Header.plain(1, radix)
    used, outputs = set[str](), dict[str, Value]()
    for formula in formulas:
        name, _, text = map(str.strip, formula.partition("="))
        try:
            if not name.isidentifier() or name in outputs:
                raise SyntaxError("each output needs a name of its own")
            outputs[name] = _compile(ast.parse(text, mode="eval").body, used)
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            cause = getattr(error, "msg", "too complex")
            raise InputError(f"{formula!r} is no formula NAME=EXPRESSION: {cause}") from None
    names = tuple(inputs or sorted(used, key=_natural))
    if missing := used.difference(names):
        raise InputError(f"{min(missing)} is not among the inputs")
    if not names:
        raise InputError("the formulas have no input; name some with --inputs")
    Header.plain(names, radix)
    limits.check("rows", radix ** len(names))
    rows = {}
    for digits in product(range(radix), repeat=len(names)):
        row = dict(zip(names, digits, strict=True))
        rows["".join(map(str, digits))] = "".join(
            _digit(*each, row, radix) for each in outputs.items()
        )
    return Table(radix, names, tuple(outputs), rows)


def _natural(name: str) -> tuple[str, int, str]:
    stem = name.rstrip("0123456789")
    return stem, len(name), name


def _digit(name: str, value: Value, row: dict[str, int], radix: int) -> str:
    try:
        if 0 <= (result := int(value(row))) < radix:
            return str(result)
        cause = f"it is no digit; take it % {radix}, and give the carry an output of its own"
    except (ArithmeticError, ValueError, TypeError) as error:
        cause = str(error)
    raise InputError(f"{name} at {' '.join(f'{k}={v}' for k, v in row.items())}: {cause}")
