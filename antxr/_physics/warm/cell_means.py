"""Integrals of 1/D over the cells of a grid in x = k⊥², where D = k² ε_L, as a compiled loop.

1/D is nearly singular on the resonance cone and on every weakly damped wave, so it cannot be
sampled. D itself is smooth: it is exactly linear in x in a cold plasma, in vacuum and under Debye
screening. It is taken as a parabola in each cell, and 1/D is integrated exactly against each node's
hat function. A zero of D then gives its residue, even with no damping at all.

A straight line in place of the parabola would not do. The residue is 1/D′, and a chord's slope is
wrong to first order in the step.

In a field the zeros of D form curves in (k⊥, k∥), and k∥ is only sampled. That fails where a curve
runs along k⊥, so `steep_shares` marks the nodes at which the integral is taken along k∥ instead.
"""

import numpy as np

from ..jit import compiled, inlined

# Where D changes across a cell by less than this share, Gauss's rule is good to about 1e-5.
_SMALL_CHANGE = 0.25
_GAUSS = ((0.5 - np.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + np.sqrt(0.15), 5 / 18))
# This much loss puts the zeros of a lossless D on the causal side of the path.
_LEAST_LOSS = 1e-40
# The integral along k∥ takes over as D's change along k∥ goes from the first to the second of these
# times its change along k⊥. On a cold plasma's resonance cone the two changes are equal.
_STEEP = (1.1, 2.0)
# A zero of D is felt for this many cells.
_NEAR_CELLS = 3


@inlined
def _norm(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inlined
def _times(factor: float, value: complex) -> complex:
    """Numba would make the factor complex, and multiply four times."""
    return complex(factor * value.real, factor * value.imag)


@inlined
def _inverse(value: complex) -> complex:
    return _times(1 / _norm(value), value.conjugate())


@inlined
def _logarithm(value: complex) -> complex:
    return complex(np.log(_norm(value) + 1e-200) / 2, np.arctan2(value.imag, value.real))


@inlined
def _bend_weights(x: np.ndarray, cell: int) -> tuple[float, float, float, float]:
    """The weights of D at four nodes around a cell in c, where D = D₀ + (D₁ − D₀)t + c t(t − 1).

    The parabola meets the cubic through those nodes at the cell's middle. End cells are straight.
    """
    if cell == 0 or cell == len(x) - 2:
        return 0.0, 0.0, 0.0, 0.0
    width = x[cell + 1] - x[cell]
    left, right = (x[cell] - x[cell - 1]) / width, (x[cell + 2] - x[cell + 1]) / width
    of_left = (right + 0.5) / (left + 1 + right) / (left + 1)
    of_right = (left + 0.5) / (left + 1 + right) / (right + 1)
    first, last = of_left / left, of_right / right
    return first, of_right - of_left - first, of_left - of_right - last, last


@inlined
def _by_gauss(low: complex, high: complex, bend: complex) -> tuple[complex, complex]:
    """∫dt/D and ∫t dt/D over 0 < t < 1. A passive medium has Im D ≥ 0."""
    whole, moment = 0j, 0j
    for t, weight in _GAUSS:
        value = low + _times(t, high - low) + _times(t * (t - 1), bend)
        term = _times(weight, _inverse(complex(value.real, max(value.imag, 0.0))))
        whole, moment = whole + term, moment + _times(t, term)
    return whole, moment


@inlined
def _by_roots(low: complex, high: complex, bend: complex) -> tuple[complex, complex]:
    """The same integrals by partial fractions. Im D is kept straight, and so stays positive."""
    least, mean_bend = _LEAST_LOSS * np.sqrt(_norm(high - low)), bend.imag / 6
    low = complex(low.real, max(low.imag - mean_bend, least))
    linear = complex(high.real - bend.real, max(high.imag - mean_bend, least)) - low
    slope = np.sqrt(linear * linear - _times(4 * bend.real, low))
    if (slope * linear.conjugate()).real < 0:
        slope = -slope
    # With q = −(linear + slope)/2, the roots are low/q and q/c. Neither form cancels.
    over_q = _times(-2.0, _inverse(linear + slope))
    near, over_far = low * over_q, _times(bend.real, over_q)
    at_near = _logarithm(1 - _inverse(near))
    if _norm(over_far) < 1e-6:
        at_far = -1 - over_far * (1 / 2 + over_far * (1 / 3))
    else:
        at_far = _logarithm(1 - over_far) * _inverse(over_far)
    residue = _inverse(slope)
    return (at_near - at_far * over_far) * residue, (near * at_near - at_far) * residue


@compiled("c16[:, ::1](c16[:, ::1], f8[::1])")
def hat_integrals(values: np.ndarray, x: np.ndarray) -> np.ndarray:
    """∫ hat_j(x) dx/D over (node j, case), from D over the same axes."""
    count = values.shape[1]
    result = np.zeros_like(values)
    whole, moment = np.empty(count, np.complex128), np.empty(count, np.complex128)
    bend, excess = np.empty(count, np.complex128), np.empty(count)
    for cell in range(len(x) - 1):
        before, low = values[max(cell - 1, 0)], values[cell]
        high, after = values[cell + 1], values[min(cell + 2, len(x) - 1)]
        weights = _bend_weights(x, cell)
        for index in range(count):
            outer = _times(weights[0], before[index]) + _times(weights[3], after[index])
            bend[index] = outer + _times(weights[1], low[index]) + _times(weights[2], high[index])
        for index in range(count):
            change = _norm(high[index] - low[index]) + 4 * _norm(bend[index])
            excess[index] = change - _SMALL_CHANGE**2 * _norm(high[index] + low[index])
        # Gauss's rule is taken everywhere first, since a loop without a branch is vectorised.
        for index in range(count):
            whole[index], moment[index] = _by_gauss(low[index], high[index], bend[index])
        for index in range(count):
            if excess[index] > 0:
                whole[index], moment[index] = _by_roots(low[index], high[index], bend[index])
        width, at_low, at_high = x[cell + 1] - x[cell], result[cell], result[cell + 1]
        for index in range(count):
            at_low[index] += _times(width, whole[index] - moment[index])
        for index in range(count):
            at_high[index] = _times(width, moment[index])
    return result


@compiled("f8[:, ::1](c16[:, ::1], f8)")
def steep_shares(values: np.ndarray, step: float) -> np.ndarray:
    """How far to prefer the integral along k∥ at each node, from D over (k⊥, k∥): 0 to 1."""
    result = np.zeros(values.shape)
    # Without any zero, D grows as k², and so by twice the step from one node to the next.
    near = (2 * (2 * step + 1 / _NEAR_CELLS)) ** 2
    for row in range(len(values) - 1):
        below, here, above = values[abs(row - 1)], values[row], values[row + 1]
        for node in range(1, len(here) - 1):
            along = _norm(here[node + 1] - here[node - 1])
            if along > near * _norm(here[node]):
                ratio = np.sqrt(along / (_norm(above[node] - below[node]) + 1e-300))
                t = min(max((ratio - _STEEP[0]) / (_STEEP[1] - _STEEP[0]), 0.0), 1.0)
                result[row, node] = t * t * (3 - 2 * t)
    return result
