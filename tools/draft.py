"""Runs inside the kernel that the tests of the notebooks share, and prepares it for each run.

That kernel keeps the libraries that it has imported, which saves seconds on every run.
"""

import gc
import sys
from functools import cache
from importlib import import_module
from typing import Any

import ipywidgets
import matplotlib as mpl
import numpy as np
import seaborn
from matplotlib import image
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.layout_engine import TightLayoutEngine


def prepare(shell: Any, keep_package: bool) -> None:
    """Forget the last run's names, widgets and style, and our package with all that it holds."""
    _save_work(shell)
    ipywidgets.Widget.close_all()
    mpl.rc_file_defaults()
    if not keep_package:
        for name in [name for name in sys.modules if name.partition(".")[0] == "drmlab"]:
            del sys.modules[name]
    shell.reset(new_session=False)
    gc.freeze()  # what is left belongs to the libraries, so later resets need not look through it
    import_module("drmlab.solvers.exact").use_compiled()  # which each run would otherwise wait for


@cache
def _save_work(shell: Any) -> None:
    # No test looks at a figure. So draw it once, lay out its text without painting the letters,
    # and encode only one of its pixels.
    saving = {"bbox_inches": None}
    shell.run_line_magic("config", f"InlineBackend.print_figure_kwargs = {saving}")
    for drawer, method in (FigureCanvasAgg, "draw_idle"), (RendererAgg, "draw_text"):
        setattr(drawer, method, lambda *_, **__: None)
    # Seaborn would draw its charts several times over, to fit their margins and legends.
    for owner, function in (TightLayoutEngine, "execute"), (seaborn.axisgrid, "_draw_figure"):
        setattr(owner, function, lambda *_: None)
    whole = image.imsave
    image.imsave = lambda file, pixels, **how: whole(file, np.asarray(pixels)[:1, :1], **how)
