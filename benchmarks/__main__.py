"""The three steps of `make bench`: list the rows, measure one, report all."""

import fcntl
import json
import pkgutil
from importlib import import_module
from pathlib import Path
from types import ModuleType

import click

from benchmarks import tables
from benchmarks.harness import RESULTS, results_of

NAMES = [module.name for module in pkgutil.iter_modules(tables.__path__)]
names_argument = click.argument("names", nargs=-1, type=click.Choice(NAMES))


def _table(name: str) -> ModuleType:
    return import_module(f"benchmarks.tables.{name}")


@click.group()
def main() -> None:
    """Reproduce the papers' tables."""


@main.command()
@names_argument
def rows(names: tuple[str, ...]) -> None:
    """Print TABLE/ROW for every row."""
    for name in names or NAMES:
        for row in _table(name).rows():
            click.echo(f"{name}/{row}")


@main.command()
@click.argument("row")
@click.argument("path", type=click.Path(path_type=Path))
def measure(row: str, path: Path) -> None:
    """Measure TABLE/ROW into a JSON file."""
    name, row = row.split("/", 1)
    table = _table(name)
    RESULTS.mkdir(parents=True, exist_ok=True)
    with (RESULTS / "lock").open("w") as lock:
        # Under `make -j`, a row that depends on the clock gets the machine to itself.
        fcntl.flock(lock, fcntl.LOCK_EX if table.TIMED else fcntl.LOCK_SH)
        figures = table.measure(row)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(figures) + "\n")


@main.command()
@names_argument
def report(names: tuple[str, ...]) -> None:
    """Print the tables as Markdown. With all of them, draw the plot too."""
    for name in names or NAMES:
        results = results_of(name, _table(name).rows())
        click.echo(_table(name).report(results) if results else f"{name}: nothing measured")
        click.echo()
    if not names:
        from benchmarks.plot import plot

        plot(RESULTS / "costs.svg")


main()
