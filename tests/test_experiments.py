"""`sweep`: what its table says, where it runs, and what an interruption costs."""

import itertools
import math
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from thorough import count

import drmlab
from drmlab.experiments import _workers, store
from drmlab.experiments import trial as _trial

SMALL = {
    "scenarios": ["FUM", "ACI"],
    "sizes": [8, 12],
    "seeds": 3,
    "methods": ["gra", "gra skip", "1dpa"],
    "progress": False,
}
INSTANCES = 12


def sweep(**changes):
    return drmlab.sweep(**SMALL | changes)


def assert_same(left, right):
    pd.testing.assert_frame_equal(
        left.drop(columns="seconds"), right.drop(columns="seconds"), check_exact=True
    )


class Trials:
    """Counts the trials that run, and presses Ctrl-C when told to."""

    def __init__(self):
        self.count, self.stop_at = 0, None

    def __call__(self, trial):
        if self.count == self.stop_at:
            raise KeyboardInterrupt
        self.count += 1
        return _trial.run(trial)

    def interrupt(self, after, **changes):
        self.count, self.stop_at = 0, after
        with pytest.raises(KeyboardInterrupt):
            sweep(**changes)
        self.count, self.stop_at = 0, None


@pytest.fixture
def trials(monkeypatch):
    monkeypatch.setattr(_workers, "run", counter := Trials())
    return counter


def test_ratios_are_to_the_optimum_that_enumeration_finds():
    table = sweep()
    assert len(table) == INSTANCES * 2 * 3 and table.proven.all()
    assert not table.duplicated(["scenario", "n", "seed", "objective", "method"]).any()
    for (code, n, seed), rows in table.groupby(["scenario", "n", "seed"]):
        inst = drmlab.scenario(code, n, seed)
        sets = np.array(list(itertools.product([0, 1], repeat=n)))
        sets = sets[abs(sets @ (inst.p + 1j * inst.q)) <= inst.capacity]
        most, least = (sets @ inst.value).max(), ((1 - sets) @ inst.value).min()
        for row in rows.itertuples():
            name, *skip = row.method.split()
            found = drmlab.solve(inst, name, row.objective, **dict.fromkeys(skip, True))
            achieved, best = (found.value, most) if row.objective == "max" else (found.cost, least)
            expected = achieved / best if best else math.inf if achieved else 1
            assert (row.value, row.cost) == (found.value, found.cost)
            assert (row.best, row.ratio) == pytest.approx((best, expected), rel=2e-6)


def test_a_free_optimum_gives_one_or_infinity():
    table = sweep(scenarios="FUR", sizes=620, objectives="min")
    assert (table.best == 0).all()
    assert set(table.ratio[table.method == "gra"]) == {1}
    assert set(table.ratio[table.method == "1dpa"]) == {math.inf}


def test_an_unproven_optimum_is_flagged_and_never_flatters():
    cell = {"scenarios": "FCR", "sizes": 60, "capacity": 100, "methods": "exact"}
    hurried, patient = sweep(**cell, time_limit=0, gap=0), sweep(**cell)
    assert len(hurried) == len(patient) and not hurried.proven.any()
    assert hurried.timed_out.all() and not patient.timed_out.any()
    sign = np.where(hurried.objective == "max", 1, -1)
    assert (sign * hurried.ratio <= sign * patient.ratio).all()


def test_rows_carry_their_parameters_and_versions():
    table = sweep(scenarios="fcm", sizes=10, seeds=[7], methods="GVA", c=[0, 50], capacity=900)
    assert table.c.tolist() == [0, 0, 50, 50] and set(table.seed) == {7}
    for row in table.itertuples():
        given = {name: getattr(row, name) for name in _trial.PARAMETERS}
        inst = drmlab.scenario(row.scenario, row.n, row.seed, **given)
        assert inst.capacity == 900 and row.value == drmlab.solve(inst, row.method).value
        assert f"numpy {np.__version__}" in row.software


def test_the_default_methods_are_those_of_the_first_release():
    expected = ["gva", "gda", "gra", "1dpa", "2sa", "aligned", "exact"]
    assert sweep(methods=None, seeds=1).method.unique().tolist() == expected


def test_results_depend_on_neither_workers_nor_order():
    serial = sweep()
    assert_same(sweep(workers=2), serial)
    backwards = sweep(
        scenarios=["ACI", "FUM"],
        sizes=[12, 8],
        seeds=[2, 1, 0],
        methods=SMALL["methods"][::-1],
        objectives=["min", "max"],
    )
    assert_same(backwards[::-1].reset_index(drop=True), serial)


def test_the_same_sweep_runs_on_a_dask_cluster(tmp_path, trials):
    distributed = pytest.importorskip("distributed")
    trials.interrupt(after=2, checkpoints=tmp_path / "checkpoints")
    with (
        distributed.LocalCluster(
            n_workers=count(1, 2),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its plain HTTP port
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        with distributed.get_task_stream(client) as stream:
            table = sweep(client=client, checkpoints=tmp_path / "checkpoints")
        assert trials.count == 0 and len(stream.data) == INSTANCES - 2
    assert_same(table, sweep())


def test_the_progress_bar_counts_instances(capsys):
    sweep()
    assert capsys.readouterr().err == ""
    sweep(progress=True)
    assert f"{INSTANCES}/{INSTANCES}" in capsys.readouterr().err


def test_an_interrupted_sweep_resumes_and_a_finished_one_starts_afresh(tmp_path, trials):
    files = {"checkpoints": tmp_path / "checkpoints", "out": tmp_path / "table.csv"}
    trials.interrupt(after=5, **files)
    assert not files["out"].exists()
    resumed = sweep(**files)
    assert trials.count == INSTANCES - 5 and not list(files["checkpoints"].iterdir())
    assert_same(resumed, sweep(**files))
    assert trials.count == 2 * INSTANCES - 5


def test_a_killed_sweep_resumes(tmp_path, trials):
    call = SMALL | {"seeds": 40, "checkpoints": str(tmp_path), "methods": "gra"}
    with subprocess.Popen([sys.executable, "-c", f"import drmlab; drmlab.sweep(**{call})"]) as run:
        while run.poll() is None and len(list(tmp_path.glob("*.json"))) < 4:
            time.sleep(0.005)
        run.send_signal(signal.SIGTERM)
    # The signal may have cut the last file short, and that trial is run again.
    saved = sum(file.read_bytes().endswith(b"]") for file in tmp_path.glob("*.json"))
    assert 3 <= saved < 160
    assert len(sweep(**call)) == 320 and trials.count == 160 - saved


def test_a_damaged_checkpoint_is_recomputed(tmp_path, trials):
    trials.interrupt(after=5, checkpoints=tmp_path)
    next(tmp_path.iterdir()).write_bytes(b'[{"scen\xff')
    table = sweep(checkpoints=tmp_path)
    assert trials.count == INSTANCES - 4
    assert_same(table, sweep())


@pytest.mark.parametrize(
    "change",
    [{"c": 1}, {"gap": 1e-3}, {"time_limit": 9}, {"methods": "gra"}, {"objectives": "max"}],
    ids=str,
)
def test_other_parameters_neither_use_nor_delete_checkpoints(tmp_path, trials, change):
    trials.interrupt(after=5, checkpoints=tmp_path)
    sweep(checkpoints=tmp_path, **change)
    assert trials.count == INSTANCES and len(list(tmp_path.iterdir())) == 5


def test_other_versions_do_not_use_checkpoints(tmp_path, trials, monkeypatch):
    trials.interrupt(after=5, checkpoints=tmp_path)
    monkeypatch.setattr(store, "software", lambda: "numpy 99")
    sweep(checkpoints=tmp_path)
    assert trials.count == INSTANCES


def test_edited_solver_code_does_not_use_checkpoints(tmp_path, trials, monkeypatch):
    trials.interrupt(after=5, checkpoints=tmp_path)
    monkeypatch.setattr(store, "_code", lambda: "edited")
    sweep(checkpoints=tmp_path)
    assert trials.count == INSTANCES


@pytest.mark.parametrize("name", ["table.csv", "new/folder/table.csv.gz"])
def test_the_written_table_reads_back(tmp_path, name):
    table = sweep(out=tmp_path / name)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), table, rtol=1e-11)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError("No space left on device")

    out = tmp_path / "table.csv"
    out.write_text("last week's results")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        sweep(out=out)
    assert out.read_text() == "last week's results" and list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scenarios": ["FUR", "XYZ"]}, "unknown scenario 'XYZ'"),
        ({"scenarios": []}, "scenarios is empty"),
        ({"sizes": [10, -1]}, "n must be a whole number"),
        ({"sizes": 2.5}, "sizes must hold whole numbers"),
        ({"seeds": 0}, "seeds is empty"),
        ({"seeds": [0, -3]}, "seed must be a whole number"),
        ({"methods": ["gra", "best"]}, "unknown method 'best'"),
        ({"methods": ""}, "unknown method ''"),
        ({"methods": "gra eps=0.1"}, "no option 'eps'"),
        ({"methods": "gra gap=0.1"}, "gap is an argument of the call"),
        ({"methods": "1dpa eps=small"}, "eps= needs a number"),
        ({"objectives": "most"}, "unknown objective"),
        ({"size": 10}, "no argument 'size'"),
        ({"c": [1, -1]}, "c must be finite"),
        ({"c": "1"}, "c must hold numbers"),
        ({"gap": 2}, "gap must be"),
        ({"workers": 0}, "workers must be"),
        ({"client": "cluster"}, "client must be"),
        ({"out": "table.xlsx"}, "out must name"),
        ({"out": f"{__file__}/table.csv"}, "out: cannot write"),
        ({"checkpoints": __file__}, "checkpoints: cannot write"),
    ],
)
def test_bad_input_is_refused_before_any_work(trials, change, message):
    with pytest.raises(ValueError, match=message):
        sweep(**change)
    assert trials.count == 0


def test_a_methods_name_is_not_written_as_a_formula(tmp_path):
    def nobody(inst):
        return []

    nobody.__name__ = "=1+1"
    sweep(methods=nobody, out=tmp_path / "table.csv")
    assert set(pd.read_csv(tmp_path / "table.csv").method) == {"'=1+1"}
