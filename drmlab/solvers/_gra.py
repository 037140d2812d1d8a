"""GRA, the greedy ratio algorithm."""

import math

import numpy as np

from drmlab.model import Floats, Instance
from drmlab.solvers._base import Answer, Goal, fits_alone, or_best_single
from drmlab.solvers._greedy import pack


def per_kva(inst: Instance) -> Floats:
    """Value per kVA, which is infinite for a customer who draws nothing."""
    with np.errstate(all="ignore"):
        return np.where(inst.magnitude > 0, inst.value / inst.magnitude, np.inf)


def run(inst: Instance, goal: Goal, skip: bool = False) -> Answer:
    """Keep customers by falling value per kVA, or the best single customer if that is better.

    Keeps at least cos(theta/2)/2 of the best value when theta <= 90 degrees. O(n log n).

    >>> from drmlab import solve
    >>> solution = solve(Instance([1, 10], [0, 0], [2, 10], capacity=10), "gra")
    >>> solution.value, solution.guarantee
    (10.0, 0.5)
    """
    eligible = fits_alone(inst)
    retained = or_best_single(inst, goal, pack(inst, -per_kva(inst), eligible, skip), eligible)
    return Answer(retained, guarantee=math.cos(inst.theta / 2) / 2 if inst._acute else None)
