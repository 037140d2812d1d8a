"""Turn a widget's successive figures into PNG images quickly."""

import gc
import io
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


def settle_memory() -> None:
    """Excuse what is loaded now from the garbage collector's full passes. Every few figures
    trigger one, and a pass over Numba, pandas and Matplotlib takes longer than a redraw."""
    gc.collect()
    gc.freeze()


class Frames:
    """Ticks and axis labels are half of a figure's drawing time and seldom change, so their
    pixels are kept from one figure to the next."""

    _layout: object = None
    _backdrop: Any = None

    def png(self, figure: Figure) -> bytes:
        """The figure's image. This spoils the figure for any other use."""
        canvas = FigureCanvasAgg(figure)
        renderer = canvas.get_renderer()
        for ax in figure.axes:
            ax.apply_aspect()
        scales = [axis for ax in figure.axes if ax.axison for axis in (ax.xaxis, ax.yaxis)]
        layout = [
            (
                axis.axes.bbox.bounds,
                tuple(axis.get_view_interval()),
                axis.get_label_text(),
                tuple(ticks := axis.get_majorticklocs()),
                axis.get_major_formatter().format_ticks(list(ticks)),
            )
            for axis in scales
        ]
        if layout == self._layout:
            canvas.restore_region(self._backdrop)
        else:
            for artist in (figure.patch, *scales):
                artist.draw(renderer)
            self._layout, self._backdrop = layout, canvas.copy_from_bbox(figure.bbox)
        for drawn in (figure.patch, *scales, *(ax.patch for ax in figure.axes)):
            drawn.set_visible(False)
        figure.draw(renderer)

        buffer, pixels = io.BytesIO(), renderer.buffer_rgba()
        image = Image.frombuffer("RGBA", canvas.get_width_height(), pixels).convert("RGB")
        image.save(buffer, "png", compress_level=1)
        return buffer.getvalue()
