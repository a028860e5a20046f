"""The functions of Denler et al. by `-m auto`, on no more lines than their smaller cascades."""

from benchmarks.harness import Figures, checked_stats, markdown, paper, run

TIMED = True
PAPER = paper("denler-cascades")


def rows() -> list[str]:
    return list(PAPER)


def measure(row: str) -> Figures:
    spec = run(f"terngen {row}").out
    constants = next(line for line in spec.splitlines() if line.startswith(".constants"))
    allowed = constants.count("-") + int(PAPER[row]["overlap_constants"])
    netlist = run(f"tern2netlist --max-lines {allowed}", spec).out
    stats = checked_stats(spec, netlist)
    assert stats["lines"] <= allowed
    proven = "proven minimal" in netlist
    return {"gates": stats["gates"], "lines": stats["lines"], "allowed": allowed, "proven": proven}


def report(results: dict[str, Figures]) -> str:
    lines = [
        (
            name,
            PAPER[name]["overlap_gates"],
            row["allowed"],
            f"{row['gates']}{'*' * row['proven']}",
            row["lines"],
        )
        for name, row in results.items()
    ]
    columns = ("function", "paper's gates", "paper's lines", "M-S gates", "lines")
    ours = sum(row["gates"] for row in results.values())
    theirs = sum(int(PAPER[name]["overlap_gates"]) for name in results)
    return markdown("Denler et al.: `-m auto`", columns, lines) + (
        f"\nIn all {ours} M-S gates (target 600), against the paper's {theirs:,} larger gates. "
        "A star marks a count that is proven least on up to two added lines."
    )
