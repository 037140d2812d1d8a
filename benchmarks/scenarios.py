"""`exact` beside SCIP and `milp` on the twelve scenarios."""

import itertools
import statistics
import time

import pandas as pd
import pyscipopt

import drmlab
from benchmarks.record import median_seconds, save

GAP, LIMIT = 1e-6, 12.0


def scip(inst: drmlab.Instance) -> tuple[list[bool], bool]:
    """The quadratic model, scaled to the unit disc: (its set, proven)."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/gap": GAP, "limits/time": LIMIT})
    x = [model.addVar(vtype="B") for _ in range(len(inst))]
    p, q = model.addVar(lb=-1, ub=1), model.addVar(lb=-1, ub=1)

    def dot(numbers: list[float]) -> pyscipopt.Expr:
        return pyscipopt.quicksum(a * b for a, b in zip(numbers, x, strict=True))

    model.addCons(dot((inst.p / inst.capacity).tolist()) == p)
    model.addCons(dot((inst.q / inst.capacity).tolist()) == q)
    model.addCons(p * p + q * q <= 1)
    model.setObjective(dot((inst.value / inst.value.max()).tolist()), "maximize")
    model.optimize()
    kept = [model.getVal(variable) > 0.5 for variable in x]
    return kept, model.getStatus() in ("optimal", "gaplimit")


def measure(code: str, n: int, seed: int) -> dict[str, object]:
    inst = drmlab.scenario(code, n, seed)

    def exact() -> drmlab.Solution:  # a fresh instance, so that nothing is cached
        return drmlab.solve(drmlab.Instance(inst.p, inst.q, inst.value, inst.capacity), gap=GAP)

    ours, ours_seconds = exact(), median_seconds(exact, 3)
    milp = drmlab.solve(inst, "milp", gap=GAP, time_limit=LIMIT)
    start = time.perf_counter()
    scip_set, scip_proven = scip(inst)
    scip_seconds = time.perf_counter() - start
    return {
        "scenario": code,
        "n": n,
        "seed": seed,
        "exact_s": ours_seconds,
        "scip_s": scip_seconds,
        "milp_s": milp.seconds,
        "exact_proven": ours.optimal,
        "scip_proven": scip_proven,
        "milp_proven": milp.optimal,
        "scip_fits": inst.fits(scip_set),  # SCIP forgives a small overload
        "scip_excess": inst.value[scip_set].sum() / ours.value - 1,
        "milp_excess": milp.value / ours.value - 1,
        "speed_up": min(scip_seconds, milp.seconds, LIMIT) / ours_seconds,
    }


def main() -> None:
    measure("FUR", 20, 0)  # load every solver before any clock starts
    cases = itertools.product(drmlab.SCENARIOS, (1000, 2000), range(3))
    table = pd.DataFrame(measure(*case) for case in cases)
    save(table, "scenarios", "pyscipopt", "pulp", "cbcbox")
    mean, least = statistics.geometric_mean(table["speed_up"]), table["speed_up"].min()
    print(f"speed-up over the faster peer: geometric mean {mean:.0f}, least {least:.0f}")
