"""How antxr's inner loops are compiled. Importing this module imports numba, which is slow."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}

inlined = numba.njit(forceinline=True, **_OPTIONS)
"""Decorates a helper that is compiled into the loops that call it."""


def compiled(signature: str) -> Callable[[Callable], Callable]:
    """Decorates a loop that is compiled once, for this numba signature, and kept on disk.

    The cache only saves time. A damaged one is emptied, and one that cannot be written is left out.
    """

    def compile_once(function: Callable) -> Callable:
        cached = numba.njit(signature, cache=True, **_OPTIONS)
        # A damaged file can raise any error. A fault in the loop itself is raised by the last line.
        with suppress(Exception):
            return cached(function)
        with suppress(Exception):
            # With no signature yet, this only empties the function's cache.
            numba.njit(cache=True, **_OPTIONS)(function).recompile()
            return cached(function)
        return numba.njit(signature, **_OPTIONS)(function)

    return compile_once
