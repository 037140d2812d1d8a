"""Feeders with generation, reverse flow and a highest voltage, against every subset."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from feeders import all_sets, microgrid_feasible, random_microgrid
from thorough import count

from drmlab import Feeder
from drmlab.feeder._limits import Limits


@cache
def case(seed):
    given = random_microgrid(seed)
    sets = all_sets(given["loads"])
    return Feeder(**given), sets[microgrid_feasible(sets, **given)]


@pytest.mark.slow
def test_no_bound_and_no_proof_is_false_and_most_cases_are_proven():
    proofs, greedy_shares, exporting_proofs = [], [], 0
    for seed in range(40):
        feeder, sets = case(seed)
        if not len(sets):
            if seed >= count(3, 40):  # half of the cases are like this, and each takes a second
                continue
            for method in "greedy", "milp":
                with pytest.raises(ValueError, match="exports|must-run|no load"):
                    feeder.solve(method)
            continue
        best = (sets @ feeder.instance.value).max()
        # Two of these cases must rule out their sets one at a time, which takes most of a minute.
        seconds = count(0.3, 60) if seed in (10, 29) else count(2, 60)
        how = {"objective": ["max", "min"][seed // 2 % 2], "time_limit": seconds}
        greedy, milp = (feeder.solve(method, **how) for method in ("greedy", "milp"))
        for solution in greedy, milp:
            assert (sets == solution.retained).all(axis=1).any(), seed
            assert solution.bound >= best * (1 - 1e-12), seed
            assert not solution.optimal or solution.value == pytest.approx(best, rel=2e-6), seed
        proofs.append(milp.optimal)
        greedy_shares.append(greedy.value / best if best else 1)
        exports = milp.flow.source.real < 0 or milp.flow.voltage.max() > 1
        exporting_proofs += bool(milp.optimal and milp.cost and exports)
    assert np.mean(proofs) >= 0.8 and exporting_proofs >= 4 and np.mean(greedy_shares) > 0.97


def test_valid_cuts_keep_every_feasible_set_and_some_guides_do_not():
    valid = misleading = 0
    for seed in range(40):
        feeder, sets = case(seed)
        limits = Limits(feeder._network, feeder.instance, feeder._at)
        for kept in np.random.default_rng(seed).random((8, 8)) < 0.6:
            limits.add_planes(kept)
        weights, most, is_valid = limits.planes
        removes = (sets @ weights.T > most).any(axis=0)
        assert not (removes & is_valid).any()
        valid, misleading = valid + is_valid.sum(), misleading + removes.sum()
    assert valid > 200 and misleading > 0


def solar(kw, rating=None, **limits):
    lines = pd.DataFrame({"from_bus": [1, 1], "to_bus": [2, 3], "r_ohm": 4.0, "x_ohm": 2.0})
    loads = pd.DataFrame({"bus": [2, 3], "p_kw": [500, 400], "q_kvar": 0, "value": [1, 9]})
    buses = pd.DataFrame({"bus": [2], "generation_kw": kw})
    return Feeder(
        lines.assign(rating_kva=[rating or 1e9, 1e9]), loads, kv=10, buses=buses, **limits
    )


@pytest.mark.parametrize("method", ["greedy", "milp"])
def test_a_cheap_load_stays_on_to_hold_the_voltage_down(method):
    feeder = solar(700, capacity=150, v_max=1.02)
    assert "over 1.02 pu" in feeder.flow([False, True]).broken[-1]
    assert feeder.with_limits(capacity=205).solve(method).retained.tolist() == [True, False]


@pytest.mark.parametrize("method", ["greedy", "milp"])
@pytest.mark.parametrize(
    ("limits", "where"),
    [
        (dict(capacity=5000, v_max=1.02), "over 1.02 pu.* at bus 2"),
        (dict(capacity=5000, rating=900), "rating: 1 to 2"),
        (dict(capacity=300), "the source takes in"),
    ],
)
def test_exports_that_break_a_limit_whatever_is_kept_are_placed(limits, where, method):
    with pytest.raises(ValueError, match=f"exports.*whatever is kept.*{where}"):
        solar(1500, **limits).solve(method)


def test_exports_are_not_blamed_for_every_set_when_all_the_loads_would_take_them_up():
    with pytest.raises(ValueError, match="^we found no set.*source delivers.*over 1.02 pu"):
        solar(700, capacity=150, v_max=1.02).solve()


def test_a_tap_that_lifts_the_voltage_is_not_called_an_export():
    plain = solar(0, capacity=5000)
    tapped = Feeder(
        plain.lines.assign(turns_ratio=[0.9, 1]), plain.loads, kv=10, capacity=5000, v_max=1.02
    )
    with pytest.raises(ValueError, match="^with no load on at all: 1 bus is over 1.02 pu"):
        tapped.solve()


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (dict(bus=[9]), "unknown bus"),
        (dict(bus=[2], solar=1), "any of generation_kw"),
        (dict(bus=[2], generation_kw="much"), "no number in generation_kw"),
        (dict(bus=[2], v_max=105), "per unit"),
    ],
)
def test_a_bad_table_of_buses_is_refused(columns, message):
    feeder = solar(0, capacity=1)
    with pytest.raises(ValueError, match=message):
        Feeder(feeder.lines, feeder.loads, kv=10, capacity=1, buses=pd.DataFrame(columns))
