"""`aligned` and `ptas` against brute force, and the relaxation against its dual."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from oracle import assert_honest, instances, optimum
from thorough import count

from drmlab import Instance, scenario, solve
from drmlab.solvers import rounding
from drmlab.solvers.base import Goal
from drmlab.solvers.relaxation import relax

both_objectives = pytest.mark.parametrize("objective", ["max", "min"])
each_guess = pytest.mark.parametrize("guess", [1, 2, 3])


def small(seed, leading=False):
    """Whole numbers up to 3 or 9, so with ties, twins, zero demands, zero values and exact fits."""
    rng = np.random.default_rng(seed)
    n = rng.integers(0, 10)
    p, q, value = rng.integers(0, rng.choice([4, 10]), (3, n))
    q = q * rng.choice([-1, 1], n) if leading else q
    value = [value, p, p + abs(q), 4**value][seed % 4]
    chosen = rng.random(n) < rng.uniform(0.3, 1)
    capacity = math.hypot(p[chosen].sum(), q[chosen].sum()) * rng.choice([1, 0.9, 0.99])
    return Instance(p, q, value, capacity)


def crowd(kind, n, seed):
    """Many customers, of whom most tie at the best direction unless the kind is "random"."""
    rng = np.random.default_rng(seed)
    p, q, luck = rng.uniform(0.5, 5, (3, n))
    p, q, value = {
        "random": (p, q, luck),
        "kVA": (p, q, np.hypot(p, q)),
        "plane": (p, q, 2 * p + 2.1 * q),
        "twins": (p.round(), q.round(), p.round() + q.round()),
        "leading": (p, p * (q - 2.7) / 3, p),
        "capacitors": (p * (luck > 2), q * np.sign(luck - 2), p * (luck > 2)),
    }[kind]
    return Instance(p, q, value, 0.4 * math.hypot(p.sum(), q.sum()))


def assert_ratio(solution, guess, value, cost):
    if solution.objective == "max":
        assert solution.value >= guess / (guess + 2) * value * (1 - 1e-9)
        assert solution.guarantee >= guess / (guess + 2) - 1e-12
    else:
        assert solution.cost <= (1 + 2 / guess) * cost * (1 + 1e-9)
        assert solution.guarantee <= 1 + 2 / guess + 1e-12


def dual_bound(inst, phi, price):
    """No shares that fit are worth more than this, whatever the direction and the price."""
    weight = inst.p * math.cos(phi) + inst.q * math.sin(phi)
    return price * inst.capacity + np.maximum(inst.value - price * weight, 0).sum()


@pytest.mark.parametrize("kind", ["random", "kVA", "plane", "twins", "leading", "capacitors"])
@pytest.mark.parametrize("n", [30, 1500])
def test_relaxation_is_optimal_and_rounding_loses_at_most_two(kind, n):
    for seed in range(5):
        inst = crowd(kind, n, seed)
        bound, shares, phi, price = relax(inst)
        assert ((shares >= 0) & (shares <= 1)).all()
        assert np.count_nonzero(shares % 1) <= 2
        assert math.hypot(shares @ inst.p, shares @ inst.q) <= inst.capacity * (1 + 1e-8)
        assert shares @ inst.value == pytest.approx(bound, rel=1e-8)
        assert dual_bound(inst, phi, price) == pytest.approx(bound, rel=1e-8)
        for objective in "max", "min":
            assert solve(inst, "aligned", objective).value >= bound - 2 * inst.value.max()


@pytest.mark.parametrize("turn", [0, 1, 3, -0.7])
@pytest.mark.parametrize("mixed", [False, True])
def test_aligned_blends_ties(turn, mixed):
    demand = (np.tile if mixed else np.repeat)([1, 1j], 1000) * np.exp(1j * turn)
    solution = solve(Instance(demand.real, demand.imag, np.ones(2000), 710), "aligned")
    assert solution.value == 1004
    assert solution.bound == pytest.approx(710 * math.sqrt(2))


@both_objectives
@pytest.mark.parametrize("leading", [False, True])
def test_aligned_is_honest_and_no_worse_than_gra(objective, leading):
    for seed in range(150):
        inst = small(seed, leading)
        solution = solve(inst, "aligned", objective)
        assert_honest(solution, *optimum(inst))
        assert solution.value >= solve(inst, "gra", objective).value
        if inst.acute:
            assert solution.value >= solution.bound - np.sort(inst.value)[-2:].sum() - 1e-6


@both_objectives
@each_guess
def test_ptas_keeps_its_promise(objective, guess):
    for seed in range(250):
        inst = small(seed)
        solution = solve(inst, "ptas", objective, guess=guess)
        assert_honest(solution, *optimum(inst))
        assert_ratio(solution, guess, *optimum(inst))


@pytest.mark.slow
@given(instances())
@settings(max_examples=count(100, 300), derandomize=True, deadline=None)
def test_any_numbers_in_any_quadrant(inst):
    value, cost = optimum(inst)
    for objective in "max", "min":
        assert_honest(solve(inst, "aligned", objective), value, cost)
        for guess in 1, 2, 3:
            solution = solve(inst, "ptas", objective, guess=guess)
            assert_honest(solution, value, cost)
            if inst.acute:
                assert_ratio(solution, guess, value, cost)


@both_objectives
def test_a_guess_of_everyone_and_more_finds_the_optimum(objective):
    for seed in range(40):
        inst = small(seed)
        assert solve(inst, "ptas", objective, guess=10**9).value == optimum(inst)[0]


def test_guessing_does_what_rounding_alone_cannot():
    decoy = Instance([1, 50, 50], [0, 0, 0], [2, 50, 50], 100)
    assert solve(decoy, "aligned").value == 52
    assert solve(decoy, "ptas").value == 100
    assert solve(decoy, "aligned", "min").cost == 50
    assert solve(decoy, "ptas", "min", guess=1).cost == 2


@both_objectives
def test_ptas_claims_no_ratio_beyond_90_degrees(objective):
    wide = [inst for seed in range(80) if not (inst := small(seed, leading=True)).acute]
    assert len(wide) > 20
    for inst in wide:
        solution = solve(inst, "ptas", objective)
        assert_honest(solution, *optimum(inst))
        assert solution.guarantee is None


@both_objectives
@pytest.mark.parametrize("leading", [False, True])
def test_must_run(objective, leading):
    helped = 0
    for seed in range(120):
        free = small(seed, leading)
        must_run = np.random.default_rng(seed).random(len(free)) < 0.3
        sets = np.array(list(itertools.product([False, True], repeat=len(free))), dtype=bool)
        sets = sets[(sets >= must_run).all(axis=1)]
        sets = sets[np.hypot(sets @ free.p, sets @ free.q) <= free.capacity * (1 + 1e-12)]
        if not len(sets):
            continue
        inst = Instance(free.p, free.q, free.value, free.capacity, must_run=must_run)
        value, cost = (sets @ inst.value).max(), (~sets @ inst.value).min()
        helped += not inst.fits(must_run)
        for method in "aligned", "ptas guess=1", "ptas guess=3":
            solution = solve(inst, method, objective)
            assert solution.retained[must_run].all()
            assert_honest(solution, value, cost)
        if inst.acute:
            assert_ratio(solution, 3, value, cost)
    assert bool(helped) == leading


@both_objectives
def test_ptas_reports_only_what_it_proved_in_time(objective, monkeypatch):
    """The clock runs out after each number of steps in turn."""
    unfinished = 0
    for seed, steps in itertools.product(range(25), range(5)):
        ticks = itertools.count(steps, -1)
        monkeypatch.setattr(Goal, "remaining", lambda _, ticks=ticks: next(ticks))
        inst = small(seed)
        solution = solve(inst, "ptas", objective, guess=50)
        assert_honest(solution, *optimum(inst))
        unfinished += solution.guarantee is None or abs(solution.guarantee - 1) > 2 / 50
    assert unfinished > 10


def count_relaxations(monkeypatch, inst, *arguments, **options):
    calls = []
    monkeypatch.setattr(rounding, "relax", lambda *given: calls.append(1) or relax(*given))
    solve(inst, "ptas", *arguments, **options)
    return len(calls)


def test_ptas_stops_once_its_ratio_is_proven_or_its_time_is_up(monkeypatch):
    assert count_relaxations(monkeypatch, scenario("FUR", 2000)) == 1
    assert count_relaxations(monkeypatch, scenario("FCI", 200), guess=10**6, time_limit=0) == 1


def test_a_slight_overload_needs_few_guesses(monkeypatch):
    """The relaxation pays next to nothing, and always shaves the dearest undecided customer."""
    p = np.geomspace(1, 1e6, 2000)
    inst = Instance(p, 0 * p, p**0.9, p.sum() - 0.01)
    assert count_relaxations(monkeypatch, inst, "min", guess=1) < 50


@pytest.mark.parametrize("guess", [0, -1, 1.5, "3", None, True])
def test_bad_guess(guess):
    with pytest.raises(ValueError, match="guess must be a whole number"):
        solve(small(0), "ptas", guess=guess)


@pytest.mark.slow
def test_neither_method_loads_the_search():
    code = """if True:
        import sys, drmlab
        for method in "aligned", "ptas guess=30":
            drmlab.solve(drmlab.scenario("FCI", 12), method)
        assert not [name for name in sys.modules if "numba" in name or "._search" in name]
    """
    subprocess.run([sys.executable, "-c", code], check=True)
