"""The mean of 1/R over a segment and over a triangle, in plain NumPy. `compiled` repeats it.

With z along the field, w = ln(√η/√ε), α = e^w and β = e^−w, a unit charge has the potential
1/(4π ε0 ε e^{w/2} R), where R² = ⟨r, r⟩ and ⟨r, r′⟩ = α(xx′ + yy′) + β zz′. Re R² is never
negative, so principal branches serve everywhere.
"""

import numpy as np

from ..medium.tensor import complex_log, passive_root

Direction = tuple[float, float]
"""The field's angle and azimuth, in degrees."""

# A lossless hyperbolic medium is the limit of a lossy one: this much loss picks each branch.
EDGE = np.pi / 2 - 1e-7


def log_anisotropy(epsilon: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Returns w = ln(√η/√ε), which is 0 in an isotropic medium.

    It is exactly real in a lossless elliptic medium, and |Im w| is π/2 in a hyperbolic one.
    """
    w = complex_log(passive_root(eta)) - complex_log(passive_root(epsilon))
    return w.real + 1j * w.imag.clip(-EDGE, EDGE)


def field_frame(angle: float, azimuth: float) -> np.ndarray:
    """Returns three rows of unit vectors in the structure's axes, of which the last is the field.

    The field is `angle` degrees from +z, and `azimuth` degrees from +x towards +y.
    """
    sine, cosine = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    x, y = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    return np.array([[cosine * x, cosine * y, -sine], [-y, x, 0], [sine * x, sine * y, cosine]])


def _product(w: complex, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Returns the medium's inner product of vectors, along their last axis."""
    return (first * second) @ np.exp([w, w, -w])


def segment_means(w: complex, ends: np.ndarray, observers: np.ndarray) -> np.ndarray:
    """Returns the mean of 1/R over each segment, which is (2/l) atanh(l/(R₁ + R₂)).

    R₁ and R₂ are the distances of its ends, and l its length, all in the medium's inner product.

    Args:
        w: The medium's anisotropy.
        ends: The segments, with shape (segment, end, xyz), m.
        observers: Points with shape (observer, xyz), m.

    Returns:
        An array with shape (segment, observer), 1/m.
    """
    r = ends[:, :, None] - observers
    side = r[:, 1] - r[:, 0]
    length = np.sqrt(_product(w, side, side))
    return 2 / length * np.arctanh(length / np.sqrt(_product(w, r, r)).sum(axis=1))


def triangle_means(w: complex, corners: np.ndarray, observers: np.ndarray) -> np.ndarray:
    """Returns the mean of 1/R over each triangle, as a sum over its sides i → j.

    This is the potential of a uniformly charged polygon (Wilton et al. 1984), written in the
    medium's inner product. With corners r₁, r₂, r₃ from the observer, n = (r₂ − r₁) × (r₃ − r₁), a
    side's length l, and the dual product ⟨,⟩′, in which α and β change places:

    ν² = ⟨n, n⟩′,   h = |r₁·n|/ν,   s = e^{w/2} ⟨r_i × r_j, n⟩′/ν
    4/(e^{w/2} ν) Σ [(s/l) atanh(l/(R_i + R_j)) − h atan(s/(R_i R_j + ⟨r_i, r_j⟩ + h(R_i + R_j)))]

    Args:
        w: The medium's anisotropy.
        corners: The triangles, with shape (triangle, corner, xyz), m.
        observers: Points with shape (observer, xyz), m.

    Returns:
        An array with shape (triangle, observer), 1/m.
    """
    r = corners[:, :, None] - observers
    following = np.roll(r, -1, axis=1)
    normal = np.cross(r[:, :1] - r[:, 2:], r[:, 1:2] - r[:, 2:])
    nu = np.sqrt(_product(-w, normal, normal))
    h = np.abs((r[:, :1] * normal).sum(axis=-1)) / nu
    s = np.exp(w / 2) * _product(-w, np.cross(r, following), normal) / nu
    length = np.sqrt(_product(w, following - r, following - r))
    first, second = np.sqrt(_product(w, r, r)), np.sqrt(_product(w, following, following))
    below = first * second + _product(w, r, following) + h * (first + second)
    with np.errstate(all="ignore"):
        terms = s / length * np.arctanh(length / (first + second)) - h * np.arctan(s / below)
    return 4 / np.exp(w / 2) * (np.where(s == 0, 0, terms) / nu).sum(axis=1)
