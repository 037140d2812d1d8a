"""The loop that GVA, GDA and GRA share: go down a list and keep customers while they fit."""

import numpy as np

from drmlab.model import Floats, Instance, Ints, Mask, within


def rising(keys: Floats) -> Ints:
    """The indices by rising key, ties in input order. Only ties pay for the slower stable sort."""
    order = np.argsort(keys)
    ranked = keys[order]
    return np.argsort(keys, kind="stable") if (ranked[1:] == ranked[:-1]).any() else order


def pack(inst: Instance, keys: Floats, eligible: Mask, skip: bool) -> Mask:
    """Keep eligible customers by rising key. At a misfit stop, or with `skip` go on to the next."""
    order = rising(keys)
    order = order if eligible.all() else order[eligible[order]]
    p, q = inst.p[order], inst.q[order]
    fitting = within(p.cumsum(), q.cumsum(), inst.capacity)
    stop = len(order) if fitting.all() else int(fitting.argmin())
    kept = order[:stop]

    if skip:
        total_p, total_q, later = p[:stop].sum(), q[:stop].sum(), []
        for k in range(stop + 1, len(order)):
            if within(total_p + p[k], total_q + q[k], inst.capacity):
                total_p, total_q = total_p + p[k], total_q + q[k]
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
