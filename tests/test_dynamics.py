"""`simulate`, `schedule` and the random draws, against checkers that share no code with them."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from thorough import count, seeds

import drmlab
from drmlab import Instance, failure_trace, scenario, schedule, simulate, solve
from drmlab.dynamics import off_times

OBJECTIVES = st.sampled_from(["max", "min"])
IN_PROCESS = [method for method in drmlab.methods() if method != "milp"]
PAIR = Instance([4, 5], [0, 0], [8, 5], 10, names=["pump", "oven"])


def fits(inst, kept):
    p, q = (math.fsum(itertools.compress(part, kept)) for part in (inst.p, inst.q))
    return math.hypot(p, q) <= inst.capacity * (1 + 1e-12)


def locked(rows, t, k, wait):
    """Definition 2.2, word for word."""
    return any(
        (s == 0 or rows[s - 1][k]) and not rows[s][k] and 1 <= t - s <= wait for s in range(t)
    )


def check(run, instances, min_off):
    rows = run.retained.tolist()
    assert run.retained.dtype == bool and run.retained.shape == (len(instances), len(min_off))
    for t, inst in enumerate(instances):
        assert fits(inst, rows[t])
        held = [locked(rows, t, k, wait) for k, wait in enumerate(min_off)]
        assert run.locked[t].tolist() == held
        assert not any(itertools.compress(rows[t], held))
    values = np.array([inst.value for inst in instances])
    assert run.value == pytest.approx(values[run.retained].sum())
    assert run.cost == pytest.approx(values[~run.retained].sum())


def brute_force(instances, min_off):
    """(most value, least cost): try every set in every slot, from every state of the locks."""
    n = len(min_off)
    states = {((True,) * n, (0,) * n): (0.0, 0.0)}
    for inst in instances:
        sets = [s for s in itertools.product([False, True], repeat=n) if fits(inst, s)]
        reached = {}
        for (before, waits), (value, cost) in states.items():
            for kept in sets:
                if any(itertools.compress(waits, kept)):
                    continue
                left = [
                    min_off[k] if before[k] > kept[k] else max(waits[k] - 1, 0) for k in range(n)
                ]
                on = math.fsum(itertools.compress(inst.value, kept))
                off = math.fsum(u for u, x in zip(inst.value, kept, strict=True) if not x)
                most, least = reached.get((kept, tuple(left)), (0, math.inf))
                reached[kept, tuple(left)] = max(most, value + on), min(least, cost + off)
        states = reached
    return max(v for v, _ in states.values()), min(c for _, c in states.values())


@st.composite
def timelines(draw):
    """Any quadrant. From slot to slot nothing changes, or the capacity, or everything."""
    n, low = draw(st.integers(0, 6)), draw(st.sampled_from([0, -9]))
    demands, values = (st.lists(st.integers(a, 9), min_size=n, max_size=n) for a in (low, 0))
    fresh = st.builds(Instance, demands, demands, values, st.integers(0, 25))
    instances = [draw(fresh)]
    for _ in range(draw(st.integers(0, 9))):
        last = instances[-1]
        instances.append(draw(st.just(last) | st.integers(0, 25).map(last.with_capacity) | fresh))
    return instances, draw(st.lists(st.integers(0, 4), min_size=n, max_size=n))


def random_timeline(seed):
    rng = np.random.default_rng(seed)
    n, low, unit = 4, [0, -6][seed % 2], 10.0 ** rng.integers(-3, 7)
    instances = []
    for t in range(7):
        if t == 0 or (seed % 3 == 0 and rng.random() < 0.5):
            p, q = rng.integers(low, 10, (2, n)) * unit
            value = 10 ** rng.uniform(-4, 5, n) if seed % 5 == 0 else rng.uniform(1, 9, n)
        if t == 0 or rng.random() < 0.7:
            capacity = rng.integers(0, 15 if low else 28) * unit
        instances.append(Instance(p, q, value, capacity))
    return instances, rng.integers(0, 4, n).tolist()


@settings(max_examples=count(50, 150))
@given(timelines(), st.sampled_from(IN_PROCESS), OBJECTIVES, st.integers(0, 2))
def test_each_slot_is_the_method_applied_to_the_unlocked(case, method, objective, delay):
    instances, min_off = case
    run = simulate(instances, method, objective, min_off=min_off, delay=delay)
    check(run, instances, min_off)
    facts = [(i.capacity, *i.p, *i.q, *i.value) for i in instances]
    for t, inst in enumerate(instances):
        free = ~run.locked[t]
        part = Instance(inst.p[free], inst.q[free], inst.value[free], inst.capacity)
        settled = t >= delay and len(set(facts[t - delay : t + 1])) == 1
        expected = solve(part, method if settled else "gra", objective)
        assert run.retained[t, free].tolist() == expected.retained.tolist()


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize("method", drmlab.methods())
def test_without_protection_simulate_is_solve(method, objective):
    inst = scenario("FUR", 12, seed=3)
    instances = [inst.with_capacity(c) for c in (20, 20, 9, 20)]
    run = simulate(instances, method, objective, min_off=0)
    assert run.retained.tolist() == [
        solve(i, method, objective).retained.tolist() for i in instances
    ]


@pytest.mark.parametrize("code", drmlab.SCENARIOS)
def test_the_shortcut_for_gra_agrees_with_solve_at_size(code):
    inst, trace = scenario(code, 1000), failure_trace(60, mean_gap=3)
    run = simulate(inst, "gra", "min", capacity=trace, min_off=np.arange(1000) % 9)
    for kept, held, capacity in zip(run.retained, run.locked, trace, strict=True):
        part = Instance(inst.p[~held], inst.q[~held], inst.value[~held], capacity)
        assert np.array_equal(kept[~held], solve(part, "gra", "min").retained)


def test_solves_only_on_a_change(monkeypatch):
    sizes = []
    monkeypatch.setattr(
        "drmlab.solvers.solve", lambda inst, *rest: sizes.append(len(inst)) or solve(inst, *rest)
    )
    instances = [Instance([4, 5], [0, 0], [8, 5], c) for c in [10] * 3 + [6] * 2 + [10] * 10]
    run = simulate(instances, "gva", min_off=5)
    assert sizes == [2, 2, 1, 1, 2]  # the start, the failure, the lock, resumption, the lock's end
    assert run.solves == 5
    assert np.flatnonzero(~run.retained[:, 1]).tolist() == [3, 4, 5, 6, 7, 8]


def test_the_second_stage_finds_the_first_stages_cuts_locked():
    inst, trace = Instance([6, 5, 5], [0, 0, 0], [7, 5, 5], 10), [10] * 6

    def values(**settings):
        return simulate(inst, "2sa", capacity=trace, **settings).by_slot()["value"].tolist()

    assert values(min_off=3) == [10] * 6
    assert values(delay=2) == [7, 7, 10, 10, 10, 10]
    assert values(delay=2, min_off=3) == [7, 7, 7, 7, 10, 10]


def test_options_reach_both_stages():
    inst = Instance([6, 5, 4], [0, 0, 0], [12, 6, 1], 10)
    assert simulate([inst], "gra", skip=True).value == 13
    assert simulate([inst], "2sa", delay=1, skip=True, eps=0.1).value == 13
    assert simulate([inst], "2sa", delay=1).value == 12


def test_tables():
    clock = pd.date_range("2030-01-01", periods=5, freq="min")
    trace = pd.Series([10, 6, 10, 10, 3], clock)
    run = simulate(PAIR, "GRA", "min", capacity=trace, min_off=1)
    assert run.by_slot().index.equals(clock)
    assert run.by_slot().to_dict("list") == {
        "capacity_kva": [10, 6, 10, 10, 3],
        "load_kva": [9, 4, 4, 9, 0],
        "p_kw": [9, 4, 4, 9, 0],
        "q_kvar": [0] * 5,
        "value": [13, 8, 8, 13, 0],
        "cost": [0, 5, 5, 0, 13],
        "kept": [2, 1, 1, 2, 0],
        "locked": [0, 0, 1, 0, 0],
        "switches": [0, 1, 0, 1, 2],
    }
    assert run.by_customer().to_dict("list") == {
        "name": ["pump", "oven"],
        "slots_off": [1, 3],
        "slots_locked": [0, 1],
        "times_cut": [1, 2],
        "cost": [8, 15],
        "longest_off": [1, 2],
    }
    assert "gra (PEMINPA)" in repr(run) and "gra (PEMINPA)" in run._repr_html_()
    assert run.bound is None and not run.optimal


@pytest.mark.parametrize("action", [simulate, schedule])
@pytest.mark.parametrize(
    ("instances", "arguments", "message"),
    [
        (PAIR, {}, "capacity= trace"),
        ([], {}, "no slots"),
        ([PAIR, Instance([1], [1], [1], 1)], {}, "slot 1 has 1 customers"),
        ([PAIR, Instance([1, 1], [1, 1], [1, 1], 1, ["oven", "pump"])], {}, "another order"),
        ([PAIR], {"capacity": [1, 2]}, "capacity has 2 slots"),
        (PAIR, {"capacity": [1, math.nan]}, r"capacity\[1\] is NaN"),
        (PAIR, {"capacity": [1, -1]}, r"capacity\[1\] is negative"),
        (PAIR, {"capacity": 5}, "one-dimensional"),
        ([PAIR], {"min_off": -1}, "not negative"),
        ([PAIR], {"min_off": 1.5}, "whole slots"),
        ([PAIR], {"min_off": [1]}, "1 entries"),
        ([PAIR], {"min_off": np.timedelta64(5, "m")}, "number of slots"),
        ([PAIR], {"min_off": None}, "min_off"),
        ([PAIR], {"objective": "most"}, "unknown objective"),
        ([PAIR], {"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_input_is_named(action, instances, arguments, message):
    with pytest.raises(ValueError, match=message):
        action(instances, **arguments)


def test_a_wrong_second_stage_is_rejected_before_its_turn():
    with pytest.raises(ValueError, match="unknown method"):
        simulate([PAIR], "3sa", delay=5)
    with pytest.raises(ValueError, match="delay"):
        simulate([PAIR], "2sa", delay=-1)


@pytest.mark.parametrize("seed", seeds(12, 30))
def test_schedule_matches_brute_force(seed):
    instances, min_off = random_timeline(seed)
    value, cost = brute_force(instances, min_off)
    for objective, gap in ("max", 1e-6), ("min", 0):
        run = schedule(instances, objective, min_off=min_off, gap=gap)
        check(run, instances, min_off)
        assert run.optimal and run.bound >= value * (1 - 1e-9)
        found, best = (run.value, value) if objective == "max" else (run.cost, cost)
        assert found == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("by_cbc", [False, True])
def test_schedule_cuts_early_in_the_middle_of_equal_slots(monkeypatch, by_cbc):
    if by_cbc:
        monkeypatch.setattr("drmlab.dynamics._stages.Search._use_prices", lambda *_: False)
    cheap, dear = Instance([1], [0], [1], 1), Instance([1], [0], [9], 1)
    run = schedule([cheap] * 4 + [cheap.with_capacity(0), dear, dear], min_off=2)
    assert run.retained[:, 0].tolist() == [True, True, False, False, False, True, True]
    assert run.optimal and (run.solves > 0) == by_cbc


def test_schedule_excludes_a_set_that_is_outside_by_a_hair():
    inst = Instance([5, 5 + 1e-9, 9], [0, 0, 0], [6, 6, 7], 10)
    instances, min_off = [inst.with_capacity(c) for c in (10, 5, 10, 10)], [2, 2, 2]
    run = schedule(instances, min_off=min_off)
    check(run, instances, min_off)
    assert run.optimal and run.value == brute_force(instances, min_off)[0]


def test_schedule_out_of_time_is_feasible_and_honest():
    inst, trace = Instance([10, 9], [0, 0], [11, 10], 10), [10, 9, 9]
    run = schedule(inst, capacity=trace, min_off=2, time_limit=0)
    check(run, [inst.with_capacity(c) for c in trace], [2, 2])
    assert not run.optimal and 11 <= run.value <= 30 < run.bound
    assert "no schedule keeps more than" in repr(run)


def test_schedule_too_large_for_cbc_still_has_a_bound():
    inst, trace = scenario("FUR", 1000), failure_trace(1000)
    run = schedule(inst, capacity=trace, min_off=300)
    assert run.solves == 0 and not run.optimal
    assert simulate(inst, capacity=trace, min_off=300).value <= run.value < run.bound
    assert run.bound < simulate(inst, "exact", capacity=trace).value  # the optimum with no locks


@pytest.mark.parametrize(
    ("settings", "full", "gap", "share", "depth"),
    [
        ({}, 2000, 200, 0.65, (0.05, 0.35)),
        (
            {"capacity": 50, "mean_gap": 400, "failure_share": 0.3, "depth": (0.5, 0.9)},
            *(50, 400, 0.3, (0.5, 0.9)),
        ),
    ],
)
def test_the_process_has_the_stated_statistics(settings, full, gap, share, depth):
    trace = failure_trace(2_000_000, **settings).to_numpy()
    changes = np.flatnonzero(np.diff(trace)) + 1
    failures = changes[trace[changes] < full]
    # A resumption at full capacity leaves no mark, but every failure does.
    assert stats.kstest(np.diff(failures), stats.expon(scale=gap / share).cdf).pvalue > 0.01
    lost = stats.uniform(depth[0], depth[1] - depth[0])
    assert stats.kstest(1 - trace[failures] / full, lost.cdf).pvalue > 0.01
    after_failure = changes[trace[changes - 1] < full]
    assert (
        stats.binomtest((trace[after_failure] < full).sum(), len(after_failure), share).pvalue
        > 0.01
    )


def test_traces_are_seeded():
    assert failure_trace(3000, 1).equals(failure_trace(6000, 1)[:3000])
    assert not failure_trace(3000, 1).equals(failure_trace(3000, 2))
    assert (failure_trace(3000, mean_gap=math.inf) == 2000).all()


@pytest.mark.parametrize(
    "wrong",
    [{"slots": 1.5}, {"seed": -1}, {"capacity": -1}, {"mean_gap": 0}, {"failure_share": 65}]
    + [{"depth": depth} for depth in (0.2, (5, 35), (0.4, 0.1))],
)
def test_bad_process_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        failure_trace(**wrong)


def test_off_times_are_uniform_and_independent_of_the_scenarios_draws():
    inst = scenario("FUR", 5000)
    share = off_times(inst) / (1000 * inst.magnitude)
    assert stats.kstest(share, "uniform").pvalue > 0.01
    assert abs(np.corrcoef(share, inst.p)[0, 1]) < 0.05
    assert not off_times(inst, slots_per_kva=0).any()
    with pytest.raises(ValueError, match="slots_per_kva"):
        off_times(inst, slots_per_kva=-1)
