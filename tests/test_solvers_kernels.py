"""When the search compiles its kernels, where it keeps them, and that the answers never differ."""

import itertools
import subprocess
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import instances
from thorough import count

import drmlab
from benchmarks.families import FEEDERS, feeder, knapsack
from drmlab.solvers import jit
from drmlab.solvers.exact import use_compiled

SMALL_AND_LARGE = """if True:
    import sys, drmlab
    for n in (50, 1500):
        inst = drmlab.scenario("FUM", n)
        exact, projected = (drmlab.solve(inst, name, time_limit=5) for name in ("exact", "1dpa"))
        print(exact.optimal, projected.guarantee > 0.49, sys.modules.get("numba") is not None)
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def claims(inst, objective):
    solution = drmlab.solve(inst, "exact", objective)
    return solution.retained.tolist(), solution.bound, solution.optimal, type(solution.bound)


def assert_same_uncompiled(inst, objective):
    assert use_compiled()
    compiled = claims(inst, objective)
    with pytest.MonkeyPatch.context() as patch:
        for kernel in jit.KERNELS.kernels:
            patch.setattr(kernel, "fast", None)
        assert claims(inst, objective) == compiled


@pytest.mark.slow
@settings(max_examples=count(50, 150))
@given(instances(), st.sampled_from(["max", "min"]))
def test_small_answers_are_the_same_uncompiled(inst, objective):
    assert_same_uncompiled(inst, objective)


@pytest.mark.slow
def test_larger_answers_are_the_same_uncompiled():
    cases = [drmlab.scenario(code, 200, capacity=300) for code in ("FCR", "FUR", "ACR")]
    cases += [drmlab.scenario(code, 200) for code in ("FCI", "FCM", "AUM")]
    cases += [feeder(kind, 200, 0.3, seed=0) for kind in FEEDERS]
    cases.append(knapsack("strongly correlated", 100, 1000, 0.5, seed=0))
    for inst, objective in zip(cases, itertools.cycle(["max", "min"])):
        assert_same_uncompiled(inst, objective)


@pytest.mark.parametrize(("busy", "idle", "compiles"), [(0.004, 0, True), (0.004, 0.1, False)])
def test_solves_in_a_row_earn_the_compiler_and_a_slider_does_not(busy, idle, compiles, monkeypatch):
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(jit, "time", clock)
    kernels = jit.Kernels()
    monkeypatch.setattr(kernels, "_build", lambda: None)
    for solves in range(1000):
        assert solves > 200 or not kernels.compiled
        clock.now += idle + busy
        kernels.charge(clock.now - busy)
        kernels.compile_if_it_pays(customers=30)
    assert bool(kernels.compiled) == compiles


@pytest.mark.slow
def test_a_small_but_hard_problem_moves_to_the_compiled_kernels():
    script = """if True:
        import sys, numpy as np, drmlab
        from drmlab.solvers import jit
        jit.ALLOWANCE = 0  # so that the speed of the machine does not matter
        p, q = np.random.default_rng(0).normal(size=(2, 12))
        print(drmlab.solve(drmlab.Instance(p, q, abs(p), 0.3)).optimal, "numba" in sys.modules)"""
    assert python("-c", script).stdout == "True True\n"


@pytest.mark.slow
def test_everything_works_without_numba():
    done = python("-c", "import sys; sys.modules['numba'] = None\n" + SMALL_AND_LARGE)
    assert done.stdout == "True True False\n" * 2
    assert done.stderr.count("without Numba") == 1


@pytest.mark.slow
def test_only_a_large_problem_loads_numba_and_kernels_on_disk_are_not_compiled_again():
    assert use_compiled()
    done = python("-c", SMALL_AND_LARGE)
    assert (done.stdout, done.stderr) == ("True True False\nTrue True True\n", "")


@pytest.mark.slow
def test_a_kernel_that_can_be_cached_nowhere_is_compiled_with_a_word(capsys):
    from drmlab.solvers import _compiler as compiler

    compiler._announce.cache_clear()
    nowhere = eval("lambda x: x + 1")  # it has no source file
    (built,) = compiler.build([(nowhere, "(int64,)")], [])
    assert built(1) == 2 and built.signatures
    assert capsys.readouterr().err == "drmlab: compiling the search kernels; this happens once.\n"


def test_news_of_the_compiler_is_not_painted_as_an_error_in_jupyter(capsys, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", type("OutStream", (), {"__module__": "ipykernel.iostream"})())
        jit.say("compiling")
    assert capsys.readouterr().out == "drmlab: compiling\n"
