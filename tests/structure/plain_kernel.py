"""The mean of 1/R over a segment and over a triangle in plain NumPy, to test the compiled loops."""

import numpy as np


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
