"""A flat polygon's shape, and what can be wrong with its corners."""

import numpy as np

from .shapes import Quadrilateral, Shell, frame_about
from .triangles import normals


def polygon(corners: np.ndarray) -> Shell:
    """From corners that `polygon_fault` has passed."""
    flat = _in_own_plane(corners)[:, :2]
    sides = np.roll(flat, -1, axis=0) - flat
    if len(corners) == 4 and (_cross(sides, np.roll(sides, -1, axis=0)) > 0).all():
        return Quadrilateral(corners, np.array([[0, 1, 2], [0, 2, 3]]))
    from manifold3d import triangulate

    return Shell(corners, np.array(triangulate([flat]), dtype=int))


def polygon_fault(corners: np.ndarray) -> str | None:
    if len(corners) < 3:
        return "must be three or more"
    size = np.ptp(corners, axis=0).max()
    if np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).min() <= 1e-9 * size:
        return "repeat a point (the last is joined to the first without that)"
    if np.linalg.norm(_area_vector(corners)) <= 1e-9 * size**2:
        return "enclose no area, or do not go in order round the edge"
    local = _in_own_plane(corners)
    if np.ptp(local[:, 2]) > 1e-3 * size:
        return "do not lie in one plane"
    starts, sides = local[:, :2], np.roll(local[:, :2], -1, axis=0) - local[:, :2]
    offsets = _cross(sides[:, None], starts - starts[:, None])
    straddles = offsets * np.roll(offsets, -1, axis=1) < -1e-18 * size**4
    return "do not go in order round the edge" if (straddles & straddles.T).any() else None


def _area_vector(corners: np.ndarray) -> np.ndarray:
    fan = np.stack(np.broadcast_arrays(corners[0], corners[1:-1], corners[2:]), axis=1)
    return normals(fan).sum(axis=0)


def _in_own_plane(corners: np.ndarray) -> np.ndarray:
    normal = _area_vector(corners)
    return (corners - corners[0]) @ frame_about(normal / np.linalg.norm(normal)).T


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
