"""Covers one conductor's bodies with triangles, graded towards edges and towards nearby wires."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .shapes import Ball, Drum, Quadrilateral, Shape, Shell
from .simplify import simplified
from .triangles import Triangles, areas, encloses, normals, united

# Near a wire, a side is about this many times its distance over √(cells).
_FOCUS = 12.0
_WIDEST_FOCUS = 2.5
# A shadow is taken to be this wide, for each unit of its distance.
_SHADOW = 0.1
_FEWEST_CELLS = 2.0
_RIM_SHARE = 0.2
_SAMPLES = np.linspace(0, 1, 5)[:, None, None]


class Focus(NamedTuple):
    """Something slender or small, which draws charge to the surface near it."""

    start: np.ndarray
    end: np.ndarray
    radius: float
    reach: float
    """The distance at which its pull has spread out."""
    field: np.ndarray
    """A unit vector, along which it casts a thin shadow of charge where |η| ≫ |ε|; or zeros."""

    def distance(self, points: np.ndarray) -> np.ndarray:
        """With lengths along the field shrunk, so that its shadow counts as near."""
        shrink = np.eye(3) - (1 - _SHADOW) * np.outer(self.field, self.field)
        span, offsets = (self.end - self.start) @ shrink, (points - self.start) @ shrink
        along = (offsets @ span / max(span @ span, 1e-300)).clip(0, 1)
        return np.maximum(np.linalg.norm(offsets - along[..., None] * span, axis=-1), self.radius)


def covering(shape: Shape, count: float, foci: Sequence[Focus]) -> Triangles:
    """About `count` triangles on one shape, or the fewest that it can have."""
    if isinstance(shape, Shell) and not isinstance(shape, Quadrilateral):
        return _shell_covering(shape, count, foci)
    mesh = _nearest_count(lambda n: _refined(shape, shape.grid(n), n, foci, 4 * count), count)
    return _straddling(shape, mesh) if isinstance(shape, Ball | Drum) else mesh


def outer_panels(
    shapes: Sequence[Shape], coverings: Sequence[Triangles]
) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the triangles that no other shape hides, and how many sides each shows."""
    closed = [each.is_closed for each in coverings]
    solids = [each for each, solid in zip(coverings, closed, strict=True) if solid]
    thinnest = 4e-6 * max(shape.size for shape in shapes)
    corners = [each.corners for each in solids]
    if len(solids) > 1:
        whole = united(solids).corners
        longest = np.linalg.norm(whole - np.roll(whole, 1, axis=1), axis=2).max(axis=1)
        corners = [whole[2 * areas(whole) > thinnest * longest]]
    sides = [np.ones(len(each)) for each in corners]
    for number in np.flatnonzero(~np.array(closed)):
        sheet = coverings[number].corners
        centres, shown = sheet.mean(axis=1), np.ones(len(sheet), dtype=bool)
        for other, shape in enumerate(shapes):
            if closed[other] or other < number:
                shown &= (shape.distance(centres) > thinnest) & ~shape.contains(centres)
        corners.append(sheet[shown])
        sides.append(_wet_sides(sheet)[shown])
    return np.concatenate(corners), np.concatenate(sides)


def _wet_sides(corners: np.ndarray) -> np.ndarray:
    """Both, unless the shell is all but closed."""
    normal = normals(corners)
    step = 1e-5 * normal / np.sqrt(np.linalg.norm(normal, axis=1, keepdims=True))
    centres = corners.mean(axis=1)
    return 2.0 - (encloses(corners, centres + step) | encloses(corners, centres - step))


def _nearest_count(make: Callable[[float], Triangles], count: float) -> Triangles:
    """Searches over the number of cells, with which the count rises in uneven steps."""
    low, high, cells, tried = _FEWEST_CELLS, 2.0 * count, count / 2, []
    for _ in range(8):
        tried.append(make(cells))
        ratio = count / len(tried[-1])
        if abs(ratio - 1) < 0.04:
            break
        low, high = (cells, high) if ratio > 1 else (low, cells)
        cells = cells * ratio if low < cells * ratio < high else np.sqrt(low * high)
    return min(tried, key=lambda mesh: abs(np.log(len(mesh) / count)))


def _refined(
    shape: Shape,
    mesh: Triangles,
    cells: float,
    foci: Sequence[Focus],
    most: float,
    longest: float = np.inf,
) -> Triangles:
    """Halves sides until none is too long for its distance from a focus, or there are too many."""
    while len(mesh) < most:
        ends = mesh.vertices[mesh.edges]
        samples = ends[:, 0] + _SAMPLES * (ends[:, 1] - ends[:, 0])
        allowed = np.full(len(ends), longest)
        for focus in foci:
            distance = focus.distance(samples).min(axis=0)
            ratio = _FOCUS / np.sqrt(cells) * (1 + min(focus.reach, shape.size) / distance) ** 0.25
            widest = _WIDEST_FOCUS * max(1, _FOCUS / np.sqrt(cells))
            allowed = np.minimum(allowed, np.minimum(ratio, widest) * distance)
        # The odd factor keeps round dimensions from a tie, which rounding would decide.
        chosen = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) > 1.000137 * allowed
        if not chosen.any():
            break
        mesh = mesh.split(chosen, shape.between(ends[chosen]))
    return mesh


def _straddling(shape: Shape, mesh: Triangles) -> Triangles:
    """Moved out until as much lies outside the curved surface as inside: the error then cancels."""
    ends = np.stack([mesh.corners, np.roll(mesh.corners, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    depth = (shape.between(ends) - ends.mean(axis=1)).reshape(-1, 3, 3).mean(axis=1)
    weights, total = areas(mesh.corners)[:, None], np.zeros((len(mesh.vertices), 4))
    np.add.at(total, mesh.faces, np.hstack([weights * depth, weights])[:, None])
    return Triangles(mesh.vertices + total[:, :3] / total[:, 3:], mesh.faces)


def _shell_covering(shell: Shell, count: float, foci: Sequence[Focus]) -> Triangles:
    """Simplified only as far as leaves room for the grading."""
    for share in (1, 0.6, 0.35, 0.2):
        base = simplified(shell, round(share * count))
        make = partial(_graded_shell, shell, base, foci, 4 * count)
        if len(make(count / 8)) <= 1.15 * count:
            break
    mesh = _nearest_count(make, count)
    if len(mesh) > 1.5 * count:
        # Too many creases to grade them all.
        base = simplified(shell, round(0.7 * count))
        mesh = _nearest_count(lambda n: _refined(shell, base, n, foci, 4 * count), count)
    return mesh if base is shell.triangles else _restored_near(foci, shell, mesh)


def _graded_shell(
    shell: Shell, base: Triangles, foci: Sequence[Focus], most: float, cells: float
) -> Triangles:
    mesh = _refined(shell, base, cells, foci, most, longest=3 * np.sqrt(shell.area / cells))
    sharp = mesh.sharp_edges()
    on_rim = np.isin(np.arange(len(mesh.vertices)), mesh.edges[sharp])
    # A side from rim to rim needs a vertex between, for the strips along each to end at.
    across = on_rim[mesh.edges].all(axis=1) & ~sharp
    if across.any():
        mesh = mesh.split(across, mesh.vertices[mesh.edges[across]].mean(axis=1))
        on_rim = np.isin(np.arange(len(mesh.vertices)), mesh.edges[mesh.sharp_edges()])
    leaving = on_rim[mesh.edges].sum(axis=1) == 1
    ends = mesh.edges[leaving]
    weights = np.where(on_rim[ends], 1 - _RIM_SHARE, _RIM_SHARE)[..., None]
    return mesh.split(leaving, (weights * mesh.vertices[ends]).sum(axis=1))


def _restored_near(foci: Sequence[Focus], shell: Shell, mesh: Triangles) -> Triangles:
    """Back on the given surface wherever a wire is near, so that simplifying closes no gap."""
    if not foci:
        return mesh
    unshrunk = (focus._replace(field=np.zeros(3)) for focus in foci)
    distance = np.min([focus.distance(mesh.vertices) for focus in unshrunk], axis=0)
    shift = shell.triangles.nearest(mesh.vertices) - mesh.vertices
    near = distance < 10 * np.linalg.norm(shift, axis=1)
    return Triangles(mesh.vertices + near[:, None] * shift, mesh.faces)
