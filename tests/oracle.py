"""Brute force and instance strategies. Nothing here calls the package's arithmetic."""

import math

import numpy as np
from hypothesis import strategies as st

import drmlab


def feasible(inst, retained):
    p, q = math.fsum(inst.p[retained]), math.fsum(inst.q[retained])
    rounding = 1e-15 * math.fsum(np.hypot(inst.p, inst.q)[retained])
    return math.hypot(p, q) <= inst.capacity * (1 + 1e-12) + rounding


def optimum(inst):
    """(best value, least cost), over the subsets that fit whichever way their sums round."""
    n = len(inst.p)
    x = (np.arange(2**n)[:, None] >> np.arange(n) & 1).astype(float)
    rounding = 1e-15 * (x @ np.hypot(inst.p, inst.q))
    x = x[np.hypot(x @ inst.p, x @ inst.q) + rounding <= inst.capacity * (1 + 1e-12)]
    return (x @ inst.value).max(), ((1 - x) @ inst.value).min()


def assert_honest(solution, value, cost, gap=1e-6):
    """Every claim that a solution makes is true, given a feasible set's value and cost."""
    inst, kept, maximising = solution.instance, solution.retained, solution.objective == "max"
    assert feasible(inst, kept)
    assert math.isclose(solution.value, math.fsum(inst.value[kept]), rel_tol=1e-12)
    assert math.isclose(solution.cost, math.fsum(inst.value[~kept]), rel_tol=1e-12)
    assert solution.bound is None or solution.bound >= value * (1 - 1e-9)
    claims = [] if solution.guarantee is None else [solution.guarantee]
    if solution.optimal:
        claims.append(1 - gap if maximising else 1 + gap)
    for ratio in claims:
        if maximising:
            assert solution.value >= ratio * value * (1 - 2e-9)
        else:
            assert solution.cost <= ratio * cost * (1 + 2e-9)


WHOLE = st.integers(0, 6).map(float)
REAL = st.integers(0, 10**6).map(lambda k: k / 99_991)
WIDE = st.floats(-6, 10).map(lambda exponent: 10**exponent)


@st.composite
def instances(draw, any_quadrant=True, numbers=(WHOLE, REAL, WIDE), most=11):
    """Small instances with ties, twins and zeros, whose capacity is often an exact fit."""
    number = draw(st.sampled_from(numbers))
    signed = any_quadrant and draw(st.booleans())
    part = st.one_of(number, number.map(lambda x: -x)) if signed else number
    rows = draw(st.lists(st.tuples(part, part, number), max_size=most))
    rows = (rows + rows[: draw(st.integers(0, 3))])[:most]
    p, q, value = np.array(rows).reshape(-1, 3).T
    subset = np.array([draw(st.booleans()) for _ in rows], dtype=bool)
    stretch = draw(st.sampled_from([1, 1, 0.6, 0.95, 1.1]))
    return drmlab.Instance(p, q, value, stretch * math.hypot(p[subset].sum(), q[subset].sum()))
