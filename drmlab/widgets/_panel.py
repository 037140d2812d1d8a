"""Controls above a picture: the frame that every widget is built on."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as w

from drmlab.plots._style import Picture


class Panel(w.VBox):
    """Calls `draw` with each control's value, by keyword, whenever one of them changes.

    The picture is one image whose bytes are swapped, so it never flickers. Sliders report on
    release, so that redraws cannot queue up behind a drag.
    """

    def __init__(self, draw: Callable[..., Picture], **controls: w.ValueWidget) -> None:
        self._draw, self.controls = draw, controls
        self._image = w.Image(
            format="png", layout={"max_width": "100%", "align_self": "flex-start"}
        )
        self._message = w.HTML()
        for control in controls.values():
            control.style.description_width = "initial"
            if control.has_trait("continuous_update"):
                control.continuous_update = False
            control.observe(self._redraw, "value")
        bar = w.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
        super().__init__([bar, self._message, self._image])
        self.add_class("drm-panel")
        self._redraw()

    def snapshot(self) -> Picture:
        """The current picture as a static figure, for readers without a kernel."""
        return self._draw(**{name: control.value for name, control in self.controls.items()})

    def _redraw(self, _change: Any = None) -> None:
        try:
            self._image.value = self.snapshot()._repr_png_()
            self._message.value = ""
        except Exception as error:  # Jupyter would hide it in a log and leave a frozen picture
            self._message.value = f'<b class="drm-error">{escape(str(error) or repr(error))}</b>'
