"""Piecewise polynomials for a function of w = ln(b/L) on the strip |Im w| ≤ π/2.

The strip is cut into fixed square tiles. A tile's Taylor series comes from samples on a circle
around it, so a value depends only on its tile, never on the other points asked for. The function
must be real on the real axis: the lower half of the strip is the mirror image of the upper, and
the tiles on the axis have real coefficients, which keeps a lossless medium exactly lossless.
"""

from collections.abc import Hashable
from itertools import pairwise
from typing import Protocol

import numpy as np

from ..memory import remembered
from .exterior_kernel import STEP

# A whole number of the kernel's steps, so that all tiles of a row share their Hankel functions.
_WIDTH = 5 * STEP
_HEIGHT = np.pi / 5
_ROWS = 3
_RADIUS = 0.45
_NODES = 24
_CIRCLE = _RADIUS * np.exp(2j * np.pi * np.arange(_NODES) / _NODES)
_TRANSFORM = np.fft.fft(np.eye(_NODES)) / _NODES
# A series whose last terms are above this is not trusted, and its points are solved directly.
_TOLERANCE = 1e-10
_NEGLIGIBLE = 1e-14


class Analytic(Hashable, Protocol):
    """An array-valued function of w that is analytic where Re w is below `analytic_below`."""

    @property
    def analytic_below(self) -> float: ...

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __call__(self, w: np.ndarray) -> np.ndarray: ...


def interpolate(function: Analytic, w: np.ndarray) -> np.ndarray:
    """The function at each w: from its tile's Taylor series if that converged, or else directly."""
    upper = w.real + 1j * np.abs(w.imag)
    column, row = np.rint(upper.real / _WIDTH), np.rint(upper.imag / _HEIGHT).clip(max=_ROWS - 1)
    tile = (column * _ROWS + row).astype(np.int16)
    order = np.argsort(tile, kind="stable")
    offset = ((upper - (column * _WIDTH + 1j * _HEIGHT * row)) / _RADIUS)[order]
    tile = tile[order]
    bounds = [0, *(np.flatnonzero(np.diff(tile)) + 1), len(w)]

    result = np.empty((len(w), *function.shape), dtype=complex)
    for start, stop in pairwise(bounds):
        points = order[start:stop]
        series = _series(function, *divmod(int(tile[start]), _ROWS))
        if len(series):
            result[points] = _evaluate(series, offset[start:stop]).reshape(-1, *function.shape)
        else:
            result[points] = function(upper[points])
    if (lower := w.imag < 0).any():
        np.conjugate(result, out=result, where=lower.reshape(-1, *(1 for _ in function.shape)))
    return result


@remembered
def _series(function: Analytic, column: int, row: int) -> np.ndarray:
    """A tile's Taylor coefficients over (power, component); none if they have not converged.

    They are the discrete Fourier transform of samples on a circle, by Cauchy's integral formula.
    """
    centre = column * _WIDTH + 1j * row * _HEIGHT
    if centre.real + _RADIUS >= function.analytic_below:
        return np.empty(0)
    if row:
        series = _TRANSFORM @ function(centre + _CIRCLE).reshape(_NODES, -1)
    else:
        above = function(centre + _CIRCLE[: _NODES // 2 + 1]).reshape(_NODES // 2 + 1, -1)
        series = (_TRANSFORM @ np.vstack([above, above[-2:0:-1].conj()])).real + 0j
    size = np.abs(series.view(float)).max(axis=1)
    if not size[-2:].max() < _TOLERANCE * size[0]:
        return np.empty(0)
    return series[: np.flatnonzero(size > _NEGLIGIBLE * size[0])[-1] + 1].copy()


def _evaluate(series: np.ndarray, offset: np.ndarray) -> np.ndarray:
    if series.shape[1] > 1:
        return np.vander(offset, len(series), increasing=True) @ series
    value = np.zeros_like(offset)
    for coefficient in series[::-1, 0].tolist():
        value *= offset
        value += coefficient
    return value
