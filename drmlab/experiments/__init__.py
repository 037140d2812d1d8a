"""Run methods over many random instances, and say which of them wins."""

from drmlab.experiments._sweep import sweep
from drmlab.experiments._winners import winners

__all__ = ["sweep", "winners"]
