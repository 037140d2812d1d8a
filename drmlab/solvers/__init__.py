"""The registry of methods, and `solve`, which runs any of them."""

import inspect
import math
import time
from collections.abc import Callable
from functools import cache
from importlib import import_module
from numbers import Real
from typing import Any

from drmlab.model import Instance, Solution
from drmlab.solvers._base import Answer, Goal, finish

__all__ = ["cbc_path", "methods", "solve"]

# Method name -> the module whose `run(instance, goal, **options)` implements it.
_REGISTRY = {
    "gva": "drmlab.solvers._gva",
    "gda": "drmlab.solvers._gda",
    "gra": "drmlab.solvers._gra",
    "1dpa": "drmlab.solvers._projection",
    "2sa": "drmlab.solvers._two_stage",
    "aligned": "drmlab.solvers._aligned",
    "exact": "drmlab.solvers._exact",
    "milp": "drmlab.solvers._milp",
}
_DEFAULT_TIME_LIMIT = 60.0


def methods() -> tuple[str, ...]:
    """The names that `solve` accepts."""
    return tuple(_REGISTRY)


def cbc_path() -> str:
    """Where CBC is, for a model of your own: `pulp.COIN_CMD(path=cbc_path())`."""
    from drmlab.solvers import _cbc

    return _cbc.executable()


@cache
def _load(module: str) -> tuple[Callable[..., Answer], list[str]]:
    """A method's function and the names of its options. Importing it compiles its kernels."""
    run = import_module(module).run
    return run, list(inspect.signature(run).parameters)[2:]


def solve(
    instance: Instance,
    method: str = "exact",
    objective: str = "max",
    *,
    time_limit: float | None = None,
    gap: float = 1e-6,
    **options: Any,
) -> Solution:
    """Choose whom to keep.

    objective   "max" maximises the value kept (MAXPA); "min" minimises the value cut (MINPA).
    time_limit  Seconds after which a search returns its best set: 60 by default, `math.inf` for
                none. Loading and compiling do not count. The greedy methods always finish.
    gap         How close to the optimum counts as optimal, relative to the objective asked for.
    options     `skip=` for the greedy methods, `eps=` for "1dpa", both and `on_first_stage=` for
                "2sa", `memory_mb=` for "exact".

    >>> solve(Instance([3, 4, 1], [4, 3, 0], [5, 6, 2], capacity=9), "gra").retained.tolist()
    [False, True, True]
    """
    if not isinstance(instance, Instance):
        raise TypeError(f"solve needs a drmlab.Instance, not {type(instance).__name__}")
    if not isinstance(method, str) or method.lower() not in _REGISTRY:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(_REGISTRY)}")
    if objective not in ("max", "min"):
        raise ValueError(f"unknown objective {objective!r}; choose 'max' or 'min'")
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise ValueError(f"gap must be at least 0 and below 1; got {gap!r}")
    seconds = _DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    if not isinstance(seconds, Real) or math.isnan(seconds) or seconds < 0:
        raise ValueError(f"time_limit must be seconds, not negative; got {time_limit!r}")
    method = method.lower()
    run, known = _load(_REGISTRY[method])
    if unknown := [name for name in options if name not in known]:
        takes = ", ".join(known) or "none"
        raise ValueError(f"{method} has no option {unknown[0]!r}; its options: {takes}")

    start = time.perf_counter()
    goal = Goal(objective, float(gap), start, start + float(seconds))
    return finish(instance, method, goal, run(instance, goal, **options))
