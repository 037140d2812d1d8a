"""Several methods on one instance, against the optimum."""

import math
from collections.abc import Iterable

import pandas as pd

from drmlab import solvers
from drmlab.model import Instance, Solution, ratio


def ratio_to(solution: Solution, best: Solution) -> float:
    """Value over the best value (at most 1), or under "min" cost over the least cost (at least 1).

    Where `best` is not proven optimal its bound stands in, which can only understate quality.
    """
    unproven = 0.0 if best.optimal or best.bound is None else best.bound - best.value
    if solution.objective == "max":
        return ratio(solution.value, max(best.value + unproven, solution.value))
    return ratio(solution.cost, min(best.cost - unproven, solution.cost))


def compare(
    instance: Instance,
    methods: Iterable[str] | None = None,
    objective: str = "max",
    *,
    time_limit: float = 10.0,
    gap: float = 1e-6,
) -> pd.DataFrame:
    """One row a method (all of them by default), each given `time_limit` seconds.

    Columns: method, value, cost, ratio, guarantee, capacity_used, seconds, optimal, and against,
    which says whether `ratio` is to the proven "optimum" or, failing a proof, to a "bound".
    """
    names = [methods] if isinstance(methods, str) else methods
    names = solvers.methods() if names is None else list(names)
    solved = {
        name: solvers.solve(instance, name, objective, time_limit=time_limit, gap=gap)
        for name in dict.fromkeys([*names, "exact"])
    }
    best = next((s for s in solved.values() if s.optimal), solved["exact"])
    return pd.DataFrame(
        {
            "method": s.method,
            "value": s.value,
            "cost": s.cost,
            "ratio": ratio_to(s, best),
            "guarantee": math.nan if s.guarantee is None else s.guarantee,
            "capacity_used": s.capacity_used,
            "seconds": s.seconds,
            "optimal": s.optimal,
            "against": "optimum" if best.optimal else "bound",
        }
        for s in map(solved.__getitem__, names)
    )
