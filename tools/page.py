"""Serve a built book and work its exercises in a browser, for their tests and their benchmark."""

import time
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from typing import Any

import nbformat
from playwright.sync_api import Locator, expect

from tools import claims
from tools.book.exercises import NEED_A_NOTEBOOK, key_of
from tools.browser import PATIENCE_MS


class _QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass

    def handle(self) -> None:
        with suppress(ConnectionError):  # a worker that is stopped drops its downloads
            super().handle()


@contextmanager
def served(folder: Path) -> Iterator[str]:
    """The address, on loopback, of a server for the folder."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietFiles, directory=folder)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def solved_exercises(notebook: Path, left_out: Container[Any] = NEED_A_NOTEBOOK) -> dict[str, str]:
    """The folded solution of each exercise, by its tag. By default, of those that run in a page."""
    found, tag = {}, None
    for cell in nbformat.read(notebook, as_version=4).cells:
        if "exercise" in claims.tags(cell):
            tag = key_of(cell)
        elif tag and cell.cell_type == "markdown" and (code := claims.solutions(cell.source)):
            found[tag], tag = "\n".join(code), None
    return {tag: code for tag, code in found.items() if (notebook.stem, tag) not in left_out}


def press(cell: Locator, button: str = "Check", code: str | None = None) -> float:
    """Perhaps type some code, press a button, and return the seconds until Python has finished."""
    if code is not None:
        cell.get_by_role("textbox").fill(code)
    pressed = cell.get_by_role("button", name=button)
    pressed.hover()
    start = time.perf_counter()
    pressed.click()
    stop = cell.get_by_role("button", name="Stop").element_handle()
    frame = stop.owner_frame()
    assert frame
    frame.wait_for_function("stop => stop.disabled", arg=stop, polling=20, timeout=PATIENCE_MS)
    expect(cell.locator("progress")).to_have_count(0)
    return time.perf_counter() - start
