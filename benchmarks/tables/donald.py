"""Table II of Donald and Jha, on the paper's number of lines."""

from statistics import geometric_mean

from benchmarks.harness import REVLIB, Figures, checked_stats, markdown, paper, run

TIMED = True
PAPER = paper("donald-benchmarks")

_SECONDS = 14  # for each of the two measures
_LOWEST_KNOWN = {"hwb4": 19, "4_49": 28, "ham7": 49, "hwb5": 71, "rd53": 65}  # Maslov's page


def rows() -> list[str]:
    return list(PAPER)


def _function(name: str) -> str:
    if name == "mod5adder" and (path := REVLIB / "mod5adder_66.pla").exists():
        return path.read_text()  # It fixes the rows that terngen leaves free.
    # The paper's 10 gates of cost 71 for `mod15adder` are those of addition modulo 16.
    return run(f"terngen {name.replace('mod15adder', 'mod16adder')}").out


def theirs(name: str) -> tuple[int, int]:
    """The paper's fewest gates and least cost. The last cost of `2of5` is garbled."""
    row = PAPER[name]
    return int(row["min_gates_gates"]), int(
        row["min_gates_cost" if name == "2of5" else "min_cost_cost"]
    )


def measure(row: str) -> Figures:
    spec, lines = _function(row), int(PAPER[row]["inputs"]) + int(PAPER[row]["constants"])
    figures: Figures = {"lines": lines}
    for minimize in ("gates", "cost"):
        made = run(f"pla2real --minimize {minimize} --max-lines {lines} --timeout {_SECONDS}", spec)
        stats = checked_stats(spec, made.out)
        assert stats["lines"] <= lines
        figures[minimize] = stats["gates"], stats["quantum_cost"]
    return figures


def report(results: dict[str, Figures]) -> str:
    lines, ratios = [], []
    for name, row in results.items():
        pairs = list(zip((row["gates"][0], row["cost"][1]), theirs(name), strict=True))
        ratios.append([ours / paper for ours, paper in pairs])
        cells = [cell for a, b in pairs for cell in (f"{a} (worse)" if a > b else a, b)]
        lines.append((name, row["lines"], *cells, _LOWEST_KNOWN.get(name, "")))
    gates, cost = map(geometric_mean, zip(*ratios, strict=True))
    columns = ("function", "lines", "gates", "the paper", "cost", "the paper", "lowest known")
    return markdown("Donald and Jha, Table II: `pla2real`", columns, lines) + (
        f"\nIn geometric mean, {gates:.2f} of the paper's gates and {cost:.2f} of its cost, "
        f"from one run of {_SECONDS} s for each measure."
    )
