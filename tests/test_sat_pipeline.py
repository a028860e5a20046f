"""The pipeline through DIMACS, with our solvers and with outside ones, and its proofs."""

import pytest
from dratify import check_proof, parse_dimacs
from oracle import assert_meets

from ternkit import InputError, formats
from ternkit.sat.solvers import SOLVERS
from ternkit.tools.cnf2netlist import cnf2netlist
from ternkit.tools.solve import solve
from ternkit.tools.tern2cnf import tern2cnf
from ternkit.tools.terngen import terngen

SUM2 = terngen("sum2")


def refutes(proof, cnf):
    return check_proof(parse_dimacs(cnf), proof).ok


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_answers_and_proves(solver, tmp_path):
    assert_meets(SUM2, cnf2netlist(solve(tern2cnf(SUM2, 3), solver=solver)))
    cnf, proof = tern2cnf(terngen("sqsum2"), 4), tmp_path / "proof"
    if SOLVERS[solver].proofs:
        assert "s UNSATISFIABLE" in solve(cnf, solver=solver, proof=str(proof))
        assert refutes(proof.read_text(), cnf)
        assert not refutes("0\n", cnf)
    else:
        with pytest.raises(InputError, match="writes no proofs"):
            solve(cnf, solver=solver, proof=str(proof))


@pytest.mark.parametrize("formulation", ["compact", "paper"])
@pytest.mark.parametrize(
    ("program", "pipeline"),
    [
        ("cadical", "solve --external cadical x.cnf | cnf2netlist"),
        ("minisat", "solve --external minisat x.cnf | cnf2netlist"),
        ("cadical", "(cadical x.cnf || true) | cnf2netlist --cnf x.cnf"),
        ("minisat", "minisat x.cnf model >&2; cnf2netlist --cnf x.cnf model"),
    ],
)
def test_outside_solvers(shell, needs, tmp_path, formulation, program, pipeline):
    needs(program)
    (tmp_path / "x.cnf").write_text(tern2cnf(SUM2, 3, formulation=formulation))
    assert_meets(SUM2, formats.loads(shell(pipeline).stdout))
    (tmp_path / "x.cnf").write_text(tern2cnf(SUM2, 2, formulation=formulation))
    assert "at most 2 gates" in shell(pipeline, code=1).stderr


def test_an_outside_solver_leaves_a_proof(needs, tmp_path):
    needs("cadical")
    cnf = tern2cnf(terngen("sqsum2"), 4)
    solve(cnf, external="cadical --no-binary", proof=str(tmp_path / "proof"))
    assert refutes((tmp_path / "proof").read_text(), cnf)


@pytest.mark.parametrize("solver", ["solve", "solve --external cadical"])
def test_revlibs_4gt11(shell, needs, revlib, solver):
    needs(solver.split()[-1])
    pla = revlib / "4gt11_23.pla"
    steps = f"pla2tern --lines 5 {pla} | tern2cnf -d 4 | {solver} | cnf2netlist"
    assert shell(f"{steps} | netlist-verify {pla}").stdout.startswith("equivalent")


def test_a_wrong_model_is_refused():
    liar = "sh -c 'echo s SATISFIABLE; echo v -1 0'"
    with pytest.raises(InputError, match="fails the clause 1"):
        solve("p cnf 1 1\n1 0\n", external=liar)
    with pytest.raises(InputError, match="not one of this formula"):
        cnf2netlist("s SATISFIABLE\nv 0\n", cnf=tern2cnf(SUM2, 3))


def test_dimacs_as_it_is_found():
    answer = solve("c title\np cnf 4 3\n1 -2\n 0 2 0 -1\n-3 0\n%\n0\n")
    assert answer == "c title\ns SATISFIABLE\nv 1 2 -3 -4 0\n"
    assert solve("p cnf 1 1\n0\n") == "s UNSATISFIABLE\n"


@pytest.mark.parametrize(
    ("command", "name", "gates"),
    [
        ("tern2netlist", "sqsum2", 5),
        ("tern2netlist --no-symmetry", "sum2", 3),
        ("pla2real", "3_17", 4),
    ],
)
def test_a_certificate_holds_the_circuit_and_a_refutation(shell, tmp_path, command, name, gates):
    shell(f"terngen {name} | {command} -m exact --certificate proof")
    folder = tmp_path / "proof"
    circuit, cnf = formats.load(folder / "circuit.treal"), (folder / "fewer.cnf").read_text()
    assert_meets(terngen(name), circuit)
    assert len(circuit.gates) == gates
    assert f"question at-most {gates - 1} " in cnf
    assert refutes((folder / "fewer.drat").read_text(), cnf)
    remake = (folder / "README.txt").read_text().splitlines()[-1]
    assert shell(f"cd proof; {remake}").stdout == cnf
