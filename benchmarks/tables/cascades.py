"""The table of Denler et al. by `-m cascade`, in their four measures."""

from benchmarks.harness import Figures, checked_stats, markdown, paper, run

TIMED = False
PAPER = paper("denler-cascades")

_COVERS = {"disjoint": "disjoint", "overlapping": "overlap"}
_MEASURES = ("garbage", "constants", "length", "gates")


def rows() -> list[str]:
    return list(PAPER)


def measure(row: str) -> Figures:
    spec = run(f"terngen {row}").out
    made = {cover: run(f"tern2netlist -m cascade --cover {cover}", spec).out for cover in _COVERS}
    return {_COVERS[cover]: checked_stats(spec, text)["denler"] for cover, text in made.items()}


def report(results: dict[str, Figures]) -> str:
    lines, totals = [], []
    for name, row in results.items():
        cells = [
            ", ".join(str(figures[measure]) for measure in _MEASURES)
            for cover in _COVERS.values()
            for figures in (row[cover], {m: PAPER[name][f"{cover}_{m}"] for m in _MEASURES})
        ]
        lines.append((name, *cells))
    for word, cover in _COVERS.items():
        pairs = [
            (row[cover]["gates"], int(PAPER[name][f"{cover}_gates"]))
            for name, row in results.items()
        ]
        ours, theirs = map(sum, zip(*pairs, strict=True))
        more = sum(a > b for a, b in pairs)
        totals.append(
            f"With {word} covers, {ours:,} gates in all against the paper's {theirs:,}, "
            f"and more on {more} rows."
        )
    columns = ("function", "disjoint", "the paper", "overlapping", "the paper")
    return (
        markdown(f"Denler et al.: `-m cascade` ({', '.join(_MEASURES)})", columns, lines)
        + "\n"
        + " ".join(totals)
    )
