"""Make every panel work with no kernel, by drawing a frame for each position of its controls.

A panel may draw with functions that only its notebook defines, so the notebook runs as far as its
last panel, and `capture` draws there. frames.js then shows the frame that the controls name.
"""

import asyncio
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from html import escape
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbclient import NotebookClient
from tqdm import tqdm
from traitlets.config import Config

from drmlab.widgets._panel import MIME
from tools.book.capture import Dial

MOST = 700  # frames for one panel
_TOOLS = Path(__file__).parents[1]


def is_panel(output: Any) -> bool:
    return MIME in output.get("data", {})


def has_panel(cell: Any) -> bool:
    return any(map(is_panel, cell.get("outputs", [])))


def draw_all(project: Path, notebooks: list[Path], cache: Path, most: int) -> dict[Path, Path]:
    """For each notebook with a panel, a folder that has one of frames for each such cell."""
    inputs = [Path(__file__), Path(__file__).with_name("capture.py")]
    inputs += [*_TOOLS.parent.glob("drmlab/**/*.py"), *project.glob("data/**/*.*")]
    shared = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(inputs))).hexdigest()

    def draw_notebook(path: Path) -> Path | None:
        book = nbformat.read(project / path, as_version=4)
        numbers = [number for number, cell in enumerate(book.cells) if has_panel(cell)]
        if not numbers:
            return None
        del book.cells[numbers[-1] + 1 :]
        code = [cell.source for cell in book.cells if cell.cell_type == "code"]
        key = hashlib.sha256(repr((shared, most, numbers, code)).encode()).hexdigest()[:16]
        folder = cache.resolve() / path.stem / key
        if not folder.exists():
            shutil.rmtree(folder.parent, ignore_errors=True)
            unfinished = folder.with_name("unfinished")
            run(list(_sources(book, unfinished, most)), (project / path).parent)
            unfinished.rename(folder)
        return folder

    with ThreadPoolExecutor(os.cpu_count()) as pool:  # each thread waits for a kernel
        jobs = {pool.submit(draw_notebook, path): path for path in notebooks}
        done = tqdm(as_completed(jobs), "drawing the panels", len(jobs), unit="chapter")
        return {jobs[job]: folder for job in done if (folder := job.result())}


def capturing(folder: Path, most: int, is_draft: bool = False) -> str:
    """The cell that makes the next panel draw its frames into `folder`."""
    setup = f"import sys; sys.path.append({str(_TOOLS.parent)!r}); import tools.book.capture"
    return f"{setup}; tools.book.capture.capture({str(folder)!r}, {most}, {is_draft})"


def run(sources: list[str], where: Path) -> None:
    """Run these cells in a new kernel."""
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    with tempfile.TemporaryDirectory() as scratch:
        # A kernel that listens on TCP warns of it, and Windows has nothing else.
        sockets = {"transport": "ipc", "ip": f"{scratch}/kernel"} if os.name == "posix" else {}
        place, config = {"metadata": {"path": where}}, Config(KernelManager=sockets)
        client = NotebookClient(book, timeout=None, resources=place, config=config)
        asyncio.run(client.async_execute())  # `execute` would leave this thread's event loop open


def _sources(book: Any, folder: Path, most: int) -> Iterator[str]:
    for number, cell in enumerate(book.cells):
        if has_panel(cell):
            yield capturing(folder / str(number), most)
        if cell.cell_type == "code":
            yield cell.source


def html(folder: Path, address: str, caption: str) -> str:
    """The controls and the first frame of the panel drawn in `folder` and served at `address`."""
    described = json.loads((folder / "panel.json").read_text(encoding="utf-8"))
    dials = [Dial(*fields) for fields in described["dials"]]
    first = np.ravel_multi_index([d.start for d in dials], [len(d.labels) for d in dials])
    errors = escape(json.dumps(described["errors"]))
    return (
        f'<div class="drm-frames" data-folder="{address}" data-errors="{errors}">'
        f"{''.join(map(_control, dials))}"
        f'<img src="{address}/{first}.webp" alt="{escape(caption)}"><p role="status"></p></div>'
    )


def _control(dial: Dial) -> str:
    name, labels = escape(dial.description), f'data-labels="{escape(json.dumps(dial.labels))}"'
    if dial.kind == "checkbox":
        return f'<label><input type="checkbox" {labels}{" checked" * dial.start}>{name}</label>'
    if dial.kind == "range":
        limits = f'max="{len(dial.labels) - 1}" value="{dial.start}"'
        return f'<label>{name}<input type="range" {limits} {labels}><output></output></label>'
    options = (
        f'<option value="{i}"{" selected" * (i == dial.start)}>{escape(label)}</option>'
        for i, label in enumerate(dial.labels)
    )
    return f"<label>{name}<select {labels}>{''.join(options)}</select></label>"
