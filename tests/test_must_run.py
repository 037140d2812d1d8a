"""Loads that are never curtailed, under every method and over time."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import REAL, WHOLE, assert_honest, instances
from thorough import count

import drmlab
from drmlab import Instance, solve

CLINIC = Instance([6, 5, 4], [0, 0, 0], [1, 9, 3], 10, must_run=[True, False, False])
VARIANTS = [*drmlab.methods(), "gva skip", "gra skip", "1dpa eps=0.3", "ptas guess=1"]


def best_with_must_run(inst):
    """(value, cost) by brute force, or None if the must-run loads cannot be served."""
    sets = np.array(list(itertools.product([False, True], repeat=len(inst))), dtype=bool)
    sets = sets[sets[:, inst.must_run].all(axis=1)]
    sets = sets[np.hypot(sets @ inst.p, sets @ inst.q) <= inst.capacity * (1 + 1e-12)]
    return ((sets @ inst.value).max(), (~sets @ inst.value).min()) if len(sets) else None


@pytest.mark.slow
@settings(max_examples=count(50, 150))
@given(instances(numbers=(WHOLE, REAL), most=8), st.sampled_from(["max", "min"]), st.data())
def test_every_method_keeps_them_and_claims_only_what_is_true(drawn, objective, data):
    marks = [data.draw(st.integers(0, 3)) == 0 for _ in range(len(drawn))]
    inst = Instance(drawn.p, drawn.q, drawn.value, drawn.capacity, must_run=marks)
    if (best := best_with_must_run(inst)) is None:
        with pytest.raises(ValueError, match="shortfall of"):
            solve(inst, "gra")
        return
    for method in VARIANTS:
        solution = solve(inst, method, objective)
        assert solution.retained[inst.must_run].all()
        assert_honest(solution, *best)
        assert solution.optimal or method not in ("exact", "milp")


@pytest.mark.parametrize("method", [*VARIANTS, lambda inst: [2]])
def test_a_cheap_clinic_displaces_a_dear_mill(method):
    solution = solve(CLINIC, method)
    assert solution.retained.tolist() == [True, False, True]
    assert solution.guarantee is None or method not in ("gra", "1dpa", "2sa")
    assert solution.to_frame().must_run.tolist() == [True, False, False]


def test_the_theorems_hold_on_if_must_run_loads_draw_nothing():
    inst = Instance([0, 6, 5], [0, 0, 0], [1, 2, 3], 10, must_run=[True, False, False])
    assert solve(inst, "gra").guarantee == 0.5


def test_1dpa_uses_the_room_that_is_left_beyond_its_triangle():
    inst = Instance([6, 1], [6, 0], [1, 1], 10, must_run=[True, False])
    assert solve(inst, "1dpa").value == 2


def test_a_function_that_leaves_no_room_for_them_is_told_so():
    with pytest.raises(drmlab.MethodError, match="with the must-run loads draws 11 kVA"):
        solve(CLINIC, lambda inst: [1])


@pytest.mark.parametrize("method", [*drmlab.methods(), lambda inst: []])
def test_the_error_gives_the_shortfall(method):
    with pytest.raises(ValueError, match="^the must-run loads .* a shortfall of 1.5 kVA"):
        solve(CLINIC.with_capacity(4.5), method)


@pytest.mark.parametrize("method", drmlab.methods())
def test_capacitors_may_make_room_for_them_even_where_greed_fails(method):
    inst = Instance([4, 0, 0, 0], [10, -7, -5, -5], [1, 0, 0, 0], 4, must_run=[1, 0, 0, 0])
    assert solve(inst, method).retained.tolist() == [True, False, True, True]
    with pytest.raises(ValueError, match="shortfall .* no other loads can make it up"):
        solve(inst.with_capacity(3.9), method)


@pytest.mark.parametrize("run", [drmlab.simulate, drmlab.schedule])
def test_over_time(run):
    ran = run(CLINIC, capacity=[15, 6, 10, 11], min_off=1)
    assert ran.retained[:, 0].all() and ran.retained[3].tolist() == [True, True, False]
    with pytest.raises(ValueError, match="^in slot 2, .* a shortfall of 2 kVA"):
        run(CLINIC, capacity=[15, 6, 4, 3])
    with pytest.raises(ValueError, match="slot 1 marks other loads as must-run"):
        run([CLINIC, Instance(CLINIC.p, CLINIC.q, CLINIC.value, 10)])


@pytest.mark.parametrize(
    "marks, cause",
    [
        ([0, 2, 1], r"must_run\[1\] is 2"),
        ([True, math.nan, False], r"must_run\[1\] is nan"),
        (["no", "no", "yes"], r"must_run\[0\] is 'no'"),
        ([True], "must_run has 1"),
        (True, "True or False for each customer"),
    ],
)
def test_bad_marks_name_the_cause(marks, cause):
    with pytest.raises(ValueError, match=cause):
        Instance([1, 1, 1], [0, 0, 0], [1, 1, 1], 3, must_run=marks)
