"""Run notebooks from top to bottom and save them with their outputs and no widget state.

python -m tools.notebooks [NOTEBOOK ...]
"""

import re
import sys
import time
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

import drmlab

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
PLACEHOLDER = "Interactive controls appear here when you run the notebook."


def solutions(book: Any) -> list[str]:
    """The Python blocks inside the folded solutions of a notebook's exercises."""
    prose = "\n".join(cell.source for cell in book.cells if cell.cell_type == "markdown")
    folds = re.findall(r"<details>.*?</details>", prose, re.DOTALL)
    return [code for fold in folds for code in re.findall(r"```python\n(.*?)```", fold, re.DOTALL)]


def execute(path: Path) -> Any:
    """Run a notebook, then its solutions. An error, a warning or a broken widget raises."""
    drmlab.solve(drmlab.scenario("FUR", n=2), "exact")  # compile here, not in a cell's output
    book = nbformat.read(path, as_version=4)
    own_cells = len(book.cells)
    book.cells += [nbformat.v4.new_code_cell(code) for code in solutions(book)]
    NotebookClient(
        book, timeout=300, record_timing=False, resources={"metadata": {"path": path.parent}}
    ).execute()
    for output in (output for cell in book.cells for output in cell.get("outputs", [])):
        if output.get("name") == "stderr":
            raise RuntimeError(f"{path.name} warns: {output.text}")
        if WIDGET_VIEW in output.get("data", {}):
            output.data = {"text/plain": PLACEHOLDER}
    if broken := re.search(r"drm-error[^<]*", str(book.metadata.pop("widgets", ""))):
        raise RuntimeError(f"a widget in {path.name} shows an error: {broken[0]}")
    del book.cells[own_cells:]
    return book


if __name__ == "__main__":
    for notebook in [Path(name) for name in sys.argv[1:]] or NOTEBOOKS:
        start = time.perf_counter()
        nbformat.write(execute(notebook), notebook)
        print(f"{notebook.name}: {time.perf_counter() - start:.0f} s")
