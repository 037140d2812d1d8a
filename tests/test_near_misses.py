"""CBC's proofs hold when its tolerances blur the capacity, or the order of the best sets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from feeders import KV, all_sets, feasible, random_tables
from thorough import seeds

import drmlab
from benchmarks.near_misses import judge, near_tie
from drmlab import Instance

# With rows of real numbers, one CBC or the other proved a false optimum on each of these seeds.
ONE_SLOT = [45, 57, 161, 162, 231, 322, 425, 477, 706, 816, 936, 942, 950, 1056, 1077, 1082]
FOUR_SLOTS = [135, 192]
PROVEN = {"proven": True, "false": False}


def test_a_near_miss_in_one_slot(each_cbc):
    inst = Instance([20, 3, 1, 500, 500, 500], [0] * 6, [3, 1, 2, 2, 3, 1], 523.9999)
    solution = drmlab.solve(inst, "milp", "min")
    assert (solution.value, solution.optimal) == (8, True)


def test_near_misses_in_a_schedule(each_cbc):
    inst = Instance([18, 59, 6, 19, 21, 24], [0] * 6, [2, 1, 3, 2, 2, 3], 1)
    trace = [133.99999866, 66.99999933, 60.29999939699999, 66.99999933]
    run = drmlab.schedule(inst, "min", capacity=trace, min_off=1)
    assert (run.value, run.optimal) == (37, True)


@pytest.mark.slow
def test_near_misses_against_brute_force(each_cbc):
    cases = [(seed, 1) for seed in [*ONE_SLOT, *seeds(2, 30)]]
    cases += [(seed, 4) for seed in FOUR_SLOTS]
    assert [case for case in cases if judge("near miss", *case) != PROVEN] == []


@pytest.mark.slow
@pytest.mark.parametrize("slots", [1, 4], ids=["milp", "schedule"])
def test_near_ties_against_brute_force(each_cbc, slots):
    cases = [*seeds(6, 60), *(60 + seed for seed in seeds(2, 60))]  # from 60 on, under "min"
    verdicts = pd.DataFrame(judge("near tie", seed, slots) for seed in cases)
    assert not verdicts["false"].any() and verdicts.proven.mean() >= 0.9


@pytest.mark.slow
def test_near_ties_in_a_schedule_whose_second_set_lies_in_its_first(each_cbc):
    """With fourteen customers, protection costs so little that a loose gap would hide it."""
    sets, proven = np.arange(2**14)[:, None] >> np.arange(14) & 1, []
    for seed in [9, 10, *seeds(3, 9)]:
        inst, (first,) = near_tie(12 * seed, slots=1)
        trace, loads, values = [first, first - 20], sets @ inst.p, sets @ inst.value
        best_within = np.where(loads <= trace[1], values, 0).reshape([2] * 14)
        for customer in range(14):
            best_within = np.maximum.accumulate(best_within, axis=customer)
        best = (values + best_within.ravel())[loads <= first].max()
        run = drmlab.schedule(inst, capacity=trace, min_off=1, progress=False)
        assert run.bound >= best * (1 - 1e-9), seed
        assert not run.optimal or run.value == pytest.approx(best, rel=1e-6), seed
        proven.append(run.optimal)
    assert np.mean(proven) >= 0.8


@pytest.mark.slow
def test_near_ties_on_a_feeder_against_brute_force(each_cbc):
    proven = []
    for seed in [15, *seeds(4, 15)]:
        lines, loads = random_tables(seed, buses=4, loads=11)
        rng = np.random.default_rng(seed)
        loads["p_kw"], loads["q_kvar"] = rng.integers(2, 40, 11), 0
        loads["value"] = loads.p_kw * (1 + rng.uniform(0, 2e-4, 11))
        lines[["r_ohm", "x_ohm"]] /= 1000  # so that losses leave the ties as they are
        limits = {"capacity": loads.p_kw.sum() // 2 + 0.002, "v_min": 0.9}
        sets = all_sets(loads)
        best = (sets[feasible(lines, loads, sets, **limits)] @ loads.value).max()
        found = drmlab.Feeder(lines, loads, kv=KV, source=1, **limits).solve()
        assert found.bound >= best * (1 - 1e-9), seed
        assert not found.optimal or found.value == pytest.approx(best, rel=1e-6), seed
        proven.append(found.optimal)
    assert np.mean(proven) >= 0.8


def test_the_published_trial_found_nothing_false():
    trial = pd.read_csv(drmlab.data_path("results/bench_near_misses.csv"))
    assert trial.cbc.nunique() == 3 and trial.kind.nunique() == 2 and trial.cases.max() >= 3000
    assert not trial["false"].any() and (trial.proven >= 0.98 * trial.cases).all()
    page = (Path(__file__).parent.parent / "docs" / "performance.md").read_text(encoding="utf-8")
    for (kind, method), rows in trial.groupby(["kind", "method"]):
        proven = " | ".join(map(str, rows.proven))
        assert f"| {kind} | `{method}` | {rows.cases.max()} | {proven} |" in page
