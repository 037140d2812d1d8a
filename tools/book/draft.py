"""Draw the panels' frames quickly, for the tests: in one kernel, from only the code that they need.

That is judged by names, which can miss something. So the published book runs every cell instead.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from drmlab.exercises.preamble import needed
from tools.book import frames

# Each %reset collects the garbage, which is quick if it need not look among the libraries.
_START = "import gc, matplotlib.pyplot, pandas; gc.freeze(); gc.set_threshold(100_000)"


def draw_all(project: Path, notebooks: list[Path], cache: Path, most: int) -> dict[Path, Path]:
    """As `frames.draw_all`, into an empty `cache`."""
    folders, sources = {}, [_START]
    for path in notebooks:
        earlier: list[str] = []
        for number, cell in enumerate(nbformat.read(project / path, as_version=4).cells):
            if frames.has_panel(cell):
                folders[path] = cache.resolve() / path.stem
                sources += ["%reset -f", *needed(earlier, cell.source)]
                sources += [frames.capturing(folders[path] / str(number), most, is_draft=True)]
                sources += [cell.source]
            if cell.cell_type == "code":
                earlier.append(cell.source)
    with ThreadPoolExecutor(1) as thread:  # this one may already run a browser's event loop
        thread.submit(frames.run, sources, project / "notebooks").result()
    return folders
