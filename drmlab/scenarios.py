"""The paper's twelve random scenarios."""

import math
from numbers import Integral

import numpy as np

from drmlab.model import Instance

SCENARIOS = tuple(power + link + kind for power in "FA" for link in "CU" for kind in "RIM")

_RESIDENTIAL_KW = (0.5, 5.0)
_INDUSTRIAL_KW = (300.0, 1000.0)


def scenario(
    code: str,
    n: int = 1000,
    seed: int = 0,
    *,
    capacity: float = 2000.0,
    a: float = 1.0,
    b: float = 0.0,
    c: float = 0.0,
    industrial_share: float = 0.2,
    max_phase: float = math.acos(0.8),
) -> Instance:
    """Draw `n` customers. The three letters of `code` choose:

    F or A      phase uniform in [0, max_phase] radians, or active power only
    C or U      value a|S|^2 + b|S| + c, or uniform between 0 and that (so U depends on |S| too)
    R, I or M   0.5 to 5 kW, 300 to 1000 kW, or a mix with `industrial_share` of the latter

    One seed gives every code the same underlying draws, so scenarios can be compared in pairs.

    >>> len(scenario("FUM", n=50, seed=1))
    50
    """
    if not isinstance(code, str) or code.upper() not in SCENARIOS:
        raise ValueError(f"unknown scenario {code!r}; choose from {', '.join(SCENARIOS)}")
    for name, whole in {"n": n, "seed": seed}.items():
        if not isinstance(whole, Integral) or whole < 0:
            raise ValueError(f"{name} must be a whole number, not negative; got {whole!r}")
    for name, number in {"a": a, "b": b, "c": c}.items():
        if not 0 <= number < math.inf:
            raise ValueError(f"{name} must be finite and not negative; got {number!r}")
    if not 0 <= industrial_share <= 1:
        raise ValueError(f"industrial_share must be from 0 to 1; got {industrial_share!r}")
    if not 0 <= max_phase < math.pi / 2:
        raise ValueError(f"max_phase must be in radians, from 0 to below pi/2; got {max_phase!r}")

    power, link, kind = tuple(code.upper())
    rng = np.random.default_rng(seed)
    size, phase, luck = rng.random((3, n))
    share = {"R": 0.0, "I": 1.0, "M": industrial_share}[kind]
    industrial = rng.permutation(n) < round(share * n)
    low, high = np.where(industrial[:, None], _INDUSTRIAL_KW, _RESIDENTIAL_KW).T
    p = low + size * (high - low)
    q = p * np.tan(phase * max_phase) if power == "F" else np.zeros(n)
    s = np.hypot(p, q)
    value = a * s**2 + b * s + c
    return Instance(p, q, value * luck if link == "U" else value, capacity)
