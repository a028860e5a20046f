"""One stream of attempts at a ternary table: every method once, then mostly those that did best."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from random import Random

from ternkit.synthesis.auto import trie
from ternkit.synthesis.auto.budget import Budget
from ternkit.synthesis.auto.decompose import decompose
from ternkit.synthesis.auto.grow import grow_in_blocks, grow_in_turn, grow_together, polish
from ternkit.synthesis.auto.problem import Draft, Problem, estimate, pruned
from ternkit.synthesis.auto.scratch import walked_steps
from ternkit.synthesis.auto.stepwise import stepwise

Method = Callable[[Problem, Budget, Random], Draft | None]

_MOST_ROWS_TO_GROW = 1100
_MOST_WORK_TO_POLISH = 1_000_000  # gates times rows


def improvements(
    problem: Problem, index: int, budget: Budget, rng: Random
) -> Iterator[tuple[str, Draft]]:
    """Ever cheaper circuits, each with the name of its method, until the budget is spent.

    Streams of odd `index` try the methods in another order, and so compile other kernels first.
    """
    methods = _methods(problem)
    found: dict[str, Draft] = {}
    costs: dict[str, int] = {}
    misses = dict.fromkeys(methods, 0)
    lowest = None
    untried = list(methods)[:: -1 if index % 2 else 1]
    while budget.left or (untried and not found):
        if untried:
            name, share = untried.pop(0), budget.part(0.04)
        else:
            name = _pick(methods, costs, misses, rng)
            share = budget.part(1, most=budget.seconds * rng.choice((0.03, 0.06, 0.12, 0.24)))
        share.spend(1e-3)
        polishable = name in found and costs[name] * problem.rows <= _MOST_WORK_TO_POLISH
        ending = budget.left < 0.15 * budget.seconds
        if polishable and (ending or rng.random() < 0.3):
            draft: Draft | None = polish(problem, found[name], share.part(0.5), rng)
        else:
            draft = methods[name](problem, share, rng)
        if draft is None:
            misses[name] += 1
            continue
        draft = pruned(draft)
        cost = estimate(*draft)
        if cost <= costs.get(name, cost):
            found[name], costs[name] = draft, cost
        if lowest is None or cost < lowest:
            lowest = cost
            yield name, draft


def _pick(
    methods: dict[str, Method], costs: dict[str, int], misses: dict[str, int], rng: Random
) -> str:
    """A method, the likelier the nearer its best circuit is to the best of all."""
    names = list(methods)
    lowest = 1 + min(costs.values(), default=0)
    weights = [
        (lowest / (1 + costs[name])) ** 4 if name in costs else 0.3 / 3 ** min(misses[name], 20)
        for name in names
    ]
    return rng.choices(names, weights)[0]


def _methods(problem: Problem) -> dict[str, Method]:
    methods: dict[str, Method] = {}
    if problem.is_binary and len(problem.inputs) <= trie.MAX_INPUTS:
        methods["decision diagram"] = _by_trie
    methods["reflection walks"] = _by_walks
    if len(problem.inputs) > 2:
        methods["decomposition"] = _by_decomposition
    if problem.rows <= _MOST_ROWS_TO_GROW:
        methods["annealing"] = grow_together
        if len(problem.wanted) > 1:
            methods["annealing by output"] = grow_in_turn
            methods["annealing in blocks"] = grow_in_blocks
    return methods


def _by_trie(problem: Problem, budget: Budget, rng: Random) -> Draft | None:
    draft = stepwise(problem, partial(trie.toggle, rng=rng), 2, budget.part(0.5), rng)
    return draft and _polished(problem, pruned(draft), budget, rng)


def _by_walks(problem: Problem, budget: Budget, rng: Random) -> Draft | None:
    draft = stepwise(problem, partial(walked_steps, rng=rng), 3, budget.part(0.8), rng)
    return draft and _polished(problem, pruned(draft), budget, rng)


def _by_decomposition(problem: Problem, budget: Budget, rng: Random) -> Draft | None:
    draft = decompose(problem, partial(_solve_piece, rng=rng), budget.part(0.8), rng)
    return draft and _polished(problem, draft, budget, rng)


def _solve_piece(piece: Problem, budget: Budget, rng: Random) -> Draft | None:
    """The best of a few short anneals; failing that, of the methods that always succeed."""
    drafts = []
    if piece.rows <= 81:
        tries = 6 if piece.rows <= 9 else 3
        drafts = [grow_together(piece, budget.part(1 / left), rng) for left in range(tries, 0, -1)]
    if not any(drafts):
        drafts = [_by_walks(piece, budget, rng)]
        if piece.is_binary and len(piece.inputs) <= trie.MAX_INPUTS:
            drafts.append(_by_trie(piece, budget, rng))
    return min(filter(None, drafts), key=lambda draft: estimate(*draft), default=None)


def _polished(problem: Problem, draft: Draft, budget: Budget, rng: Random) -> Draft:
    if len(draft.gates) * problem.rows > _MOST_WORK_TO_POLISH:
        return draft
    return polish(problem, draft, budget.part(1, most=budget.seconds / 2), rng)
