"""What the tables share: running pipelines, the papers' figures, and Markdown."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "build" / "bench"
REVLIB = Path(os.environ.get("REVLIB", ROOT.parent / "shared" / "revlib")).resolve()

Figures = dict[str, Any]


class Run(NamedTuple):
    """A finished pipeline: what it wrote, its wall time, and its largest process."""

    out: str
    err: str
    code: int
    seconds: float
    peak_mib: float


def run(pipeline: str, stdin: str = "", *, allow: Sequence[int] = (0,)) -> Run:
    """Run a shell pipeline of the commands; an exit code outside `allow` stops the benchmark."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (
        tempfile.TemporaryFile("w+") as given,
        tempfile.TemporaryFile("w+") as out,
        tempfile.TemporaryFile("w+") as err,
    ):
        given.write(stdin)
        given.seek(0)
        start = time.perf_counter()
        process = subprocess.Popen(
            ["bash", "-o", "pipefail", "-c", pipeline],
            stdin=given,
            stdout=out,
            stderr=err,
            cwd=ROOT,
            env=os.environ | {"PATH": path},
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        done = Run(out.read(), err.read(), process.returncode, seconds, usage.ru_maxrss / 1024)
    if done.code not in allow:
        raise SystemExit(f"`{pipeline}` ended with code {done.code}:\n{done.err}")
    return done


def checked_stats(spec: str, netlist: str) -> Figures:
    """`netlist-stats` of a netlist, once `netlist-verify` has passed it against the text `spec`."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(spec)
        file.flush()
        run(f"netlist-verify {file.name}", netlist)
    stats: Figures = json.loads(run("netlist-stats --json", netlist).out)
    return stats


def random_permutation(size: int, seed: int) -> str:
    """A random permutation as a `.tperm` in the papers' notation."""
    return f"{tuple(Random(seed).sample(range(size), size))}\n"


def paper(name: str) -> dict[str, dict[str, str]]:
    """A table of `benchmarks/papers`, by row name."""
    with (ROOT / "benchmarks" / "papers" / f"{name}.tsv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


def results_of(table: str, rows: Iterable[str]) -> dict[str, Figures]:
    """The rows of a table that have been measured."""
    paths = {row: RESULTS / table / f"{row}.json" for row in rows}
    return {row: json.loads(path.read_text()) for row, path in paths.items() if path.exists()}


def markdown(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A titled Markdown table."""
    lines = [columns, ["---"] * len(columns), *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
