"""`solve`: any DIMACS formula, by one of PySAT's solvers or by an outside program."""

from collections.abc import Sequence

import click

from ternkit.errors import InputError, InternalError, LimitError
from ternkit.formats.dimacs import (
    Dimacs,
    Solution,
    read_dimacs,
    read_solution,
    write_dimacs,
    write_solution,
)
from ternkit.formats.text import Source, decode
from ternkit.sat.cnf import violated
from ternkit.sat.solvers import SOLVERS, backend, run_solver
from ternkit.tools import frame
from ternkit.workers import deadline_after, in_child


def solve(
    dimacs: str,
    *,
    solver: str | None = None,
    external: str | None = None,
    timeout: float | None = None,
    proof: str | None = None,
) -> str:
    """The answer to a DIMACS text, as `s` and `v` lines. A refutation goes to the file `proof`."""
    formula = read_dimacs(Source(dimacs))
    return write_solution(_solve(formula, solver, external, deadline_after(timeout), proof))


def _solve(
    formula: Dimacs,
    solver: str | None,
    external: str | None,
    deadline: float | None,
    proof: str | None,
) -> Solution:
    model: Sequence[int] | None
    if external is None:
        name, late = solver or "cadical", "no answer in time; raise --timeout"
        backend(name, proof=bool(proof))
        model, steps = in_child(
            lambda: run_solver(formula.clauses, name, proof=bool(proof)), deadline, late
        )
    elif solver:
        raise InputError("give --solver or --external, not both")
    else:
        from ternkit.sat.external import run_external

        text = write_dimacs(formula._replace(comments=()))
        printed, steps = run_external(external, text, deadline, proof=bool(proof))
        answer = read_solution(decode(printed, "<the solver's output>"))
        if answer.satisfiable is None:
            raise LimitError("the solver gave up")
        model = answer.model if answer.satisfiable else None
    if model is None:
        if proof and steps is None:
            raise InputError("the solver wrote no proof")
        if proof and steps is not None:
            frame.write(proof, steps)
        return Solution(False, (), formula.comments)
    true = set(model)
    model = [
        variable if variable in true else -variable for variable in range(1, formula.variables + 1)
    ]
    if (clause := violated(formula.clauses, model)) is not None:
        error = InputError if external else InternalError
        raise error(
            f"the solver's model is wrong: it fails the clause {' '.join(map(str, clause))}"
        )
    return Solution(True, model, formula.comments)


@frame.tool("solve")
@frame.source_argument
@frame.output_option
@click.option("--solver", metavar="NAME", help=f"{', '.join(SOLVERS)} [default: cadical].")
@click.option(
    "--external",
    metavar="COMMAND",
    help="Run this program; it may name {cnf}, {model} and {proof}.",
)
@frame.timeout_option("Give up after S seconds.")
@click.option("--proof", type=frame.FILE, metavar="FILE", help="Write a refutation here, as DRAT.")
@click.option("--sat-exit-codes", is_flag=True, help="Exit 10, 20 or 0, as in the SAT competition.")
def command(
    path: str,
    output: str,
    solver: str | None,
    external: str | None,
    timeout: float | None,
    proof: str | None,
    sat_exit_codes: bool,
) -> None:
    """Solve a DIMACS formula. The model is checked, and the comments are passed on.

    \b
    Example:
      terngen sum2 | tern2cnf -d 3 | solve --solver minisat
    """
    source = frame.read(path)
    deadline, formula = deadline_after(timeout), read_dimacs(source)
    try:
        solution = _solve(formula, solver, external, deadline, proof)
    except LimitError as error:
        frame.say(str(error))
        solution = Solution(None, (), formula.comments)
    frame.write(output, write_solution(solution))
    codes = (10, 20, 0) if sat_exit_codes else (0, 1, LimitError.exit_code)
    raise click.exceptions.Exit(codes[[True, False, None].index(solution.satisfiable)])
