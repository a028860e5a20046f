"""Finds a circuit with provably the fewest gates, by whichever engine is quickest.

Small jobs end in this process. The others run in children, so that they can be stopped at once.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial

from ternkit import limits
from ternkit.circuit import Circuit, provenance
from ternkit.errors import LimitError, NoCircuitError, warn
from ternkit.gates import op_table
from ternkit.permutations import disjoint_cycles, is_even
from ternkit.spec import Spec
from ternkit.synthesis.complete import complete, reversible_ends
from ternkit.synthesis.exact.checkpoint import Checkpoint
from ternkit.synthesis.exact.deepen import News, deepen
from ternkit.synthesis.exact.library import describe, library_size
from ternkit.synthesis.exact.options import ExactOptions
from ternkit.synthesis.exact.question import Gates, Job
from ternkit.synthesis.exact.search import small
from ternkit.synthesis.exact.search.problem import library_on
from ternkit.verify import verified
from ternkit.workers import cores, deadline_after, reports

# A tenth of a second in plain Python, where loading the compiled search takes several times that.
_SMALL_STEPS = 150_000
_MOST_GATES = 7000
_MOST_MOVES = 6_000_000  # gates times points


def synthesise_exact(
    spec: Spec,
    options: ExactOptions | None = None,
    *,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Circuit:
    """A verified circuit on the specification's lines with the fewest gates of the library."""
    options, deadline = options or ExactOptions(), deadline_after(timeout)
    library = options.library_for(spec.radix)
    _refuse_impossible(spec, library)
    demands = tuple(spec.demands().items())
    job = Job(demands, spec.radix, spec.width, library, options.symmetry, options.memory)
    last = limits.limit("depth") if options.max_depth is None else options.max_depth
    limits.check("depth", last)
    Checkpoint(options.checkpoint, job, options.engine, options.cheapest)
    latest, best = _start(spec, options, last), None
    try:
        if not latest.final:
            tasks = _engines(job, options, latest.bound, last, jobs or cores())
            with closing(reports(tasks, jobs=len(tasks), deadline=deadline)) as running:
                for _, news in running:
                    if news.bound >= latest.bound:
                        latest, best = news, news.gates or best
                        progress(f"trying {news.bound} gates ({news.doing})")
                    if latest.final:
                        break
    except KeyboardInterrupt:
        raise KeyboardInterrupt(_known(spec, latest.bound)) from None
    gates = latest.gates if latest.final else best
    if gates is None:
        flag = "--timeout" if not latest.final else "--limit depth=N"
        flag = "--max-depth" if latest.final and options.max_depth is not None else flag
        raise LimitError(
            f"{_known(spec, latest.bound)}; raise {flag}, or add a line with --lines, "
            "which may take fewer gates"
        )
    if not latest.final:
        warn("time ran out: the number of gates is proven least, but the cost is not")
    minimal = "fewest gates" + ", then least cost" * (options.cheapest and latest.final)
    note = provenance("exact", library, f"{minimal} on {spec.width} lines")
    return verified(spec, Circuit(spec.header, gates, (note,)))


def with_gates(
    spec: Spec, library: str, depth: int, steps: int, *, cheapest: bool = False
) -> Gates | None:
    """A circuit of `depth` gates, given that none has fewer, by the search in plain Python.

    Raises LimitError when a layer of the search would take more than `steps` steps.
    """
    if spec.radix**spec.width > small.MAX_POINTS:
        raise LimitError(f"{spec.width} lines are too many for a small search")
    gates = library_on(library, spec.radix, spec.width)
    word = small.find(spec.demands(), gates, depth, steps, cheapest=cheapest)
    return None if word is None else tuple(gates.gates[gate] for gate in word)


def _start(spec: Spec, options: ExactOptions, last: int) -> News:
    """The answer if it is quick to find, and else a lower bound."""
    changing = {
        line
        for start, end in spec.line_rows()
        for line, digit in enumerate(end)
        if digit not in ("-", start[line])
    }
    if not changing:
        return News(0, gates=(), final=True)
    library, depth = options.library_for(spec.radix), 1
    if options.engine != "sat" and library_size(library, spec.radix, spec.width) <= _MOST_GATES:
        with suppress(LimitError):
            while depth <= last:
                if gates := with_gates(
                    spec, library, depth, _SMALL_STEPS, cheapest=options.cheapest
                ):
                    return News(depth, gates=gates, final=True)
                depth += 1
    if not library.startswith("NCTS"):
        depth = max(depth, len(changing))  # Each gate changes one line.
    return News(depth, final=depth > last)


def _engines(
    job: Job, options: ExactOptions, first: int, last: int, jobs: int
) -> list[Callable[[], Iterator[News]]]:
    size = library_size(job.library, job.radix, job.width)
    moves = size * job.radix**job.width
    searchable = size <= _MOST_GATES and moves <= min(_MOST_MOVES, job.memory // 100)
    if options.engine == "search" and not searchable:
        warn("the search cannot hold these lines and gates, so SAT takes over")
    engine = "search" if searchable and options.engine != "sat" else "sat"
    tasks = [partial(deepen, job, engine, options, first, last, jobs)]
    racing = options.engine == "auto" and engine == "search" and jobs > 1
    if not racing or options.checkpoint or options.cluster:
        return list(tasks)

    def rival() -> Iterator[News]:
        # SAT wins on many lines with few gates. On few lines it gets only the idle time.
        os.nice(19 if job.radix**job.width < 200 else 0)
        return deepen(job, "sat", options, first, last, 1)

    return [*tasks, rival]


def _known(spec: Spec, bound: int) -> str:
    return f"proven so far: on {spec.width} lines a circuit needs at least {bound} gates"


def _refuse_impossible(spec: Spec, name: str) -> None:
    library = describe(name, spec.radix, spec.width)
    reversible_ends(spec)
    # A gate repeats its operation once for each value of the lines that it does not touch.
    repeats = spec.radix ** (spec.width - 1 - library.controls)
    tables = (op_table(op, spec.radix) for op in library.ops)
    all_even = repeats % 2 == 0 or all(is_even(disjoint_cycles(table)) for table in tables)
    fixed = sum("-" not in end for _, end in spec.line_rows()) >= spec.radix**spec.width - 1
    if all_even and fixed and not is_even(disjoint_cycles(complete(spec))):
        raise NoCircuitError(
            f"impossible: the permutation is odd, and every gate of {name} is even; "
            "use another --library, or add a line"
        )
