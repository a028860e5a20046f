"""Functions as lists of cubes, which stay small where a table would not."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

CoverKind = Literal["f", "fd", "fr", "fdr", "esop"]


class Cube(NamedTuple):
    """A set of values for each input, and one character for each output.

    A digit gives the output that value on the cube, `-` leaves it free there, and `~` says nothing.
    """

    inputs: tuple[frozenset[int], ...]
    outputs: str


@dataclass(frozen=True)
class Cover:
    """A function as cubes, with Espresso's meaning of `kind`.

    Where no cube gives an output a value, it is 0 for `f`, `fd` and `esop`, and free for `fr` and
    `fdr`. `-` wins over a digit. Overlapping digits must agree, but `esop` adds them modulo the
    radix. Each output whose index is in `inverted` is complemented afterwards (binary only).
    """

    radix: int
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    cubes: tuple[Cube, ...]
    kind: CoverKind = "fd"
    inverted: frozenset[int] = frozenset()
