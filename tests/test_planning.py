"""The Lagrangian bound of `schedule`, and policies in `simulate`."""

import itertools
import math
import re
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from thorough import seeds

import drmlab
from drmlab import Instance, MethodError, Profiles, failure_trace, scenario, schedule, simulate
from drmlab import solve as solve_one
from drmlab.dynamics import _hindsight, _stages, off_times
from drmlab.dynamics._lagrangian import PriceSearch
from drmlab.dynamics.policies import clearing_prices, lock_aware
from drmlab.dynamics.timeline import timeline


def small_case(seed):
    """Four customers in any quadrant over five slots. Odd seeds have a must-run load."""
    rng = np.random.default_rng(seed)
    must_run = (np.arange(4) == 0) & bool(seed % 2)
    slots = []
    for t in range(5):
        if t == 0 or seed % 3 == 0:
            p, q = rng.uniform(-3 if seed % 4 else 0, 9, (2, 4))
            inst = Instance(p, q, rng.uniform(0, 9, 4), 0, must_run=must_run)
        slots.append(inst.with_capacity(abs(inst.load(must_run)) + rng.uniform(0, 16)))
    return slots, rng.integers(0, 5, 4)


def own_schedules(off_time, must_run, slots=5):
    """Every on-off sequence that one customer's protection allows."""
    for x in itertools.product([True] if must_run else [False, True], repeat=slots):
        cuts = [t for t in range(slots) if not x[t] and (t == 0 or x[t - 1])]
        if not any(any(x[t : t + 1 + off_time]) for t in cuts):
            yield x


def brute_force(slots, min_off):
    choices = [list(own_schedules(*own)) for own in zip(min_off, slots[0].must_run, strict=True)]
    plans = np.array(list(itertools.product(*choices)))  # plans x customers x slots
    demand, value = (np.array([getattr(i, name) for i in slots]).T for name in ("demand", "value"))
    fits = (abs((plans * demand).sum(axis=1)) <= [inst.capacity for inst in slots]).all(axis=1)
    return (plans[fits] * value).sum(axis=(1, 2)).max()


@pytest.mark.parametrize("seed", seeds(12, 24))
def test_any_prices_give_the_lagrangian_and_it_bounds_the_optimum(seed):
    slots, min_off = small_case(seed)
    relaxation, best = PriceSearch(timeline(slots, None, min_off)), brute_force(slots, min_off)
    rng = np.random.default_rng(seed)
    for scale in (0, 0.1, 1, 1e6):
        prices = scale * (rng.normal(size=5) + 1j * rng.normal(size=5))
        expected = abs(prices) @ [inst.capacity for inst in slots]
        for k, own in enumerate(zip(min_off, slots[0].must_run, strict=True)):
            paid = (np.array([inst.demand[k] for inst in slots]) * prices.conj()).real
            gain = [inst.value[k] for inst in slots] - paid
            expected += max(gain @ x for x in own_schedules(*own))
        assert relaxation.evaluate(prices)[0] == pytest.approx(expected, rel=1e-9)
        assert relaxation.evaluate(prices)[0] >= best
    first = relaxation.bound
    for _ in range(60):
        relaxation.descend()
    assert best <= relaxation.bound <= first


@pytest.mark.parametrize("seed", seeds(12, 24))
def test_the_plan_from_prices_obeys_the_locks_and_the_capacity(seed):
    slots, min_off = small_case(seed)
    plan = PriceSearch(timeline(slots, None, min_off)).plan()
    assert all(inst.fits(kept) for inst, kept in zip(slots, plan, strict=True))
    for k, own in enumerate(zip(min_off, slots[0].must_run, strict=True)):
        assert tuple(plan[:, k]) in own_schedules(*own)


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize("most_terms", [0, math.inf], ids=["prices alone", "with CBC"])
@pytest.mark.parametrize("seed", seeds(6, 12))
@pytest.mark.slow
def test_schedule_brackets_the_optimum(monkeypatch, seed, most_terms, objective):
    monkeypatch.setattr(_stages, "_MOST_TERMS", most_terms)
    (slots, min_off), seconds = small_case(seed), 60 if most_terms else 0.5
    run, best = (
        schedule(slots, objective, min_off=min_off, time_limit=seconds),
        brute_force(slots, min_off),
    )
    assert simulate(slots, min_off=min_off).value <= run.value <= best + 1e-9 <= run.bound + 2e-9
    assert run.optimal or not most_terms
    assert not run.optimal or run.value == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.slow
def test_prices_close_most_of_the_gap_that_gra_leaves(objective):
    inst = scenario("FUR", 300, capacity=600)
    trace = failure_trace(1000, capacity=600, mean_gap=40, compound=True)
    storm = {"capacity": trace, "min_off": off_times(inst, slots_per_kva=200)}
    run, gra = schedule(inst, objective, gap=0.01, **storm), simulate(inst, **storm)
    assert run.optimal and run.solves == 0
    assert run.bound - run.value < (run.bound - gra.value) / 2


@pytest.mark.slow
def test_a_failure_of_one_slot_gets_the_high_price_that_it_needs():
    inst, capacity = scenario("FUR", 300), np.full(3000, 600.0)
    capacity[1000], capacity[2000:2400] = 380, 450
    relaxation = PriceSearch(timeline(inst, capacity, off_times(inst)))
    for _ in range(150):
        relaxation.descend()
    assert abs(relaxation.prices[1000]) > 100 * np.median(abs(relaxation.prices))
    assert relaxation.bound < 1.003 * (relaxation.plan() @ inst.value).sum()


def test_profiles_with_a_must_run_load_and_a_capacitor_are_priced_too(monkeypatch):
    monkeypatch.setattr(_stages, "_MOST_TERMS", 0)
    inst, rng = scenario("FUR", 100), np.random.default_rng(0)
    p = pd.DataFrame(inst.p * rng.uniform(0.9, 1.1, (200, 100)))
    q = np.where(np.arange(100) == 1, -20, inst.q)
    day = Profiles(p, q, inst.value, must_run=[0])
    storm = {"capacity": failure_trace(200, capacity=200, mean_gap=8, compound=True), "min_off": 30}
    run, gra = schedule(day, **storm), simulate(day, **storm)
    assert run.retained[:, 0].all() and run.bound - run.value < (run.bound - gra.value) / 3


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_run_reports_its_gap(monkeypatch, capsys, progress):
    monkeypatch.setattr(_hindsight, "_REPORT_SECONDS", 0.01)
    monkeypatch.setattr(_stages.Search, "_use_cbc", lambda *_: time.sleep(0.3))
    monkeypatch.setattr(_stages.Search, "_decompose", lambda *_: None)
    inst = Instance([10, 9, 4], [0, 0, 0], [11, 10, 3], 0)
    schedule(inst, capacity=[15, 10, 9, 13], min_off=2, progress=progress)
    assert ("scheduling: within" in capsys.readouterr().err) == progress


STREET = Instance([4, 3, 3, 2], [1, 1, 0, 1], [20, 12, 9, 4], 13)
DIP, WAITS = [13, 13, 8, 8, 13, 13, 13, 5, 13], [1, 500, 2, 3]


def test_a_policy_is_told_the_present_and_the_past_in_every_slot():
    told = []

    def spy(inst, state):
        assert not state.capacities.base[state.slot + 1 :].any()
        assert not any(state.instances.base[state.slot + 1 :])
        assert not state.retained.base[state.slot :].any()
        told.append((inst, state))
        return solve_one(inst, "gra")

    run = simulate(STREET, spy, capacity=DIP, min_off=WAITS)
    assert np.array_equal(run.retained, simulate(STREET, capacity=DIP, min_off=WAITS).retained)
    assert [state.slot for _, state in told] == list(range(len(DIP)))
    assert [state.changed for _, state in told[:4]] == [True, False, True, True]
    for t, (inst, state) in enumerate(told):
        free = ~run.locked[t]
        assert np.array_equal(inst.p, STREET.p[state.customers]) and len(inst) == free.sum()
        assert state.on.tolist() == (run.retained[t - 1] | (t == 0))[free].tolist()
        assert state.min_off.tolist() == np.array(WAITS)[free].tolist()
        assert state.capacities.tolist() == [i.capacity for i in state.instances] == DIP[: t + 1]
        assert np.array_equal(state.retained, run.retained[:t])


def test_a_policy_cannot_rewrite_the_past():
    def forger(inst, state):
        state.capacities[0] = 1

    with pytest.raises(MethodError, match="slot 0, forger raised ValueError.*read-only"):
        simulate(STREET, forger, capacity=DIP)


def test_a_state_that_the_caller_supplies_is_left_alone():
    def by_state(inst, state):
        return [0] if state == "Texas" else []

    for method, options in (partial(by_state, state="Texas"), {}), (by_state, {"state": "Texas"}):
        assert simulate(STREET, method, capacity=DIP, **options).retained[:, 0].all()


def storm_of(seed, slots=400):
    inst = scenario("FUR", 200, seed)
    trace = failure_trace(slots, seed, capacity=400, mean_gap=10)
    return inst, {"capacity": trace, "min_off": off_times(inst, seed, slots_per_kva=50)}


@pytest.mark.parametrize("delay", [0, 3])
def test_lock_aware_decides_the_same_when_it_is_asked_in_every_slot(delay):
    inst, storm = storm_of(0, 150)
    ours = simulate(inst, "lock-aware", delay=delay, **storm)
    asked = simulate(inst, lambda i, state: lock_aware(i, state), delay=delay, **storm)
    assert ours.solves < asked.solves and np.array_equal(ours.retained, asked.retained)


def test_lock_aware_knows_neither_the_future_nor_when_the_run_ends():
    inst, storm = storm_of(1)
    long = simulate(inst, "lock-aware", **storm)
    short = simulate(inst, "lock-aware", **storm | {"capacity": storm["capacity"][:60]})
    assert storm["min_off"].max() > 60 and np.array_equal(long.retained[:60], short.retained)


@pytest.mark.slow
def test_lock_aware_beats_gra_under_long_locks_and_equals_it_under_none():
    for seed in range(4):
        inst, storm = storm_of(seed)
        assert simulate(inst, "lock-aware", **storm).value > simulate(inst, **storm).value
    runs = [simulate(inst, name, capacity=storm["capacity"]) for name in ("gra", "lock-aware")]
    assert np.array_equal(runs[0].retained, runs[1].retained)


@pytest.mark.parametrize("seed", seeds(6, 12))
def test_lock_aware_takes_any_quadrant_and_must_run_loads(seed):
    slots, min_off = small_case(seed)
    run = simulate(slots, "lock-aware", "min", min_off=min_off)
    assert run.method == "lock-aware" and run.value <= brute_force(slots, min_off) + 1e-9


def test_lock_aware_is_for_simulate_only():
    with pytest.raises(ValueError, match="use it in simulate"):
        solve_one(STREET, "lock-aware")


def test_the_clearing_price_is_that_of_the_first_who_does_not_fit():
    inst = Instance([1, 2, 0, 4], [0] * 4, [0, 8, 1, 4], 0, must_run=[True, False, False, False])
    assert clearing_prices(inst, np.array([0.5, 1, 3, 6.9, 7])).tolist() == [4, 4, 1, 1, 0]


def test_the_policy_in_the_docs_keeps_must_run_loads():
    page = (Path(__file__).parent.parent / "docs" / "dynamics.md").read_text(encoding="utf-8")
    exec(re.search(r"def spare_long_locks.*?\n\n", page, re.DOTALL)[0], names := {"drmlab": drmlab})
    inst = Instance([6, 5], [0, 0], [1, 9], 10, must_run=[True, False])
    assert simulate(inst, names["spare_long_locks"], capacity=[10, 10], min_off=1).value == 2
