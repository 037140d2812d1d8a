"""The `drmlab` command."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import drmlab
from drmlab.cli import main

# Under 10 kVA the best set is the mill and the pump; the greedy ratio rule starts with the shop.
TABLE = "name,p_kw,q_kvar,value\nshop,1,0,2\nmill,4,3,8\npump,4,3,7\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("loads.csv").write_text(TABLE)
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_the_summary_says_who_is_cut_and_how_the_file_was_read(run):
    status, out, err = run("solve loads.csv --capacity 10")
    assert status == 0
    assert "exact" in out and "proven optimal" in out and "curtailed       shop\n" in out
    assert "P: column 'p_kw', in kW" in err


@pytest.mark.parametrize("capacity", ["10", "10kVA", "0.01MVA", "0.01mva", "1e4VA"])
def test_json_is_all_that_stdout_holds(run, capacity):
    status, out, _ = run(f"solve loads.csv --capacity {capacity} --json --output out.csv")
    result = json.loads(out)
    assert (status, result["value"], result["cost"], result["optimal"]) == (0, 15, 2, True)
    assert result["bound"] == pytest.approx(15)
    assert (result["retained"], result["curtailed"]) == ([False, True, True], ["shop"])
    assert pd.read_csv("out.csv")["status"].tolist() == ["curtailed", "kept", "kept"]


@pytest.mark.parametrize("method", drmlab.methods())
def test_every_method_is_offered(run, method):
    out = run(f"solve loads.csv --capacity 10 --method {method.upper()} --objective min --json")[1]
    expected = drmlab.solve(drmlab.Instance([1, 4, 4], [0, 3, 3], [2, 8, 7], 10), method, "min")
    result = json.loads(out, parse_constant=pytest.fail)
    assert (result["method"], result["objective"], result["cost"]) == (method, "min", expected.cost)


def test_reading_options_reach_the_reader(run):
    Path("odd.csv").write_text("a;b\n4.000;9\n")
    options = "--p-column a --value-column b --unit W --decimal , --power-factor -0.8"
    result = json.loads(run(f"solve odd.csv --capacity 5 --json {options}")[1])
    assert [result[key] for key in ("kept_kw", "kept_kvar", "value")] == pytest.approx([4, -3, 9])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("solve loads.csv", "--capacity"),
        ("solve none.csv --capacity 1", "none.csv: cannot be opened"),
        ("solve . --capacity 1", "cannot be opened"),
        ("solve loads.csv --capacity 2MW", "apparent power"),
        ("solve loads.csv --capacity 2mVA", "'mVA'"),
        ("solve loads.csv --capacity 1,500", "not a number"),
        ("solve loads.csv --capacity nan", "not a number"),
        ("solve loads.csv --capacity -5", "negative"),
        ("solve loads.csv --capacity 1 --method best", "gra"),
        ("solve loads.csv --capacity 1 --time-limit -1", "time_limit"),
        ("solve loads.csv --capacity 1 --p-column peak", "no heading is 'peak'"),
        ("solve loads.csv --capacity 1 --output out.txt", ".csv or .xlsx"),
        ("solve loads.csv --capacity 1 --output out.csv --plot no/disc.png", "no folder"),
        ("notebooks loads.csv", "loads.csv"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert os.listdir() == ["loads.csv"]


@pytest.mark.parametrize(
    "target",
    [
        "--output loads.csv",
        "--output sub/../loads.csv",
        "--output soft.xlsx",
        "--output hard.csv",
        "--plot soft.png",
    ],
)
def test_the_input_is_never_overwritten(run, target):
    Path("sub").mkdir()
    Path("soft.xlsx").symlink_to("loads.csv")
    Path("soft.png").symlink_to("loads.csv")
    Path("hard.csv").hardlink_to("loads.csv")
    status, _, err = run(f"solve loads.csv --capacity 10 {target}")
    assert status == 2 and "overwrite the input" in err
    assert Path("loads.csv").read_text() == TABLE


def test_names_stay_text_in_plots_and_terminals(run):
    names = ["$\\frac{$", "<b>", "医院", "\x1b[2Jred"]
    rows = "".join(f"{name},9,9,1\n" for name in names)
    Path("loads.csv").write_text(TABLE + rows, encoding="utf-8")
    status, out, _ = run("solve loads.csv --capacity 10 --plot disc.png --output out.xlsx")
    assert status == 0 and "\x1b" not in out
    assert Path("disc.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_excel("out.xlsx", engine="openpyxl")["name"].tolist()[3:6] == names[:3]


def test_python_m_drmlab_in_an_ascii_locale(run):
    Path("loads.csv").write_text(TABLE.replace("shop", "Café"), encoding="utf-8")
    command = [sys.executable, "-m", "drmlab", "solve", "loads.csv", "--capacity=0", "--method=gva"]
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, capture_output=True, text=True, env=env, check=True)
    assert "Caf\\xe9, mill, pump" in done.stdout


def test_notebooks_are_copied_and_nothing_is_overwritten(run):
    assert run("notebooks my/lab")[0] == 0
    mine, lost = Path("my/lab/notebooks/08_your_own_loads.ipynb"), Path("my/lab/data/harbour.csv")
    assert json.loads(mine.read_bytes())["cells"]
    mine.write_text("my work")
    lost.unlink()
    status, out, _ = run("notebooks my/lab")
    assert status == 0 and "Copied 1 " in out and "already there" in out
    assert mine.read_text() == "my work"
    assert lost.read_bytes() == drmlab.data_path("harbour.csv").read_bytes()
