"""The numbers in notebook 14's prose, and typical wrong answers to its exercises."""

import numpy as np

from drmlab import Instance, solve

# %% after pair
assert (myopic.value, wise.value, wise.optimal) == (11, 110, True)
assert not myopic.retained[1:].any() and wise.retained[:, 1].all()

# %% after game
for first in range(6):
    own, ideal = adversary(starting_with(first), 6, 24)
    assert own.retained[0].tolist() == [k == first for k in range(6)] and ideal.optimal
    assert np.isclose(own.value / ideal.value, 25 ** (1 / 6 - 1))

# %% after adversary
assert np.allclose(shares.sub(limit), 0)

# %% after coins
n, wait = m + 1, 2**m - 1
doubling = Instance(np.arange(n, 2 * n), np.zeros(n), 2.0 ** np.arange(n), 2 * n - 1)
for first, trace in np.ndindex(n, n):
    future = {"capacity": [2 * n - 1] + [n + trace] * wait, "min_off": wait}
    choose = lambda inst, state, k=first: [k] if state.slot == 0 else solve(inst, "gra")  # noqa: E731
    own = simulate(doubling, choose, **future)
    assert np.isclose(own.value / 2 ** (trace + m), coin_shares[first, trace])

# %% after tight
assert np.allclose([run.value for run in tight], [1.001, 10.001]) and tight[1].optimal
assert "off-times of up to 8 slots, hindsight keeps ten times" in prose

# %% after hindsight
assert trials.proven.all() and trials.seed.nunique() == 30
exact = trials.query("method == 'exact'")
equal, random = exact.groupby("protection").extra.mean()
assert f"{equal:.0f}% more than hindsight with equal off-times and {random:.0f}% more with" in prose
assert f"its worst run pays {exact.extra.max():.0f}% more" in prose
assert len(exact) == 60 and (exact.value / exact.best_value).min() > 0.98

# %% after example
assert 1.3 < abs(homes.demand.sum()) / capacity.max() < 1.7
assert greedy.value < min(bounds) < 1.03 * greedy.value < bounds[0]

# %% after prices
slot, free = abs(prices), abs(unprotected_prices)
assert np.ptp(free[:60]) < 1e-9 and slot[60:65].min() > 1.5 * free[60:65].max()
assert slot[55:60].mean() < 0.9 * free[0] and slot[65:70].mean() < 0.9 * free[0]
assert switching_on[55] > 1.1 * switching_on[30]

# %% after plan
assert kept["GRA"] < kept["GRA skip"] < kept["prices"] <= min(bounds) < 1.005 * kept["prices"]

# %% after early
ends = cut_at + locks[sitting_out] + 1
assert (cut_at < 58).sum() >= 5 and np.median(abs(ends[cut_at < 58] - 65)) <= 1

# %% after fees
assert optimum.optimal and 1.17 < fee_bounds[0] / optimum.value < 1.23
assert np.isclose(fee_bounds[0], simulate(mills, "exact", capacity=supply).value)
assert min(fee_bounds) < 1.001 * optimum.value

# %% after brute_fees
# Theorem 14.3, which needs the brute force of this cell.
rng = np.random.default_rng(3)
for _ in range(100):
    three = Instance(*rng.uniform(0, 9, (3, 3)), 0)
    levels, lags = rng.uniform(0, 18, 4), rng.integers(0, 3, 3)
    best_value = brute_force(three, levels, lags)
    for method, alpha in {"exact": 1 - 1e-6, "1dpa": 0.499}.items():
        online = simulate(three, method, capacity=levels, min_off=lags)
        assert online.value >= alpha / (lags.max() + 2) * best_value

# %% after full_size
assert best.optimal and best.bound <= 1.002 * best.value
assert best.retained.shape in [(10_000, 1000), (2000, 1000)]  # the second is that of a draft

# %% after twelve
gra = papers.query("method == 'gra'")
means, has_factories = gra.pivot_table("percent", "scenario", "trace"), "scenario.str[-1] != 'R'"
spans = [means.drop(means.query(has_factories).index).stack(), *means.query(has_factories).T.values]
at_home, compounded, single = (f"{span.min():.0f} to {span.max():.0f}%" for span in spans)
assert f"it keeps {at_home} of hindsight" in prose and len(means) == 12
assert spans[0].min() > 90
assert f"keeps {single} under single failures, and only {compounded} under" in prose
gaps = gra.query(has_factories).eval("gap = 100 * (best / hindsight - 1)").groupby("trace").gap
assert f"lies {gaps.mean()['single']:.1f}% above the schedule" in prose
assert f"and {gaps.mean()['compounding']:.1f}% under compounding ones. On the worst run" in prose
assert f"it lies {gaps.max().max():.0f}% above" in prose and gaps.mean().max() <= 5
assert f"There are {dict({6: 'six', 10: 'ten'})[gra.seed.nunique()]} seeds of each" in prose
assert set(gra.n) == {1000} and set(gra.slots) == {10_000} and set(gra.time_limit) == {30}
assert papers.query("method == 'gda'").groupby(["trace", "scenario"]).percent.mean().max() < 70
mixes = [scenario("FUM", 1000, seed) for seed in range(30)]
back = [(off_times(mix, s) < 9999)[mix.magnitude > 200].sum() for s, mix in enumerate(mixes)]
assert 2.5 < np.mean(back) < 4.5 and "only about four can ever come back" in prose

# %% after short_locks
long, short = (rows for _, rows in fum.groupby("min_off"))
means = short.pivot_table("percent", "trace", "method")
assert means.schedule.min() > 99
assert f"GRA keeps {means.gra['single']:.0f}% under single failures, which is *less*" in prose
assert f"and {means.gra['compounding']:.0f}% under compounding ones. Hindsight" in prose
assert means.gra["single"] < long.query("method == 'gra' and trace == 'single'").percent.mean()
mix = scenario("FUM", 1000, 0)
brief = {"capacity": failure_trace(10_000), "min_off": off_times(mix, slots_per_kva=1)}
bound_of_0 = short.query("seed == 0 and trace == 'single'").best.max()
stops, skips = (simulate(mix, rule, **brief).value / bound_of_0 for rule in ("gra", "gra skip"))
assert 1 - skips < (1 - stops) / 2  # so most of the loss comes from stopping at the misfit

# %% after one_storm
assert (both[0].retained[0, used] != both[1].retained[0, used]).any() and len(used) < 12
assert not any((run.retained[0] & run.retained[-1])[used].any() for run in both)

# %% after bets
assert by_seed.groupby("failures").size().eq(30).all() and len(bets) == 480
for _, rows in by_seed.groupby("failures"):
    assert stats.ttest_1samp(rows.forecast, 0).confidence_interval().low > 0
means, lost = by_seed.groupby("failures").mean(), (bets.forecast < 0).groupby(bets.failures).sum()
compounded, single = means.forecast
assert f"gains {single:.1f}% over GRA under single failures, and {compounded:.1f}% under" in prose
assert f"loses {lost['single']} of the 240 runs under single failures, and" in prose
assert f"and {lost['compounding']} under compounding ones. On ACM" in prose
assert "brings {1:.1f}% and {0:.1f}%".format(*means["gra skip"]) in prose
by_scenario = bets.groupby(["failures", "scenario"]).forecast.mean()
assert by_scenario[by_scenario < 0].index.tolist() == [("compounding", "ACM")]

# %% after own_winners
verdicts = winners(race)
assert set(verdicts.leader) == {"gra"} and verdicts.lead.is_monotonic_decreasing
assert race.proven.all() and r"\toprule" in result.to_latex(escape=True)

# %% after policy
assert np.array_equal(ours.retained, packaged.retained) and ours.value > by_gra.value

# %% after ratios
assert (runs.groupby("case").seed.nunique() == 30).all() and runs.case.nunique() == 5
assert set(runs.customers) == {1000} and set(runs.slots) == {10_000}
means = percent.groupby(runs.case).mean()
households = means.drop("factories")
assert f"With single failures GRA keeps {means.gra['single']:.0f}% of" in prose
assert f"with compounding ones {means.gra['compounding']:.0f}%" in prose
assert f"1DPA keeps {households['1dpa'].min():.0f} to {households['1dpa'].max():.0f}%" in prose
assert "protection keeps over 90%" in prose and households.gra.min() > 90
assert households.hindsight.min() > 99 and means.hindsight["factories"] > 97
unprotected = [simulate(town, name, capacity=storm["capacity"]).value for name in ("1dpa", "gra")]
assert 100 * (1 - unprotected[0] / unprotected[1]) > (100 - households["1dpa"].min()) / 2

# %% after bills
single, compounding = extra.gra.groupby(runs.case).mean()[["single", "compounding"]]
assert f"GRA pays {single:.0f}% more than it would need to with single failures" in prose
assert f"and {compounding:.0f}% more with compounding ones" in prose
factories = runs.query("case == 'factories'")
assert (factories.bound / factories["all"]).max() < 0.1

# %% after closed_table
closed = runs.pivot(index="seed", columns="case", values="closed")
single, compounding = closed[["single", "compounding"]].mean()
assert f"closes {single:.0f}% of the gap, and {compounding:.0f}% under compounding" in prose
assert min(single, compounding) > 100 / 3 and closed["equal off-times"].mean() < 10
assert (closed[["single", "compounding", "noisy supply"]] > 0).all(axis=None)
assert closed["noisy supply"].mean() < single / 2 and closed.factories.max() == 0
assert f"does harm** in {(closed.factories < 0).sum()} runs of the 30" in prose


# %% wrong trap
def trap(kept, share):
    return [0, 1 / share]


# %% wrong trap
def trap(kept, share):
    return [0 if on else 1000 for on in kept]


# %% wrong coin_share
def coin_share(lock):  # the deterministic ratio
    return 1 / np.sqrt(lock + 1)


# %% wrong coin_share
def coin_share(lock):  # the limit
    return 0.5


# %% wrong profit
def profit(gain, lock, restart):  # forgets the restarts
    return tables(np.array(gain, float)[:, None], np.array([lock]))[0][0, 0]


# %% wrong profit
def profit(gain, lock, restart):  # charges for the cut, even if the customer never returns
    F, G = np.zeros((2, len(gain) + 1 + lock))
    for t in reversed(range(len(gain))):
        F[t] = max(gain[t] + F[t + 1], G[t + 1 + lock] - restart)
        G[t] = max(gain[t] + F[t + 1], G[t + 1])
    return F[0]


# %% wrong race
def my_policy(inst, state):
    return solve(inst, "gra")


# %% wrong race
def my_policy(inst, state):  # too large a bonus
    raised = inst.value * (1 + 0.05 * state.on * state.min_off)
    return solve(inst.with_values(raised), "gra")


# %% quick sweep("FUR", 100, 10, -> sweep("FUR", 100, 3,
# %% quick 0 * locks, steps=400 -> 0 * locks, steps=150
# %% quick failure_trace(10_000) -> failure_trace(2000)
# tests/test_dynamics_results.py runs `schedule` and the policy on a storm of the full size.

# %% change capacity[60:65] = 280 -> capacity[30:70] = 100
assert (abs(plan[30:70] @ homes.demand) <= 100 + TINY).all()

# %% change failure_trace(10_000) -> failure_trace(600, compound=True)
assert len(best.retained) == 600

# %% change for step in range(200) -> for step in range(20)
assert len(fee_bounds) == 20

# %% change range(10_000, 10_200) -> range(10_000, 10_010)
assert len(imagined_storms(law)) == 10

# %% change sweep("FUR", 100, 10, -> sweep("FCR", 90, 2,
assert race.seed.nunique() == 2

# %% change capacity, locks, steps=400) -> capacity, locks, steps=40)
# %% change 0 * locks, steps=400 -> 0 * locks, steps=20
# %% change for n in (2, 6, 12) -> for n in (2, 3)
# %% change scenario("FUI", 10, seed=4) -> scenario("FUI", 5, seed=4)
# %% change partial(failure_trace, 1000, -> partial(failure_trace, 300,
