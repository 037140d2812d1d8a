"""The loop that GVA, GDA and GRA share: go down a list and keep customers while they fit."""

import numpy as np

from drmlab.model import Floats, Instance, Ints, Mask, limit


def rising(keys: Floats) -> Ints:
    """The indices by rising key, ties in input order: a stable `np.argsort`, but faster.

    Sorting numbers beats sorting indices, so each index rides in its key's last bits. That
    disorders only keys that agree in all the other bits, and a stable pass puts those right.
    """
    bits, low = (keys + 0.0).view(np.int64), (1 << len(keys).bit_length()) - 1
    whole = bits ^ (bits >> 63 & 2**63 - 1)  # whole numbers in the same order as the keys
    order = np.sort(whole & ~low | np.arange(len(keys))) & low
    return order[np.argsort(keys[order], kind="stable")]


def pack(inst: Instance, keys: Floats, eligible: Mask, skip: bool) -> Mask:
    """Keep eligible customers by rising key. At a misfit stop, or with `skip` go on to the next."""
    order = rising(keys)
    order = order if eligible.all() else order[eligible[order]]
    demands, longest = np.empty(len(order), dtype=complex), limit(inst.capacity)
    demands.real, demands.imag = inst.p[order], inst.q[order]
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
