"""The wheel, built and used outside the checkout. Its dependencies come from this environment."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parent.parent
USE = """
import drmlab
from drmlab.widgets.loads import Workbench

sample = drmlab.data_path("harbour.csv")
assert Workbench(sample).snapshot().axes
print(sample)
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    pytest.importorskip("hatchling")
    home = tmp_path_factory.mktemp("install")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home]
    subprocess.run(build, cwd=PROJECT, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*pip, "--target", home / "site", *home.glob("*.whl")], check=True)
    return home


def run(home, *command):
    # A new location would compile every kernel afresh, which is not what is tested here.
    env = os.environ | {"PYTHONPATH": str(home / "site"), "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, cwd=home, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_command_the_notebooks_and_their_links(home):
    command, lab = next((home / "site" / "bin").glob("drmlab*")), home / "lab"
    run(home, command, "notebooks", "lab")
    for pattern in ("notebooks/*.ipynb", "data/**/*.csv"):
        expected = {file.relative_to(PROJECT) for file in PROJECT.glob(pattern)}
        expected = {file for file in expected if ".ipynb_checkpoints" not in file.parts}
        assert {file.relative_to(lab) for file in lab.glob(pattern)} == expected != set()

    options = ["--capacity", "4MVA", "--method", "gra", "--json"]
    result = json.loads(run(home, command, "solve", "lab/data/harbour.csv", *options))
    assert (result["value"], result["cost"]) == (51110, 0)

    for book in lab.glob("notebooks/*.ipynb"):
        cells = json.loads(book.read_bytes())["cells"]
        prose = "".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", prose):
            if (PROJECT / "notebooks" / link).exists():
                assert (book.parent / link).exists(), f"{book.name} loses its link to {link}"


def test_the_library_its_widgets_and_its_data(home):
    sample = Path(run(home, sys.executable, "-c", USE).strip())
    assert sample.is_relative_to(home / "site")
