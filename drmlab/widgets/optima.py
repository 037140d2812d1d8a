"""The widget for the directional bound."""

from collections.abc import Callable

import ipywidgets as w

from drmlab import solve
from drmlab.model import Floats, Instance
from drmlab.plots import optima
from drmlab.widgets._panel import Panel

__all__ = ["direction"]


def direction(inst: Instance, fractional: Callable[[Instance, float], Floats]) -> Panel:
    """Turn the direction along which `fractional(inst, phi)` bounds the optimum."""
    optimum = solve(inst, "exact").value
    return Panel(
        lambda degrees: optima.direction(inst, fractional, degrees, optimum),
        degrees=w.IntSlider(15, min=0, max=90, description="direction φ (°)"),
    )
