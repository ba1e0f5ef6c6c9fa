"""Elementary functions and vector algebra for the compiled loops.

None calls the maths library, since such a call would stop the compiler from treating several
observers in one instruction. The logarithm and the angle are good to about 1e-13. A vector is a
tuple of three floats.
"""

import numpy as np

from ..jit import inlined

_TINY = 1e-290
_TAN_EIGHTH = np.tan(np.pi / 8)


def _series(low: float, high: float) -> tuple[float, ...]:
    """Fits (atanh(x)/x − 1)/x² by a polynomial in x², highest power first. For atan, x² < 0."""
    taylor = np.polynomial.Polynomial(1 / (2 * np.arange(30) + 3))
    economised = np.polynomial.Chebyshev.interpolate(taylor, 7, domain=[low, high])
    return tuple(economised.convert(kind=np.polynomial.Polynomial).coef[::-1].tolist())


_ATANH, _ATAN = _series(0, 0.03), _series(-(_TAN_EIGHTH**2), 0)


@inlined
def _odd_series(x: float, square: float, c: tuple[float, ...]) -> float:
    fourth = square * square
    high = (c[0] * square + c[1]) * fourth + (c[2] * square + c[3])
    low = (c[4] * square + c[5]) * fourth + (c[6] * square + c[7])
    return x + x * square * (high * (fourth * fourth) + low)


@inlined
def half_log_ratio(above: float, below: float) -> float:
    """Returns ½ ln(above/below). A power of two, read from the bits, brings the ratio near 1."""
    above, below = above + _TINY, below + _TINY
    above_bits, below_bits = np.float64(above).view(np.int64), np.float64(below).view(np.int64)
    power = (above_bits - below_bits + (1 << 51)) >> 52
    below = np.int64(below_bits + (power << 52)).view(np.float64)
    x = (above - below) / (above + below)
    return _odd_series(x, x * x, _ATANH) + np.int32(power) * (np.log(2) / 2)


@inlined
def angle(z: complex) -> float:
    """Returns arg z, from a series for angles within π/8 of a multiple of π/4."""
    x, y = abs(z.real), abs(z.imag)
    small, large = min(x, y), max(x, y) + _TINY
    turned = small > _TAN_EIGHTH * large
    t = (small - large if turned else small) / (small + large if turned else large)
    result = _odd_series(t, -t * t, _ATAN) + (np.pi / 4 if turned else 0.0)
    result = np.pi / 2 - result if y > x else result
    return np.copysign(np.pi - result if z.real < 0 else result, z.imag)


@inlined
def wrapped_product(a: complex, b: complex) -> tuple[complex, float]:
    """Returns ab, and arg a + arg b − arg ab, which is 0 or ±2π."""
    product, sign = a * b, np.copysign(1.0, a.imag)
    agree, flips = sign == np.copysign(1.0, b.imag), sign != np.copysign(1.0, product.imag)
    return product, 2 * np.pi * sign if agree & flips else 0.0


@inlined
def abs_squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inlined
def scaled(z: complex, factor: float) -> complex:
    return complex(z.real * factor, z.imag * factor)


@inlined
def inverse(z: complex) -> complex:
    return scaled(z.conjugate(), 1 / abs_squared(z))


@inlined
def root(z: complex) -> complex:
    """Returns the principal square root, for Re z ≥ 0."""
    real = np.sqrt(0.5 * (np.sqrt(abs_squared(z)) + z.real) + _TINY)
    return complex(real, 0.5 * z.imag / real)


@inlined
def atanh_ratio(above: complex, below: complex) -> complex:
    """Returns atanh(above/below), without dividing them."""
    plus, minus = below + above, below - above
    real = 0.5 * half_log_ratio(abs_squared(plus), abs_squared(minus))
    return complex(real, 0.5 * angle(plus * minus.conjugate()))


@inlined
def cross(a: tuple, b: tuple) -> tuple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def dot(a: tuple, b: tuple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def minus(a: tuple, b: tuple) -> tuple:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def point_at(points: np.ndarray, element: int, corner: int) -> tuple:
    return points[element, corner, 0], points[element, corner, 1], points[element, corner, 2]
