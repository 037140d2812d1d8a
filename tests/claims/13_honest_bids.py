import math
import os

import numpy as np

from drmlab.solvers.relaxation import relax

# %% after street
honest, exaggerated, understated = map(package("gra"), stories.values())
assert f"Customer 2 is worth {street.value[2]:g} and loses" in prose and 2 not in honest
assert f"falls from {total_bid(street, honest):g} to {total_bid(street, exaggerated):g}" in prose
assert 2 in exaggerated and 0 in understated
assert f"By bidding 18 it still wins, and has a profit of {street.value[0] - 18:g}" in prose

# %% after slider
assert f"critical bid of {bisected_payment(package('gra'), street, 0):.4g}, every" in prose
assert f"the honest bid of {street.value[0]:g}" in prose

# %% after odd_pair
assert odd(pair) == [0] and odd(with_bid(pair, 0, 3)) == [1]

# %% after places
kept = [sorted(walk(street, order)) for order in orders]
assert "In the top two rows customer 0 wins, with the same companion" in prose
assert kept[0] == kept[1] == [0, 1] and not any(0 in X for X in kept[2:])
assert len(kept[2]) < len(kept[3]) < len(kept[4])

# %% after bitonic
assert any((inst.magnitude == 0).any() for inst in trials)
assert any((inst.magnitude > inst.capacity).any() for inst in trials)
assert not is_bitonic(odd, pair, 0)
tie = Instance([1, 1, 2], [0, 0, 0], [2, 2, 4], 2)
for method in shuffled_optimum, shuffled_gra:
    assert {tuple(method(tie)) for _ in range(40)} == {(0, 1), (2,)}

assert "The greedy rule is not maximal in range" in prose
decoy = Instance([1, 10], [0, 0], [2, 10], 10)
assert greedy(decoy) == [0] and greedy(with_bid(decoy, 0, 0)) == [1]

for inst, k in bidders[:: 1 if os.environ.get("DRMLAB_THOROUGH") == "1" else 7]:
    assert is_bitonic(package("gva"), inst, k) and is_bitonic(package("gda"), inst, k)
    for name in "gra", "1dpa", "2sa", "exact":  # the table of what holds for the package
        assert is_bitonic(package(name, gap=0), inst, k)
for inst in trials:
    assert sorted(gra(inst)) == package("gra")(inst)
    for name, ours in {"1dpa": one_dpa, "2sa": two_stage}.items():
        assert total_bid(inst, ours(inst)) == solve(inst, name, gap=0).value

assert "draw 1, 8 and 3 and bid 2, 8 and 3, with $C = 10$" in prose
tied = Instance([1, 8, 3], [0, 0, 0], [2, 8, 3], 10)
unstable = better(lambda i: walk(i, [0, 1, 2] if i.value[0] < 3 else [0, 2, 1]), best_single)
assert unstable(tied) == [0, 1] and unstable(with_bid(tied, 0, 3)) == [1]
assert f"whose total of {total_bid(tied, [0, 1]):g} beats" in prose
assert f"a total of only {total_bid(tied, walk(tied, [0, 2, 1])):g}" in prose

for inst, k in bidders:  # Exercise 6
    for dp, dq in product([0, 0.6, 1], repeat=2):
        p, q = inst.p.copy(), inst.q.copy()
        p[k], q[k] = dp * p[k], dq * q[k]
        assert k not in gra(inst) or k in gra(Instance(p, q, inst.value, inst.capacity))

# %% after formulas
# More customers, and bids that span several orders of magnitude, against the package.
rng = np.random.default_rng(0)
varied = [random_instance(math.pi / 2, n=7, seed=seed) for seed in range(20)]
varied = [inst.with_values(inst.value * rng.lognormal(0, 1.5, 7)) for inst in varied]
alone = Instance([9, 2, 2, 2], [0, 0, 0, 0], [30, 3, 3, 3], 10)  # it wins from the last place
for (name, (_, payment)), inst in product(MECHANISMS.items(), [*varied, alone]):
    of_package = package("exact" if name == "VCG" else name, gap=0)
    for k in listed(inst):
        c = payment(inst, k)
        assert payment(with_bid(inst, k, 1e10), k) == c >= -TINY
        assert k in of_package(with_bid(inst, k, c + TINY))
        assert c < TINY or k not in of_package(with_bid(inst, k, c - TINY))
assert MECHANISMS["GRA"][1](alone, 0) == 9 and listed(with_bid(alone, 0, 9.1))[-1] == 0

others = [k for k in listed(street) if k != 0]
y = street.magnitude[0] * street.value[others] / street.magnitude[others]
f, A = np.cumsum([0, *street.value[others]]), street.value[others].max()
assert f"for whom $t = {len(walk(street, [0, *others])) - 1}$ and $A = {A:g}$" in prose
assert f"needs $y_1 = {y[1]:g}$, and $z_1 = {A - f[1]:g}$" in prose
assert f"$y_2 = {y[2]:g}$ and $z_2 = {max(A, f[2]):g}$" in prose
assert f"at least $z_3 = {max(A, f[3]):g}$" in prose and len(walk(street, others)) >= 3
assert f"The least of these bids is {MECHANISMS['GRA'][1](street, 0):g}," in prose

assert "Its error depends on the customer's own bid" in prose
estimates = {bisected_payment(gra, with_bid(street, 0, bid), 0) for bid in (22, 32, 1e10)}
assert len(estimates) == 3 and min(estimates) >= MECHANISMS["GRA"][1](street, 0)

assert "2SA is the better of the greedy set and 1DPA's set" in prose
assert "$B$ is the total bid of the other winners" in prose
for inst in trials:
    assert total_bid(inst, two_stage(inst)) == total_bid(inst, better(greedy, one_dpa)(inst))
    for method in optimum, one_dpa:
        for k in method(inst):
            assert (
                without_and_with(method, inst, k)[1]
                == total_bid(inst, method(inst)) - inst.value[k]
            )

# %% after lies
assert gains["its bid"] > 20 and gains["nothing"] > 20

assert "pay each curtailed customer its critical bid" in prose
overstating_pays = False
for (name, (_, payment)), inst in product(MECHANISMS.items(), trials[:4]):
    for k in listed(inst):
        c, cost = payment(inst, k), inst.value[k]
        curtailed = {}
        for bid in cost, *BIDS[::5]:
            told, method = with_bid(inst, k, bid), "exact" if name == "VCG" else name
            curtailed[bid] = not solve(told, method, "min", gap=0).retained[k]
        assert all(c >= bid - TINY for bid in curtailed if curtailed[bid])
        assert all((c - cost) * (off - curtailed[cost]) <= TINY for off in curtailed.values())
        overstating_pays |= any(bid > cost for bid in curtailed if curtailed[bid])
assert overstating_pays
assert "so its critical bid is infinite" in prose
assert not solve(Instance([11, 1], [0, 0], [1e12, 1], 10), "gra", "min").retained[0]

# %% after vcg
assert "pays four different amounts" in prose
assert len({round(paid[0], 3) for paid in payments.values()}) == 4
assert f"the best single rival, at {payments['GRA'][0]:.4g}" in prose and street.value[5] == 17
A, B = solve(with_bid(street, 0, 0)).value, solve(street).value - street.value[0]
assert f"it pays {payments['VCG'][0]:g}: without it the others would have {A:g}" in prose
assert f"with it they have {B:g}" in prose

# %% after compared
assert f"on {runs.seed.nunique()} random instances of ten customers" in prose and len(inst) == 10
table = runs.pivot(index="seed", columns="mechanism")
keeps_less = table["value kept"].GRA < 1 - TINY
assert (keeps_less & (table.paid.GRA > table.paid.VCG + TINY)).sum() > 5

# %% after fptas
assert rows[29]["winners"] == [0, 3] and rows[31]["winners"] == [0, 1, 2]
assert "has {3} units, against {1} + {2}".format(*rows[29]["bids in units"]) in prose
assert "has {3} units against {1} + {2}".format(*rows[31]["bids in units"]) in prose


def can_be_truthful(wins):
    """Whether some charges, of either sign, make each of these bids the best for its own value."""
    return any(
        all(u * wins[u] - pays[u] >= u * wins[bid] - pays[bid] for u in wins for bid in wins)
        for pays in (dict(zip(wins, p, strict=True)) for p in product(range(-40, 41), repeat=2))
    )


assert "even if losers may be charged and customers may be paid" in prose
assert not can_be_truthful({bid: 3 in rows[bid]["winners"] for bid in rows})
assert can_be_truthful({bid: 3 not in rows[bid]["winners"] for bid in rows})
assert rows[31]["L"] < rows[29]["L"]
assert listed(line) == [1, 2, 0, 3] and listed(with_bid(line, 3, 31)) == [1, 2, 3, 0]

# %% after ptas
assert "wins with a bid of 7 and loses with a bid of 10" in prose
low, high = with_bid(lane, 1, 7), with_bid(lane, 1, 10)
for name in "ptas", "aligned":
    assert package(name)(low) == [1, 2, 3] and package(name)(high) == [0, 3]
assert min(solve(inst, "aligned").guarantee for inst in (low, high)) > 0.6
before, after = relax(low), relax(high)
assert np.flatnonzero(before.shares == 1).tolist() == [2, 3]
assert np.flatnonzero(after.shares == 1).tolist() == [0, 3]
assert before.shares[1] < after.shares[1] < 1 and after.phi < before.phi
for bid, relaxed in (7, before), (10, after):
    fractions = " | ".join(f"{x:.2f}" for x in relaxed.shares)
    assert f"| {bid} | {fractions} | {math.degrees(relaxed.phi):.0f}° |" in prose
was, now = ((lane.demand * np.exp(-1j * relaxed.phi)).real for relaxed in (before, after))
assert now[0] < was[0] and now[2] > was[2]
assert lane.value[0] / was[0] < lane.value[2] / was[2]
assert lane.value[0] / now[0] > lane.value[2] / now[2]
assert [line.get_xdata()[0] for line in chart.ax.lines if len(line.get_xdata())] == [7, 10]
assert np.count_nonzero(np.diff(curve.wins)) == 2

# %% after gap
for name in "exact", "1dpa", "2sa":
    assert 0 in package(name)(close) and 0 not in package(name)(raised)
    assert 0 not in package(name, gap=0)(close)

# %% after skip
needed = Instance([4.4, *inst.p[1:]], inst.q, inst.value, inst.capacity)
assert package("gra skip")(needed) == [3] and package("gra skip")(inst) == [0, 2]
assert fits(needed, [0, 1]) and not fits(needed, [0, 1, 2]) and not fits(inst, [0, 1])
assert f"That set's total is {total_bid(needed, [0, 1]):.4g}" in prose
assert math.isclose(bisected_payment(package("gra skip"), inst, 0), 6.25, rel_tol=1e-6)  # a profit

# %% after own
assert [name for name in found if found[name]] == ["2sa eps=0.5", "ptas"]

# %% wrong by_hand
under_gra, under_vcg = 12, 3

# %% wrong by_hand
under_gra, under_vcg = 6, 6


# %% wrong greedy_payment
def greedy_payment(inst, k):  # the price of the last winner, and not of the misfit
    last = greedy(inst)[-1]
    return inst.magnitude[k] * inst.value[last] / (inst.magnitude[last] or 1)


# %% wrong greedy_payment
def greedy_payment(inst, k):  # the misfit's whole bid
    return total_bid(inst, listed(inst)[len(greedy(inst)) :][:1])


# %% wrong not_monotone
wide, bidder, higher_bid = Instance([6, -6, 6], [0, 0, 0], [9, 7, 6], capacity=10), 2, 10


# %% wrong fixed_unit
def fixed_unit(inst, K):  # does not round
    return knapsack(inst)


# %% wrong fixed_unit
def fixed_unit(inst, K):  # uses the whole disc
    return optimum(inst.with_values(inst.value // K))


# %% quick for seed in range(40) -> for seed in range(15)
# %% quick tries=40 -> tries=20

# %% change [22, 8, 6, 5, 4, 17], capacity=10 -> [3, 8, 6, 9, 4, 1], capacity=14
# %% change for seed in range(40) -> for seed in range(4)
# %% change range(60) -> range(2)
# %% change tries=40 -> tries=2
# %% change better(package("gva"), greedy)(inst) -> set(package("aligned")(inst))
