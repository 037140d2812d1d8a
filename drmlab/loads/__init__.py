"""Load tables in, curtailment lists out."""

from drmlab.loads._read import read_loads
from drmlab.loads._write import write_solution

__all__ = ["read_loads", "write_solution"]
