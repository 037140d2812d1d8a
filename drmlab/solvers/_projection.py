"""1DPA, the one-dimensional projection algorithm."""

import math

import numpy as np

from drmlab.model import SLACK, Floats, Instance
from drmlab.solvers._base import Answer, Goal, fits_alone, or_best_single, worth
from drmlab.solvers._fptas import fptas
from drmlab.solvers._search.tree import Search


def project(inst: Instance) -> Floats:
    """Each demand's length along the pi/4 line, once a sector that fits is in the first quadrant.

    The absolute values keep every answer feasible where no such sector exists.
    """
    demand = inst.p + 1j * inst.q
    if inst._acute and min(inst.p.min(initial=0), inst.q.min(initial=0)) < 0:
        demand *= np.exp(-1j * inst._sector[0])
    return (abs(demand.real) + abs(demand.imag)) / math.sqrt(2)


def run(inst: Instance, goal: Goal, eps: float | None = None) -> Answer:
    """Solve the knapsack of the projections, or keep the best single customer if that is better.

    When theta <= 90 degrees it keeps half of the best value, times the knapsack's own ratio:
    1 - gap for the exact search, or 1 - eps for the FPTAS, which takes O(n^2 / eps).

    >>> from drmlab import solve
    >>> solve(Instance([0.7, 0], [0, 0.7], [1, 1], capacity=1), "1dpa").value
    1.0
    """
    capacity = inst.capacity / math.sqrt(2) * (1 - SLACK / 2)  # the projection rounds, too
    knapsack = Instance(project(inst), np.zeros(len(inst)), inst.value, capacity)
    if eps is None:
        packed = Search(knapsack, goal).run()
        value = worth(inst, packed.retained)
        share = value / packed.ceiling if value and packed.ceiling else 1.0
    else:
        packed = fptas(knapsack, goal, eps)
        share = packed.guarantee or 0.0
    retained = or_best_single(inst, goal, packed.retained, fits_alone(inst))
    return Answer(retained, guarantee=share / 2 if inst._acute else None)
