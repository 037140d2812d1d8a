"""`attack` comes close to the proven bounds, and reports only what is true."""

import math
import tracemalloc

import numpy as np
import pytest
from oracle import optimum
from thorough import THOROUGH

import drmlab


def attack(*arguments, **options):
    return drmlab.attack(*arguments, **{"progress": False, "steps": 300} | options)


as_in_notebook_4 = pytest.mark.skipif(
    not THOROUGH, reason="the claims of notebook 4 ask the same, so only a thorough run repeats it"
)


@pytest.mark.slow
@as_in_notebook_4
@pytest.mark.parametrize("degrees", [0, 50, 90])
def test_it_comes_within_two_percent_of_theorem_1(degrees):
    theta = math.radians(degrees)
    found = drmlab.attack("gra", theta=theta, progress=False)
    assert 1 <= found.ratio / (math.cos(theta / 2) / 2) < 1.02
    assert found.instance.theta <= theta + 1e-12


@pytest.mark.slow
@as_in_notebook_4
def test_it_comes_within_two_percent_of_theorem_2():
    assert 0.5 * (1 - 2e-6) <= attack("1dpa", steps=2000).ratio < 0.51


@pytest.mark.parametrize("objective", ["max", "min"])
def test_the_ratio_is_that_of_the_instance_returned(objective):
    def largest(inst):
        k = inst.magnitude.argmax()
        return [k] if inst.magnitude[k] <= inst.capacity else []

    found = attack(largest, n=4, objective=objective)
    answer, (value, cost) = drmlab.solve(found.instance, largest), optimum(found.instance)
    if objective == "max":
        assert found.ratio == pytest.approx(answer.value / value) and found.ratio < 0.5
    else:
        assert found.ratio == (pytest.approx(answer.cost / cost) if cost else math.inf)
        assert found.ratio > 2
    assert found.history[-1][1] == pytest.approx(found.ratio)
    assert len(found.instance) == 4 and "largest" in repr(found)
    assert "kept by largest" in found._repr_html_()


def test_gra_has_no_ratio_under_minpa():
    assert attack("gra", objective="min", steps=1000).ratio > 20


def test_an_exact_method_cannot_be_hurt():
    assert attack("exact", steps=50).ratio == pytest.approx(1, abs=2e-6)


def test_a_seed_gives_one_result():
    first, again, other = (attack("gra skip", seed=seed, steps=100) for seed in (1, 1, 2))
    assert np.array_equal(first.instance.demand, again.instance.demand)
    assert first.ratio == again.ratio != other.ratio


def test_out_of_time_it_returns_what_it_has():
    assert len(attack("gra", time_limit=0).history) == 1


def test_a_method_that_overloads_is_caught_with_the_instance():
    def everyone(inst):
        return range(len(inst))

    with pytest.raises(drmlab.MethodError, match="everyone overloads") as caught:
        attack(everyone)
    assert not caught.value.instance.fits([True] * 6)


def test_the_progress_bar_names_the_method(capsys):
    attack("gra", steps=20, progress=True)
    assert "attacking gra" in (printed := capsys.readouterr().err) and "20/20" in printed


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"method": "best"}, "unknown method"),
        ({"n": 30}, "n must"),
        ({"theta": 90}, "radians"),
        ({"objective": "most"}, "unknown objective"),
        ({"seed": -1}, "seed must"),
        ({"steps": 0}, "steps must"),
    ],
)
def test_bad_arguments_name_the_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        attack(**{"method": "gra"} | change)


def test_a_billion_steps_are_not_planned_in_advance():
    tracemalloc.start()
    try:
        found = drmlab.attack("gra", steps=10**9, time_limit=0, progress=False)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(found.history) == 1 and peak < 50e6
