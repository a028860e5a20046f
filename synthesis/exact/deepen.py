"""Asks an engine for one depth after another, and then for ever lower costs."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import NamedTuple

from ternkit.errors import LimitError
from ternkit.synthesis.exact.checkpoint import Checkpoint
from ternkit.synthesis.exact.library import gate_cost
from ternkit.synthesis.exact.options import ExactOptions
from ternkit.synthesis.exact.parts import Runner, run_locally
from ternkit.synthesis.exact.question import Gates, Job, Question, plan


class News(NamedTuple):
    """No circuit has fewer than `bound` gates. `gates` has that many, and `final` ends the run."""

    bound: int
    doing: str = ""
    gates: Gates | None = None
    final: bool = False


def deepen(
    job: Job, engine: str, options: ExactOptions, first: int, last: int, jobs: int
) -> Iterator[News]:
    """Try the depths from `first`, which must be a lower bound, up to `last`."""
    record = Checkpoint(options.checkpoint, job, options.engine, options.cheapest)
    with ExitStack() as stack:
        runner: Runner = partial(run_locally, jobs=jobs)
        if options.cluster:
            from ternkit.synthesis.exact.cluster import connected

            runner = stack.enter_context(connected(options.cluster))
        best = None
        question = Question(job, engine, max(first, record.bound))
        while question.depth <= last:
            yield News(question.depth, question.engine)
            try:
                divided = plan(question, jobs)
            except LimitError:
                if question.engine == "sat":
                    raise
                question = question._replace(engine="sat")
                continue
            name = f"depth {question.depth}, cost {question.max_cost}, "
            name += f"{divided.parts} x {divided.name}"
            parts = record.remaining(name, divided.parts)
            with closing(runner(question, divided, parts)) as outcomes:
                found = None
                for done, (part, found, seconds) in enumerate(outcomes, 1):
                    if found is not None:
                        break
                    record.refute_part(name, part, seconds)
                    share = f"{divided.parts - len(parts) + done}/{divided.parts} parts"
                    yield News(question.depth, f"{question.engine}, {share}")
            if found is None and best is None:
                record.refute_depth(question.depth)
                question = question._replace(depth=question.depth + 1)
                continue
            best = best if found is None else found
            cost = sum(gate_cost(gate, job.radix, job.width) for gate in best or ())
            final = found is None or not options.cheapest or cost == question.depth
            yield News(question.depth, f"cost {cost}", best, final)
            if final:
                return
            question = question._replace(max_cost=cost - 1)
        yield News(question.depth, final=True)
