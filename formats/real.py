"""RevLib's `.real`, versions 1.0 and 2.0: binary circuits."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ternkit import limits
from ternkit.circuit import Circuit, Header, fresh_names
from ternkit.errors import InputError
from ternkit.formats.header import expect_end
from ternkit.formats.named_gates import GATE_LINE, named_gate, split_name, split_operands
from ternkit.formats.syntax import in_quotes
from ternkit.formats.text import Place, Source, comment, shown, split_directive, whole_number
from ternkit.gates import Gate, expand_peres, relabel

_LISTS = (".version", ".numvars", ".variables", ".inputs", ".outputs", ".constants", ".garbage")
_IGNORED = (".inputbus", ".outputbus", ".cost", ".description")
_DEEPEST_MODULE = 50
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_REVERSE_PERES = Gate("rperes", (0, 1, 2))

Lines = Iterator[tuple[int, str]]
Directives = dict[str, tuple[int, list[str]]]


class _Macro(NamedTuple):
    width: int
    gates: list[Gate]


def read_real(source: Source) -> Circuit:
    """The circuit in a `.real` text, with its definitions and modules written out."""
    with Place(source) as place:
        lines = source.from_header(GATE_LINE)
        directives, gates = _module(lines, {}, place, 0)
        expect_end(lines, place)
        return Circuit(_header(directives, gates, place), tuple(gates), source.notes())


def _module(
    lines: Lines, outer: Mapping[str, _Macro], place: Place, depth: int
) -> tuple[Directives, list[Gate]]:
    directives: Directives = {}
    macros = dict(outer)
    for place.line, line in lines:
        keyword, rest = split_directive(line)
        words = rest.split()
        if keyword == ".begin" and not rest:
            return directives, _gates(lines, _variables(directives, place), macros, ".end", place)
        if keyword == ".state":
            raise InputError("sequential circuits (.state) are not supported")
        if keyword == ".define" and len(words) > 1:
            gates = _gates(lines, words[1:], macros, ".enddefine", place)
            whole = gates == list(expand_peres(_REVERSE_PERES))
            macros[words[0]] = _Macro(len(words) - 1, [_REVERSE_PERES] if whole else gates)
        elif keyword == ".module":
            if len(words) != 1 or depth > _DEEPEST_MODULE:
                raise InputError("a .module must be defined in place, and not nested without end")
            inner, gates = _module(lines, macros, place, depth + 1)
            macros[words[0]] = _Macro(len(_variables(inner, place)), gates)
        elif keyword in directives:
            raise InputError(f"{keyword} is given twice")
        elif keyword == ".version" and not re.fullmatch(r"[12](\.[0-9]+)?", rest):
            raise InputError(f"version {shown(rest)} of .real is not known")
        elif keyword in _LISTS:
            labels = re.findall(r'"(?:[^"\\]|\\.)*+"|\S+', rest)
            directives[keyword] = place.line, labels if keyword.endswith("puts") else words
        elif keyword not in _IGNORED:
            raise InputError(f"expected a directive of .real, not {shown(line)}")
    raise InputError("the file ends before .begin")


def _variables(directives: Directives, place: Place) -> list[str]:
    resume, names = place.line, directives.get(".variables", (0, []))[1]
    if ".numvars" in directives:
        place.line, words = directives[".numvars"]
        count = whole_number(" ".join(words), ".numvars")
        limits.check("lines", count)
        names = names or [f"x{i}" for i in range(count)]
        if count != len(names):
            raise InputError(f".numvars is {count}, but .variables has {len(names)} names")
    limits.check("lines", len(names))
    Header.plain(names, 2)
    place.line = resume
    return names


def _gates(
    lines: Lines, names: list[str], macros: Mapping[str, _Macro], closer: str, place: Place
) -> list[Gate]:
    index = {name: line for line, name in enumerate(Header.plain(names, 2).names)}
    gates: list[Gate] = []
    for place.line, line in lines:
        name, *operands = line.split()
        if name.lower() == closer:
            return gates
        if macro := macros.get(name) or macros.get(split_name(name)[0]):
            if len(operands) < macro.width:
                raise InputError(f"{name} takes {macro.width} lines")
            limits.check("rows", len(gates) + len(macro.gates))
            controls, targets = split_operands(operands, macro.width, index)
            gates += (
                g._replace(controls=controls + g.controls) for g in relabel(macro.gates, targets)
            )
        elif name.lower() not in _IGNORED:
            gates.append(named_gate(name, operands, index))
    raise InputError(f"the file ends before {closer}; is it cut short?")


def _header(directives: Directives, gates: list[Gate], place: Place) -> Header:
    variables = _variables(directives, place)

    def listed(keyword: str, allowed: str = "") -> list[str]:
        place.line, words = directives.get(keyword, (None, []))
        if not words:
            return ["-"] * len(variables) if allowed else variables
        entries = list("".join(words)) if allowed else list(map(_unquoted, words))
        if len(entries) != len(variables):
            raise InputError(f"{len(variables)} lines, but {len(entries)} entries in {keyword}")
        if allowed and set(entries) - set(allowed):
            raise InputError(f"{keyword} takes only the characters {allowed}")
        return entries

    marks, labels = listed(".constants", "01-"), listed(".inputs")
    if ".constants" not in directives:
        marks = [label if label in ("0", "1") else "-" for label in labels]
    starts = tuple(None if mark == "-" else int(mark) for mark in marks)
    names = [name if s is None else v for name, v, s in zip(labels, variables, starts, strict=True)]
    if len(set(names)) < len(names):
        names = variables

    ends = listed(".outputs")
    garbage = [mark == "1" for mark in listed(".garbage", "01-")]
    counts, changed = Counter(ends), {line for gate in gates for line in gate.targets}
    if all(garbage[line] for line in changed) and not all(garbage):
        for line in sorted(changed):
            named = counts[ends[line]] == 1 and not re.fullmatch(r"g\d*|garbage|[-01]", ends[line])
            if named and starts[line] is not None:
                place.warn(f".garbage drops all that the gates compute; {ends[line]} is kept")
                garbage[line] = False
    counts = Counter(end for end, dropped in zip(ends, garbage, strict=True) if not dropped)
    outputs: list[str | int | None] = []
    for line, end in enumerate(ends):
        if garbage[line] or (end == "-" and ".garbage" not in directives):
            outputs.append(None)
        elif end == marks[line] != "-":
            outputs.append(starts[line])
        else:
            outputs.append(end if counts[end] == 1 else f"{end}_{variables[line]}")
    return Header(2, tuple(names), starts, tuple(outputs))


def _unquoted(word: str) -> str:
    if len(word) < 2 or word[0] != '"' or word[-1] != '"':
        return word
    try:
        name: str = json.loads(word)
        name.encode()
    except ValueError:
        return word[1:-1]
    return name


def write_real(circuit: Circuit) -> str:
    """A binary circuit as text: version 1.0 unless it has negative controls or quoted names."""
    header = circuit.header
    if header.radix != 2:
        raise InputError(f".real holds only binary circuits, and this one has radix {header.radix}")
    spare = iter(fresh_names("x", header.width, header.names))
    variables = [name if _WORD.fullmatch(name) else next(spare) for name in header.names]

    def label(entry: str | int | None) -> str:
        text = "g" if entry is None else str(entry)
        return text if isinstance(entry, int) or _WORD.fullmatch(text) else in_quotes(text)

    body, kinds = [], {"+1": "t", "01": "t", "swap": "f", "peres": "p", "rperes": "pi"}
    for whole in circuit.gates:
        wide_peres = len(whole.targets) == 3 and whole.controls
        for op, targets, controls in expand_peres(whole) if wide_peres else [whole]:
            words = ["-" * (0 in v) + variables[line] for line, v in controls if len(v) == 1]
            words += (variables[line] for line in targets)
            body.append(f"{kinds[op]}{len(words) if len(targets) < 3 else ''} {' '.join(words)}")
    starts = zip(header.names, header.constants, strict=True)
    head = [
        f".numvars {header.width}",
        f".variables {' '.join(variables)}",
        f".inputs {' '.join(label(name if start is None else start) for name, start in starts)}",
        f".outputs {' '.join(map(label, header.outputs))}",
        f".constants {''.join('-' if start is None else str(start) for start in header.constants)}",
        f".garbage {''.join('1' if end is None else '-' for end in header.outputs)}",
    ]
    if any(line.startswith("pi ") for line in body):
        head += [".define pi a b c", ".cost 4", "t2 a b", "t3 a b c", ".enddefine"]
    later = any(" -" in line for line in body) or any('"' in line for line in head)
    lines = [f".version {2 if later else 1}.0", *head, ".begin", *body, ".end"]
    return comment(circuit.notes) + "\n".join(lines) + "\n"
