"""2SA, the two-stage algorithm."""

from collections.abc import Callable

from drmlab.model import Instance, Solution
from drmlab.solvers import _gra, _projection
from drmlab.solvers._base import Answer, Goal, finish


def run(
    inst: Instance,
    goal: Goal,
    skip: bool = False,
    eps: float | None = None,
    on_first_stage: Callable[[Solution], object] | None = None,
) -> Answer:
    """GRA at once, then 1DPA; the better set, with the better of their guarantees.

    `on_first_stage` receives GRA's solution before 1DPA starts. A tie keeps GRA's set.

    >>> from drmlab import solve
    >>> inst = Instance([6, 5, 5], [0, 0, 0], [7, 5, 5], capacity=10)
    >>> solve(inst, "2sa", on_first_stage=lambda first: print(first.value)).value
    7.0
    10.0
    """
    first = _gra.run(inst, goal, skip)
    if on_first_stage is not None:
        on_first_stage(finish(inst, "gra", goal, first))
    second = _projection.run(inst, goal, eps)
    retained = max(first.retained, second.retained, key=lambda kept: goal.score(inst, kept))
    guarantees = [stage.guarantee for stage in (first, second) if stage.guarantee is not None]
    return Answer(retained, guarantee=max(guarantees, default=None))
