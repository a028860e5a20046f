"""Synthesis of ternary and other multiple-valued reversible circuits.

The names below, those of `ternkit.formats` and the function of each command in `ternkit.tools`
are the public interface. Everything else may change.
"""

from ternkit.circuit import Circuit, Header
from ternkit.errors import InputError, LimitError, NoCircuitError, TernkitError
from ternkit.gates import Control, Gate
from ternkit.simulate import evaluate
from ternkit.spec import Spec

__version__ = "0.1.0"

__all__ = [
    "Circuit",
    "Control",
    "Gate",
    "Header",
    "InputError",
    "LimitError",
    "NoCircuitError",
    "Spec",
    "TernkitError",
    "evaluate",
]
