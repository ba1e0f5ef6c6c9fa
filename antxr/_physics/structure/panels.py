"""Covers simple parts with triangles, graded towards their edges and towards nearby wires.

A mesh's fineness is given in *cells*: a plain grid of that many cells has twice as many triangles.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .focus import Focus, side_per_distance
from .remesh import flipped, independent_edges, with_strips
from .shapes import Ball, Drum, Quadrilateral, Shape, Shell
from .simplify import simplified, without_detail
from .triangles import Triangles, areas, united

# Even on a coarse mesh, a side is seldom longer than this many times its distance from a focus.
_WIDEST_FOCUS = 2.5
_FEWEST_CELLS = 2.0
_MOST_ROUNDS = 40
# The longest side on a polygon is this many times that of a square cell.
_LONGEST = 3.0
# The strip along a rim or crease is this share of its triangles, over √(cells).
_RIM = 1.5
_SAMPLES = np.linspace(0, 1, 5)[:, None, None]


def covering(shape: Shape, count: float, foci: Sequence[Focus]) -> Triangles:
    """Returns about `count` triangles on one shape, or the fewest that it can have."""
    if isinstance(shape, Shell) and not isinstance(shape, Quadrilateral):
        return _polygon_covering(shape, count, foci)
    mesh = _nearest_count(partial(_refined_grid, shape, foci, 4 * count), count, count / 2)
    return _straddling(mesh, shape.between) if isinstance(shape, Ball | Drum) else mesh


def outer_panels(
    shapes: Sequence[Shape], coverings: Sequence[Triangles]
) -> tuple[np.ndarray, np.ndarray]:
    """Unites the coverings of one conductor's shapes, leaving out what one hides of another.

    Returns:
        The corners, with shape (triangle, corner, xyz), and each triangle's area in the medium.
    """
    closed = [each.is_closed for each in coverings]
    solids = [each for each, solid in zip(coverings, closed, strict=True) if solid]
    thinnest = 4e-6 * max(shape.size for shape in shapes)
    corners = [each.corners for each in solids]
    if len(solids) > 1:
        whole = united(solids).corners
        longest = np.linalg.norm(whole - np.roll(whole, 1, axis=1), axis=2).max(axis=1)
        corners = [whole[2 * areas(whole) > thinnest * longest]]
    sides = [np.ones(len(each)) for each in corners]
    for number in np.flatnonzero(~np.array(closed)).tolist():
        sheet = coverings[number].corners
        centres, shown = sheet.mean(axis=1), np.ones(len(sheet), dtype=bool)
        for other, shape in enumerate(shapes):
            if closed[other] or other < number:
                shown &= (shape.distance(centres) > thinnest) & ~shape.contains(centres)
        corners.append(sheet[shown])
        sides.append(np.full(np.count_nonzero(shown), 2))
    panels, meshed = np.concatenate(corners), [areas(each.corners).sum() for each in coverings]
    # Facets have more area than the curved surface that they straddle.
    pairs = zip(shapes, meshed, strict=True)
    true = sum(area if isinstance(shape, Shell) else shape.area for shape, area in pairs)
    return panels, np.concatenate(sides) * areas(panels) * (true / sum(meshed))


def _nearest_count(make: Callable[[float], Triangles], count: float, cells: float) -> Triangles:
    """Returns the mesh from `make(cells)` that comes nearest to `count` triangles.

    The count rises with the cells in uneven steps, so they are searched for, from the given value.
    """
    low, high, tried = _FEWEST_CELLS, 2.0 * count, []
    for _ in range(6):
        tried.append(make(cells))
        ratio = count / len(tried[-1])
        if abs(ratio - 1) < 0.08:
            break
        low, high = (cells, high) if ratio > 1 else (low, cells)
        cells = cells * ratio if low < cells * ratio < high else np.sqrt(low * high)
    return min(tried, key=lambda mesh: abs(np.log(len(mesh) / count)))


def _too_long(
    shape: Shape, ends: np.ndarray, cells: float, foci: Sequence[Focus], longest: float = np.inf
) -> np.ndarray:
    """Returns which edges, with shape (edge, end, xyz), are too long for their nearest focus."""
    samples = ends[:, 0] + _SAMPLES * (ends[:, 1] - ends[:, 0])
    allowed, scale = np.full(len(ends), longest), 1 / np.sqrt(cells)
    widest = _WIDEST_FOCUS * max(1, scale * side_per_distance(0, 1))
    for focus in foci:
        distance = focus.distance(samples).min(axis=0)
        ratio = scale * side_per_distance(min(focus.reach, shape.size), distance)
        allowed = np.minimum(allowed, np.minimum(ratio, widest) * distance)
    # The odd factor keeps round dimensions from a tie, which rounding would decide.
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) > 1.000137 * allowed


def _refined_grid(shape: Shape, foci: Sequence[Focus], most: float, cells: float) -> Triangles:
    """Halves the edges of a shape's grid near the foci, stopping once past `most` triangles."""
    mesh = shape.grid(cells)
    for _ in range(_MOST_ROUNDS):
        ends = mesh.vertices[mesh.edges]
        if len(mesh) > most or not (chosen := _too_long(shape, ends, cells, foci)).any():
            break
        mesh = mesh.split(chosen, shape.between(ends[chosen]))
    return mesh


def _straddling(mesh: Triangles, between: Callable[[np.ndarray], np.ndarray]) -> Triangles:
    """Moves the vertices out until as much of the mesh lies outside a curved surface as inside.

    The error of the flat facets then cancels. `between` gives the surface's point over each edge.
    """
    ends = mesh.vertices[mesh.edges]
    depth = (between(ends) - ends.mean(axis=1))[mesh.sides].mean(axis=1)
    weights, total = areas(mesh.corners)[:, None], np.zeros((len(mesh.vertices), 4))
    np.add.at(total, mesh.faces, np.hstack([weights * depth, weights])[:, None])
    return Triangles(mesh.vertices + total[:, :3] / total[:, 3:], mesh.faces)


def _polygon_covering(shell: Shell, count: float, foci: Sequence[Focus]) -> Triangles:
    """Meshes a polygon, whose outline is simplified only as far as leaves room for the grading."""
    options = [(share, True) for share in (1, 0.5, 0.25, 0.12)] + [(0.7, False), (0.3, False)]
    for share, strips in options:
        base = simplified(shell, round(share * count))
        make = partial(_refined_polygon, shell, base, strips, foci, 2 * count)
        # Strips are given up if there are too many creases.
        if len(make(count / (12 if strips else 30))) <= 1.1 * count:
            break
    mesh = _nearest_count(make, count, count / 6)
    if base is shell.triangles:
        return mesh
    surface = without_detail(shell, 1)
    mesh = Triangles(surface.nearest(mesh.vertices), mesh.faces)
    mesh = mesh.subset(np.flatnonzero(areas(mesh.corners) > 1e-12 * shell.size**2))
    return _straddling(mesh, lambda ends: surface.nearest(ends.mean(axis=1)))


def _refined_polygon(
    shell: Shell, base: Triangles, strips: bool, foci: Sequence[Focus], most: float, cells: float
) -> Triangles:
    """Refines a polygon's triangles by flips and splits, stopping once past `most` triangles.

    One side of a triangle is halved at a time, or a sliver would be divided across its width too.
    """
    mesh, longest = base, _LONGEST * np.sqrt(shell.area / cells)
    for _ in range(_MOST_ROUNDS):
        # A polygon that is kept as it was given may change only where it is flat.
        mesh = flipped(mesh, 1e-3 if base is shell.triangles else 30)
        ends = mesh.vertices[mesh.edges]
        if len(mesh) > most or not (chosen := _too_long(shell, ends, cells, foci, longest)).any():
            break
        chosen = independent_edges(mesh, chosen, np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))
        mesh = mesh.split(chosen, ends[chosen].mean(axis=1))
    return with_strips(mesh, min(0.4, _RIM / np.sqrt(cells))) if strips else mesh
