"""One question of exact synthesis, and its division into parts that can run anywhere."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ternkit.gates import Gate

Gates = tuple[Gate, ...]


@dataclass(frozen=True)
class Job:
    """A specification and how to treat it: all that a worker on another machine needs.

    `demands` are rows and their ends, with a digit or `-` for every line.
    """

    demands: tuple[tuple[str, str], ...]
    radix: int
    width: int
    library: str
    symmetry: bool
    memory: int


class Question(NamedTuple):
    """Is there a circuit of `depth` gates, perhaps within a cost, given that none has fewer?"""

    job: Job
    engine: str
    depth: int
    max_cost: int | None = None


class Plan(NamedTuple):
    """Parts that together cover a question. Plans with one `name` have the same parts."""

    name: str
    parts: int
    run: Callable[[int], Gates | None]


def plan(question: Question, jobs: int = 1) -> Plan:
    """Do the work that the parts share. Raises LimitError if the search would need more memory."""
    if question.engine == "sat":
        from ternkit.synthesis.exact.sat_engine import plan_sat

        return plan_sat(question)
    from ternkit.synthesis.exact.search.engine import plan_search

    return plan_search(question, jobs)
