"""GDA, the greedy demand algorithm."""

from drmlab.model import Instance
from drmlab.solvers._base import Answer, Goal, fits_alone
from drmlab.solvers._greedy import pack


def run(inst: Instance, goal: Goal, skip: bool = False) -> Answer:
    """Keep customers by rising magnitude. No guarantee. O(n log n).

    >>> from drmlab import solve
    >>> solve(Instance([1, 2], [0, 0], [1, 100], capacity=2), "gda").value
    1.0
    """
    return Answer(pack(inst, inst.magnitude, fits_alone(inst), skip))
