"""Draw a frame for each position of a panel's controls. This runs in the notebook's kernel."""

import io
import json
import math
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np
from PIL import Image

from drmlab.widgets._panel import Panel


class Dial(NamedTuple):
    """A control as the book offers it."""

    kind: str
    description: str
    labels: list[str]
    values: list[Any]
    start: int


def dial_of(control: Any) -> Dial:
    if isinstance(control, w.Checkbox):
        return Dial("checkbox", control.description, ["", ""], [False, True], int(control.value))
    if control.has_trait("options"):
        kind = "range" if isinstance(control, w.SelectionSlider) else "select"
        labels, values = list(control._options_labels), list(control._options_values)
        return Dial(kind, control.description, labels, values, control.index)
    steps = int((control.max - control.min) / control.step + 1e-9)
    values = [control.min + i * control.step for i in range(steps + 1)]
    start = int(np.argmin(abs(np.array(values) - control.value)))
    values[start] = control.value
    labels = [format(value, control.readout_format) for value in values]
    return Dial("range", control.description, labels, values, start)


def thinned(dials: list[Dial], most: int, is_draft: bool = False) -> list[Dial]:
    """Take positions from the longest slider until the frames are few enough, or all have two.

    A draft also keeps only two entries of each menu.
    """
    counts = [2 if is_draft and dial.kind == "select" else len(dial.values) for dial in dials]
    while math.prod(counts) > most:
        sliders = [i for i, dial in enumerate(dials) if dial.kind == "range" and counts[i] > 2]
        if not sliders:
            break
        counts[max(sliders, key=counts.__getitem__)] -= 1

    def spread(dial: Dial, count: int) -> Dial:
        kept = np.linspace(0, len(dial.values) - 1, count).round().astype(int)
        start = int(np.argmin(abs(kept - dial.start)))
        kept[start] = dial.start
        labels, values = [dial.labels[i] for i in kept], [dial.values[i] for i in kept]
        return dial._replace(labels=labels, values=values, start=start)

    return list(map(spread, dials, counts))


def draw(panel: Panel, folder: Path, most: int, is_draft: bool) -> None:
    """Write the frames as 0.webp, 1.webp, ..., with the last control changing fastest."""
    folder.mkdir(parents=True)
    dials, errors = thinned(list(map(dial_of, panel.controls.values())), most, is_draft), {}
    named = zip(dials, panel.controls, strict=True)
    dials = [dial._replace(description=dial.description or name) for dial, name in named]
    for number, values in enumerate(product(*(dial.values for dial in dials))):
        try:
            png = panel._frames.png(panel._draw(**dict(zip(panel.controls, values, strict=True))))
        except ValueError as error:  # such as a capacity below the must-run loads
            errors[number] = str(error)
            continue
        picture = Image.open(io.BytesIO(png)).quantize(255, Image.Quantize.FASTOCTREE)
        picture.save(folder / f"{number}.webp", lossless=True, quality=25, method=2)
    described = {"dials": [dial._replace(values=[]) for dial in dials], "errors": errors}
    (folder / "panel.json").write_text(json.dumps(described), encoding="utf-8")


def capture(folder: str, most: int, is_draft: bool) -> None:
    """In a notebook's kernel: from now on, to display a panel is to draw its frames."""
    Panel._ipython_display_ = lambda self: draw(self, Path(folder), most, is_draft)  # type: ignore[method-assign]
