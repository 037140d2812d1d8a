"""Deciding slot by slot, with no knowledge of the future."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drmlab import solvers
from drmlab.dynamics.policies import History, lock_aware
from drmlab.dynamics.run import Run, Slot, record
from drmlab.dynamics.timeline import Instances, OffTimes, Timeline, timeline, whole
from drmlab.model import Instance, Mask
from drmlab.solvers import Method, check_method, name_of, parsed
from drmlab.solvers.base import Shortfall, worth
from drmlab.solvers.own import MethodError, has_parameter

Rule = Callable[[int, Instance, Mask, Mask, int], Mask]
"""(slot, instance, who is free, who was on, slots since the instance changed) -> who is kept."""

POLICIES: dict[str, Method] = {"lock-aware": lock_aware}


def simulate(
    instances: Instances,
    method: Method = "gra",
    objective: str = "max",
    *,
    capacity: ArrayLike | None = None,
    min_off: OffTimes = 0,
    delay: int = 0,
    **options: Any,
) -> Run:
    """In each slot, apply `method` to the customers who are not locked off.

    instances  One Instance a slot, with the same customers; one Instance for all slots; or
               `Profiles`, which are tables of time by customer.
    method     A name or your own function, as in `solve`. It sees only the free customers.
               Or a policy: "lock-aware", or a function that has a parameter named `state`.
    capacity   A trace in kVA, one number a slot, which replaces the instances' own capacity.
    min_off    Slots for which a cut customer stays locked, after the slot of the cut: one whole
               number, or one a customer. A Timedelta needs a clock as the slots' index.
    delay      Two stages in time. GRA acts at once when capacity, demands or values change (and in
               the first slot), and `method` takes over when they have held still for this many
               slots. Locks are known in advance, so they do not restart the wait.
    options    Go to `solve`. A `time_limit` applies to each solve.

    A policy is called in every slot, and given a `State`. Any other method is called only when the
    instance changes, a lock starts or ends, or the delay is up.

    >>> inst = Instance([4, 5], [0, 0], [8, 5], capacity=10)
    >>> simulate(inst, "gra", capacity=[10, 6, 10, 10, 10], min_off=2).retained[:, 1].tolist()
    [True, False, False, False, True]
    """
    start = time.perf_counter()
    problem, delay = timeline(instances, capacity, min_off), whole("delay", delay)
    check_over_time(method, objective, **options)
    slots = online_slots(problem, method, objective, delay, **options)
    run = record(problem, slots, name_of(method), objective)
    return replace(run, seconds=time.perf_counter() - start)


def check_over_time(method: Method, objective: str = "max", **options: Any) -> None:
    """Raise whatever `simulate` would for this method or policy, objective and options."""
    decide = _resolved(method)
    state: dict[str, Any] = {"state": None} if _is_policy(decide, options) else {}
    check_method(decide, objective, **options, **state)


def _resolved(method: Method) -> Method:
    """The function of a policy that is given by its name. Any other method stays as it is."""
    return method if callable(method) else POLICIES.get(name_of(method), method)


def _is_policy(method: Method, options: dict[str, Any]) -> bool:
    return callable(method) and has_parameter(method, "state") and "state" not in options


def online_slots(
    problem: Timeline, method: Method, objective: str, delay: int = 0, /, **options: Any
) -> Iterator[Slot]:
    """Yield the slots of a method's run. The arguments are those of `simulate`."""
    method = _resolved(method)
    history = History(problem) if _is_policy(method, options) else None
    skip = not callable(method) and bool((parsed(method)[1] | options).get("skip"))

    def rule(t: int, inst: Instance, free: Mask, on: Mask, age: int) -> Mask:
        told = {"state": history.state(t, free, on, age in (0, delay))} if history else {}
        if age < delay:
            return solve_among(inst, free, "gra", objective, skip=skip)
        return solve_among(inst, free, method, objective, **options, **told)

    # A policy may act at any time. Ours repeats its last answer until something changes.
    return walk(problem, rule, delay, always=history is not None and method is not lock_aware)


def solve_among(inst: Instance, free: Mask, method: Method, objective: str, **options: Any) -> Mask:
    """Whom the method keeps when it may choose only among the `free` customers."""
    part, kept = inst if free.all() else inst.subset(free), np.zeros_like(free)
    kept[free] = solvers.solve(part, method, objective, **options).retained
    return kept


def walk(problem: Timeline, rule: Rule, delay: int = 0, always: bool = False) -> Iterator[Slot]:
    """Yield the slots, asking `rule` when something changed, or `always`."""
    kept = np.ones(len(problem.min_off), dtype=bool)
    release = np.zeros_like(problem.min_off)  # the first slot in which each may be on again
    locks_change = 0  # the next slot in which a lock starts or ends
    unchanged: Slot | None = None  # the last answer, for the slots in which it still holds
    age = 0
    for t, inst in enumerate(problem.instances):
        age = age + 1 if t and inst is problem.instances[t - 1] else 0
        if unchanged and t < locks_change and age not in (0, delay) and not always:
            yield unchanged
            continue
        locked = release > t
        before, kept = kept, _ask(rule, problem, t, ~locked, kept, age)
        newly_locked = before & ~kept & (problem.min_off > 0)
        release = np.where(newly_locked, t + 1 + problem.min_off, release)
        first_release = int(release.min(where=locked, initial=len(problem.instances)))
        locks_change = t + 1 if newly_locked.any() else first_release
        value, cost = worth(inst, kept), worth(inst, ~kept)
        slot = Slot(inst, kept, locked, True, inst.load(kept), value, cost)
        unchanged = slot._replace(solved=False)
        yield slot


def _ask(rule: Rule, problem: Timeline, t: int, free: Mask, on: Mask, age: int) -> Mask:
    """The rule's choice. If it fails, the error says when."""
    try:
        return rule(t, problem.instances[t], free, on, age)
    except Shortfall as error:
        raise Shortfall(
            f"in {problem.place(t)}, with {(~free).sum()} locked off, {error}"
        ) from None
    except MethodError as error:
        trouble = f"in {problem.place(t)}, {error.args[0]}"
        raise MethodError(trouble, error.instance) from error.__cause__
