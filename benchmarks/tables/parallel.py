"""One hard proof on one core and on two, and what its parts would take on a hundred."""

import json
from heapq import heapreplace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Figures, markdown, run

TIMED = True

_PROOFS = {
    "search": ("tfadd", "--cheapest", "the fewest gates, then the least cost"),
    "sat": ("sum4", "--max-depth 8", "8 gates are too few"),
}


def rows() -> list[str]:
    return list(_PROOFS)


def measure(row: str) -> Figures:
    name, question, _ = _PROOFS[row]
    figures: Figures = {}
    for jobs in (2, 1):
        with TemporaryDirectory() as folder:
            record = Path(folder, "checkpoint")
            flags = f"--engine {row} {question} -j {jobs} --checkpoint {record}"
            done = run(f"terngen {name} | tern2netlist -m exact {flags}", allow=(0, 3))
            assert "then least cost" in done.out or "at least 9 gates" in done.err
            plans = json.loads(record.read_text())["refuted"].values()
        figures |= {str(jobs): done.seconds, "plans": [list(parts.values()) for parts in plans]}
    return figures


def _span(parts: list[float], cores: int) -> float:
    """The time that the parts take when each goes to the core that is free first."""
    busy = [0.0] * cores
    for seconds in parts:
        heapreplace(busy, busy[0] + seconds)
    return max(busy)


def report(results: dict[str, Figures]) -> str:
    lines = []
    for engine, row in results.items():
        shared = row["1"] - sum(map(sum, row["plans"]))
        hundred = shared + sum(_span(parts, 100) for parts in row["plans"])
        claim = "`{0}`: {2}".format(*_PROOFS[engine])
        times = (
            f"{row['1']:.1f}",
            f"{shared:.1f}",
            f"{row['1'] / row['2']:.2f}",
            f"{row['1'] / hundred:.1f}",
        )
        lines.append((claim, engine, max(map(len, row["plans"])), *times))
    columns = (
        "proof",
        "engine",
        "parts",
        "one core, s",
        "of that shared, s",
        "speed-up on 2",
        "projected on 100",
    )
    return markdown("Parts of a proof", columns, lines) + (
        "\nThe projection deals the measured parts to 100 cores, and keeps the shared work whole, "
        "since every worker repeats it. SAT gains less, because each process learns its "
        "clauses anew, and a few cubes hold most of the work."
    )
