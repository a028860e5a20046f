"""Runs tasks that report circuits and lower bounds side by side, and keeps the best circuit."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ternkit import compiling
from ternkit.circuit import Circuit
from ternkit.errors import LimitError, warn
from ternkit.workers import reports

DEFAULT_SECONDS = 10.0
TIME_TO_REPORT = 0.25

_DONE = -1


class Found(NamedTuple):
    """A verified circuit, and the method that made it."""

    circuit: Circuit
    method: str


Task = Callable[[], Iterator[Found | int]]
"""Reports circuits and lower bounds."""


@dataclass(frozen=True)
class Judge:
    """`rank` is lower for a better circuit. Given a lower bound, `is_least` says whether the race
    may stop at a circuit, and `noted` gives that circuit its leading comment."""

    rank: Callable[[Circuit], tuple[int, ...]]
    is_least: Callable[[Circuit, int], bool]
    noted: Callable[[Found, int], Circuit]


def race(
    tasks: Sequence[Task],
    judge: Judge,
    seconds: float | None,
    *,
    strict: bool,
    progress: Callable[[Circuit], None] | None = None,
) -> Circuit | None:
    """The best circuit after `seconds`, or None if all tasks end without one.

    With no circuit by then, a `strict` race fails, and any other waits for the first.
    """
    runners: list[Callable[[], Iterator[Found | int | None]]]
    runners = [partial(_then_done, task) for task in tasks]
    if seconds is not None:
        runners.append(partial(_alarm, time.monotonic() + seconds))
    best: tuple[tuple[int, ...], Found] | None = None
    bound, late, settled, workers = 0, False, False, len(tasks)
    with closing(reports(runners, jobs=len(runners))) as running:
        for index, report in running:
            if isinstance(report, Found):
                rank = *judge.rank(report.circuit), index
                if best is None or rank < best[0]:
                    best = rank, report
                    if progress:
                        progress(judge.noted(report, bound))
            elif report is None:
                late = True
            elif report == _DONE:
                workers -= 1
            else:
                bound = max(bound, report)
            settled = best is not None and judge.is_least(best[1].circuit, bound)
            if settled or not workers or (late and (best or strict)):
                break
    if compiling.happened() and seconds is not None and best and not settled:
        warn("compiling took some of the time, which may cost gates; run `ternkit compile` once")
    if workers and not best:
        raise LimitError(f"no circuit within {seconds:g} s; raise --timeout")
    return judge.noted(best[1], bound) if best else None


def _then_done(task: Task) -> Iterator[Found | int]:
    yield from task()
    yield _DONE


def _alarm(deadline: float) -> Iterator[None]:
    time.sleep(max(0, deadline - time.monotonic()))
    yield None
