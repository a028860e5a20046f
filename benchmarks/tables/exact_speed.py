"""The time of exact synthesis, in units of the paper's own formulation under MiniSat on `mul2`."""

import re
from random import Random

from benchmarks.harness import Figures, checked_stats, markdown, paper, run
from ternkit import Circuit, Header, formats
from ternkit.synthesis.exact.library import library_gates

TIMED = True
PAPER = paper("kole-functions")

_HARDEST = ("tfadd", "sum4", "prod3", "avg3")
_RANDOM = ((10, 3), (8, 4), (6, 5), (5, 6))
_SAMPLES = 6
_TFADD27_FLAGS = "--memory 12G --timeout 90"


def rows() -> list[str]:
    return ["all"]


def _unit() -> float:
    """The paper's loop: one depth after another, until a formula is satisfiable."""
    seconds, depth, code = 0.0, 0, 1
    while code:
        depth += 1
        formula = f"tern2cnf --formulation paper --exactly -d {depth} samples/functions/mul2.tperm"
        done = run(f"{formula} | solve --solver minisat", allow=(0, 1))
        seconds, code = seconds + done.seconds, done.code
    return seconds


def _solved(spec: str) -> tuple[int, float]:
    made = run("tern2netlist -m exact", spec)
    assert "proven minimal" in made.out
    return checked_stats(spec, made.out)["gates"], made.seconds


def _random_spec(gates: int, lines: int, seed: int) -> str:
    """Every other circuit takes each number of controls equally often, and so has few of them."""
    library = library_gates("tmct", 3, lines)
    sizes = [len(gate.controls) for gate in library]
    weights = [1 / sizes.count(size) ** (seed % 2) for size in sizes]
    chosen = tuple(Random(seed).choices(library, weights, k=gates))
    return run("netlist2tern", formats.dumps(Circuit(Header.plain(lines), chosen))).out


def measure(_: str) -> Figures:
    figures: Figures = {"unit": _unit()}
    figures["hardest"] = {name: _solved(run(f"terngen {name}").out) for name in _HARDEST}
    figures["random"] = {
        f"{gates} gates on {lines} lines": [
            _solved(_random_spec(gates, lines, seed)) for seed in range(_SAMPLES)
        ]
        for gates, lines in _RANDOM
    }
    spec = run("terngen tfadd27").out
    made = run(f"tern2netlist -m exact {_TFADD27_FLAGS}", spec, allow=(0, 3))
    bound = re.findall(r"at least \d+", made.err) or [
        f"exactly {checked_stats(spec, made.out)['gates']}"
    ]
    return figures | {"tfadd27": (bound[0], made.seconds)}


def report(results: dict[str, Figures]) -> str:
    row = results["all"]
    unit, their_unit = row["unit"], float(PAPER["mul2"]["seconds"])
    lines = [
        (
            f"`{name}`",
            gates,
            f"{seconds:.1f}",
            f"{seconds / unit:.2f}",
            f"{float(PAPER[name]['seconds']) / their_unit:.0f}",
        )
        for name, (gates, seconds) in row["hardest"].items()
    ]
    total = sum(seconds for _, seconds in row["hardest"].values())
    theirs = sum(float(PAPER[name]["seconds"]) for name in _HARDEST) / their_unit
    lines.append(("together", "", f"{total:.1f}", f"{total / unit:.2f}", f"{theirs:.0f}"))
    for name, runs in row["random"].items():
        gates, worst = [gates for gates, _ in runs], max(seconds for _, seconds in runs)
        label = f"slowest of {len(runs)} random circuits of {name}"
        lines.append(
            (label, f"{min(gates)} to {max(gates)}", f"{worst:.1f}", f"{worst / unit:.2f}", "")
        )
    columns = ("function", "fewest gates", "seconds", "units", "the paper, in its units")
    bound, seconds = row["tfadd27"]
    return markdown("Exact synthesis: found and proven minimal", columns, lines) + (
        f"\nA unit is the paper's formulation under MiniSat on `mul2`: {unit:.1f} s in this run. "
        f"`tfadd27` needs {bound} gates, by a run of {seconds:.0f} s with `{_TFADD27_FLAGS}`."
    )
