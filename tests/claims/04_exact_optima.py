"""The numbers in notebook 4's prose, and typical wrong answers to its exercises."""

import numpy as np

import drmlab
from drmlab import Instance

# %% after model
idle = Instance([0, 3, 0, 4], [0, 4, 0, 3], [2, 5, 0, 6], 6)
assert idle.value @ best_under(idle, [0, np.pi / 4, np.pi / 2]) == 8
assert best_under(Instance([0, 0], [0, 0], [0, 0], 1), [0]).shape == (2,)

# %% after fooled
assert all(list(mistakes(sides).values()) == [2, 1, 1, 2] for sides in (2, 50))

# %% after rounds
assert len(village) == 9 and "village of nine" in prose
assert len(history) > 2

# %% after measured
assert "stay well above their guarantees" in prose
assert (measured.ratio / measured.guarantee).min() > 1.1

# %% after attacks
assert "pushes both almost down to them" in prose
assert (attacks.found < 1.02 * attacks.guarantee).all()
assert set(attacks.method) == {"gra", "1dpa"}
for row, degrees in zip(attacks.itertuples(), attacks["θ (degrees)"], strict=True):
    assert row.found >= row.guarantee * (1 if row.method == "gra" else 1 - 2e-6)
    assert row.instance.theta <= np.radians(degrees) + 1e-12
    by_cbc = drmlab.solve(row.instance, row.method).value / drmlab.solve(row.instance, "milp").value
    assert np.isclose(by_cbc, row.found, rtol=1e-5)

# %% after worst
worst_found = lowest.instance
assert "GRA uses only about half of the capacity" in prose
assert 0.45 < drmlab.solve(worst_found, "gra").capacity_used < 0.55
assert worst_found.magnitude[drmlab.solve(worst_found).retained].sum() > 1.35 * worst_found.capacity
assert worst_found.theta > np.radians(80)

# %% after fractional
assert bound_along(Instance([1, 1], [12, -12], [1, 1], 10), np.radians(80)) == 2
assert "all but one of its fractions are 0 or 1" in prose
assert all(np.count_nonzero(fractional(village, phi) % 1) <= 1 for phi in np.linspace(0, 1.5))

# %% after tree
step = dict(enumerate(steps, 1))
worth = {number: hamlet.value @ best for number, (_, _, best) in step.items()}
assert (np.diff(hamlet.magnitude) < 0).all() and (len(hamlet), hamlet.capacity) == (5, 15)
assert "hamlet of five customers, with a capacity of 15" in prose and hamlet.acute
three = hamlet.demand[:3].sum()
assert f"${three.real:g} + {three.imag:g}i$, or {abs(three):.1f} kVA" in prose
assert step[4][:2] == ({0: True, 1: True, 2: True}, -np.inf) and "steps 4, 6 and 9" in prose
assert step[6][0] == {0: True, 1: True, 2: False, 3: True}
assert step[9][:2] == ({0: True, 1: True, 2: False, 3: False}, 31)
assert "${:g} + {:g} + {:g} = 31$".format(*hamlet.value[[0, 1, 4]]) in prose
assert [worth[number] for number in (5, 6, 11, 12, len(steps))] == [24, 32, 32, 35, 35]
assert "worth 32 from step 6, and 35 from step 12" in prose
assert f"takes {len(steps) - 12} more steps, for {len(steps)} in all" in prose
assert f"has {len(list(branch_and_bound(hamlet, lambda *_: np.inf)))} boxes" in prose
assert f"our simple bound is {step[1][1]:g}" in prose

# %% after fractional
x, w, u = fractional(hamlet, np.pi / 4), weights(hamlet, np.pi / 4), hamlet.value
assert np.argsort(-u / w).tolist() == [2, 0, 3, 4, 1] and (x[[2, 0, 3]] == 1).all()
whole = w[[2, 0, 3]].sum()
assert f"weigh {whole:.2f} and are worth {u[[2, 0, 3]].sum():g}" in prose
assert f"is {15 - whole:.2f}, which holds {x[4]:.0%} of customer 4" in prose
assert f"worth {x[4] * u[4]:.1f}. As we shall prove, no choice does better" in prose
price = u[4] / w[4]
profit = u - price * w
assert f"charge {price:.2f} for each" in prose and (profit[[1, 4]] < TINY).all()
terms = " + ".join(f"{term:.1f}" for term in (15 * price, *profit[[0, 2, 3]]))
assert f"${terms} = {u @ x:.1f}$" in prose

# %% after smaller_tree
last, bound, best = fewer_steps[-1]
assert last == {0: False} and bound < hamlet.value @ best < simple_bound(hamlet, last)
assert f"now takes {len(fewer_steps)} steps" in prose
assert f"the {2 ** (len(hamlet) - 1)} sets that curtail" in prose
assert f"Its simple bound was {simple_bound(hamlet, last):g}" in prose
assert f"Its new bound is {bound:.1f}" in prose

# %% after work
largest = work[work.customers == 12].groupby("bound", sort=False)["nodes visited"].mean()
assert largest.is_monotonic_decreasing and largest.iloc[0] == 2**13 - 1
assert largest.iloc[0] > 10 * largest.iloc[1]  # each real bound "saves most of the work"
assert largest.iloc[1] > 2 * largest.iloc[3]

# %% after hard
assert f"has {len(easy.instance):,} households" in prose and easy.optimal
assert least_bound(easy.instance, {}) < 1.001 * easy.value  # "close to the optimum from the start"
assert f"only {len(hard.instance)} demands" in prose
assert not hard.optimal and hard.bound > 10 * hard.value


# %% wrong overload
def overload(N):
    return 1 / np.cos(np.pi / 2 / (N + 1)) - 1


# %% wrong overload
def overload(N):
    return 1 - np.cos(np.pi / 4 / N)


# %% wrong forbid
def forbid(Y):  # forbids every superset too
    return Y, sum(Y) - 1


# %% wrong price_bound
def price_bound(inst, phi, price):  # counts the losses too
    return price * inst.capacity + (inst.value - price * weights(inst, phi)).sum()


# %% wrong price_bound
def price_bound(inst, phi, price):  # true, but not the lemma's
    return inst.value.sum() + price * inst.capacity


# %% wrong stubborn
stubborn = Instance([2] * 12, [0] * 12, [1] * 12, capacity=12)

# %% wrong cancelling
opposed = Instance([1, 1], [8, -8], [1, 1], capacity=10)

# %% quick for seed in range(5) -> for seed in range(2)
# %% quick in range(15) -> in range(4)

# %% change capacity=16 -> capacity=11
assert len(history) >= 1 and village.capacity == 11

# %% change q=[7, 2, 5, 1, 2] -> q=[7, -9, 5, 1, 0]
assert hamlet.value @ fewer_steps[-1][2] == drmlab.solve(hamlet).value

# %% change in range(15) -> in range(1)
# %% change [("gra", 0), ("gra", 45), ("gra", 90), ("1dpa", 90)] -> [("gra", 30)]
# %% change 5000 if -> 200 if
# %% change [4, 6, 8, 10, 12] -> [3, 5]
# %% change tangents": least_bound, -> tangents": least_bound, "mine": lambda inst, node: 1e9,
assert work.bound.nunique() == 5

# %% change everywhere(seed) for seed in range(20) -> everywhere(seed) for seed in range(3)
# %% change "FUR", n=2000 -> "FCM", n=40
