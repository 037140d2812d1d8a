"""Run notebooks from top to bottom, save them with their outputs, and check their claims.

python -m tools.notebooks [NOTEBOOK ...]
"""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

from tools import claims
from tools.stills import WIDGET_VIEW, without_widgets

_PROJECT = Path(__file__).parent.parent
NOTEBOOKS = sorted((_PROJECT / "notebooks").glob("*.ipynb"))
HIDDEN = "remove-input"  # the tag of a cell that shows only its output, in the book too
# tqdm's clock, as in [00:01<00:09, 5it/s], the first search after an install, and `schedule`
_PROGRESS = re.compile(r"\[\d\d:\d\d(<|, )|^drmlab: (compiling|scheduling)")
_PREPARE = """
import site
site.addsitedir({project!r})
from tools import draft
draft.prepare(get_ipython(), keep_package={changed})
"""


@contextmanager
def draft_kernel() -> Iterator[AsyncKernelManager]:
    """A kernel to share among runs in one folder that are not saved. See tools/draft.py."""
    kernel = AsyncKernelManager()
    try:
        yield kernel
    finally:
        if kernel.has_kernel:
            run_sync(kernel.shutdown_kernel)(now=True)


def execute(
    path: Path, changed: bool = False, kernel: AsyncKernelManager | None = None
) -> tuple[Any, list[str]]:
    """Run a notebook with its claims and solutions, or else as a reader has `changed` it.

    It gets a new kernel, unless it is given a `draft_kernel`, which also asks for a draft.

    Returns the notebook, ready to save, and the claims that failed. An error in one of its own
    cells, a warning or a broken widget raises.
    """
    book = nbformat.read(path, as_version=4)
    file = claims.FOLDER / f"{path.stem}.py"
    if changed:
        book.cells = claims.with_changes(book, file, is_draft=bool(kernel))
    else:
        if kernel:
            claims.replace(book, file, "quick")
        book.cells = claims.with_claims(book, file)
    if kernel:
        code = _PREPARE.format(project=str(_PROJECT), changed=changed)
        book.cells.insert(0, claims.probe("preparing the kernel", code))
    _run(book, path.parent, kernel)

    failures = []
    for cell in (cell for cell in book.cells if cell.cell_type == "code"):
        cell.outputs = [output for output in cell.outputs if not _is_progress(output)]
        for output in cell.outputs:
            if output.get("name") == "stderr":
                raise RuntimeError(f"{path.name} warns: {output.text}")
            if output.output_type == "error":
                failures.append(_failure(path, cell, output))
    if broken := re.search(r"drm-error[^<]*", str(book.metadata.pop("widgets", ""))):
        raise RuntimeError(f"a widget in {path.name} shows an error: {broken[0]}")

    book.cells = [cell for cell in book.cells if claims.PROBE not in cell.metadata]
    for count, cell in enumerate((c for c in book.cells if c.cell_type == "code"), start=1):
        _tidy(cell, count)
    return book, failures


def _run(book: Any, folder: Path, kernel: AsyncKernelManager | None) -> None:
    resources = {"metadata": {"path": folder}}
    client = NotebookClient(book, kernel, timeout=300, record_timing=False, resources=resources)
    try:
        client.execute()
    except Exception:
        if kernel and kernel.has_kernel:  # it may be dead or still busy, and the next run needs it
            run_sync(kernel.restart_kernel)(now=True)
        raise
    finally:
        if client.kc:
            client.kc.stop_channels()


def _is_progress(output: Any) -> bool:
    if output.output_type == "stream":
        lines = filter(str.strip, output.text.splitlines())
        return all(map(_PROGRESS.search, lines))
    data = output.get("data", {})
    return WIDGET_VIEW in data and bool(_PROGRESS.search(data.get("text/plain", "")))


def _failure(path: Path, cell: Any, error: Any) -> str:
    traceback = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
    lines = [line[:200] for line in traceback.splitlines() if "exec(compile(" not in line]
    return "\n".join([f"{path.name}, {cell.metadata.get(claims.PROBE, 'a cell')}:", *lines[1:]])


def _tidy(cell: Any, count: int) -> None:
    """Number a cell as if no claim had run before it, fold it if it is tagged so, and leave of
    each widget only its still picture."""
    cell.execution_count = count
    cell.metadata.pop("jupyter", None)
    if HIDDEN in claims.tags(cell):
        cell.metadata.jupyter = {"source_hidden": True}
    cell.outputs = without_widgets(cell.outputs)
    for output in cell.outputs:
        if "execution_count" in output:
            output.execution_count = count


def main(paths: list[Path]) -> None:
    failures = []
    for path in paths:
        start = time.perf_counter()
        book, failed = execute(path)
        nbformat.write(book, path)
        failures += failed
        print(f"{path.name}: {time.perf_counter() - start:.0f} s")
    sys.exit("\n\n".join(failures) or None)


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]] or NOTEBOOKS)
