"""Compile kernels when their module is imported, and keep them on disk."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core import event

FLOAT, INT, BOOL = types.float64, types.int64, types.boolean
DATA = types.Array(FLOAT, 1, "C", readonly=True)  # accepts writable arrays too
FLOATS, COUNTS, INTS, ROWS = FLOAT[::1], types.int32[::1], INT[::1], FLOAT[:, ::1]

# A step of a kernel, compiled into its callers. Numba's cache notices edits file by file, so
# a kernel calls only steps from its own file.
step = numba.njit(error_model="numpy", fastmath={"nsz"})
# A step that only adds up, in whichever order is fastest.
summing_step = numba.njit(error_model="numpy", fastmath={"reassoc", "nsz"})


@cache
def _announce() -> None:
    print("drmlab: compiling the search kernels; this happens once.", file=sys.stderr, flush=True)


class _Announcer(event.Listener):
    def on_start(self, _event: Any) -> None:
        _announce()

    def on_end(self, _event: Any) -> None:
        pass


def kernel(*arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile for these argument types now, so that no time limit ever pays for it.

    A kernel returns only numbers, and writes arrays into its arguments. Returning an array runs
    Python code inside Numba, where an interrupt can crash the process.
    """

    def build(function: Callable[..., Any]) -> Any:
        with event.install_listener("numba:compile", _Announcer()):
            return numba.njit([arguments], cache=True, error_model="numpy", nogil=True)(function)

    return build
