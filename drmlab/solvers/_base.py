"""What every method is given and gives back."""

import math
import time
from typing import NamedTuple

import numpy as np

from drmlab.model import Instance, Mask, Solution, limit, ratio

ROUNDING = 4e-12  # scores this close, relative to their size, count as equal


class Goal(NamedTuple):
    """What the caller asked for. Times are on the clock `time.perf_counter`."""

    objective: str
    gap: float
    start: float
    deadline: float

    def remaining(self) -> float:
        return self.deadline - time.perf_counter()

    def score(self, inst: Instance, retained: Mask) -> float:
        """The number to maximise: the value kept, or minus the cost.

        Each is summed directly, since "total minus the other" would round a small one away.
        """
        return worth(inst, retained) if self.objective == "max" else -worth(inst, ~retained)

    def met(self, score: float, ceiling: float) -> bool:
        """Whether a bound proves a score to be within the gap."""
        return ceiling - score <= max(self.gap, ROUNDING) * min(abs(score), abs(ceiling))


class Answer(NamedTuple):
    retained: Mask
    guarantee: float | None = None
    """A theorem's share of the best value kept. Theorems say nothing about MINPA."""
    ceiling: float | None = None
    """A proven upper bound on the best `Goal.score`."""
    optimal: bool = False
    trace: tuple[tuple[float, float, float], ...] = ()


def worth(inst: Instance, chosen: Mask) -> float:
    return float(inst.value[chosen.nonzero()[0]].sum())


def fits_alone(inst: Instance) -> Mask:
    return inst.magnitude <= limit(inst.capacity)


def or_best_single(inst: Instance, goal: Goal, retained: Mask, eligible: Mask) -> Mask:
    """The better of a set and the most valuable eligible customer alone. Ties go to the set."""
    if not len(inst):
        return retained
    best = np.where(eligible, inst.value, -1).argmax()
    if retained[best] or not eligible[best]:
        return retained
    single = np.arange(len(inst)) == best
    return max(retained, single, key=lambda kept: goal.score(inst, kept))


def finish(inst: Instance, method: str, goal: Goal, answer: Answer) -> Solution:
    """Check a method's answer, and put it in the caller's terms."""
    retained, ceiling = answer.retained, answer.ceiling
    if not inst.fits(retained):
        raise RuntimeError(f"{method} chose a set over capacity; this is a bug in the method")
    retained.flags.writeable = False
    value, cost = worth(inst, retained), worth(inst, ~retained)
    score = value if goal.objective == "max" else -cost
    if cost == 0:
        ceiling = score  # nothing of value was cut, which no set can beat
    bound, guarantee = None, answer.guarantee if goal.objective == "max" else None
    if ceiling is not None:
        bound = value + max(ceiling - score, 0.0)
        if answer.guarantee is None and answer.ceiling is not None:
            proven = ratio(abs(score), abs(max(ceiling, score)))
            guarantee = proven if math.isfinite(proven) else None
    optimal = answer.optimal or cost == 0
    seconds = time.perf_counter() - goal.start
    return Solution(
        inst, method, goal.objective, retained, value, cost, bound, optimal, guarantee, seconds,
        answer.trace,
    )  # fmt: skip
