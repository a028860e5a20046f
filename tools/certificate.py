"""The folder that lets a stranger check that a circuit has the fewest gates."""

import os

from ternkit.circuit import Circuit
from ternkit.errors import InputError, InternalError
from ternkit.formats.dimacs import read_dimacs
from ternkit.formats.text import Source
from ternkit.formats.tperm import write_tperm
from ternkit.formats.treal import write_treal
from ternkit.sat.solvers import run_solver
from ternkit.spec import Spec
from ternkit.synthesis.exact.options import ExactOptions
from ternkit.tools import frame
from ternkit.tools.tern2cnf import tern2cnf
from ternkit.workers import in_child

_README = """\
circuit.treal meets function.tperm with {gates} gates of the library {library}:

    netlist-verify function.tperm circuit.treal
"""
_REFUTATION = """
fewer.cnf asks for a circuit of fewer gates on the same lines, and fewer.drat refutes it.
Any DRAT checker confirms that, for example:

    drat-trim fewer.cnf fewer.drat

What remains trusted is that the formula says what it claims{rules}. It is the output of:

    tern2cnf -d {depth} --library {library}{flag} function.tperm
"""


def write_certificate(
    spec: Spec, circuit: Circuit, library: str, options: ExactOptions, deadline: float | None
) -> None:
    """Refute one gate fewer with a solver that writes a proof. Nothing is written until it has."""
    depth, folder, symmetry = len(circuit.gates) - 1, str(options.certificate), options.symmetry
    files: dict[str, str | bytes] = {
        "function.tperm": write_tperm(spec),
        "circuit.treal": write_treal(circuit),
    }
    readme = _README.format(gates=depth + 1, library=library)
    if depth >= 0:
        files["fewer.cnf"] = text = tern2cnf(spec, depth, library=library, symmetry=symmetry)
        clauses = read_dimacs(Source(text)).clauses
        late = "the circuit is written, but its certificate took too long; raise --timeout"
        proof = in_child(lambda: run_solver(clauses, proof=True), deadline, late).proof
        if proof is None:
            raise InternalError("the solver found a smaller circuit than exact synthesis did")
        files["fewer.drat"] = proof
        rules, flag = (", symmetry rules included", "") if symmetry else ("", " --no-symmetry")
        readme += _REFUTATION.format(depth=depth, library=library, rules=rules, flag=flag)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {error.strerror}", folder) from None
    for name, content in (files | {"README.txt": readme}).items():
        frame.write(os.path.join(folder, name), content)
