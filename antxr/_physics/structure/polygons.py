"""Flat polygons: their area, their triangles, and what can be wrong with their corners."""

import numpy as np

from .shapes import Quadrilateral, Shell, frame_about


def polygon(corners: np.ndarray) -> Shell:
    """Returns the shape of a plate, from corners that `polygon_fault` has passed."""
    flat = _in_own_plane(corners)[:, :2]
    sides = np.roll(flat, -1, axis=0) - flat
    if len(corners) == 4 and (_cross(sides, np.roll(sides, -1, axis=0)) > 0).all():
        return Quadrilateral(corners, fans(4))
    return Shell(corners, triangulated(corners))


def polygon_fault(corners: np.ndarray) -> str | None:
    """Returns the end of a sentence that starts "The corners", or None if they make a polygon."""
    if len(corners) < 3:
        return "must be three or more"
    size = np.ptp(corners, axis=0).max()
    if np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).min() <= 1e-9 * size:
        return "repeat a point (the last is joined to the first without that)"
    if 2 * np.linalg.norm(area_vectors(corners)) <= 1e-9 * size**2:
        return "enclose no area, or do not go in order round the edge"
    local = _in_own_plane(corners)
    if np.ptp(local[:, 2]) > 1e-3 * size:
        return "do not lie in one plane"
    starts, sides = local[:, :2], np.roll(local[:, :2], -1, axis=0) - local[:, :2]
    offsets = _cross(sides[:, None], starts - starts[:, None])
    straddles = offsets * np.roll(offsets, -1, axis=1) < -1e-18 * size**4
    return "do not go in order round the edge" if (straddles & straddles.T).any() else None


def area_vectors(corners: np.ndarray) -> np.ndarray:
    """Returns ½ Σ rₖ × rₖ₊₁, the area times the normal, of polygons with shape (..., corner, xyz).

    This is the shoelace formula, which holds for concave polygons too.
    """
    spokes = corners[..., 1:, :] - corners[..., :1, :]
    return np.cross(spokes[..., :-1, :], spokes[..., 1:, :]).sum(axis=-2) / 2


def fans(n_corners: int) -> np.ndarray:
    """Returns the triangles from a polygon's first corner to each side, as indices of corners."""
    return np.arange(n_corners - 2)[:, None] * [0, 1, 1] + [0, 1, 2]


def triangulated(corners: np.ndarray) -> np.ndarray:
    """Returns triangles that tile any simple polygon, as indices of its corners (ear clipping)."""
    from manifold3d import triangulate

    return np.array(triangulate([_in_own_plane(corners)[:, :2]]), dtype=int).reshape(-1, 3)


def _in_own_plane(corners: np.ndarray) -> np.ndarray:
    normal = area_vectors(corners)
    return (corners - corners[0]) @ frame_about(normal / np.linalg.norm(normal)).T


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
