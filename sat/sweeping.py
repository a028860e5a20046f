"""A Boolean network that merges equal signals as it grows (SAT sweeping).

Each signal is simulated on some patterns. One that looks like an earlier signal is compared with
it by a short run of the solver, and if they are equal the earlier one is used. Two similar circuits
so melt into one, gate by gate, where a single big comparison would not end.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from ternkit import limits
from ternkit.sat.cnf import Formula
from ternkit.sat.solvers import run_solver

TRUE, FALSE = 1, -1

_CONFLICTS = 500
_MOST_REFINING = 30_000_000  # signals times counterexamples


class Network:
    """Signals are literals, and `patterns` is the number of bits that `input` is given."""

    def __init__(self, patterns: int) -> None:
        from pysat.solvers import Solver

        self._formula, self._solver = Formula(), Solver(name="minisat22")
        self._formula.add(self._formula.new())
        self._sent, self._refining = 0, 0
        self._all = (1 << patterns) - 1
        self._signatures = [0, self._all]
        self._looks = {0: FALSE}
        self._made: dict[tuple[int, int, int], int] = {}

    def input(self, signature: int) -> int:
        """A free signal."""
        self._signatures.append(signature)
        signal = self._formula.new()
        self._remember(signal)
        return signal

    def exactly_one(self, signals: Sequence[int]) -> None:
        """Constrain some inputs. Their patterns must agree."""
        self._formula.exactly_one(signals)

    def all_of(self, signals: Iterable[int]) -> int:
        """The conjunction."""
        result = TRUE
        for signal in signals:
            result = self.choose(signal, result, FALSE)
        return result

    def any_of(self, signals: Iterable[int]) -> int:
        """The disjunction."""
        return -self.all_of(-signal for signal in signals)

    def choose(self, test: int, yes: int, no: int) -> int:
        """`yes` where the test holds, and else `no`."""
        if test < 0:
            test, yes, no = -test, no, yes
        if test == TRUE or yes == no:
            return yes
        if abs(yes) == TRUE == abs(no):
            return test * yes
        if (test, yes, no) not in self._made:
            self._made[test, yes, no] = self._define(test, yes, no)
        return self._made[test, yes, no]

    def _define(self, test: int, yes: int, no: int) -> int:
        formula, look = self._formula, self._signature
        signal = formula.new()
        limits.check("variables", signal)
        for sign in (1, -1):
            formula.add(-test, -sign * yes, sign * signal)
            formula.add(test, -sign * no, sign * signal)
            formula.add(-sign * yes, -sign * no, sign * signal)
        self._signatures.append(look(test) & look(yes) | look(-test) & look(no))
        while (twin := self._remember(signal)) != signal:
            apart = self._solve([signal, -twin])
            apart = self._solve([-signal, twin]) if apart is False else apart
            if apart is False:
                formula.add(-signal, twin)
                formula.add(signal, -twin)
                return twin
            if not apart or self._refining > _MOST_REFINING:
                break
            self._refine(self._solver.get_model())
        return signal

    def _signature(self, signal: int) -> int:
        return self._signatures[signal] if signal > 0 else self._signatures[-signal] ^ self._all

    def _remember(self, signal: int) -> int:
        """The first signal that looks like this one."""
        sign = -1 if self._signatures[signal] & 1 else 1
        return sign * self._looks.setdefault(self._signature(sign * signal), sign * signal)

    def _solve(self, assumed: list[int]) -> Any:
        self._solver.append_formula(self._formula.clauses[self._sent :])
        self._sent = len(self._formula.clauses)
        self._solver.conf_budget(_CONFLICTS)
        return self._solver.solve_limited(assumed)

    def _refine(self, model: list[int]) -> None:
        """Add the pattern that has told two signals apart."""
        bit, known = self._all + 1, list(self._looks.values())
        self._all |= bit
        for literal in model:
            if literal > 0:
                self._signatures[literal] |= bit
        self._refining += len(model)
        self._looks = {self._signature(signal): signal for signal in known}

    def satisfy(self, signals: Sequence[int]) -> set[int] | None:
        """The true literals of an assignment under which one of the signals holds, or None."""
        possible = [signal for signal in signals if signal != FALSE]
        model = run_solver([*self._formula.clauses, possible]).model
        return None if model is None else set(model)
