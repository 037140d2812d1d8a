"""The tool that runs and saves notebooks notices what it should, and leaves no trace."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tools import claims
from tools.notebooks import HIDDEN, draft_kernel, execute

CHECK = """
from drmlab.exercises.checker import exercise, require
check = exercise(lambda answer: require(answer == 4, "no"))
"""
WIDGETS = """
import tqdm, tqdm.auto
from drmlab.solvers._compiler import _announce
_announce()
for bar in tqdm.tqdm, tqdm.auto.tqdm:
    list(bar(range(3)))

from drmlab.widgets.basics import lag
lag()
"""


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


def solution(source):
    fold = f"<details><summary>Solution</summary>\n\n```python\n{source}\n```\n</details>"
    return new_markdown_cell(fold)


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(claims, "FOLDER", tmp_path)

    def write(cells, claimed=""):
        (tmp_path / "book.py").write_text(claimed)
        nbformat.write(new_notebook(cells=cells), tmp_path / "book.ipynb")
        return tmp_path / "book.ipynb"

    return write


@pytest.mark.slow
def test_a_run_reports_each_false_claim_and_saves_only_the_story(write):
    cells = [
        new_markdown_cell("It is\n70%."),
        code("x = 0.7", "first"),
        code("x", "second", HIDDEN),
        code(WIDGETS),
        code(CHECK),
        code("answer = ...\ncheck(answer)", "exercise", "sum"),
        solution("answer = 5"),
        solution("1 / 0"),
    ]
    claimed = [
        "import math",
        "# %% after first\nassert f'is {x:.0%}' in prose\nx = math.pi",
        "# %% after second\nassert x == 0.4",
        "# %% wrong sum\nanswer = 3",
        "# %% wrong sum\nanswer = 4",
    ]
    book, failures = execute(write(cells, "\n".join(claimed)))

    subjects = ["after second", "the solved exercise", "wrong sum", "a solution"]
    assert [f.splitlines()[0] for f in failures] == [f"book.ipynb, {s}:" for s in subjects]
    assert "assert x == 0.4" in failures[0]
    assert [cell.source for cell in book.cells] == [cell.source for cell in cells]
    hidden = book.cells[2]
    assert hidden.metadata.jupyter.source_hidden and hidden.outputs[0].data["text/plain"] == "0.7"
    assert hidden.execution_count == hidden.outputs[0].execution_count == 2
    [widget] = book.cells[3].outputs
    assert widget.metadata.widget and "image/png" in widget.data and "text/html" not in widget.data


@pytest.mark.slow
def test_a_warning_fails_the_run(write):
    with pytest.raises(RuntimeError, match="warns"):
        execute(write([code("import warnings; warnings.warn('old')")]))


@pytest.mark.slow
def test_an_assertion_that_guards_prose_fails_the_changed_run(write):
    with pytest.raises(Exception, match="AssertionError"):
        execute(write([code("x = 0.7\nassert x > 0.5")], "# %% change 0.7 -> 0.4"), changed=True)


UNTOUCHED = """
import drmlab, matplotlib as mpl
assert "left" not in globals() and not hasattr(drmlab, "left")
assert mpl.rcParams["lines.linewidth"] != 9
left = drmlab.left = mpl.rcParams["lines.linewidth"] = 9
"""


@pytest.mark.slow
def test_a_shared_kernel_forgets_each_run_draws_its_figures_and_outlives_an_error(write):
    faulty_figure = "import matplotlib.pyplot as plt\nplt.text(0, 0, '$^$');"
    with draft_kernel() as kernel:
        assert execute(write([code(UNTOUCHED)]), kernel=kernel)[1] == []
        assert execute(write([code(UNTOUCHED), code(faulty_figure)]), kernel=kernel)[1]
        with pytest.raises(Exception, match="Kernel died"):
            execute(write([code("import os; os._exit(1)")]), kernel=kernel)
        assert execute(write([code(UNTOUCHED)]), kernel=kernel)[1] == []


def test_a_draft_repeats_only_the_cells_that_a_change_reaches_and_what_they_need():
    before = ["import math", "r = 1", "def area(): return math.pi * r**2", "slow = 5", "area()"]
    before += ["kept = 2", "r = 7", "print(r, slow)"]
    after = [cell.replace("r = 1", "r = 3") for cell in before]
    assert claims.worth_running(before, after, []) == [0, 1, 2, 4]
    assert claims.worth_running(before, after, ["assert kept"]) == [0, 1, 2, 4, 5]


@pytest.mark.slow
def test_only_a_draft_takes_fewer_seeds_and_it_checks_the_same_claims(write):
    claimed = "# %% after seeds\nassert len(seeds) == 30\n# %% quick range(30) -> range(3)"
    path = write([code("seeds = range(30)", "seeds")], claimed)
    book, failures = execute(path)
    assert not failures and book.cells[0].source == "seeds = range(30)"
    with draft_kernel() as kernel:
        assert "after seeds" in execute(path, kernel=kernel)[1][0]


@pytest.mark.parametrize(
    "cell, claimed, complaint",
    [
        (code("x = 1"), "# %% after nothing", "0 cells have the tag"),
        (code("x = 1"), "# %% before x", "must say"),
        (code("x = 1", "x"), "# %% wrong x", "not tagged exercise"),
        (code("check(...)", "exercise"), "", "no solution"),
        (code("x = 1"), "# %% change 2 -> 3", "must occur once"),
    ],
)
def test_a_claim_that_would_not_run_is_an_error(write, cell, claimed, complaint):
    with pytest.raises(ValueError, match=complaint):
        execute(write([cell], claimed), changed="change" in claimed)
