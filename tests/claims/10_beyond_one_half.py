"""The numbers in notebook 10's prose, and typical wrong answers to its exercises."""

import math
from unittest.mock import patch

import numpy as np

from drmlab import Instance, solve

# %% after trials
assert any((inst.magnitude == 0).any() for inst in trials)
assert any(len(set(inst.value)) < len(inst) for inst in trials)

# %% after tied
assert "after 44 halvings, when $a$ and $b$ differ by less than $10^{-13}$" in prose
assert 0 < b - a < 1e-13 and round(math.log2(math.pi / 2 / (b - a))) == 44
assert math.isclose(a, math.pi / 4) and not y[:3].any() and not z[3:].any()
assert min(abs(tied.demand @ y), abs(tied.demand @ z)) > 1.2 * tied.capacity
assert np.allclose([tied.value @ y, tied.value @ z], tied.value @ relax(tied, {}))
assert opt(street) < street.value @ relax(street, {}) - 1

# %% after shifts
assert "in this example every customer is fractional" in prose
assert len(fractional_customers(relax(tied, {}))) == len(tied) == 6
assert "until two fractional customers remain" in prose
assert len(fractional_customers(vertex(tied, {}))) == 2

# %% after dropping
assert len(fractional_customers(vertex(street, {}))) == 2
both = vertex(Instance([1, 0], [0, 1], [1, 1], 1.41), {})
assert f"serves {both.min():.1%} of both" in prose and not round_down(both)

# %% after crowd
assert answers["aligned"].value == 1004
assert "a theorem's guarantee for GRA and 1DPA, and the certificate for `aligned`" in prose
assert np.allclose([answers[m].guarantee for m in ("gra", "1dpa")], [math.sqrt(2) / 4, 0.5])
assert math.isclose(answers["aligned"].guarantee, 1004 / answers["aligned"].bound)
assert math.isclose(answers["aligned"].bound, 710 * math.sqrt(2))
assert "it can fall far below" in prose and answers["gra"].value < 0.75 * answers["aligned"].bound

# %% after gap
x = vertex(triple, {})
assert opt(triple) == 1 and x[2] == 1 and np.isclose(x[0], x[1])
assert f"{x[0]:.0%} of each of the others, for a value of {x.sum():.2f}" in prose
assert f"$1 / {x.sum():.2f}$, or {1 / x.sum():.0%}" in prose
assert f"between {math.floor(100 * x.sum()) / 100} and {2 * math.sqrt(2):.2f}" in prose

# %% after right_guess
by_value = sorted(np.flatnonzero(solve(street).retained), key=lambda k: -street.value[k])
guesses = [{}, decide(street, by_value[:2], "max"), decide(street, by_value[:3], "max")]
none, two, three = (u(street, round_down(vertex(street, decided))) for decided in guesses)
assert f"rounding keeps {none:g} of the street's optimum of {opt(street):g}" in prose
assert f"two customers raises that to {two:g}, and of three to {three:g}" in prose
assert len(by_value) > 3

# %% after hard
for demand, value, capacity in hard.values():
    inst = Instance(np.real(demand), np.imag(demand), value, capacity)
    assert f"of {len(inst)} customers each" in prose
    assert "keeps at least eight" in prose and solve(inst).retained.sum() >= 8
optimal = results["g = 1"].round(9) == 1
assert "in five of the six rows" in prose and optimal.sum() == 5
assert np.allclose(results["g = 3"][~optimal], results.GRA[~optimal])
assert results.GRA["max", "bad for GRA"] < 0.36 and results["1DPA"]["max", "bad for 1DPA"] < 0.7
assert results.loc[("min", "bad for both"), ["GRA", "1DPA"]].min() > 8

# %% after measured
assert f"$g = 3$ the scheme guarantees {guarantee(3, 'max'):.0%} of the best value" in prose
assert "at most $5/3$" in prose and math.isclose(guarantee(3, "min"), 5 / 3)
assert f"among 2,000 there are {math.comb(2000, 3) / 1e9:.1f} billion" in prose
assert (abs(runs.ratio - 1) <= abs(runs.guarantee - 1)).all()
loss = abs(runs.ratio - 1).groupby([runs.version, runs.objective, runs.g]).mean().unstack()
assert (loss.loc["every guess", 4] < loss.loc["every guess", 1]).all()
assert (loss.loc["ptas", 32] < loss.loc["ptas", 3] / 5).all()
assert "Even `guess=32` misses" in prose and (loss.loc["ptas", 32] > 1e-6).all()
assert "level up to $g = 3$, because on these instances its first relaxation" in prose
for objective, supply in ("max", 0.25), ("min", 0.8):
    for seed in range(20):
        inst = random_instance(math.pi / 2, n=10, seed=seed)
        first = solve(inst.with_capacity(supply * abs(inst.demand.sum())), "aligned", objective)
        assert abs(first.guarantee - 1) <= abs(guarantee(3, objective) - 1)
        found = ratio(first.instance, np.flatnonzero(first.retained), objective)
        assert math.isclose(measure("ptas", 3, objective, seed)[3], found)
with patch("time.process_time", lambda: 0.0):  # as on Windows, between two ticks of 15.6 ms
    assert measure("ptas", 1, "max", 0)[-1] > 0
assert (runs.ms > 0).all()
assert "few sets of four customers fit" in prose
relaxations = {}
for (objective, supply), g, seed in product([("max", 0.25), ("min", 0.8)], [1, 2, 3, 4], range(20)):
    inst = random_instance(math.pi / 2, n=10, seed=seed)
    inst = inst.with_capacity(supply * abs(inst.demand.sum()))
    guesses = (decide(inst, H, objective) for H in combinations(range(10), g))
    count = sum(fits(inst, kept_in(decided)) for decided in guesses)
    relaxations[objective, g] = relaxations.get((objective, g), 0) + count
assert all(relaxations["min", g] < relaxations["min", g + 1] for g in (1, 2, 3))
assert relaxations["max", 4] < relaxations["max", 2] / 2

# %% after attacks
assert "Coming so close to the guarantee" in prose
assert np.isclose(attacks["worst found"], attacks.guarantee, rtol=0.02).sum() >= 3

# %% after tight
assert np.allclose(tight.achieved, tight.guarantee, rtol=1e-3)

# %% wrong by_hand
x = [0, 1]

# %% wrong by_hand
x = [0.75, 1]


# %% wrong one_third
def one_third(inst):  # forgets the single customers
    return round_down(vertex(inst, {}))


# %% wrong one_third
def one_third(inst):  # forgets that a fractional customer may not fit alone
    x = vertex(inst, {})
    return max([round_down(x), *([k] for k in fractional_customers(x))], key=lambda X: u(inst, X))


# %% wrong one_third
def one_third(inst):  # tries only the first fractional customer
    x = vertex(inst, {k: False for k in range(len(inst)) if not fits(inst, [k])})
    return max([round_down(x), fractional_customers(x)[:1]], key=lambda X: u(inst, X))


# %% wrong one_third
def one_third(inst):  # tries only the last
    x = vertex(inst, {k: False for k in range(len(inst)) if not fits(inst, [k])})
    return max([round_down(x), fractional_customers(x)[-1:]], key=lambda X: u(inst, X))


# %% wrong one_third
def one_third(inst):  # relaxes with the customers who do not fit alone
    singles = [[k] for k in range(len(inst)) if fits(inst, [k])]
    return max([round_down(vertex(inst, {})), *singles], key=lambda X: u(inst, X))


# %% wrong minpa_gap
wide_gap = Instance([1, 1], [0, 0], [1, 1], capacity=2)

# %% wrong minpa_gap
wide_gap = Instance([1, 1], [0, 0], [1, 1], capacity=1.5)


# %% wrong least_guess
def least_guess(eps, objective):
    return math.ceil(2 / eps)


# %% wrong least_guess
def least_guess(eps, objective):
    return int(2 / eps) - (2 if objective == "max" else 0)


# %% quick range(15) -> range(5)
# %% quick range(25) -> range(8)
# %% quick steps=1500 -> steps=600

# %% change capacity=21 -> capacity=4
# %% change capacity=9 -> capacity=30
# %% change 0.367 -> 0.2
# %% change 12.01 -> 15
# %% change for g in (1, 3) -> for g in (1,)
# %% change range(20) -> range(2)
# %% change range(25) -> range(2)
# %% change range(15) -> range(2)
# %% change steps=1500 -> steps=20
