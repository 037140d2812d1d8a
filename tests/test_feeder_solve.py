"""Choosing on a feeder, against every subset put through an independent power flow."""

import math

import numpy as np
import pandas as pd
import pytest
from feeders import KV, all_sets, feasible, flows, random_tables
from thorough import seeds

from benchmarks.feeders import LIMITS, limited, revalued, street, street_bound, town
from drmlab import Feeder, solve
from drmlab.feeder._limits import Limits
from drmlab.plots import feeder as plots
from drmlab.solvers._mip import cbc
from drmlab.solvers.base import SolverMissing


def case(seed, exporting=False):
    """In turn, each kind of limit binds: the source, the voltage, kVA, amperes and collapse."""
    lines, loads = random_tables(seed, exporting=exporting)
    rng, capacity, v_min = np.random.default_rng(seed), 2400, 0.8
    match seed % 5:
        case 0:
            capacity = 700 if exporting else 1300
        case 1:
            v_min = 0.98 if exporting else 0.96
        case 2:
            lines["rating_kva"] = rng.uniform(300, 1200, len(lines))
        case 3:
            lines["rating_a"] = rng.uniform(15, 70, len(lines))
        case 4:
            lines[["r_ohm", "x_ohm"]] *= 8
            capacity, v_min = 1e5, 0
    if seed % 3 == 0:
        loads["must_run"] = loads.index == np.hypot(loads.p_kw, loads.q_kvar).argmin()
    feeder = Feeder(lines, loads, kv=KV, source=1, capacity=capacity, v_min=v_min)
    sets = all_sets(loads)
    return feeder, sets[feasible(lines, loads, sets, capacity, v_min)]


@pytest.mark.parametrize("seed", seeds(8, 15))
@pytest.mark.slow
def test_milp_is_optimal_and_the_greedy_is_honest(seed):
    feeder, sets = case(seed)
    objective, value = ["max", "min"][seed % 2], feeder.instance.value
    best, least = (sets @ value).max(), (~sets @ value).min()
    assert least > 0
    optimum, greedy = feeder.solve("milp", objective), feeder.solve("greedy", objective)
    assert optimum.optimal and optimum.value == pytest.approx(best, rel=2e-6)
    for solution in optimum, greedy, feeder.solve("milp", objective, time_limit=0):
        assert (sets == solution.retained).all(axis=1).any()
        assert solution.bound >= best * (1 - 1e-12)
        assert not solution.optimal or solution.value == pytest.approx(best, rel=2e-6)
        if objective == "max":
            assert solution.value >= solution.guarantee * best * (1 - 1e-12)
        elif solution.guarantee is not None:
            assert solution.cost <= solution.guarantee * least * (1 + 1e-12)


@pytest.mark.parametrize("seed", seeds(5, 10))
def test_a_plane_keeps_every_feasible_set_and_removes_the_point_that_earned_it(seed):
    feeder, sets = case(seed)
    limits = Limits(feeder._network, feeder.instance, feeder._at)
    for kept in np.random.default_rng(seed).random((30, 9)) < 0.7:
        assert (limits.add_planes(kept) > 0) == (not limits.fits(kept))
    assert (
        limits.planes.valid.all() and (sets @ limits.planes.weights.T <= limits.planes.most).all()
    )


def test_the_cut_of_the_source_is_its_gradient():
    lines, loads = random_tables(1)
    feeder = Feeder(lines, loads, kv=KV, source=1, capacity=1, v_min=0)
    (weights,) = Limits(feeder._network, feeder.instance, feeder._at).tangents(np.ones(9)).weights
    more, less = (flows(lines, loads, 1 + step * np.eye(9))[0] for step in (1e-4, -1e-4))
    assert weights == pytest.approx((more - less) / 2e-4, rel=1e-7)


@pytest.mark.parametrize("method", ["milp", "greedy"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6])
@pytest.mark.slow
def test_with_negative_demands_the_set_is_feasible_and_the_bound_is_true(seed, method):
    feeder, sets = case(seed, exporting=True)
    solution = feeder.solve(method)
    assert (sets == solution.retained).all(axis=1).any()
    best = (sets @ feeder.instance.value).max()
    assert 0.8 * best <= solution.value <= best * (1 + 1e-12) <= solution.bound * (1 + 2e-12)
    assert not solution.optimal or solution.value == pytest.approx(best, rel=2e-6)


def one_line(capacity, v_min=0.9, **columns):
    lines = pd.DataFrame({"from_bus": [1], "to_bus": [2], "r_ohm": [4.0], "x_ohm": [4.0]})
    loads = pd.DataFrame({"bus": 2, "q_kvar": 0, "value": 1} | columns)
    return Feeder(lines, loads, kv=KV, capacity=capacity, v_min=v_min)


def test_losses_can_make_room_for_exports_that_the_disc_refuses():
    feeder = one_line(990, p_kw=[-1000])
    assert not feeder.instance.fits([True]) and feeder.solve().retained.all()


def test_must_run_loads_that_cannot_be_served_give_the_shortfall():
    feeder = one_line(1000, p_kw=[1000, 5], must_run=[True, False])
    shortfall = feeder.flow([True, False]).source_kva - 1000
    with pytest.raises(ValueError, match=f"must-run.*shortfall of {shortfall:.6g} kVA"):
        feeder.solve()
    with pytest.raises(ValueError, match="must-run.*under 0.99 pu.*at bus 2"):
        feeder.with_limits(capacity=2000, v_min=0.99).solve("greedy")


@pytest.mark.parametrize("method", ["milp", "greedy"])
def test_a_capacitor_can_hold_up_the_voltage_of_a_must_run_load(method):
    columns = dict(p_kw=[800, 0, 900], q_kvar=[800, -700, 0], value=[1, 0, 9])
    feeder = one_line(5000, 0.96, **columns, must_run=[True, False, False])
    assert feeder.solve(method).retained.tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("capacity", "v_min", "kept"),
    [(0, 0.9, [False, True]), (500, 1, [False, True]), (500, 0.9, [True, True])],
)
def test_with_no_room_or_plenty(capacity, v_min, kept):
    solution = one_line(capacity, v_min, p_kw=[100, 0]).solve()
    assert solution.optimal and solution.retained.tolist() == kept


def test_no_loads_at_all():
    assert one_line(10, p_kw=[]).solve().optimal


def test_the_summary_counts_the_losses():
    solution = one_line(1100, p_kw=[1000, 500], value=[3, 1]).solve()
    assert solution.capacity_used == solution.flow.source_kva / 1100 > 1030 / 1100
    assert f"{solution.capacity_used:.1%} of 1,100 kVA, losses included" in repr(solution)


def test_the_optimum_of_the_disc_breaks_the_limits_of_the_town():
    feeder = limited(town(), 0.7, 0.95)
    disc, optimum = solve(feeder.instance), feeder.solve()
    assert len(feeder.flow(disc).broken) == 2
    assert optimum.optimal and optimum.flow.feasible and optimum.value < disc.value


@pytest.mark.slow
def test_the_greedy_averages_99_percent():
    feeders = [limited(revalued(town(), seed), *both) for seed in seeds(2, 8) for both in LIMITS]
    assert np.mean([f.solve("greedy").value / f.solve().bound for f in feeders]) >= 0.99


@pytest.mark.parametrize("each", [1, 3])
def test_the_greedy_keeps_99_percent_with_a_rated_line_to_each_of_2500_houses(each, monkeypatch):
    feeder = street(2500, each=each)
    at_most = street_bound(feeder, each)
    calls, tangents = [], Limits.tangents
    monkeypatch.setattr(Limits, "tangents", lambda *given: calls.append(1) or tangents(*given))
    assert feeder.solve("greedy").value >= 0.99 * at_most and len(calls) < 30
    assert feeder.solve("greedy", time_limit=0).value >= 0.9 * at_most


def test_ruling_out_one_set_of_many_houses_takes_few_power_flows(monkeypatch):
    feeder = street(500)
    limits = Limits(feeder._network, feeder.instance, feeder._at)
    calls, fits = [], Limits.fits
    monkeypatch.setattr(Limits, "fits", lambda *given: calls.append(1) or fits(*given))
    limits.rule_out(np.ones(1500, bool))
    assert len(calls) <= 11
    members = limits.planes.weights.toarray()[-1] > 0
    assert limits.planes.most[-1] == members.sum() - 1 and not limits.fits(members)
    members[np.where(members, feeder.instance.magnitude, np.inf).argmin()] = False
    assert limits.fits(members)


@pytest.mark.parametrize("method", ["greedy", "milp"])
@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize("value", [3, 10 / 3])
def test_rounding_the_bound_proves_equal_loads_optimal(value, objective, method, monkeypatch):
    monkeypatch.setattr(cbc, "minimise", lambda *_: pytest.fail("the proof needs no CBC"))
    lines = pd.DataFrame({"from_bus": range(57), "to_bus": range(1, 58), "r_ohm": 1e-3, "x_ohm": 0})
    loads = pd.DataFrame({"bus": range(1, 58), "p_kw": 3, "q_kvar": 0, "value": value})
    solution = Feeder(lines, loads, kv=0.4, capacity=125).solve(method, objective)
    assert solution.optimal and solution.retained.sum() == 41


def test_when_cbc_proves_nothing_the_bound_is_that_of_the_relaxation(monkeypatch):
    feeder = limited(town(), 0.7, 0.95)
    best = feeder.solve().value
    monkeypatch.setattr(cbc, "minimise", lambda *_: cbc.Outcome(None, -math.inf, False))
    solution = feeder.solve()
    assert not solution.optimal and solution.value <= best < solution.bound < 1.04 * best
    assert best < feeder.solve(time_limit=0).bound < 1.1 * best < feeder.instance.value.sum()


def test_without_cbc_the_greedy_works(monkeypatch):
    def missing():
        raise SolverMissing("CBC is missing")

    monkeypatch.setattr(cbc, "executable", missing)
    feeder = limited(town(), 0.7, 0.95)
    assert feeder.solve("greedy").guarantee > 0.96
    with pytest.raises(SolverMissing):
        feeder.solve("milp")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"method": "gra"}, "milp or greedy"), ({"objective": "x"}, "objective"), ({"gap": 2}, "gap")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        one_line(10, p_kw=[1]).solve(**arguments)


def test_the_greedy_adds_loads_that_fit_only_together():
    feeder = one_line(200, p_kw=[600, -700, 400, 100], value=[10, 10, 1, 1])
    assert feeder.solve("greedy").value == feeder.solve().value == 21


def test_the_diagram_of_a_solution_is_that_of_its_set():
    feeder = one_line(1100, p_kw=[1000, 500], value=[3, 1])
    best = feeder.solve("greedy")
    pictures = [plots.one_line(feeder, given)._repr_png_() for given in (best, best.retained)]
    assert pictures[0] == pictures[1]
