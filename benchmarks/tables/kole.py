"""Tables V and VI of Kole et al.: the fewest gates, their least cost, and real M-S gates."""

from benchmarks.harness import ROOT, Figures, checked_stats, markdown, paper, run

TIMED = True
PAPER = paper("kole-permutations") | paper("kole-functions")

_MS_SECONDS = 20


def rows() -> list[str]:
    return list(PAPER)


def measure(row: str) -> Figures:
    spec = next((ROOT / "samples").glob(f"*/{row}.tperm")).read_text()
    netlist = run("tern2netlist -m exact --cheapest", spec).out
    stats = checked_stats(spec, netlist)
    figures = {name: stats[name] for name in ("gates", "kole_cost")}
    figures["lowered"] = checked_stats(spec, run("netlist2ms", netlist).out)["gates"]
    least = run(
        f"tern2netlist -m exact --library ms --timeout {_MS_SECONDS}", spec, allow=(0, 1, 3)
    )
    figures["ms"] = "-" if least.code else checked_stats(spec, least.out)["gates"]
    if "plus1_gates" in PAPER[row]:
        made = run("tern2netlist -m exact --cheapest --library plus1", spec, allow=(0, 1))
        stats = {"gates": "-", "kole_cost": "-"} if made.code else checked_stats(spec, made.out)
        figures |= {"plus1_gates": stats["gates"], "plus1_cost": stats["kole_cost"]}
    return figures


def report(results: dict[str, Figures]) -> str:
    pairs = {
        "plus1_gates": "plus1_gates",
        "plus1_cost": "plus1_cost",
        "gates": "gates",
        "kole_cost": "cost",
    }
    lines, equal = [], 0
    for name, row in results.items():
        theirs = PAPER[name]
        both = [f"{row[a]} ({theirs[b]})" if a in row else "" for a, b in pairs.items()]
        lines.append((name, theirs["lines"], *both, row["lowered"], row["ms"]))
        equal += all(str(row.get(key)) == str(theirs.get(key)) for key in ("gates", "plus1_gates"))
    columns = (
        "function",
        "lines",
        "`plus1` gates",
        "`plus1` cost",
        "gates",
        "cost",
        "M-S gates",
        "`ms` optimum",
    )
    dearer = sum(row["lowered"] > int(PAPER[name]["cost"]) for name, row in results.items())
    return markdown(
        "Kole et al., Tables V and VI (the paper's figures in brackets)", columns, lines
    ) + (
        f"\nThe gate counts are equal on {equal} of {len(results)} rows. `netlist2ms` writes "
        f"{sum(row['lowered'] for row in results.values())} M-S gates in all, "
        f"where the paper counts {sum(int(PAPER[name]['cost']) for name in results)}, "
        f"and more than the paper on {dearer} rows. "
        f"A dash under `plus1` is an odd permutation; under `ms`, no proof within {_MS_SECONDS} s."
    )
