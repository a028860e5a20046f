"""Reed-Muller equations as text, such as `a' = a ^ b*c ^ 1`: one equation an output."""

import re

from ternkit import limits
from ternkit.cover import Cover, Cube
from ternkit.errors import InputError
from ternkit.formats.text import Place, Source, shown, split_directive

_NAME = r"[^\W\d]\w*"
EQUATION = re.compile(rf"({_NAME}['’]?)\s*=\s*([^=(\[{{,]*)")
_XOR = re.compile(r"[\^+⊕]")
_AND = re.compile(r"[*&·\s]+")
_SUFFIX = re.compile(r"(?<=.)(['’]|_?out|_o)\Z")
_ANY, _ONLY = frozenset({0, 1}), (frozenset({0}), frozenset({1}))


def read_pprm(source: Source) -> Cover:
    """The equations as a cover whose cubes add modulo 2."""
    with Place(source) as place:
        declared, equations = _statements(source, place)
        stems = [_SUFFIX.sub("", name) for _, name, _ in equations]
        used = [word for _, _, terms in equations for term in terms for word in term]
        used = [word for word in dict.fromkeys(w.lstrip("~!") for w in used) if not word.isdigit()]
        if declared is None:
            # With one equation for each line, the left sides name the lines.
            known = set(stems)
            on_lines = all(word in known or set(word) <= known for word in used)
            declared = list(dict.fromkeys(stems)) if on_lines else used
            for word in declared:
                if not on_lines and len(word) > 1 and word.isalpha() and set(word) & set(declared):
                    raise InputError(f"is {word} a name or a product? List the .variables")
        lines = {name: line for line, name in enumerate(declared)}
        limits.check("lines", len(lines) + len(equations))
        if not lines or not equations:
            raise InputError("there must be an equation and a variable")
        outputs, cubes = [], []
        for output, (place.line, name, terms) in enumerate(equations):
            name = stems[output] if stems[output] in lines else name
            if name in outputs:
                raise InputError(f"{name} has two equations")
            outputs.append(name)
            ends = "~" * output + "1" + "~" * (len(equations) - output - 1)
            products = (_product(term, lines) for term in terms if "0" not in term)
            cubes += [Cube(product, ends) for product in products if all(product)]
        return Cover(2, tuple(lines), tuple(outputs), tuple(cubes), "esop")


def _statements(
    source: Source, place: Place
) -> tuple[list[str] | None, list[tuple[int, str, list[list[str]]]]]:
    declared = None
    texts: list[tuple[int, str, str]] = []
    for place.line, line in source.lines():
        keyword, rest = split_directive(line)
        if keyword == ".variables" and declared is None:
            declared = rest.split()
            if len(set(declared)) < len(declared):
                raise InputError(".variables has a name twice")
        elif equation := EQUATION.fullmatch(line):
            texts.append((place.line, equation[1], equation[2]))
        elif texts and (_XOR.match(line) or _XOR.fullmatch(texts[-1][2][-1:])):
            texts[-1] = *texts[-1][:2], f"{texts[-1][2]} {line}"
        elif texts or declared or "=" in line:
            raise InputError(f"{shown(line)} is no equation such as a' = a ^ b*c")
    equations = []
    for place.line, name, text in texts:
        terms = [_AND.split(term.strip()) for term in _XOR.split(text)]
        for word in (word for term in terms for word in term):
            if not re.fullmatch(rf"[01]|[~!]?{_NAME}", word):
                raise InputError(f"expected a variable, 0 or 1, not {shown(word)}")
        equations.append((place.line, name, terms))
    return declared, equations


def _product(term: list[str], lines: dict[str, int]) -> tuple[frozenset[int], ...]:
    literals = [_ANY] * len(lines)
    for word in term:
        name = word.lstrip("~!")
        if name in lines:
            literals[lines[name]] &= _ONLY[name == word]
        elif all(letter in lines for letter in word):
            for letter in word:
                literals[lines[letter]] &= _ONLY[1]
        elif word != "1":
            raise InputError(f"no variable is named {shown(name)}")
    return tuple(literals)


def write_pprm(cover: Cover) -> str:
    """The equations of a binary cover of type esop."""

    def term(cube: Cube) -> str:
        pairs = zip(cover.inputs, cube.inputs, strict=True)
        return "*".join("~" * (0 in v) + name for name, v in pairs if v != _ANY) or "1"

    lines = [f".variables {' '.join(cover.inputs)}"]
    for output, name in enumerate(cover.outputs):
        terms = (term(cube) for cube in cover.cubes if cube.outputs[output] == "1")
        mark = "'" * (name in cover.inputs)
        lines.append(f"{name}{mark} = {' ^ '.join(terms) or 0}")
    return "\n".join(lines) + "\n"
