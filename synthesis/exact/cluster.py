"""Runs the parts of a plan on Dask. A worker makes the plan anew, and keeps it for further parts.

Only a returned outcome counts. Dask gives a lost worker's part to another, and a part that fails
for good ends the run with an error.
"""

import logging
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache, partial
from typing import Any

from ternkit.errors import InputError, InternalError, LimitError
from ternkit.synthesis.exact.parts import Outcome, Runner, timed
from ternkit.synthesis.exact.question import Plan, Question, plan
from ternkit.workers import reports

_CONNECT_SECONDS = 10
_planning = threading.Lock()
_plan_here = lru_cache(maxsize=1)(plan)


@contextmanager
def connected(address: str) -> Iterator[Runner]:
    """A runner on the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask; install ternkit[cluster]") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(f"no Dask scheduler answers at {address}") from None
    with client:
        yield partial(_run, client)


def _run(
    client: Any, question: Question, local: Plan, parts: Sequence[int]
) -> Generator[Outcome, None, None]:
    from distributed import as_completed

    if local.parts == 1:
        yield from timed(local, 0)
        return
    work = partial(_on_worker, [question], local.name, local.parts)
    futures = client.map(work, parts, pure=False, key="ternkit-part")
    try:
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except LimitError:
                raise
            except Exception as error:
                raise LimitError(f"the cluster could not finish a part: {error!r}") from None
            yield outcome
    finally:
        if client.status == "running":
            client.cancel(futures)


def _on_worker(asked: list[Question], name: str, count: int, part: int) -> Outcome:
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with _planning:
        own = _plan_here(asked[0])
    if (own.name, own.parts) != (name, count) and own.parts > 1:
        raise InternalError("a worker cut the parts differently; does it run the same ternkit?")
    if own.parts == 1:
        return timed(own, 0)[0]._replace(part=part)  # It has settled the whole question.
    # In a fork, the part leaves the worker free to answer, and can be killed once it is cancelled.
    tasks: list[Callable[[], Iterable[Outcome | None]]] = [partial(timed, own, part), _ticks]
    with closing(reports(tasks, jobs=2)) as running:
        for _, outcome in running:
            if isinstance(outcome, Outcome):
                return outcome
            if task.state == "cancelled":
                break
    raise LimitError("the part was cancelled")


def _ticks() -> Iterator[None]:
    while True:
        time.sleep(0.25)
        yield None
