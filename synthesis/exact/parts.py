"""Runs the parts of a plan on local processes. `cluster` does the same on Dask."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

from ternkit.synthesis.exact.question import Gates, Plan, Question
from ternkit.workers import reports


class Outcome(NamedTuple):
    """A finished part: its circuit, or None if it holds none."""

    part: int
    gates: Gates | None
    seconds: float


Runner = Callable[[Question, Plan, Sequence[int]], Generator[Outcome, None, None]]
"""Yields an outcome for each of the parts, in any order, or raises."""


def timed(plan: Plan, part: int) -> list[Outcome]:
    """Run one part here."""
    start = time.perf_counter()
    gates = plan.run(part)
    return [Outcome(part, gates, time.perf_counter() - start)]


def run_locally(
    _: Question, plan: Plan, parts: Sequence[int], *, jobs: int
) -> Generator[Outcome, None, None]:
    """Each part in a fork, which shares the layers or the learned clauses that the plan holds."""
    if jobs == 1 or len(parts) == 1:
        yield from (timed(plan, part)[0] for part in parts)
        return
    with closing(reports((partial(timed, plan, part) for part in parts), jobs=jobs)) as running:
        yield from (outcome for _, outcome in running)
