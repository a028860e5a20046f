"""Tells the formats apart by content, and loads only the reader that is needed."""

import re
from importlib import import_module

from ternkit.circuit import Circuit
from ternkit.cover import Cover
from ternkit.errors import InputError
from ternkit.formats.text import Source, is_directive, split_directive
from ternkit.spec import Spec, Table

Function = Spec | Table | Cover

_MISPLACED = {
    "dimacs": "this is a CNF formula; give it to solve",
    "solution": "this is a solver's answer; give it to cnf2netlist",
}


def format_of(source: Source) -> str:
    """The name of the text's format. A header with an empty body is a circuit without gates."""
    if re.match(r"(?:\s*c\b.*\n)*+\s*p\s+cnf\s", source.text):
        return "dimacs"
    if re.match(r"(?:\s*c\b.*\n)*+\s*s (?:UN)?SATISFIABLE\b", source.text):
        return "solution"
    seen: set[str] = set()
    lines = source.lines()
    for _, line in lines:
        keyword = split_directive(line)[0]
        if not is_directive(line):
            if keyword == "begin" and seen:
                return "tfc"
            if re.match(r"[^\W\d]\w*['’]?\s*=\s*(?![\s(\[{]|\d+[\s,]+\d)", line):
                return "pprm"
            if seen & {".i", ".o", ".mv"}:
                return "pla"
        elif keyword in (".perm", ".cycles"):
            return "tperm"
        elif keyword == ".v":
            return "tfc"
        elif keyword in (".numvars", ".inputs", ".garbage", ".define", ".module"):
            return "real"
        elif keyword == ".begin":
            first = next(lines, (0, ".end"))[1]
            if re.match(r"(?i)(t|f|p|pi|v|v\+)\d*\s", first) and ".radix" not in seen:
                return "real"
            return "tperm" if re.fullmatch(r"[-0-9\s]+", first) else "treal"
        else:
            seen.add(keyword)
    if seen & {".i", ".o", ".mv", ".type", ".ilb", ".ob", ".p", ".e"}:
        return "pla"
    return "treal" if seen else "plain"


def _read(source: Source, name: str) -> Circuit | Function:
    if name in _MISPLACED:
        raise InputError(_MISPLACED[name], source.name)
    module = import_module(f"ternkit.formats.{'lists' if name == 'plain' else name}")
    value: Circuit | Function = getattr(module, f"read_{name}")(source)
    return value


def read_any(source: Source) -> Circuit | Function:
    """A circuit or a function, in whichever format the text has."""
    return _read(source, format_of(source))


def read_netlist(source: Source) -> Circuit:
    """A circuit. A function is refused, with the command that would make a circuit of it."""
    value = read_any(source)
    if not isinstance(value, Circuit):
        raise InputError("this is a function, not a circuit; tern2netlist makes one", source.name)
    return value


def read_function(source: Source) -> Function:
    """A function. A circuit is refused, with the command that would give its function."""
    value = read_any(source)
    if isinstance(value, Circuit):
        raise InputError("this is a circuit; netlist2tern gives its function", source.name)
    return value
