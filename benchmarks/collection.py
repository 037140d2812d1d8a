"""`exact` on an outside collection of instances, beside OR-Tools on the plain knapsacks.

DRMLAB_INSTANCES names a folder with index.csv (name, family, capacity_kva, best) and
instances/NAME.csv (p_kw, q_kvar, value).
"""

import math
import os
import time
from functools import partial
from pathlib import Path

import pandas as pd
from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

import drmlab
from benchmarks.record import median_seconds, save

LIMIT = 10.0


def or_tools(inst: drmlab.Instance, kind: SolverType) -> float:
    """Seconds to a proven optimum, or infinity."""
    scale = 1 if (inst.p % 1 == 0).all() and (inst.value % 1 == 0).all() else 10**6
    if kind == SolverType.KNAPSACK_DIVIDE_AND_CONQUER_SOLVER and inst.capacity * scale > 1e7:
        return math.inf  # its table has a row for every unit of capacity
    values, weights = ([round(x * scale) for x in column] for column in (inst.value, inst.p))
    start = time.perf_counter()
    solver = KnapsackSolver(kind, "knapsack")
    solver.set_time_limit(LIMIT)
    solver.init(values, [weights], [round(inst.capacity * scale)])
    solver.solve()
    return time.perf_counter() - start if solver.is_solution_optimal() else math.inf


def main() -> None:
    if "DRMLAB_INSTANCES" not in os.environ:
        print("skipped: set DRMLAB_INSTANCES to a folder of instances")
        return
    folder, rows = Path(os.environ["DRMLAB_INSTANCES"]), []
    for case in pd.read_csv(folder / "index.csv").to_dict("records"):
        loads = pd.read_csv(folder / "instances" / f"{case['name']}.csv")
        inst = drmlab.Instance.from_frame(loads, case["capacity_kva"])
        run = partial(drmlab.solve, inst, "exact", time_limit=LIMIT)
        solution = run()
        row = {
            "name": case["name"],
            "family": case["family"],
            "n": len(inst),
            "exact_s": median_seconds(run, 3) if solution.seconds < 1 else solution.seconds,
            "proven": solution.optimal,
            "short_of_best": 1 - solution.value / case["best"],
        }
        if case["family"] == "knapsack":
            branching = SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
            row["ortools_branching_s"] = or_tools(inst, branching)
            row["ortools_table_s"] = or_tools(inst, SolverType.KNAPSACK_DIVIDE_AND_CONQUER_SOLVER)
        rows.append(row)
    save(pd.DataFrame(rows), "collection", "ortools")
