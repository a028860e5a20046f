"""Maslov's `.tfc`: binary circuits, with lists set off by commas."""

from ternkit import limits
from ternkit.circuit import Circuit, Header
from ternkit.errors import InputError
from ternkit.formats.header import expect_end
from ternkit.formats.named_gates import GATE_LINE, named_gate
from ternkit.formats.text import Place, Source, shown, split_directive
from ternkit.gates import Gate

Lists = dict[str, tuple[int, list[str]]]


def read_tfc(source: Source) -> Circuit:
    """The circuit in a `.tfc` text."""
    with Place(source) as place:
        lines, lists = source.from_header(GATE_LINE), Lists()
        for place.line, line in lines:
            keyword, rest = split_directive(line)
            if keyword == "begin" and not rest:
                break
            if keyword not in (".v", ".i", ".o", ".ol", ".c") or keyword in lists:
                raise InputError(f"expected .v, .i, .o, .ol or .c once, or BEGIN: {shown(line)}")
            lists[keyword] = place.line, _items(rest)
        header = _header(lists, place)
        index, gates = {name: line for line, name in enumerate(header.names)}, list[Gate]()
        for place.line, line in lines:
            keyword, rest = split_directive(line)
            if keyword == "end":
                expect_end(lines, place)
                return Circuit(header, tuple(gates), source.notes())
            gates.append(named_gate(keyword, _items(rest), index))
        raise InputError("the file ends before END; is it cut short?")


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _header(lists: Lists, place: Place) -> Header:
    place.line, names = lists.get(".v", (place.line, []))
    limits.check("lines", len(names))
    known = set(Header.plain(names, 2).names)

    def chosen(keyword: str) -> list[str]:
        place.line, listed = lists.get(keyword, (place.line, names))
        if len(known.intersection(listed)) < len(listed):
            raise InputError(f"{keyword} must list lines of .v, each once")
        return listed

    inputs = set(chosen(".i"))
    fixed = [name for name in names if name not in inputs]
    place.line, values = lists.get(".c", (place.line, []))
    if len(values) != len(fixed) or set(values) - {"0", "1"}:
        raise InputError(f".c must give 0 or 1 for each of the {len(fixed)} lines not in .i")
    outputs = chosen(".o")
    place.line, labels = lists.get(".ol", (place.line, outputs))
    if len(labels) != len(outputs):
        raise InputError(f".ol has {len(labels)} names for {len(outputs)} outputs")
    starts = dict(zip(fixed, map(int, values), strict=True))
    ends = dict(zip(outputs, labels, strict=True))
    return Header(2, tuple(names), tuple(map(starts.get, names)), tuple(map(ends.get, names)))
