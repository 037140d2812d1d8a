"""The shape of the package: who imports whom."""

import ast
import graphlib
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import drmlab
from drmlab import algorithms, solvers

ROOT = Path(__file__).parent.parent
HEAVY = {"cbcbox", "distributed", "matplotlib", "numba", "openpyxl", "pandas", "pulp", "scipy"}
HEAVY |= {"python_calamine", "seaborn"}
# The private modules that serve others, as docs/architecture.md says.
SHARED = {
    "drmlab.solvers._mip": ("drmlab.dynamics", "drmlab.feeder", "benchmarks"),
    "drmlab.widgets._panel": ("tools.book",),
}


def name_of(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = [f for part in ("drmlab", "tools", "benchmarks") for f in (ROOT / part).rglob("*.py")]
FILES = {name_of(file): file for file in FILES if "node_modules" not in file.parts}
TREES = {name: ast.parse(file.read_text(encoding="utf-8")) for name, file in FILES.items()}
PACKAGE = {name: tree for name, tree in TREES.items() if name.startswith("drmlab")}


def imported_names(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imported_modules(nodes):
    """Our modules by their whole names, and libraries by the first part of theirs."""
    for name in imported_names(nodes):
        parent = name.rpartition(".")[0]
        yield name if name in FILES else parent if parent in FILES else name.partition(".")[0]


def circle(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_no_imports_go_in_a_circle():
    """Those inside functions count, and so do those for the type checker and by name."""
    graph = {name: set(imported_modules(ast.walk(tree))) for name, tree in PACKAGE.items()}
    graph["drmlab.solvers"] |= {place.partition(":")[0] for place in solvers._REGISTRY.values()}
    graph["drmlab.solvers.jit"].add("drmlab.solvers._compiler")
    assert circle(graph) is None
    graph["drmlab.model"].add("drmlab.comparison")
    assert "drmlab.model" in circle(graph)


@cache
def loads_a_heavy_library(module):
    if module not in PACKAGE:
        return module in HEAVY
    return any(map(loads_a_heavy_library, imported_modules(PACKAGE[module].body)))


def test_a_function_imports_only_to_put_off_a_heavy_library():
    late = {
        (name, module)
        for name, tree in PACKAGE.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        for module in imported_modules(ast.walk(function))
    }
    assert late and [pair for pair in late if not loads_a_heavy_library(pair[1])] == []
    assert not loads_a_heavy_library("drmlab.solvers.paper")


def private_imports(home, tree):
    """What a package imports, under a private name, from one that it is not in."""
    for name in imported_names(ast.walk(tree)):
        owner, private, _ = name.partition("._")
        if owner in FILES and FILES[owner].name != "__init__.py":  # a module: take its package
            owner = owner.rpartition(".")[0]
        is_shared = any(name.startswith(p) and home.startswith(to) for p, to in SHARED.items())
        if private and not is_shared and not f"{home}.".startswith(f"{owner}."):
            yield name


def test_no_private_name_crosses_a_package():
    homes = {name: name_of(file.with_name("__init__.py")) for name, file in FILES.items()}
    assert [found for name in FILES for found in private_imports(homes[name], TREES[name])] == []
    trespass = ast.parse("from drmlab.solvers._mip import cbc")
    assert list(private_imports("drmlab.plots", trespass)) == ["drmlab.solvers._mip.cbc"]


def test_no_name_is_imported_only_to_pass_it_on():
    aliases = [(name, node) for name, tree in PACKAGE.items() for node in ast.walk(tree)]
    assert [m for m, a in aliases if isinstance(a, ast.alias) and a.asname == a.name] == []


def test_the_algorithms_need_only_numpy():
    needed = set(imported_modules(ast.walk(PACKAGE["drmlab.algorithms"])))
    assert needed - sys.stdlib_module_names == {"numpy"}


@pytest.mark.parametrize("n", [5, 2000])
@pytest.mark.parametrize("must_run", [False, True])
@pytest.mark.parametrize(
    ("method", "function"),
    [("gva", "gva"), ("gda", "gda"), ("gra", "gra"), ("1dpa", "one_dpa"), ("2sa", "two_stage")],
)
def test_solve_returns_what_the_textbook_function_chose(monkeypatch, method, function, must_run, n):
    drawn = drmlab.scenario("FUR", n)
    marks = must_run & (np.arange(n) == 0)
    inst = drmlab.Instance(drawn.p, drawn.q, drawn.value, 1.5 * n, must_run=marks)
    assert drmlab.solve(inst, method).retained.sum() > marks.sum()
    monkeypatch.setattr(algorithms, function, lambda *_, **__: np.zeros(0, dtype=int))
    assert drmlab.solve(inst, method).retained.tolist() == marks.tolist()


@pytest.mark.parametrize("method", ["gva", "gda", "gra"])
@pytest.mark.parametrize("code", drmlab.SCENARIOS)
def test_solve_gives_the_answer_of_the_textbook_function(method, code):
    inst = drmlab.scenario(code, 2000)
    kept = getattr(algorithms, method)(inst.demand, inst.value, inst.capacity)
    assert sorted(kept) == np.flatnonzero(drmlab.solve(inst, method).retained).tolist()


def test_the_greedy_methods_load_no_search():
    script = "import sys, drmlab; drmlab.solve(drmlab.scenario('FUR'), 'gra'); print(*sys.modules)"
    assert "_search" not in subprocess.check_output([sys.executable, "-c", script], text=True)
