"""`netlist2ms` keeps the function, and keeps to its costs."""

from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import assert_same, random_circuit

from ternkit import Circuit, Gate, Header
from ternkit.costs import is_ms
from ternkit.gates import TERNARY_OPS, gate, on
from ternkit.passes.equivalence import check
from ternkit.passes.lowering import constructions
from ternkit.passes.lowering.lower import lower, lower_proven


def one_gate(op, count, values=(2,), spare=0):
    targets = (0, 1) if op == "swap" else (0,)
    controls = tuple(on(len(targets) + i, *values) for i in range(count))
    return Circuit(Header.plain(len(targets) + count + spare), (Gate(op, targets, controls),))


@given(
    st.integers(0, 10**6),
    st.integers(1, 7),
    st.sampled_from([None, 0, 1, 2]),
    st.sampled_from([2, 3]),
)
def test_random_circuits_keep_their_function(seed, width, ancillas, radix):
    circuit = random_circuit(seed, width, 12 if width < 6 else 3, radix)
    lowered = lower(circuit, ancillas)
    assert is_ms(lowered)
    assert lowered.width - width <= (0 if radix == 2 else 9 if ancillas is None else ancillas)
    if width < 6:
        assert_same(circuit, lowered)
    assert check.difference(circuit, lowered) is None


@pytest.mark.parametrize("op", TERNARY_OPS)
def test_no_gate_costs_more_than_the_papers_count(op):
    for count in range(2, 12):
        assert len(lower(one_gate(op, count)).gates) <= 4 * count - 3


def test_two_controls_need_no_ancilla():
    shift = lower(one_gate("+1", 2))
    assert (len(shift.gates), shift.width) == (4, 3)
    assert len(lower(one_gate("01", 2), 0).gates) == 6


@pytest.mark.parametrize("op", ["+2", "02", "swap"])
def test_every_construction_is_right(op):
    for count, values, ancillas, spare in product(range(9), [(1,), (0, 2)], range(3), (0, 1, 6)):
        if count + spare < 11 or (count, op, ancillas) == (6, "+2", 0):
            circuit = one_gate(op, count, values, spare if count + spare < 11 else 4)
            assert check.difference(circuit, lower(circuit, ancillas)) is None


@pytest.mark.parametrize("values", [(2,), (0, 1)])
@pytest.mark.parametrize("op", ["+1", "12"])
def test_cost_is_linear_even_with_no_line_to_spare(op, values):
    small, large = (len(lower(one_gate(op, count, values), 0).gates) for count in (40, 80))
    assert large < 2.35 * small


def test_neighbours_share_their_controls():
    controls = [on(line, 1) for line in range(4)]
    alone = Circuit(Header.plain(8), (gate("01", 4, *controls),))
    four = replace(alone, gates=[gate("+1", line, *controls[::-1]) for line in range(4, 8)])
    assert len(lower(four).gates) == len(lower(alone).gates) + 3


@pytest.mark.parametrize("seed", range(10))
def test_an_ms_netlist_gets_no_dearer(seed):
    netlist = lower(random_circuit(seed, 4, 10))
    again = lower(netlist)
    assert len(again.gates) <= len(netlist.gates)
    assert again.header == netlist.header


@pytest.mark.parametrize("radix, ancillas", [(3, None), (3, 0), (3, 1), (2, None)])
def test_wide_circuits_are_proven_in_halves(radix, ancillas):
    circuit = random_circuit(1, 40, 150, radix, max_controls=4)
    assert lower_proven(circuit, ancillas) == lower(circuit, ancillas)


@pytest.mark.parametrize("count", range(3, 9))
def test_the_construction_for_very_wide_exchanges_is_right(monkeypatch, count):
    monkeypatch.setattr(constructions, "_MOST_ONE_BY_ONE", 2)
    circuit = one_gate("12", count, (count % 3,))
    made = replace(circuit, gates=constructions.ternary_gate(circuit.gates[0], (), ()))
    assert check.difference(circuit, made) is None
