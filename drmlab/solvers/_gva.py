"""GVA, the greedy valuation algorithm."""

from drmlab.model import Instance
from drmlab.solvers._base import Answer, Goal, fits_alone
from drmlab.solvers._greedy import pack


def run(inst: Instance, goal: Goal, skip: bool = False) -> Answer:
    """Keep customers by falling value. No guarantee. O(n log n).

    >>> from drmlab import solve
    >>> solve(Instance([2, 1, 1], [0, 0, 0], [3, 2, 2], capacity=2), "gva").value
    3.0
    """
    return Answer(pack(inst, -inst.value, fits_alone(inst), skip))
