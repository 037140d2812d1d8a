"""Every notebook runs without a warning, its solutions too, and is stored clean."""

import re

import nbformat
import pytest

from tools.notebooks import NOTEBOOKS, WIDGET_VIEW, execute, solutions

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def outputs(book):
    return [output for cell in book.cells for output in cell.get("outputs", [])]


def figures(book):
    return sum("image/png" in output.get("data", {}) for output in outputs(book))


@each_notebook
def test_runs_and_draws_what_is_stored(path):
    assert figures(execute(path)) == figures(nbformat.read(path, 4)) > 0


@each_notebook
def test_stored_from_one_clean_run(path):
    book = nbformat.read(path, 4)
    nbformat.validate(book)
    counts = [cell.execution_count for cell in book.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert "widgets" not in book.metadata
    for output in outputs(book):
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert WIDGET_VIEW not in output.get("data", {})
        text = output.get("text") or output.data.get("text/plain", "")
        assert not re.search(r"/(home|root|tmp|Users)/", text)
        assert str(path.parent.parent) not in text


@each_notebook
def test_mathematics_suits_github(path):
    prose = "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "markdown")
    assert not re.findall(r"\\(?:operatorname|newcommand|label|tag|begin\{align\})", prose)


@pytest.mark.parametrize("path", NOTEBOOKS[2:5], ids=lambda path: path.stem)
def test_theory_notebooks_have_four_runnable_solutions(path):
    assert len(solutions(nbformat.read(path, 4))) >= 4


@pytest.mark.parametrize(
    "cell, complaint",
    [
        (nbformat.v4.new_code_cell("import warnings; warnings.warn('old')"), "warns"),
        (nbformat.v4.new_markdown_cell("<details>\n```python\n1 / 0\n```\n</details>"), "by zero"),
    ],
)
def test_a_warning_or_a_wrong_solution_fails_the_run(tmp_path, cell, complaint):
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "bad.ipynb")
    with pytest.raises(Exception, match=complaint):
        execute(tmp_path / "bad.ipynb")
