"""The Reed-Muller search of Donald and Jha: substitute until the function is the identity.

A node is what remains of the function after some gates. A priority queue picks the node to expand,
by its terms and by what its gates have cost. The paper does not give its priority, so this one is
ternkit's own.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from heapq import heappop, heappush, nsmallest
from operator import ne
from typing import Any

from ternkit.errors import InputError
from ternkit.gates import Gate
from ternkit.synthesis.binary.candidates import Move, Rules, candidates
from ternkit.synthesis.binary.forms import forms_on

MODES = ("greedy", "default", "exhaustive")

_BRANCHES = {"greedy": 1, "default": 4}
_PATIENCE = 3  # nodes without a better circuit, times the square of the rows
_MOST_PATIENCE = 10_000
_MOST_TERMS_HELD = 30_000_000

Path = tuple["Path", Move] | None


@dataclass(frozen=True)
class Settings:
    """`greedy` follows each output's best gate to the first circuit. `default` follows each
    output's best few, and goes on while it finds better circuits. `exhaustive` follows every gate
    until none is left. `weight` is the number of terms that a gate is worth; it trebles
    at the first circuit, which turns a dive into a broad search."""

    rules: Rules = Rules()
    mode: str = "default"
    minimize: str = "gates"
    weight: float | None = None

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise InputError(f"no mode is called {self.mode!r}; use {', '.join(MODES)}")


def search(
    sums: Sequence[Iterable[int]], settings: Settings, deadline: float | None = None
) -> Iterator[list[Gate]]:
    """Ever better circuits for the function whose outputs have these terms; perhaps none."""
    width = len(sums)
    forms, moves_for = forms_on(width), _moves(width, settings.rules)
    substitute, distance = forms.substitute, forms.distance
    by_cost, branches = settings.minimize == "cost", _BRANCHES.get(settings.mode)
    weight = settings.weight or (0.3 if by_cost else 1.0)
    # A gate mends one output, or two if it is a swap or a Peres gate; at a cost of 1 each.
    mends = 1 if by_cost or settings.rules.library == "NCT" else 2
    patience = min(_MOST_PATIENCE, _PATIENCE << 2 * width) if settings.mode == "default" else None

    root, goal = forms.of(sums), forms.outputs(forms.of([[1 << line] for line in range(width)]))
    if not distance(root):
        yield []
        return
    # Ties in the main measure go to the circuit that is better in the other.
    best, least = (float("inf"), 0), {root: (0, 0)}
    queue: list[tuple[float, int, tuple[int, int], Any, Path]] = [(0, 0, (0, 0), root, None)]
    count, idle, room = 0, None, _MOST_TERMS_HELD // (50 + min(distance(root), 1 << width))
    while queue and len(least) < room and (deadline is None or time.monotonic() < deadline):
        _, _, spent, form, path = heappop(queue)
        parts = forms.outputs(form)
        wrong = sum(map(ne, parts, goal))
        if spent > least[form] or (spent[0] + -(-wrong // mends), spent[1]) >= best:
            continue
        if idle is not None and (idle := idle + 1) == patience:
            return
        diving = idle is None
        for moves in map(moves_for, range(width), parts):
            children = []
            for move in moves:
                main, other = (move.cost, 1) if by_cost else (1, move.cost)
                total, child = (spent[0] + main, spent[1] + other), substitute(form, move.run)
                if total >= best or least.get(child, best) <= total:
                    continue
                if terms := distance(child):
                    count -= 1
                    children.append((terms + weight * total[0], count, total, child, (path, move)))
                    continue
                best, idle = total, 0
                yield _gates((path, move))
                if settings.mode == "greedy":
                    return
            for entry in nsmallest(branches, children) if branches else children:
                least[entry[3]] = entry[2]
                heappush(queue, entry)
        if diving and idle is not None:
            queue = sorted((e[0] + 2 * weight * e[2][0], *e[1:]) for e in queue)
            weight *= 3


@lru_cache(maxsize=8)
def _moves(width: int, rules: Rules) -> Callable[[int, Any], list[Move]]:
    """The moves for an output's part of a form."""

    @lru_cache(maxsize=1 << 14)
    def moves_for(output: int, part: Any) -> list[Move]:
        return candidates(output, set(forms_on(width).terms(part)), width, rules)

    return moves_for


def _gates(path: Path) -> list[Gate]:
    gates = []
    while path:
        path, move = path
        gates.append(move.gate)
    return gates[::-1]
