"""Drives the compiled search: which layers to keep, which to stream, and where to cut parts.

The two ends meet in the middle of the circuit. The layers nearest the meeting are the largest, so
they are never stored: each part makes them afresh from its slice of the last forward layer.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from zlib import crc32

from ternkit.errors import LimitError, NoCircuitError
from ternkit.synthesis.exact.question import Gates, Job, Plan, Question
from ternkit.synthesis.exact.search import equal, subset, tree
from ternkit.synthesis.exact.search.facts import Facts, facts_of
from ternkit.synthesis.exact.search.layers import (
    Layer,
    children_bound,
    grow,
    growth_bytes,
    root_layer,
)
from ternkit.synthesis.exact.search.problem import (
    Word,
    cared_lines,
    is_tight,
    library_on,
    without_garbage_exchanges,
)
from ternkit.synthesis.exact.search.sides import ends_of

_ANY_COST = 1 << 30
_RESERVE = 1 / 4  # of the memory, for Python, the compiler and the parts' own arrays
_STREAMED = 1 << 18  # states at a time
_PART_WORK = 1 << 19  # states
_MOST_PARTS = 1024
_SAMPLE = 4096
_LEAN = 4  # A backward layer may be so many times larger, since it is indexed only once.
_MOST_EAGER = (20_000, 200_000)  # states of a layer, past which a wider gap is tried first

Meet = Callable[[Layer, int], Word | None]
"""Finds a circuit that begins with one of some forward states, within a cost."""


class Search:
    """The layers of one job, kept from depth to depth."""

    def __init__(self, job: Job) -> None:
        demands = dict(job.demands)
        self.library = library_on(job.library, job.radix, job.width)
        if job.symmetry:
            self.library = without_garbage_exchanges(self.library, cared_lines(demands))
        self.ends = ends_of(demands, self.library, symmetry=job.symmetry)
        self.tight = is_tight(demands, job.radix)
        # With few outputs, most lines hold all of them, and the filter of `equal` tells little.
        self.telling = self.tight and len(self.ends.outputs) > job.radix
        self.memory = int(job.memory * (1 - _RESERVE))
        self.sides = self.ends.forward, self.ends.backward
        self.layers = [root_layer(self.sides[0])], [root_layer(self.sides[1])]
        self.facts = None if self.tight else facts_of(self.ends, self.library)
        self.indexed: tuple[tuple[int, int, bool], Meet] | None = None

    def _index_bytes(self, states: int, gap: int) -> int:
        if self.facts:
            return tree.index_bytes(self.facts, states)
        return equal.index_bytes(self.library, states, gap)

    def _fits(self, more: int) -> bool:
        return more + sum(layer.nbytes for own in self.layers for layer in own) <= self.memory

    def split(self, depth: int, jobs: int) -> tuple[int, int, int]:
        """Grow the layers for a depth: the gates in front, in the gap and behind."""
        gap = min(depth, 1 + self.telling)
        reach = [0, 0]
        while sum(reach) + gap < depth:
            sizes = [layers[far].size for layers, far in zip(self.layers, reach, strict=True)]
            order = (0, 1) if sizes[0] * (1 if self.telling else _LEAN) < sizes[1] else (1, 0)
            if self.tight and gap == 1 and sizes[order[0]] > _MOST_EAGER[order[0]]:
                gap += 1
                continue
            for end in order:
                if self._reach(end, reach[end] + 1, gap, jobs):
                    reach[end] += 1
                    break
            else:
                gap += 1
                if gap > 2 + self.tight:
                    raise LimitError("the search would pass its memory")
        return reach[0], gap, reach[1]

    def _reach(self, end: int, distance: int, gap: int, jobs: int) -> bool:
        """Have this end's layer at a distance, if the memory holds it and its index."""
        side, layers = self.sides[end], self.layers[end]
        if distance == len(layers):
            likely = layers[-1].size ** 2 // layers[-2].size if distance > 2 else 0
            growth = growth_bytes(side, layers)
            if not self._fits(max(growth, end * self._index_bytes(likely, gap))):
                return False
            if end or not self._fits(growth + self._index_bytes(self.layers[1][-1].size, gap)):
                self.indexed = None
            layers.append(grow(side, layers, _ANY_COST, jobs))
        if not layers[distance].size:
            raise NoCircuitError(f"no circuit of the library {self.library.name} exists")
        return not end or self._fits(self._index_bytes(layers[distance].size, gap))

    def meeting(self, front: int, gap: int, back: int, *, by_cost: bool) -> Meet:
        """Index the backward layer."""
        key = (back, gap, False) if self.tight else (back, 0, by_cost)
        if not self.indexed or self.indexed[0] != key:
            self.indexed = None
            heads, tails = self.layers[0][front], self.layers[1][back]
            meet: Meet
            if self.facts:
                sample = _spread(heads, _SAMPLE // 16)
                sample = _spread(grow(self.sides[0], [sample], _ANY_COST), _SAMPLE)
                nodes = tree.build(self.ends, self.facts, tails, sample, by_cost=by_cost)
                meet = partial(self._meet_subset, self.facts, tails, nodes)
            else:
                index = equal.build(self.library, self.sides[1], tails, gap)
                meet = partial(self._meet_equal, tails, index)
            self.indexed = key, meet
        return self.indexed[1]

    def _meet_equal(self, tails: Layer, index: equal.Index, heads: Layer, most: int) -> Word | None:
        return equal.meet(self.sides[0], heads, self.sides[1], tails, index, most)

    def _meet_subset(
        self, facts: Facts, tails: Layer, index: tree.Index, heads: Layer, most: int
    ) -> Word | None:
        return subset.meet(self.ends, facts, heads, tails, index, most)

    def stream(self, heads: Layer, gates: int, most: int) -> Iterator[Layer]:
        """The states so many gates past `heads` that cost at most `most`, a batch at a time."""
        if not gates:
            yield heads
            return
        step = max(1, _STREAMED // len(self.library.gates))
        for first in range(0, heads.size, step):
            batch = heads.take(slice(first, first + step))
            children = grow(self.sides[0], [batch], most - gates + 1)
            if children.size:
                yield from self.stream(children, gates - 1, most)


def _spread(layer: Layer, most: int) -> Layer:
    return layer.take(slice(None, None, layer.size // most + 1))


_search_for = lru_cache(maxsize=1)(Search)


def plan_search(question: Question, jobs: int) -> Plan:
    """Parts that are slices of the last stored forward layer."""
    search = _search_for(question.job)
    front, gap, back = search.split(question.depth, jobs)
    most = _ANY_COST if question.max_cost is None else question.max_cost
    meet = search.meeting(front, gap, back, by_cost=question.max_cost is not None)
    heads = search.layers[0][front].within(most - gap - back)
    streamed = 0 if search.tight else gap - 1
    work = children_bound(search.sides[0], heads) // (16 if search.telling else 1)
    work *= len(search.library.gates) ** max(0, gap - 1 - search.telling)
    parts = max(1, min(_MOST_PARTS, heads.size, work // _PART_WORK))

    def run(part: int) -> Gates | None:
        own = heads.take(slice(part * heads.size // parts, (part + 1) * heads.size // parts))
        for batch in search.stream(own, streamed, most - back - (gap - streamed)):
            if (word := meet(batch, most)) is not None:
                return tuple(search.library.gates[gate] for gate in word)
        return None

    return Plan(f"search {front}+{gap}+{back} {crc32(heads.words.tobytes()):08x}", parts, run)
