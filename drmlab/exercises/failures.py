"""Checks for the exercises of notebooks 7 and 14."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from drmlab.exercises.checker import exercise, require
from drmlab.model import Instance
from drmlab.scenarios import scenario
from drmlab.solvers import Method, solve


@exercise
def back_on(answer: Callable[[int, int, int], int]) -> None:
    for cut, outage, t_off in product((0, 2), (1, 3, 6), (0, 1, 4)):
        unavailable = [*range(cut + outage), *range(cut + 1, cut + 1 + t_off)]  # dark, or locked
        slot = min(set(range(20)).difference(unavailable))
        require(answer(cut, cut + outage, t_off) == slot, f"`simulate` waits until slot {slot}.")


@exercise
def is_flat(answer: Callable[[Instance], bool]) -> None:
    rng = np.random.default_rng(0)
    for n in np.repeat([2, 3, 4], 25):
        kw = 50 * rng.integers(6, 21, n)
        inst = Instance(kw, np.zeros(n), rng.integers(1, 10, n), capacity=2000)
        values = (solve(inst.with_capacity(kva), "gra").value for kva in range(1300, 2001, 50))
        levels = list(dict.fromkeys(values))
        seen = ", ".join(f"{level:g}" for level in levels)
        complaint = f"From 1300 to 2000 kVA, GRA's values are: {seen}."
        require(answer(inst) == (len(levels) == 1), complaint)


@exercise
def bill_factor(answer: Callable[[Instance, list[int], int], float]) -> None:
    from drmlab.dynamics import simulate

    street = Instance([6, 5, 3, 2], [0, 0, 0, 0], [6, 7, 4, 1], capacity=16)
    for trace, t_off in product(([16, 10, 16, 16, 16], [16, 11, 11, 16, 5, 16, 16]), (0, 1, 3)):
        runs = (simulate(street, "gra", capacity=trace, min_off=t) for t in (t_off, 0))
        locked, free = (run.by_customer()["cost"].sum() for run in runs)
        complaint = f"GRA pays {free:g} without protection, and {locked:g} with it."
        require(math.isclose(answer(street, trace, t_off) * free, locked), complaint)


@exercise
def trap(answer: Callable[[list[bool], float], Any]) -> None:
    choices = [True, False], [False, True], [False, False]
    for share, kept in product((0.1, 1e-3, 1e-12), choices):
        values = np.array(answer(kept, share), dtype=float)
        valid = values.shape == (2,) and np.isfinite(values).all() and values.min() >= 0
        require(valid, "Return two values, each finite and not negative.")
        online, hindsight = sum(kept) + values @ kept, 1 + values.max()
        complaint = f"The method can keep {online:g} in all, and hindsight keeps {hindsight:g}."
        require(online < share * hindsight, complaint)


@exercise
def turns(answer: Callable[[Instance], Any]) -> None:
    rng = np.random.default_rng(0)
    for n in (4, 8, 8, 12, 20):
        inst = Instance(np.ones(n), np.zeros(n), rng.integers(1, 100, n), capacity=n // 4)
        rota = list(answer(inst))
        require(len(rota) == 4, f"Return four lists of values, not {len(rota)}.")
        shifts = [inst.with_values(values) for values in rota]
        served = np.any([solve(shift, "gra").retained for shift in shifts], axis=0)
        require(served.all(), f"GRA serves customer {served.argmin()} in none of the four turns.")


@exercise
def coin_share(answer: Callable[[int], float]) -> None:
    chances = np.linspace(0, 1, 101)
    for lock in 3, 8, 50:
        large, slots = math.sqrt(lock + 1), lock + 1
        kept = np.array([[slots, large * slots], [slots, large]])  # futures x first choices
        shares = kept / kept.max(axis=1, keepdims=True) @ [chances, 1 - chances]
        best = shares.min(axis=0).max()
        require(math.isclose(answer(lock), best, abs_tol=1e-3), f"The best coin gets {best:.3f}.")


@exercise
def profit(answer: Callable[[list[int], int, int], float]) -> None:
    rng = np.random.default_rng(0)
    for slots, lock, restart, _ in product(range(1, 7), (0, 1, 3), (0, 2), range(6)):
        gain, best = rng.integers(-6, 7, slots).tolist(), -math.inf
        for on in product([0, 1], repeat=slots):
            changes = np.diff(on, prepend=1)
            if not any(any(on[t : t + 1 + lock]) for t in np.flatnonzero(changes < 0)):
                best = max(best, np.dot(gain, on) - restart * (changes > 0).sum())
        require(answer(gain, lock, restart) == best, f"Trying every choice of slots gives {best}.")


@exercise
def race(answer: Method) -> str:
    totals = np.array([_kept(answer), _kept_by_ours("lock-aware")])
    yours, ours = totals / _kept_by_ours("gra") - 1
    result = f"Over GRA, your policy gains {yours:.2%}, and lock-aware gains {ours:.2%}."
    require(yours >= ours / 2, result, of_last_call=False)
    return result


def _kept(method: Method) -> float:
    """The total value that a method keeps in the four storms of the race."""
    from drmlab.dynamics import failure_trace, off_times, simulate

    total = 0.0
    for seed in range(4):
        inst = scenario("FUR", 200, seed)
        trace = failure_trace(300, seed, capacity=400, mean_gap=10)
        locks = off_times(inst, seed, slots_per_kva=50)
        total += simulate(inst, method, capacity=trace, min_off=locks).value
    return total


_kept_by_ours = cache(_kept)  # the rivals are the same at every attempt
