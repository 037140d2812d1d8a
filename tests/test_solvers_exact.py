import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import assert_honest, instances, optimum
from thorough import count, seeds

import drmlab
from drmlab import Instance, solve
from drmlab.solvers._search import tree

OBJECTIVES = st.sampled_from(["max", "min"])


def no_shortcuts(patch):
    """Small instances would otherwise be settled by backtracking or by meeting in the middle."""
    patch.setattr(tree, "_STEPS", 0)
    patch.setattr(tree, "_MOST_FREE", 0)
    patch.setattr(tree, "_MANY_TIES", math.inf)


def force_tables(patch):
    patch.setattr(tree, "_LARGE_SHARE", math.inf)
    patch.setattr(tree, "_LARGE_FACTOR", math.inf)
    patch.setattr(tree, "_LONG_SEARCH", 1)
    no_shortcuts(patch)


@pytest.mark.slow
@settings(max_examples=count(130, 400))
@given(instances(), OBJECTIVES, st.sampled_from([0, 1e-6, 0.1]), st.booleans())
def test_exact_matches_brute_force(inst, objective, gap, tables):
    with pytest.MonkeyPatch.context() as patch:
        if tables:
            force_tables(patch)
        solution = solve(inst, "exact", objective, gap=gap)
    assert solution.optimal
    assert_honest(solution, *optimum(inst), gap)


@pytest.mark.parametrize("seed", seeds(15, 30))
def test_the_optimum_ranges_over_the_sets_that_hold_the_must_run_loads(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    twins = rng.integers(0, 7, 11)  # some of a group must run, and others need not
    p, q, value = rng.uniform([0, -5 * (seed % 2), 0], 5, (7, 3))[twins].T
    feasible = rng.random(11) < 0.6
    must_run = feasible & (rng.random(11) < 0.5)
    capacity = 1.001 * math.hypot(p[feasible].sum(), q[feasible].sum())
    sets = np.array(list(itertools.product([False, True], repeat=11)))
    sets = sets[sets[:, must_run].all(axis=1) & (np.hypot(sets @ p, sets @ q) <= capacity)]
    if seed % 3 == 0:
        force_tables(monkeypatch)
    inst = Instance(p, q, value, capacity, must_run=must_run)
    for objective, limit in itertools.product(["max", "min"], [0, 60]):
        solution = solve(inst, "exact", objective, time_limit=limit)
        assert solution.retained[must_run].all() and (solution.optimal or limit == 0)
        assert_honest(solution, (sets @ value).max(), (~sets @ value).min())


def test_a_must_run_load_that_needs_a_capacitor_gets_it():
    inst = Instance([6, 0, 3], [8, -8, 0], [1, 0, 5], 7, must_run=[True, False, False])
    assert solve(inst, "exact").retained.tolist() == [True, True, False]


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(12, 24))
def test_merged_states_match_brute_force(seed, monkeypatch):
    """Value close to size makes nearly every subset a state, so frontiers grow wide."""
    monkeypatch.setattr(tree, "_LARGE_SHARE", math.inf)
    no_shortcuts(monkeypatch)
    tables, original = [], tree.DynamicProgramme
    monkeypatch.setattr(
        tree, "DynamicProgramme", lambda *a: tables.append(original(*a)) or tables[-1]
    )
    rng = np.random.default_rng(seed)
    p, q = rng.uniform(1, 2, 17), rng.normal(0, [0, 0.02, 0.1][seed % 3], 17)
    inst = Instance(p, q, p + rng.uniform(0, 1e-4, 17), p.sum() / 2)
    solution = solve(inst, "exact", ["max", "min"][seed % 2], gap=0)
    assert solution.optimal
    assert_honest(solution, *optimum(inst), gap=0)
    assert any(table.has_merged for table in tables)


@pytest.mark.slow
@settings(max_examples=count(60, 200))
@given(instances(), OBJECTIVES, st.sampled_from([0, 1e-4, 5e-4]))
def test_bounds_are_true_under_tiny_time_limits(inst, objective, limit):
    solution = solve(inst, "exact", objective, time_limit=limit)
    assert solution.bound is not None
    assert_honest(solution, *optimum(inst))


@pytest.mark.slow
@pytest.mark.parametrize("code", drmlab.SCENARIOS)
@pytest.mark.parametrize("objective", ["max", "min"])
def test_exact_agrees_with_milp(code, objective):
    inst = drmlab.scenario(code, 40, seed=1, capacity=60 if code[2] == "R" else 2000)
    ours, theirs = (solve(inst, name, objective) for name in ("exact", "milp"))
    assert ours.optimal and theirs.optimal
    assert_honest(ours, theirs.value, theirs.cost)
    assert_honest(theirs, ours.value, ours.cost)


@pytest.mark.slow
@pytest.mark.parametrize("code", drmlab.SCENARIOS)
def test_full_size_scenarios_are_proven_and_every_bound_on_the_way_is_true(code):
    inst = drmlab.scenario(code, 2000, seed=3)
    best = solve(inst, "exact", gap=0)
    assert best.optimal
    _, values, bounds = np.array(best.trace).T
    assert (np.diff(values) >= 0).all() and (bounds >= best.value * (1 - 1e-11)).all()
    for objective, limit in itertools.product(["max", "min"], [0, 0.002, 60]):
        assert_honest(solve(inst, "exact", objective, time_limit=limit), best.value, best.cost)


@pytest.mark.parametrize("seed", seeds(6, 12))
def test_many_identical_loads(seed):
    rng = np.random.default_rng(seed)
    demand = rng.uniform(1, 3, 3) * np.exp(1j * rng.uniform(-1, 1.2, 3))
    value = [demand.real, abs(demand), rng.uniform(1, 3, 3)][seed % 3]
    counts = np.indices((61, 61, 61)).reshape(3, -1).T
    capacity = 0.6 * abs(60 * demand.sum())
    best = (counts @ value)[abs(counts @ demand) <= capacity].max()
    kind = rng.permutation(180) % 3
    solution = solve(Instance(demand.real[kind], demand.imag[kind], value[kind], capacity), gap=0)
    assert solution.optimal and solution.value == pytest.approx(best, rel=1e-10)


@pytest.mark.slow
def test_value_equal_to_size_plus_a_constant():
    inst = drmlab.scenario("ACR", 1500, a=0, b=1, c=1)
    most = np.searchsorted(np.sort(inst.p).cumsum(), inst.capacity)
    solution = solve(inst, "exact")
    assert solution.optimal and solution.value == pytest.approx(inst.capacity + most, rel=1e-6)


def test_minpa_gap_is_relative_to_the_cost():
    inst = Instance([1, 6, 5, 5], [0, 0, 0, 0], [1e12, 7e-6, 5e-6, 5e-6], 11)
    assert solve(inst, "exact", "min").cost == 7e-6


def test_worthless_loads_stay_on_if_they_fit():
    kept = solve(Instance([5, 5, 1], [0, 0, 0], [2, 1, 0], 7), "exact").retained
    assert kept.tolist() == [True, False, True]


def hopeless():
    """Two-dimensional subset sum on 70 real numbers."""
    p, q = np.random.default_rng(0).normal(size=(2, 70))
    return Instance(p, q, np.hypot(p, q), 1e-9)


@pytest.mark.slow
def test_an_interrupt_at_any_moment_ends_the_search():
    script = """if True:
        import _thread, signal, threading, numpy as np, drmlab
        signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
        p, q = np.random.default_rng(0).normal(size=(2, 70))
        inst = drmlab.Instance(p, q, np.hypot(p, q), 1e-9)
        drmlab.solve(drmlab.scenario("FUR", 2000))  # loads the compiled kernels
        for delay in np.linspace(0.01, 0.04, 40):
            try:
                threading.Timer(delay, _thread.interrupt_main).start()
                drmlab.solve(inst, time_limit=5)
            except KeyboardInterrupt:
                print("stopped")"""
    assert subprocess.check_output([sys.executable, "-c", script]).count(b"stopped") == 40


@pytest.mark.slow
def test_households_between_factories_match_brute_force(monkeypatch):
    monkeypatch.setattr(tree, "_LONG_SEARCH", 1)
    no_shortcuts(monkeypatch)
    bonuses, original = [], tree.DynamicProgramme
    monkeypatch.setattr(tree, "DynamicProgramme", lambda *a: bonuses.extend(a[6:]) or original(*a))
    for seed in range(30):
        inst = drmlab.scenario("FCM", 16, seed, industrial_share=0.7, capacity=3500)
        solution = solve(inst, "exact", ["max", "min"][seed % 2], gap=0)
        assert solution.optimal
        assert_honest(solution, *optimum(inst), gap=0)
    assert np.count_nonzero(bonuses) >= 15  # the households were left out as filler


@pytest.mark.slow
def test_a_second_table_is_not_made_needlessly_fine(monkeypatch):
    """Here the first table nearly closes the gap. Cells cut to what is left need 16M states."""
    tables, original = [], tree.DynamicProgramme
    monkeypatch.setattr(
        tree, "DynamicProgramme", lambda *a: tables.append(original(*a)) or tables[-1]
    )
    assert solve(drmlab.scenario("ACR", 2000, 11), "exact").optimal
    assert 0 < sum(table.states for table in tables) < 4e6
