"""How antxr's inner loops are compiled. Importing this module imports numba, which is slow."""

from collections.abc import Callable
from typing import Any

import numba

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}

inlined = numba.njit(forceinline=True, **_OPTIONS)
"""Decorates a helper that is compiled into the loops that call it."""


def compiled(signature: str) -> Callable[[Callable], Callable]:
    """Decorates a loop that is compiled once, for this numba signature, and kept on disk."""

    def compile_once(function: Callable) -> Callable:
        try:
            return numba.njit(signature, cache=True, **_OPTIONS)(function)
        except RuntimeError:  # there is nowhere to keep the code
            return numba.njit(signature, **_OPTIONS)(function)

    return compile_once
