"""Decides whether a circuit meets a reference. The answer is always a proof, never a sample."""

from ternkit.circuit import Circuit
from ternkit.cover import Cover
from ternkit.errors import InternalError
from ternkit.simulate import simulate
from ternkit.spec import Spec, Table
from ternkit.verify import Counterexample, counterexample

Reference = Spec | Table | Cover | Circuit


def difference(reference: Reference, circuit: Circuit) -> Counterexample | None:
    """A row on which the circuit misses the reference, or None when there is provably none."""
    if isinstance(reference, Circuit):
        reference = simulate(reference)
    elif isinstance(reference, Cover):
        from ternkit.expand import expand

        reference = expand(reference)
    return counterexample(reference, circuit)


def proven(reference: Reference, circuit: Circuit) -> Circuit:
    """The circuit, once it is proven to meet the reference."""
    if wrong := difference(reference, circuit):
        raise InternalError(f"a wrong circuit was made and is withheld: {wrong}")
    return circuit
