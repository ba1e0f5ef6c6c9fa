"""A wire in an anisotropic medium, reduced to a complex radius b in an isotropic medium κ."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_ROUNDING = 8 * np.finfo(float).eps
# Beyond this b/a, or its inverse, the medium is singular to any precision that matters.
_LARGEST_SCALE = 1e80


class EquivalentMedium(NamedTuple):
    """The isotropic medium κ, and the complex radius b, that a tilted wire is equivalent to."""

    q: np.ndarray
    kappa: np.ndarray
    radius_scale: np.ndarray
    """b/a, with a real part that is never negative."""
    singular: np.ndarray


def passive_root(value: ArrayLike) -> np.ndarray:
    """The square root in the first quadrant: +i√|x| for a negative x, even one with Im = −0.0."""
    root = np.asarray(np.sqrt(np.asarray(value, dtype=complex)))
    np.abs(root.imag, out=root.imag)
    return root


def sine_squared(angle: ArrayLike) -> np.ndarray:
    """sin²θ for degrees: exact at 0 and 90, and the same for θ, −θ and 180 − θ."""
    folded = np.abs(angle) % 180.0
    return np.sin(np.radians(np.minimum(folded, 180.0 - folded))) ** 2


def equivalent_medium(epsilon: np.ndarray, eta: np.ndarray, angle: np.ndarray) -> EquivalentMedium:
    """q = ε cos²θ + η sin²θ, κ = √ε √q and b/a = √η (√ε + √q)/(2q); `angle` in degrees."""
    with np.errstate(all="ignore"):
        across, along = epsilon * sine_squared(90.0 - angle), eta * sine_squared(angle)
        q = across + along
        root_epsilon, root_q = passive_root(epsilon), passive_root(q)
        scale = np.asarray(passive_root(eta) * (root_epsilon + root_q) / (2 * q))
        size = np.abs(scale)
        # Rounding must neither push b across the branch cut nor make a real b complex.
        np.abs(scale.real, out=scale.real)
        scale.imag[np.abs(scale.imag) < _ROUNDING * size] = 0.0
        regular = (
            (epsilon != 0)
            & (np.abs(q) > _ROUNDING * np.abs(across))
            & (size > 1 / _LARGEST_SCALE)
            & (size < _LARGEST_SCALE)
        )
        return EquivalentMedium(q, root_epsilon * root_q, scale, ~regular)


def oblique_image_term(epsilon: np.ndarray, eta: np.ndarray, angle: np.ndarray) -> np.ndarray:
    """ln[(1 + √p √q/(√ε √η))/2], with p = ε sin²θ + η cos²θ.

    The true image of a wire in a plane is oblique, which takes this from a monopole's ln(L/b) − 1.
    """
    sine, cosine = sine_squared(angle), sine_squared(90.0 - angle)
    p, q = epsilon * sine + eta * cosine, epsilon * cosine + eta * sine
    ratio = passive_root(p) * passive_root(q) / (passive_root(epsilon) * passive_root(eta))
    return complex_log((1 + ratio) / 2)


def complex_log(value: np.ndarray) -> np.ndarray:
    """The principal logarithm, from real functions: several times faster than NumPy's own."""
    result = np.empty(np.shape(value), dtype=complex)
    result.real = np.log(np.abs(value))
    result.imag = np.arctan2(value.imag, value.real)
    return result


def anisotropy(epsilon: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """The paper's anisotropy parameter, μ = √|ε/η|."""
    with np.errstate(all="ignore"):
        return np.sqrt(np.abs(epsilon) / np.abs(eta))


def resonance_cone_angle(epsilon: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Degrees from the field at which Re q = 0, tan²θ = −Re ε/Re η. NaN where there is no cone."""
    with np.errstate(all="ignore"):
        return np.degrees(np.arctan(np.sqrt(-epsilon.real / eta.real)))
