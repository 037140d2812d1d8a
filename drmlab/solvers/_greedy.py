"""The loop that GVA, GDA and GRA share: go down a list and keep customers while they fit."""

import numpy as np

from drmlab.model import Floats, Instance, Ints, Mask, limit


def rising(keys: Floats) -> Ints:
    """The indices by rising key, ties in input order. Only ties pay for the slower stable sort."""
    order = np.argsort(keys)
    ranked = keys[order]
    return np.argsort(keys, kind="stable") if (ranked[1:] == ranked[:-1]).any() else order


def pack(inst: Instance, keys: Floats, eligible: Mask, skip: bool) -> Mask:
    """Keep eligible customers by rising key. At a misfit stop, or with `skip` go on to the next."""
    order = rising(keys)
    order = order if eligible.all() else order[eligible[order]]
    demands, longest = np.empty(len(inst), dtype=complex), limit(inst.capacity)
    demands.real, demands.imag = inst.p, inst.q
    demands = demands[order]
    fitting = abs(demands.cumsum()) <= longest
    stop = len(order) if fitting.all() else int(fitting.argmin())
    kept = order[:stop]

    if skip:
        total, later = complex(demands[:stop].sum()), []
        for k, demand in enumerate(demands[stop:].tolist(), stop):
            if abs(total + demand) <= longest:
                total += demand
                later.append(k)
        kept = np.append(kept, order[later])

    retained = np.zeros(len(inst), dtype=bool)
    retained[kept] = True
    # A running total rounds differently from the final sum, which has the last word.
    for k in kept[::-1]:
        if inst.fits(retained):
            break
        retained[k] = False
    return retained
