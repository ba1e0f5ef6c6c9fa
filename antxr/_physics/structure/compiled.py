"""`kernel`'s formulas as vector loops, which are tens of times as fast.

Only this module imports numba, and it is imported on first use. The loops call no library
function, as that would stop the compiler from doing several observers in one instruction.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_inlined = numba.njit(forceinline=True, **_OPTIONS)
_TINY = 1e-290
_TAN_EIGHTH = np.tan(np.pi / 8)


def _cached(signature: str) -> Callable[[Callable], Callable]:
    def compile_once(function: Callable) -> Callable:
        try:
            return numba.njit(signature, cache=True, **_OPTIONS)(function)
        except RuntimeError:  # there is nowhere to keep the code
            return numba.njit(signature, **_OPTIONS)(function)

    return compile_once


def _series(low: float, high: float) -> tuple[float, ...]:
    """(atanh(x)/x − 1)/x² as a polynomial in x², highest power first. atan has x² < 0."""
    taylor = np.polynomial.Polynomial(1 / (2 * np.arange(30) + 3))
    economised = np.polynomial.Chebyshev.interpolate(taylor, 7, domain=[low, high])
    return tuple(economised.convert(kind=np.polynomial.Polynomial).coef[::-1].tolist())


_ATANH, _ATAN = _series(0, 0.03), _series(-(_TAN_EIGHTH**2), 0)


@_inlined
def _odd_series(x: float, square: float, c: tuple[float, ...]) -> float:
    fourth = square * square
    high = (c[0] * square + c[1]) * fourth + (c[2] * square + c[3])
    low = (c[4] * square + c[5]) * fourth + (c[6] * square + c[7])
    return x + x * square * (high * (fourth * fourth) + low)


@_inlined
def _half_log_ratio(above: float, below: float) -> float:
    """½ ln(above/below). A power of two, read from the bits, brings the ratio near 1."""
    above, below = above + _TINY, below + _TINY
    above_bits, below_bits = np.float64(above).view(np.int64), np.float64(below).view(np.int64)
    power = (above_bits - below_bits + (1 << 51)) >> 52
    below = np.int64(below_bits + (power << 52)).view(np.float64)
    x = (above - below) / (above + below)
    return _odd_series(x, x * x, _ATANH) + np.int32(power) * (np.log(2) / 2)


@_inlined
def _angle(z: complex) -> float:
    x, y = abs(z.real), abs(z.imag)
    small, large = min(x, y), max(x, y) + _TINY
    turned = small > _TAN_EIGHTH * large
    t = (small - large if turned else small) / (small + large if turned else large)
    angle = _odd_series(t, -t * t, _ATAN) + (np.pi / 4 if turned else 0.0)
    angle = np.pi / 2 - angle if y > x else angle
    return np.copysign(np.pi - angle if z.real < 0 else angle, z.imag)


@_inlined
def _norm(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@_inlined
def _scaled(z: complex, factor: float) -> complex:
    return complex(z.real * factor, z.imag * factor)


@_inlined
def _root(z: complex) -> complex:
    """For Re z ≥ 0."""
    real = np.sqrt(0.5 * (np.sqrt(_norm(z)) + z.real) + _TINY)
    return complex(real, 0.5 * z.imag / real)


@_inlined
def _atanh_ratio(above: complex, below: complex) -> complex:
    plus, minus = below + above, below - above
    angle = _angle(plus * minus.conjugate())
    return complex(0.5 * _half_log_ratio(_norm(plus), _norm(minus)), 0.5 * angle)


@_inlined
def _product(alpha: complex, beta: complex, a: tuple, b: tuple) -> complex:
    return _scaled(alpha, a[0] * b[0] + a[1] * b[1]) + _scaled(beta, a[2] * b[2])


@_inlined
def _cross(a: tuple, b: tuple) -> tuple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@_inlined
def _minus(a: tuple, b: tuple) -> tuple:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@_inlined
def _point(points: np.ndarray, element: int, corner: int) -> tuple:
    return points[element, corner, 0], points[element, corner, 1], points[element, corner, 2]


@_inlined
def _inverse(z: complex) -> complex:
    return _scaled(z.conjugate(), 1 / _norm(z))


@_inlined
def _add_groups(parts: np.ndarray, weights: np.ndarray, result: np.ndarray) -> None:
    count = len(result)
    for group in range(len(weights)):
        real, imag = parts[0, group * count :], parts[1, group * count :]
        for k in range(count):
            result[k] += complex(weights[group] * real[k], weights[group] * imag[k])


@_cached("void(c16[::1], f8[:, :, ::1], f8[:, ::1], f8[::1], c16[:, :, ::1])")
def _segments(
    w: np.ndarray, ends: np.ndarray, observers: np.ndarray, weights: np.ndarray, result: np.ndarray
) -> None:
    parts = np.empty((2, observers.shape[1]))
    x, y, z, real, imag = observers[0], observers[1], observers[2], parts[0], parts[1]
    for medium in range(len(w)):
        alpha, beta = np.exp(w[medium]), np.exp(-w[medium])
        for n in range(len(ends)):
            a, b = _point(ends, n, 0), _point(ends, n, 1)
            length = _root(_product(alpha, beta, _minus(b, a), _minus(b, a)))
            factor = _scaled(_inverse(length), 2.0)
            for k in range(len(x)):
                ra, rb = _minus(a, (x[k], y[k], z[k])), _minus(b, (x[k], y[k], z[k]))
                total = _root(_product(alpha, beta, ra, ra)) + _root(_product(alpha, beta, rb, rb))
                mean = factor * _atanh_ratio(length, total)
                real[k], imag[k] = mean.real, mean.imag
            _add_groups(parts, weights, result[medium, n])


@_cached("void(c16, f8[:, :, ::1], f8[:, ::1], f8[::1], c16[:, ::1])")
def _triangles(
    w: complex, corners: np.ndarray, observers: np.ndarray, weights: np.ndarray, result: np.ndarray
) -> None:
    alpha, beta, root_alpha = np.exp(w), np.exp(-w), np.exp(w / 2)
    parts, roots = np.empty((2, observers.shape[1])), np.empty((6, observers.shape[1]))
    x, y, z, real, imag = observers[0], observers[1], observers[2], parts[0], parts[1]
    for n in range(len(corners)):
        a, b, c = _point(corners, n, 0), _point(corners, n, 1), _point(corners, n, 2)
        normal = _cross(_minus(b, a), _minus(c, a))
        over_nu = _inverse(_root(_product(beta, alpha, normal, normal)))
        factor = _scaled(over_nu * _inverse(root_alpha), 4.0)
        s_across, s_along = root_alpha * beta * over_nu, root_alpha * alpha * over_nu
        for corner in range(3):
            a = _point(corners, n, corner)
            root_real, root_imag = roots[2 * corner], roots[2 * corner + 1]
            for k in range(len(x)):
                ra = _minus(a, (x[k], y[k], z[k]))
                root = _root(_product(alpha, beta, ra, ra))
                root_real[k], root_imag[k] = root.real, root.imag
        real[:], imag[:] = 0.0, 0.0
        for i in range(3):
            j = (i + 1) % 3
            a = _point(corners, n, i)
            b = _point(corners, n, j)
            side = _minus(b, a)
            length = _root(_product(alpha, beta, side, side))
            over_length = _inverse(length)
            a_real, a_imag = roots[2 * i], roots[2 * i + 1]
            b_real, b_imag = roots[2 * j], roots[2 * j + 1]
            for k in range(len(x)):
                here = x[k], y[k], z[k]
                ra, rb = _minus(a, here), _minus(b, here)
                root_a, root_b = complex(a_real[k], a_imag[k]), complex(b_real[k], b_imag[k])
                total = root_a + root_b
                s = _product(s_across, s_along, _cross(ra, side), normal)
                h = _scaled(over_nu, abs(ra[0] * normal[0] + ra[1] * normal[1] + ra[2] * normal[2]))
                below = root_a * root_b + _product(alpha, beta, ra, rb) + h * total
                # atan(x) = −i atanh(ix)
                i_h, i_s = complex(-h.imag, h.real), complex(-s.imag, s.real)
                term = s * over_length * _atanh_ratio(length, total)
                term = factor * (term + i_h * _atanh_ratio(i_s, below))
                real[k] += term.real
                imag[k] += term.imag
        _add_groups(parts, weights, result[n])


def segment_sums(
    w: np.ndarray, ends: np.ndarray, observers: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Over (medium, segment, observer). Otherwise as `triangle_sums`."""
    result = np.zeros((len(w), len(ends), observers.shape[1]), dtype=complex)
    _segments(w.astype(complex), ends.copy(), _columns(observers), weights.copy(), result)
    return result


def triangle_sums(
    w: complex, corners: np.ndarray, observers: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The mean of 1/R over each triangle, summed over each observer's points: (triangle, observer).

    Args:
        corners: Over (triangle, corner, xyz).
        observers: Over (point, observer, xyz).
        weights: Of each point.
    """
    result = np.zeros((len(corners), observers.shape[1]), dtype=complex)
    _triangles(w, corners.copy(), _columns(observers), weights.copy(), result)
    return result


def _columns(observers: np.ndarray) -> np.ndarray:
    return observers.reshape(-1, 3).T.copy()
