"""`schedule` with must-run loads, out of time, and without CBC."""

import itertools
import math

import numpy as np
import pytest
from thorough import seeds

from drmlab import Instance, failure_trace, scenario, schedule, simulate, solvers
from drmlab.solvers._mip import cbc
from drmlab.solvers.base import Goal, Shortfall, SolverMissing

PAIR, TRACE = Instance([10, 9], [0, 0], [11, 10], 10), [10, 9, 9]


def best_value(inst, trace, min_off):
    """Try every set that holds the must-run loads, in every slot, from every state of the locks."""
    sets = [s for s in itertools.product([0, 1], repeat=len(inst)) if (s >= inst.must_run).all()]
    states = {((1,) * len(inst), (0,) * len(inst)): 0.0}
    for capacity in trace:
        fitting = [s for s in sets if abs(np.dot(s, inst.p + 1j * inst.q)) <= capacity]
        reached = {}
        for ((before, waits), value), kept in itertools.product(states.items(), fitting):
            if not np.dot(waits, kept):
                changes = zip(before, kept, waits, strict=True)
                left = tuple(min_off if was > on else max(wait - 1, 0) for was, on, wait in changes)
                total = value + np.dot(kept, inst.value)
                reached[kept, left] = max(reached.get((kept, left), 0), total)
        states = reached
    return max(states.values())


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize("seed", seeds(4, 8))
@pytest.mark.slow
def test_a_must_run_load_is_never_cut_and_the_rest_is_optimal(seed, objective):
    rng = np.random.default_rng(seed)
    p, q, value = rng.uniform(1, 9, (3, 5))
    value[0] = 0 if seed % 2 else 1e4
    inst = Instance(p, q, value, 0, must_run=np.arange(5) == 0)
    trace = inst.magnitude[0] + rng.uniform(0, 22, 6)
    run = schedule(inst, objective, capacity=trace, min_off=2)
    assert run.optimal and run.retained[:, 0].all()
    assert run.value == pytest.approx(best_value(inst, trace, 2), rel=1e-6)


def test_hindsight_keeps_the_capacitor_that_a_must_run_load_will_need():
    """In the first slot the capacitor is in the way of a leading load. Later the pump needs it."""
    inst = Instance([3, 0, 3], [4, -4, -7], [1, 0, 9], 0, must_run=[True, False, False])
    trace = [7, 4, 7]
    with pytest.raises(Shortfall, match="slot 1"):
        simulate(inst, capacity=trace, min_off=1)
    run = schedule(inst, capacity=trace, min_off=1)
    assert run.optimal and run.retained[:2, 1].all() and run.value == best_value(inst, trace, 1)


def test_a_shortfall_that_no_schedule_avoids_gives_the_slot():
    pump = Instance([3, 0], [4, -4], [1, 0], 4, must_run=[True, False])
    idle = Instance([0, 0], [0, -4], [1, 0], 1, must_run=[True, False])
    with pytest.raises(Shortfall, match="slot 1.*shortfall of 1 kVA.*no schedule avoids"):
        schedule([idle, pump], min_off=1)


@pytest.mark.parametrize("objective", ["max", "min"])
def test_with_no_time_the_bound_is_still_that_of_the_relaxation(objective):
    inst, trace = scenario("FUR", 800), failure_trace(600)[::20] * 0.8
    unprotected = simulate(inst, "aligned", capacity=trace).value
    run = schedule(inst, objective, capacity=trace, min_off=3, time_limit=0)
    assert run.value < run.bound <= 1.001 * unprotected < 0.99 * len(trace) * inst.value.sum()


def test_a_cbc_that_proves_nothing_leaves_our_own_bound(monkeypatch):
    monkeypatch.setattr(cbc, "minimise", lambda *_: cbc.Outcome(None, -math.inf, False))
    run = schedule(PAIR, capacity=TRACE, min_off=2)
    assert not run.optimal and run.value == 30 < run.bound <= 31


def test_without_cbc_there_is_a_schedule_a_bound_and_a_warning(monkeypatch):
    def missing():
        raise SolverMissing("CBC is missing")

    monkeypatch.setattr(cbc, "executable", missing)
    with pytest.warns(UserWarning, match="not proven optimal: CBC is missing"):
        run = schedule(PAIR, capacity=TRACE, min_off=2)
    assert not run.optimal and run.value == 30 < run.bound <= 31


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize("lowest_q", [0, -9])
def test_long_past_its_limit_it_runs_only_gra_and_its_bound_is_true(
    monkeypatch, objective, lowest_q
):
    rng = np.random.default_rng(0)
    slots = [
        Instance(rng.uniform(1, 9, 30), rng.uniform(lowest_q, 9, 30), rng.uniform(1, 9, 30), 80)
        for _ in range(20)
    ]
    unprotected, greedy = simulate(slots, "exact"), simulate(slots, "gra", min_off=2)
    solved, solve = [], solvers.solve
    monkeypatch.setattr(
        solvers, "solve", lambda i, *a, **k: solved.append(a[0]) or solve(i, *a, **k)
    )
    monkeypatch.setattr(Goal, "remaining", lambda _: -5)
    run = schedule(slots, objective, min_off=2)
    assert set(solved) == {"gra"} and run.value == greedy.value
    assert greedy.value < run.bound <= 1.05 * unprotected.value
