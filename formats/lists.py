"""Functions without directives: a list of numbers as papers print it, or a plain truth table."""

import re
from collections.abc import Iterable

from ternkit import limits
from ternkit.circuit import Header
from ternkit.errors import InputError
from ternkit.formats.text import Place, Source, shown, whole_number
from ternkit.spec import Spec, Table, digits_needed

_BETWEEN = str.maketrans("()[]{},;", " " * 8)
_FIELD = re.compile(r"(name|radix|nbits)\s*:\s*(.*)", re.IGNORECASE)
_NAMED = re.compile(r"[^\s:=]+(?::([0-9]{1,6})\s|\s*[:=]\s*(?=[(\[{]|[0-9]+[\s,]+[0-9]+[\s,]))(.*)")
_DATA = re.compile(r"[(\[{]|[0-9][-0-9\s,;|>:)\]}]*\Z|[-0-9]+[\s,;|]+[-0-9]")
_ARROW = re.compile(r"->|=>|[|:→]")

Numbered = list[tuple[int, int]]
"""Numbers, each after the number of its line."""


def read_plain(source: Source) -> Spec | Table:
    """A list or a table, under a title and perhaps the fields `Radix:` and `NBits:`."""
    with Place(source) as place:
        fields: dict[str, int] = {}
        data: list[tuple[int, str]] = []
        title = ""
        for place.line, line in source.lines():
            if data or _DATA.match(line):
                data.append((place.line, line))
            elif field := _FIELD.fullmatch(line):
                if field[1].lower() != "name":
                    fields[field[1].lower()] = whole_number(field[2], field[1])
            elif (named := _NAMED.fullmatch(line)) and _DATA.match(named[2].strip()):
                if named[1] and fields.setdefault("nbits", int(named[1])) != int(named[1]):
                    raise InputError(f"{named[1]} lines here, but {fields['nbits']} above")
                data.append((place.line, named[2]))
            else:
                title = line
        if not data:
            place.line = None
            raise InputError("no function or circuit was found in any format that ternkit reads")
        if "radix" in fields:
            Header.plain(1, fields["radix"])
        if _is_table([line for _, line in data]):
            return _read_table(data, title, fields.get("radix"), place)
        return _read_list(data, fields, place)


def numbers_in(lines: Iterable[tuple[int, str]], place: Place) -> Numbered:
    """The numbers of a list, whatever brackets and commas stand between them."""
    numbered = []
    for place.line, line in lines:
        words = line.translate(_BETWEEN).split()
        numbered += [(place.line, whole_number(word, "a permutation")) for word in words]
        limits.check("rows", len(numbered))
    return numbered


def check_permutation(numbered: Numbered, size: int, place: Place) -> list[int]:
    """The numbers, once each of 0 to `size - 1` has been found once."""
    limits.check("rows", size)
    if len(numbered) != size:
        raise InputError(f"the list has {len(numbered)} numbers, but there are {size} rows")
    seen = bytearray(size)
    for place.line, image in numbered:
        if image >= size:
            raise InputError(f"there is no row {image}; rows are numbered from 0 to {size - 1}")
        if seen[image]:
            raise InputError(f"not a permutation: {image} is listed twice")
        seen[image] = 1
    return [image for _, image in numbered]


def _is_table(lines: list[str]) -> bool:
    if lines[0].lstrip()[0] in "([{":
        return False
    words = " ".join(lines).translate(_BETWEEN).split()
    if set(words) == set(map(str, range(len(words)))):
        return False
    return bool(_ARROW.search(lines[0])) or len(lines[0].translate(_BETWEEN).split()) == 2


def _read_list(data: list[tuple[int, str]], fields: dict[str, int], place: Place) -> Spec:
    text = "".join(line for _, line in data)
    if text.count("(") > 1:
        raise InputError("these look like cycles; write .cycles before them")
    numbered = numbers_in(data, place)
    count, values = len(numbered), {number for _, number in numbered}
    if len(data) > 1 and max(values, default=10) < 10 and len(values) <= count // 2:
        place.line = data[0][0]
        raise InputError("in this table it is not clear where the outputs begin; put | before them")
    fitting = (r for r in (3, 2) if count > 1 and r ** digits_needed(count, r) == count)
    radix = fields.get("radix") or next(fitting, None)
    if radix is None:
        raise InputError(
            f"the list has {count} numbers, which is no power of 3 or 2; "
            "for another radix, write .radix and .perm"
        )
    width = fields.get("nbits", max(1, digits_needed(count, radix)))
    limits.check("lines", width)
    images = check_permutation(numbered, radix**width, place)
    return Spec.from_permutation(images, Header.plain(width, radix))


def _halves(line: str) -> list[list[str]]:
    """The words on the input side and on the output side of a row."""
    sides = [side.translate(_BETWEEN).split() for side in _ARROW.split(line)]
    return sides if len(sides) > 1 else [[word] for word in sides[0]]


def _read_table(data: list[tuple[int, str]], title: str, radix: int | None, place: Place) -> Table:
    rows: dict[str, str] = {}
    shape, highest, highest_line = None, "1", data[0][0]
    for place.line, line in data:
        row = ["".join(words) for words in _halves(line)]
        if len(row) != 2 or not re.fullmatch("[0-9]+ [-0-9]+", " ".join(row)):
            raise InputError(f"{shown(line)} is not input digits, then output digits or -")
        shape = shape or list(map(len, row))
        if shape != list(map(len, row)):
            raise InputError(f"the first row has {shape[0]} input and {shape[1]} output digits")
        if rows.setdefault(*row) != row[1]:
            raise InputError(f"row {row[0]} was given before, as {rows[row[0]]}")
        if max("".join(row)) > highest:
            highest, highest_line = max("".join(row)), place.line
    limits.check("rows", len(rows))
    inputs, outputs = shape or (0, 0)
    limits.check("lines", inputs + outputs)
    place.line, needed = highest_line, int(highest) + 1
    if radix is not None and needed > radix:
        raise InputError(f"{highest} is no digit in radix {radix}")
    if radix is None and needed > 3 and len(rows) != needed**inputs:
        raise InputError(
            f"{highest} is no ternary digit; for another radix, write `Radix: N` above"
        )
    names = _halves(title)
    if list(map(len, names)) != shape or any(len(set(n)) < len(n) for n in names):
        names = []
    if not names or not _ARROW.search(title):
        names = [[f"x{i}" for i in range(inputs)], [f"y{i}" for i in range(outputs)]]
    return Table(radix or needed, tuple(names[0]), tuple(names[1]), rows)
