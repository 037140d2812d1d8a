import itertools
import math
import os
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import REAL, WHOLE, assert_honest, instances, optimum
from thorough import count, seeds

import drmlab
from drmlab import Instance, solve
from drmlab.solvers._mip import cbc


@pytest.mark.slow
@settings(max_examples=count(40, 150))
@given(
    instances(numbers=(WHOLE, REAL)), st.sampled_from(["max", "min"]), st.sampled_from([0, 1e-6])
)
def test_milp_is_optimal(inst, objective, gap):
    solution = solve(inst, "milp", objective, gap=gap)
    assert solution.optimal
    assert_honest(solution, *optimum(inst), gap)


@pytest.mark.slow
@settings(max_examples=count(30, 60))
@given(instances(most=7), st.sampled_from(["max", "min"]))
def test_milp_is_honest_across_sixteen_orders_of_magnitude(inst, objective):
    assert_honest(solve(inst, "milp", objective), *optimum(inst))


@pytest.mark.parametrize("scale", [1e-6, 1, 1e7])
def test_units_do_not_matter(scale):
    inst = drmlab.scenario("FUI", 25)
    scaled = Instance(inst.p * scale, inst.q * scale, inst.value * scale, inst.capacity * scale)
    solution = solve(scaled, "milp")
    assert solution.optimal
    assert solution.value / scale == pytest.approx(solve(inst, "exact").value, rel=2e-6)


def test_a_set_outside_by_less_than_the_solver_tolerance_is_excluded():
    solution = solve(Instance([3, 3, 1], [4, 4, 1], [5, 5, 1], 10 * (1 - 1e-11)), "milp")
    assert (solution.value, solution.optimal) == (6, True)


def test_worthless_company_does_not_disguise_a_set_that_is_outside_by_a_hair(monkeypatch):
    """Forbidding only the very set would take a round for each subset of the tiny loads."""
    tiny = [1e-13 * (k + 1) for k in range(12)]
    inst = Instance([5, 5 + 1e-9, *tiny], [0] * 14, [5, 5, *[0.001] * 12], 10)
    calls, minimise = [], cbc.minimise
    monkeypatch.setattr(cbc, "minimise", lambda *given: calls.append(1) or minimise(*given))
    solution = solve(inst, "milp")
    assert solution.optimal and solution.value == pytest.approx(5.012) and len(calls) <= 3


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize("seed", seeds(6, 12))
@pytest.mark.slow
def test_must_run_loads_are_kept_and_the_rest_is_optimal(seed, objective):
    rng, n = np.random.default_rng(seed), 9
    p, q = rng.uniform(0, 9, n), rng.uniform(-9 if seed % 2 else 0, 9, n)
    value, must_run = 10 ** rng.uniform(0, 8 if seed % 3 == 0 else 1, n), np.arange(n) < 3
    sets = np.array(list(itertools.product([False, True], repeat=n)))
    sets = sets[sets[:, must_run].all(axis=1)]
    lengths = abs(sets @ (p + 1j * q))
    capacity = np.quantile(lengths, 0.02 if seed % 4 == 1 else 0.3)  # some need a leading load
    sets = sets[lengths <= capacity]
    solution = solve(Instance(p, q, value, capacity, must_run=must_run), "milp", objective)
    assert solution.optimal and solution.retained[must_run].all()
    assert_honest(solution, (sets @ value).max(), (~sets @ value).min())


SILENT = cbc.Outcome(None, -math.inf, False)


@pytest.mark.parametrize("objective", ["max", "min"])
@pytest.mark.parametrize(("seconds", "within"), [(0, 1e-2), (math.inf, 1e-5)])
@pytest.mark.parametrize("code", ["FCM", "FUR"])
@pytest.mark.slow
def test_cut_short_it_has_the_bound_of_the_relaxation(
    monkeypatch, code, seconds, within, objective
):
    monkeypatch.setattr(cbc, "minimise", lambda *_: SILENT)
    inst = drmlab.scenario(code, 1500)
    solution = solve(inst, "milp", objective, time_limit=seconds)
    relaxed = solve(inst, "aligned", objective)
    assert_honest(solution, relaxed.value, relaxed.cost)
    assert relaxed.bound * (1 - 1e-9) <= solution.bound <= relaxed.bound * (1 + within)


def test_a_bound_that_a_real_set_disproves_is_ignored(monkeypatch):
    monkeypatch.setattr(cbc, "minimise", lambda *_: cbc.Outcome({}, 0.0, True))
    solution = solve(TRAP, "milp")
    assert not solution.optimal and solution.bound == pytest.approx(11)


@pytest.fixture
def fake_cbc(tmp_path, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("the stand-in for CBC is a shell script")

    def install(script):
        path = tmp_path / "cbc"
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setattr(cbc, "executable", lambda: str(path))

    return install


TRAP = Instance([6, 5, 5], [0, 0, 0], [7, 5, 5], 10)


@pytest.mark.slow
def test_a_hanging_cbc_is_killed(fake_cbc, tmp_path):
    fake_cbc(f"echo $$ > {tmp_path}/pid; exec sleep 3600")
    solution = solve(TRAP, "milp", time_limit=1)
    assert not solution.optimal
    assert_honest(solution, 10, 7)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_an_infeasible_point_after_a_time_out_is_refused(fake_cbc):
    answer = r"Stopped on time - objective value -2e6\n0 x0_0 1 0\n** 1 x0_1 2 0\n"
    fake_cbc(f"printf '{answer}' > answer.txt")
    solution = solve(TRAP, "milp", time_limit=0.5)
    assert (solution.value, solution.optimal) == (7, False)


def test_a_crash_is_reported(fake_cbc):
    fake_cbc("echo out of luck; exit 1")
    with pytest.raises(RuntimeError, match="out of luck"):
        solve(TRAP, "milp")
