"""Best-first branch and bound.

A node is a range of counts for each group of identical customers. Visiting one takes four steps:

1. bound it along its own best direction, and drop it if it cannot beat the best set;
2. offer its greedy set, and fix every customer whom the bound decides;
3. if the loads left are of similar size, and many fit, settle them with a `Table`;
4. otherwise, or if the table wanders, split the range of the largest load.

Invariant: every feasible set that scores above `floor` lies in an open node.
"""

import heapq
import math
import time
from typing import NamedTuple

import numpy as np

from drmlab.model import Instance
from drmlab.solvers._base import ROUNDING, Answer, Goal
from drmlab.solvers._search import direction
from drmlab.solvers._search.direction import Counts
from drmlab.solvers._search.groups import Groups, common_unit
from drmlab.solvers._search.table import Table

MEMORY_MB = 1024.0
_LARGE_SHARE = 1 / 8  # a load is large beyond this share of the capacity...
_LARGE_FACTOR = 16  # ...or this multiple of the typical free load
_NODE_WORK = 2000  # a visit takes about as long as this many table states, plus one a group


class _Node(NamedTuple):
    priority: float  # minus the bound
    age: int  # the newest goes first among equals
    lo: Counts
    hi: Counts
    phi: float


class Search:
    def __init__(self, inst: Instance, goal: Goal, memory_mb: float = MEMORY_MB) -> None:
        self.inst, self.goal, self.memory = inst, goal, memory_mb * 2**20
        self.groups = Groups(inst, goal.objective)
        self.unit = common_unit(self.groups.u)
        self.open: list[_Node] = []
        self.trace: list[tuple[float, float, float]] = []
        self.work = 0
        self.score = self.floor = -math.inf
        self.ceiling = goal.score(inst, np.ones(len(inst), dtype=bool))
        self.total = float(self.groups.u @ self.groups.par)  # value kept = total + score
        self.offer(np.zeros_like(self.groups.sizes))

    def run(self) -> Answer:
        g = self.groups
        root = _Node(-self.ceiling, 0, np.zeros_like(g.sizes), g.sizes.copy(), math.nan)
        retry_at = 400 * _NODE_WORK
        try:
            self.visit(root)  # whatever the time limit: it gives the first set and bound
            while self.lower_ceiling(-math.inf) > self.floor and self.goal.remaining() > 0:
                if self.spare_bytes() < 0:
                    break
                self.visit(heapq.heappop(self.open))
                if self.work > retry_at:
                    self.retry(root)
                    retry_at = 3 * self.work
        except MemoryError:
            pass

        # Loads worth nothing, or less than the gap, may still fit.
        self.offer(g.fill(self.counts, g.sizes, math.atan2(*self.sine_cosine()))[0], ties=True)
        optimal = self.ceiling <= self.floor
        if optimal and (self.goal.gap == 0 or self.floor < self.score + self.unit):
            self.ceiling = self.score
        self.record()
        return Answer(self.retained, None, self.ceiling, optimal, tuple(self.trace))

    def sine_cosine(self) -> tuple[float, float]:
        return float(self.groups.q @ self.counts), float(self.groups.p @ self.counts)

    def visit(self, node: _Node) -> None:
        g, lo, hi = self.groups, node.lo, node.hi
        self.work += _NODE_WORK + len(lo)
        bound, phi, price = g.relax(lo, hi, node.phi, self.floor)
        if bound <= self.floor:
            return
        k, typical = direction.tighten(g.p, g.q, g.u, lo, hi, phi, price, bound - self.floor)
        counts, score = g.fill(lo, hi, phi)
        if k < 0:
            self.offer(lo.copy())
        if score > self.score and self.offer(counts) and bound > self.floor:
            k, typical = direction.tighten(g.p, g.q, g.u, lo, hi, phi, price, bound - self.floor)
            if k < 0:
                self.offer(lo.copy())
        if k < 0 or bound <= self.floor:
            return

        bound = min(bound, -node.priority)
        if math.hypot(g.p[k], g.q[k]) <= min(_LARGE_SHARE * g.outer, _LARGE_FACTOR * typical):
            bound = self.tabulate(Table(g, lo, hi, phi, bound), budget=math.inf)
        if bound > self.floor:
            fewer, more = hi.copy(), lo.copy()
            fewer[k] = (lo[k] + hi[k]) // 2
            more[k] = fewer[k] + 1
            heapq.heappush(self.open, _Node(-bound, -2 * self.work, lo.copy(), fewer, phi))
            heapq.heappush(self.open, _Node(-bound, -2 * self.work - 1, more, hi.copy(), phi))

    def retry(self, root: _Node) -> None:
        """Branching is taking long, so give one table over everything as much work again."""
        g, lo, hi = self.groups, root.lo, root.hi
        bound, phi, price = g.relax(lo, hi, floor=self.floor)
        if bound > self.floor:
            k, _ = direction.tighten(g.p, g.q, g.u, lo, hi, phi, price, bound - self.floor)
            if k < 0:
                return
            bound = self.tabulate(Table(g, lo, hi, phi, bound), budget=self.work)
        self.ceiling = min(self.ceiling, max(bound, self.floor))

    def tabulate(self, table: Table, budget: float) -> float:
        """Work on a table until it settles its node or stops paying. Returns the node's bound."""
        before = table.bound
        while table.bound > self.floor and self.goal.remaining() > 0:
            if table.states + table.steps > budget:
                break
            if budget == math.inf and table.steps > 20_000 + table.states:
                break
            self.lower_ceiling(table.bound + table.rounding)
            counts = table.advance(self.floor, self.spare_bytes())
            if counts is not None and not self.offer(counts):
                return before  # rounding misled it, so branch instead
        self.work += table.states + table.steps
        return table.bound if table.rounding <= self.floor - self.score else before

    def offer(self, counts: Counts, ties: bool = False) -> bool:
        """Adopt a set if it is better and `Instance.fits` agrees that it is feasible."""
        retained = self.groups.retained(counts)
        score = self.goal.score(self.inst, retained)
        if not (score >= self.score if ties else score > self.score):
            return False
        if not self.inst.fits(retained):
            return False
        self.counts, self.retained, self.score = counts, retained, score
        # To matter, a set must be better by more than the gap, and by one unit of value.
        rounding = ROUNDING * abs(score)
        gap = 0.999 * self.goal.gap / (1 + self.goal.gap) * abs(score)
        self.floor = score + max(gap, self.unit * (1 - 1e-9) - rounding, rounding)
        self.record()
        return True

    def lower_ceiling(self, in_hand: float) -> float:
        """Bound the optimum by the open nodes and the one being worked on."""
        ceiling = max(in_hand, -self.open[0].priority if self.open else -math.inf, self.floor)
        if ceiling < self.ceiling:
            self.ceiling = ceiling
            self.record()
        return self.ceiling

    def spare_bytes(self) -> float:
        return self.memory - len(self.open) * (2 * self.groups.sizes.nbytes + 500)

    def record(self) -> None:
        """Add to the trace, keeping about a hundred points each time that the time triples."""
        seconds = time.perf_counter() - self.goal.start
        if len(self.trace) > 1 and seconds < 1.01 * self.trace[-2][0]:
            self.trace.pop()
        bound = max(self.ceiling, self.score)
        self.trace.append((seconds, self.total + self.score, self.total + bound))
