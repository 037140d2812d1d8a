import math

import numpy as np

# %% after race
assert len(homes) == 1000 and "a thousand of [the paper's households]" in prose
assert math.isclose(math.cos(homes.theta), 0.8, abs_tol=0.01) and "from 0.8 to 1" in prose
assert name == "per_kw" and race.ratio[name] > 0.99
assert "so it shows NaN" in prose and math.isnan(race.guarantee[name])

# %% after first
assert 2 ** len(first.instance) == 64 and first.instance.capacity == 1 and "all 64 subsets" in prose
assert f"about {math.degrees(theta):.0f}°" in prose

# %% after first-shrunk
table = shrink(first.instance, my_method)
assert len(table) == 2 and table["kVA"].iloc[0] > 1 and not table["kept"].any()

# %% after second
small, large = shrink(second.instance, careful).to_dict("records")
assert small["kVA"] < 0.02 and small["kept"] and not large["kept"]
assert large["value"] > 100 * small["value"]

# %% after third
assert math.cos(theta) / 2 <= third.ratio < math.cos(theta / 2) / 2
# The search's path turns on the last digits of sines and logarithms, which differ between
# processors. So we check only what held for each of six seeds.
assert round(third.ratio, 1) == 0.4
ours, best = (third.instance.demand[s.retained] for s in (third.solution, third.optimum))
assert min(np.angle(ours)) > 0.99 * theta and abs(ours.sum()) < 0.7
assert abs(best.sum()) > 0.95 and np.angle(best.sum()) < theta / 2
assert ratio(third.instance, "gra") > third.ratio + 0.25

# %% after angles
assert found.power_factor.nunique() == 5 and "it may take more seeds" in prose


def ratios_at(factor):
    """The notebook's, and then more: which searches get stuck differs between processors."""
    yield from found.ratio[found.power_factor == factor]
    for seed in range(2, 40):
        how = {"theta": math.acos(factor), "seed": seed, "steps": 5000}
        yield drmlab.attack(repaired, progress=False, **how).ratio


for factor in found.power_factor.unique():
    assert any(abs(reached - factor / 2) <= 0.01 for reached in ratios_at(factor))
if not (found.ratio > found.power_factor / 2 + 0.01).any():  # "some attacks get stuck"
    is_draft = len(found) == 5  # which may have too few attacks to meet one
    assert is_draft and any(reached > 0.6 / 2 + 0.01 for reached in ratios_at(0.6))

# %% after tight
assert not below.any()
assert np.allclose(tight["repaired_per_kw"], tight["Theorem 11.1"], atol=1e-3)

# %% after sweep
sample = farms(2000, 0)
factors = (sample.p / sample.magnitude).round(6)
assert set(factors) == {0.5, 1} and abs((factors == 1).mean() - 0.5) < 0.05
assert runs.proven.all()
values = runs.pivot(index=["n", "seed"], columns="method", values="value")
assert "from 30 customers on the repairs change nothing" in prose
assert np.allclose(values.per_kw.loc[30:], values.repaired_per_kw.loc[30:])

# %% after verdicts
assert set(verdicts.winners) == {"gra"}  # "keeps less than GRA at every size"

# %% after example
assert "Here it is in one piece, with both repairs" in prose
for inst in first.instance, second.instance, third.instance, homes, decoys(1):
    assert sorted(our_example(inst)) == sorted(repaired(inst))


# %% after level-street
def in_phase(n, seed):
    kw = np.random.default_rng(seed).uniform(1, 5, n)
    return Instance(kw, 0 * kw, kw, kw.sum() / 2)


assert check.level_street(in_phase) and "neither method has an advantage" in prose
level = drmlab.sweep(in_phase, 12, 10, [our_example, "gra"], "max", progress=False)
assert winners(level).winners.item() == "our_example=gra"


def spread(n, seed):
    rng = np.random.default_rng(seed)
    kw = rng.uniform(1, 5, n)
    kvar = kw * rng.uniform(0, 1.5, n)
    return Instance(kw, kvar, kw, capacity=math.hypot(kw.sum(), kvar.sum()) / 2)


level = drmlab.sweep(spread, 30, 10, [our_example, "gra"], "max", gap=1e-3, progress=False)
assert winners(level).winners.item() == "gra" and "where the most kW fit, and wins" in prose


# %% wrong topped-up
def topped_up(inst):
    return drmlab.solve(inst, "gra").retained


# %% wrong topped-up
def topped_up(inst):
    kept = drmlab.solve(inst, "gra").retained
    return kept | (abs(inst.load(kept) + inst.demand) <= inst.capacity)


# %% wrong trap
trap = Instance([0.01, 10, 10], [19.999, 0, 0], [1, 10, 10], 20)


# %% wrong by-projection
def by_projection(inst, theta):
    return np.argsort(-inst.value / inst.magnitude)


# %% wrong by-projection
def by_projection(inst, theta):
    return np.argsort(inst.value / (inst.p * math.cos(theta / 2) + inst.q * math.sin(theta / 2)))


# %% wrong level-street
def level_street(n, seed):
    kw = np.random.default_rng(0).uniform(1, 5, n)
    return Instance(kw, 0 * kw, kw, kw.sum() / 2)


# %% wrong level-street
def level_street(n, seed):
    kw = np.random.default_rng(seed).uniform(1, 5, n)
    return Instance(kw, kw, kw, kw.sum() / 2)


# %% quick for seed in range(3) -> for seed in [1]

# %% change math.acos(0.8) -> math.acos(0.3)
assert math.isclose(theta, math.acos(0.3))

# %% change def per_kw(inst): -> def smallest_first(inst):
assert "per_kw" not in globals()
assert first.solution.method == race.index[0] == "smallest_first"
sentences = [shown.data for shown in Out.values() if isinstance(shown, Markdown)]
assert len(sentences) == 3 and all("smallest_first`" in sentence for sentence in sentences)
assert set(runs.method) == {"smallest_first", "repaired_smallest_first", "gra", "aligned"}

# %% change my_method = per_kw -> my_method = smallest_first

# %% change order = np.argsort(-inst.value / inst.p) -> order = np.argsort(inst.magnitude)
# The method is now GDA, which the package has too.


def gda(inst):
    return drmlab.solve(inst, "gda").value


def repaired_gda(inst):
    return max(gda(inst), inst.value[inst.magnitude <= inst.capacity].max(initial=0))


assert math.isclose(race.value[name], gda(homes))
for attack, expected in (first, gda), (second, gda), (third, repaired_gda), (worst, repaired_gda):
    assert math.isclose(attack.solution.value, expected(attack.instance))
assert ratio(decoys(theta), our_example) < 0.2  # the exercises keep our example
assert np.array_equal(playground.instance.demand, third.instance.demand)
assert (tight[repaired.__name__] > 0.95).all()  # it keeps the small customers, and no decoy
for method, expected in (name, gda), (repaired.__name__, repaired_gda):
    swept = runs[runs.method == method]
    assert np.allclose(
        swept.value, [expected(farms(row.n, row.seed)) for row in swept.itertuples()]
    )

# %% change steps=5000 -> steps=20

# %% change attack(repaired, theta=theta) -> attack(repaired, theta=theta, steps=200)

# %% change sizes=[10, 30, 100, 300] -> sizes=[10, 30]

# %% change seeds=30 -> seeds=3
assert runs.seed.nunique() == 3
