"""`milp`: the optimum from PuLP and CBC, with the disc as a growing set of tangents."""

import cmath
import math

import numpy as np
import pulp

from drmlab.model import SLACK, Floats, Instance, Mask
from drmlab.solvers import _cbc, _gra
from drmlab.solvers._base import Answer, Goal, fits_alone

_FIRST_TANGENTS = 9
_OBJECTIVE_SCALE, _ROW_SCALE = 1e6, 1e3
_RESOLUTION = 1e-9  # the least relative gap that CBC's tolerances can vouch for
_TOO_CLOSE = 1e-7  # CBC accepts a point that is outside a scaled row by this share of it


def run(inst: Instance, goal: Goal) -> Answer:
    """Solve under some tangents, add the tangent at the answer's own angle, and repeat.

    Every feasible set obeys every tangent, so each round bounds the optimum, and the first answer
    inside the disc is optimal. Exact in any quadrant; exponential at worst.

    >>> from drmlab import solve
    >>> solve(Instance([0.7, 0], [0, 0.7], [1, 1], capacity=1), "milp").value
    2.0
    """
    goal = goal._replace(gap=max(goal.gap, _RESOLUTION))
    allowed = fits_alone(inst) if inst._acute else np.ones(len(inst), dtype=bool)
    best = allowed if inst.fits(allowed) else _gra.run(inst, goal, skip=True).retained
    ceiling = goal.score(inst, allowed)
    start, width = inst._sector
    angles = list(np.unique(np.linspace(start, start + width, _FIRST_TANGENTS)))
    excluded: list[Mask] = []

    while not goal.met(score := goal.score(inst, best), ceiling) and goal.remaining() > 0:
        # Values that dwarf the optimum would drown it, and their customers are decided anyway.
        if goal.objective == "max":
            forced = np.zeros(len(inst), dtype=bool)
            allowed = allowed & (inst.value <= ceiling * (1 + _RESOLUTION))
            scale = max(score, inst.value[allowed].max(initial=0))
        else:
            forced, scale = allowed & (inst.value > -score), -score
        if scale == 0:
            ceiling = score
            break
        free = np.flatnonzero(allowed & ~forced)
        outcome = _cbc.minimise(
            _model(inst, goal, free, forced, scale, angles, excluded),
            goal.remaining(),
            goal.gap / 2,
        )
        lost = goal.score(inst, allowed) if goal.objective == "min" else 0.0
        bound = lost - (outcome.bound / _OBJECTIVE_SCALE - _RESOLUTION / 100) * scale
        if bound < score - _RESOLUTION * scale or outcome.values is None:
            break  # no answer, or one that our own best set disproves
        progress, ceiling = bound < ceiling, min(ceiling, bound)

        retained = forced.copy()
        marked = np.array([outcome.values.get(f"x{k}", 0) > 0.5 for k in free], dtype=bool)
        retained[free] = marked if goal.objective == "max" else ~marked
        if inst.fits(retained):
            if goal.score(inst, retained) > score:
                best = retained
            elif not progress:
                break
        else:
            load = inst.load(retained)
            phi = cmath.phase(load)
            if phi in angles or abs(load) - inst.capacity < _TOO_CLOSE * _row_size(inst, free):
                excluded.append(retained)
            angles.append(phi)
    return Answer(best, ceiling=ceiling, optimal=goal.met(goal.score(inst, best), ceiling))


def _row_size(inst: Instance, free: np.ndarray) -> float:
    return max(inst.capacity, float(inst.magnitude[free].max(initial=0))) or 1.0


def _model(
    inst: Instance, goal: Goal, free: np.ndarray, forced: Mask, scale: float,
    angles: list[float], excluded: list[Mask],
) -> pulp.LpProblem:  # fmt: skip
    """x = 1 keeps a customer under "max" and curtails one under "min", so that CBC's relative gap
    is relative to the objective asked for."""
    problem = pulp.LpProblem("curtailment", pulp.LpMinimize)
    x = [problem.add_variable(f"x{k}", 0, 1, cat="Integer") for k in free]
    sign = 1 if goal.objective == "max" else -1

    def dot(coefficients: Floats) -> pulp.LpAffineExpression:
        return pulp.lpSum(
            c * variable for c, variable in zip(coefficients.tolist(), x, strict=True)
        )

    def limit_kept(weights: Floats, most: float) -> None:
        problem.addConstraint(dot(sign * weights) <= most - (0 if sign > 0 else weights.sum()))

    problem.setObjective(dot(-sign * inst.value[free] / scale * _OBJECTIVE_SCALE))
    row = _ROW_SCALE / _row_size(inst, free)
    for phi in angles:
        along = (inst.p * math.cos(phi) + inst.q * math.sin(phi)) * row
        limit_kept(along[free], inst.capacity * (1 + SLACK) * row - along[forced].sum())
    for kept in excluded:
        if kept[forced].all() and kept.sum() == kept[free].sum() + forced.sum():
            # Where demands only add up, no set that contains an infeasible one fits either.
            limit_kept(
                np.where(kept[free], 1.0, 0.0 if inst._acute else -1.0), kept[free].sum() - 1
            )
    return problem
