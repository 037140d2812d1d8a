"""What holds for every method, and the paper's algorithms one by one."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import REAL, WHOLE, assert_honest, instances, optimum
from thorough import count

import drmlab
from drmlab import Instance, algorithms, solve
from drmlab.algorithms import rising

OBJECTIVES = st.sampled_from(["max", "min"])


def make(demands, values, capacity):
    return Instance(np.real(demands), np.imag(demands), values, capacity)


@settings(max_examples=count(100, 300))
@given(instances(), OBJECTIVES)
def test_every_claim_is_true(inst, objective):
    best = optimum(inst)
    variants = [(name, {}) for name in drmlab.methods() if name != "milp"]
    variants += [(name, {"skip": True}) for name in ("gva", "gda", "gra", "2sa")]
    for name, options in [*variants, ("1dpa", {"eps": 0.3})]:
        assert_honest(solve(inst, name, objective, **options), *best)


@settings(max_examples=count(100, 300))
@given(instances(any_quadrant=False), st.sampled_from([0, 0, 1.0, -2.5, 3.0]))
def test_both_theorems_hold_in_any_right_angle(inst, turn):
    demands = inst.p + 1j * inst.q
    angles = [cmath.phase(s) for s in demands if s] or [0]
    theta = max(angles) - min(angles)
    inst = make(demands * cmath.exp(1j * turn), inst.value, inst.capacity)
    best = optimum(inst)[0]
    for name, options, share in [
        ("gra", {}, math.cos(theta / 2) / 2),
        ("1dpa", {}, 0.5),
        ("1dpa", {"eps": 0.2}, 0.4),
        ("2sa", {}, 0.5),
    ]:
        solution = solve(inst, name, **options)
        assert solution.value >= share * best * (1 - 2e-6)
        assert solution.guarantee >= share * (1 - 2e-6)
        assert solve(inst, name, "min", **options).guarantee is None


@settings(max_examples=count(60, 200))
@given(instances(any_quadrant=False), st.sampled_from([0.9, 0.3, 0.02]))
def test_fptas_is_within_eps_on_a_plain_knapsack(inst, eps):
    knapsack = Instance(inst.p, 0 * inst.q, inst.value, inst.capacity / 2)
    value, cost = optimum(knapsack)
    assert solve(knapsack, "1dpa", eps=eps).value >= (1 - eps) * value * (1 - 1e-12)
    assert solve(knapsack, "1dpa", "min", eps=eps).cost <= (1 + eps) * cost * (1 + 1e-12)
    assert solve(knapsack, "1dpa", gap=0).value == pytest.approx(value, rel=1e-10)


@given(instances(numbers=(WHOLE, REAL)), st.booleans())
def test_greedy_methods_match_a_plain_loop(inst, skip):
    demands, limit = inst.p + 1j * inst.q, inst.capacity * (1 + 1e-12)
    for name, keys in {"gva": -inst.value, "gda": np.hypot(inst.p, inst.q)}.items():
        kept, total = [], 0
        for k in sorted((k for k, s in enumerate(demands) if abs(s) <= limit), key=keys.item):
            if abs(total + demands[k]) <= limit:
                kept.append(k)
                total += demands[k]
            elif not skip:
                break
        assert np.flatnonzero(solve(inst, name, skip=skip).retained).tolist() == sorted(kept)


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize("method", drmlab.methods())
@pytest.mark.parametrize(
    "demands, values, capacity, expected",
    [
        ([], [], 5, 0),
        ([1, 1j], [1, 1], 0, 0),
        ([0, 0, 1], [1, 2, 4], 0, 3),
        ([1, 2], [0, 0], 2, 0),
        ([1 + 1j, 2, 1j], [1, 2, 4], 100, 7),
        ([7, 8j], [1, 1], 5, 0),
        ([0.1, 0.2], [1, 2], 0.3, 3),
        ([3 + 4j], [1], 5, 1),
        ([2, 2, 2], [1, 1, 1], 4, 2),
        ([8 - 6j, 8 - 6j], [1, 1], 10, 1),
        ([-3, -3, -3], [1, 1, 1], 6, 2),
        ([1e-6, 1e-6, 1e-6], [1e10, 1e10, 1e10], 2e-6, 2e10),
        ([1e10, 1e10, 1e10], [1e-6, 1e-6, 1e-6], 2e10, 2e-6),
    ],
)
def test_edge_cases(demands, values, capacity, expected, method, objective):
    solution = solve(make(demands, values, capacity), method, objective)
    assert solution.value == pytest.approx(expected, abs=0)
    assert solution.optimal or method not in ("exact", "milp")


@pytest.mark.parametrize("method", ["gva", "gda", "gra", "exact"])
def test_ties_go_to_input_order(method):
    kept = solve(Instance(np.ones(500), np.zeros(500), np.ones(500), 123), method).retained
    assert kept[:123].all() and kept.sum() == 123


def test_gra_stops_unless_told_to_skip():
    inst = make([5, 6, 4], [10, 9, 4], 10)
    assert (solve(inst, "gra").value, solve(inst, "gra", skip=True).value) == (10, 14)


def test_no_guarantee_outside_a_right_angle():
    inst = make([1 + 12j, 1 - 12j], [1, 1], 10)
    assert [solve(inst, name).guarantee for name in ("gra", "1dpa", "2sa")] == [None] * 3
    assert [solve(inst, name).value for name in ("exact", "milp")] == [2, 2]


def test_minpa_counter_examples():
    assert solve(make([4 + 3j, 4 + 3j], [1, 1], 10), "1dpa", "min").cost == 1
    assert solve(make([1, 100, 100], [3, 200, 100], 200), "gra", "min").cost == 100


def test_first_stage_is_delivered_before_the_second_starts(monkeypatch):
    events, second = [], algorithms.one_dpa
    monkeypatch.setattr(algorithms, "one_dpa", lambda *a: events.append("1dpa") or second(*a))
    solve(drmlab.scenario("FUM", 50), "2sa", on_first_stage=lambda s: events.append(s.method))
    assert events == ["gra", "1dpa"]


def test_fptas_out_of_time_lowers_its_guarantee():
    assert solve(drmlab.scenario("FUR"), "1dpa", eps=0.1, time_limit=0).guarantee == 0.25


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"method": "best"}, "unknown method 'best'"),
        ({"objective": "most"}, "unknown objective"),
        ({"gap": -1}, "gap"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"method": "gra", "eps": 0.1}, "gra has no option 'eps'"),
        ({"method": "1dpa", "eps": 0}, "eps must"),
        ({"method": "1dpa", "eps": 1e-9}, "raise eps"),
        ({"memory_mb": 0}, "memory_mb"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        solve(drmlab.scenario("FUR"), **arguments)


def test_compare_gives_ratios_to_the_optimum():
    inst = make([6, 5, 5], [7, 5, 5], 10)
    table = drmlab.compare(inst).set_index("method")
    assert " ".join(table.index) == "gva gda gra 1dpa 2sa aligned exact milp"
    columns = ["value", "cost", "ratio", "guarantee", "capacity_used"]
    assert table.loc["gra", columns].tolist() == [7, 10, 0.7, 0.5, 0.6]
    assert drmlab.compare(inst, ["gra"], "min").ratio.item() == 10 / 7
    assert drmlab.compare(make([4 + 3j] * 2, [1, 1], 10), ["1dpa"], "min").ratio.item() == math.inf


def test_compare_says_when_it_has_only_a_bound():
    inst = drmlab.scenario("FCM", 500)
    hurried, full = (drmlab.compare(inst, ["gra"], time_limit=limit).iloc[0] for limit in (0, 60))
    assert (hurried.against, full.against) == ("bound", "optimum")
    assert hurried.ratio < full.ratio


@given(st.lists(st.one_of(st.floats(allow_nan=False), st.sampled_from([0.0, -0.0, 1, 1 + 2e-16]))))
def test_the_fast_sort_is_a_stable_argsort(keys):
    assert rising(np.array(keys, dtype=float)).tolist() == sorted(
        range(len(keys)), key=keys.__getitem__
    )


@pytest.mark.parametrize("code", ["FUR", "FCM", "ACI"])
@pytest.mark.parametrize("share", [0, 0.01, 0.3, 0.49])
def test_sorting_only_the_head_of_a_long_list_changes_nothing(code, share):
    drawn = drmlab.scenario(code, 500)
    inst = Instance(drawn.p, drawn.q, drawn.value.round(-1), share * drawn.magnitude.sum())
    for name, keys in {"gva": -inst.value, "gda": inst.magnitude}.items():
        order = np.argsort(keys, kind="stable")
        order = order[inst.magnitude[order] <= inst.capacity]
        fitting = order[abs(inst.demand[order].cumsum()) <= inst.capacity]
        assert set(np.flatnonzero(solve(inst, name).retained)) == set(fitting)
