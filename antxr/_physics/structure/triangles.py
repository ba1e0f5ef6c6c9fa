"""A surface of triangles that share their vertices: measures, topology, splitting and unions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..memory import batches

# A shell that hides this much of the sky from a point encloses it, whatever small holes it has.
_ENCLOSED = 0.9
# Faces that meet at more than this angle form a crease.
_SHARP = np.cos(np.radians(40))


def normals(corners: np.ndarray) -> np.ndarray:
    """Returns normals twice as long as the areas, from corners (triangle, corner, xyz)."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def areas(corners: np.ndarray) -> np.ndarray:
    return np.linalg.norm(normals(corners), axis=1) / 2


def frames_of(corners: np.ndarray) -> np.ndarray:
    """Returns rows of unit vectors for each triangle: along a side, across it, and its normal.

    The side is the second longest, as the longest is often a diagonal.
    """
    sides = np.roll(corners, -1, axis=1) - corners
    lengths = np.linalg.norm(sides, axis=2) * [1, 1.0001, 1.0002]
    along = sides[np.arange(len(sides)), lengths.argsort(axis=1)[:, 1]]
    normal = normals(corners)
    frames = np.stack([along, np.cross(normal, along), normal], axis=1)
    return frames / np.linalg.norm(frames, axis=2, keepdims=True)


def spread_over(
    corners: np.ndarray, shares: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Returns points that sample triangles by shares that add up to 1, and the triangle of each."""
    steps = np.arange(count) + 0.4871
    owners = np.searchsorted(np.cumsum(shares), steps / count)
    a, b, c = corners[owners].transpose(1, 0, 2)
    s, t = np.sqrt(steps * 0.7548777 % 1)[:, None], (steps * 0.5698403 % 1)[:, None]
    return a + s * (b - a + t * (c - b)), owners


def encloses(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Returns which points lie inside triangles, by the solid angle that these cover.

    Each triangle's solid angle is that of Van Oosterom and Strackee (1983).
    """
    inside = np.zeros(len(points), dtype=bool)
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    near = np.flatnonzero(((points > low) & (points < high)).all(axis=1))
    normal = normals(corners).T[:, None]
    for batch in batches(len(near), 8 * len(corners)):
        a, b, c = corners.transpose(1, 2, 0)[:, :, None] - points[near[batch]].T[:, :, None]
        ra, rb, rc = (np.sqrt((r * r).sum(axis=0)) for r in (a, b, c))
        below = ra * rb * rc + (a * b * rc + b * c * ra + c * a * rb).sum(axis=0)
        angle = 2 * np.arctan2((a * normal).sum(axis=0), below).sum(axis=1)
        inside[near[batch]] = np.abs(angle) > 4 * np.pi * _ENCLOSED
    return inside


@dataclass(frozen=True, eq=False)
class Triangles:
    """Vertices with shape (vertex, xyz) in metres, and faces as three indices of vertices each."""

    vertices: np.ndarray
    faces: np.ndarray

    def __len__(self) -> int:
        return len(self.faces)

    @cached_property
    def corners(self) -> np.ndarray:
        return self.vertices[self.faces]

    @cached_property
    def _edge_table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`edges`, `sides`, and the number of faces that use each edge."""
        following, count = np.roll(self.faces, -1, axis=1), len(self.vertices)
        codes = np.minimum(self.faces, following) * count + np.maximum(self.faces, following)
        unique, numbers, uses = np.unique(codes.ravel(), return_inverse=True, return_counts=True)
        return np.column_stack(np.divmod(unique, count)), numbers.reshape(-1, 3), uses

    @property
    def edges(self) -> np.ndarray:
        """The two vertices of every edge, with shape (edge, end)."""
        return self._edge_table[0]

    @property
    def sides(self) -> np.ndarray:
        """The number of the edge from each corner to the next, with shape (face, corner)."""
        return self._edge_table[1]

    @property
    def is_closed(self) -> bool:
        return bool((self._edge_table[2] == 2).all())

    def rim(self) -> np.ndarray:
        """Returns the sides that have no neighbour, as (side, end), in their faces' winding."""
        _, numbers, uses = self._edge_table
        return np.stack([self.faces, np.roll(self.faces, -1, axis=1)], axis=2)[uses[numbers] == 1]

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns the two sides, numbered 3·face + side, of each edge that has just two."""
        _, numbers, uses = self._edge_table
        order = np.argsort(numbers.ravel(), kind="stable")
        first = (np.cumsum(uses) - uses)[uses == 2]
        return order[first], order[first + 1]

    def sharp_edges(self) -> np.ndarray:
        """Returns whether each edge is a rim or a crease."""
        unit = normals(self.corners)
        unit /= np.maximum(np.linalg.norm(unit, axis=1, keepdims=True), 1e-300)
        one, other = self.neighbours()
        sharp = self._edge_table[2] != 2
        sharp[~sharp] = (unit[one // 3] * unit[other // 3]).sum(axis=1) < _SHARP
        return sharp

    def subset(self, faces: np.ndarray) -> "Triangles":
        """Returns the faces at these indices, without the vertices that they do not use."""
        used, renumbered = np.unique(self.faces[faces].ravel(), return_inverse=True)
        return Triangles(self.vertices[used], renumbered.reshape(-1, 3))

    def oriented(self) -> "Triangles":
        """Returns the surface with neighbours wound alike, and normals out of any volume.

        trimesh's own function walks a graph in Python, which takes many seconds for a CAD file.
        """
        one, other = self.neighbours()
        count, starts = len(self), self.faces.ravel()
        clash = count * (starts[one] == starts[other])
        # Each face appears twice, as it is and flipped, and is joined to those that agree with it.
        numbers = _connected(
            2 * count,
            np.concatenate([one // 3, one // 3 + count]),
            np.concatenate([other // 3 + clash, other // 3 + count - clash]),
        )
        flipped = numbers[:count] > numbers[count:]
        component = np.minimum(numbers[:count], numbers[count:])
        offsets = self.corners[:, 0] - self.vertices.mean(axis=0)
        volumes = np.where(flipped, -1, 1) * (offsets * normals(self.corners)).sum(axis=1)
        # What is open has no inside, and follows most of its own faces.
        _, sides, uses = self._edge_table
        is_open = np.bincount(component, (uses[sides] != 2).any(axis=1)) > 0
        votes = np.bincount(component, np.where(flipped, -1, 1))
        flipped ^= (np.where(is_open, votes, np.bincount(component, volumes)) < 0)[component]
        return Triangles(self.vertices, np.where(flipped[:, None], self.faces[:, ::-1], self.faces))

    def split(self, chosen: np.ndarray, points: np.ndarray) -> "Triangles":
        """Puts a vertex from `points` on each edge in the mask. A closed surface stays closed."""
        vertices = np.concatenate([self.vertices, points])
        numbers = np.where(chosen, len(self.vertices) + np.cumsum(chosen) - 1, -1)
        faces, marks, done = self.faces, numbers[self.sides], []
        while True:
            marked = (marks >= 0).any(axis=1)
            done.append(faces[~marked])
            faces, marks = faces[marked], marks[marked]
            if not len(faces):
                return Triangles(vertices, np.concatenate(done))
            # The longest marked side goes first, which keeps the triangles well shaped.
            sides = vertices[np.roll(faces, -1, axis=1)] - vertices[faces]
            lengths = np.where(marks >= 0, (sides**2).sum(axis=2), 0)
            first = (lengths >= (1 - 1e-9) * lengths.max(axis=1, keepdims=True)).argmax(axis=1)
            turn = (first[:, None] + np.arange(3)) % 3
            a, b, c = np.take_along_axis(faces, turn, axis=1).T
            new, on_bc, on_ca = np.take_along_axis(marks, turn, axis=1).T
            none = np.full(len(new), -1)
            faces = np.hstack([[a, new, c], [new, b, c]]).T
            marks = np.hstack([[none, none, on_ca], [none, on_bc, none]]).T

    def nearest(self, points: np.ndarray) -> np.ndarray:
        """Returns the point of the surface that is nearest to each of the given points."""
        from trimesh.triangles import closest_point

        result = np.empty_like(points)
        for batch in batches(len(points), 256):
            some = points[batch]
            reach = np.min([tree.query(some)[0] for tree, _, _ in self._trees], axis=0)
            owners, candidates = [], []
            for tree, members, radius in self._trees:
                found = tree.query_ball_point(some, (reach + radius) * (1 + 1e-9))
                owners.append(np.repeat(np.arange(len(some)), [len(each) for each in found]))
                candidates.append(members[np.concatenate(found).astype(int)])
            owner = np.concatenate(owners)
            with np.errstate(all="ignore"):
                closest = closest_point(self.corners[np.concatenate(candidates)], some[owner])
            order = np.lexsort((((closest - some[owner]) ** 2).sum(axis=1), owner))
            result[batch] = closest[order[np.searchsorted(owner[order], np.arange(len(some)))]]
        return result

    @cached_property
    def _trees(self) -> list[tuple[Any, np.ndarray, float]]:
        """A k-d tree of centres for each class of size, with its triangles and their top radius."""
        from scipy.spatial import KDTree

        centres = self.corners.mean(axis=1)
        radii = np.linalg.norm(self.corners - centres[:, None], axis=2).max(axis=1)
        classes = np.minimum(np.log(radii.max() / radii) // np.log(3), 6)
        groups = [np.flatnonzero(classes == each) for each in np.unique(classes)]
        return [(KDTree(centres[group]), group, radii[group].max()) for group in groups]


def welded(corners: np.ndarray) -> Triangles:
    """Joins corners that coincide into one vertex, and drops the triangles that collapse."""
    points = corners.reshape(-1, 3)
    # The odd offset keeps round coordinates away from the places where rounding changes.
    cells = np.floor((points - points[0]) * (1e10 / np.ptp(points, axis=0).max()) + 0.3719)
    _, first, numbers = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    faces = numbers.reshape(-1, 3)
    return Triangles(points[first], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])


def united(solids: Sequence[Triangles]) -> Triangles:
    """Returns the outer surface of closed solids. Triangles that meet no other stay whole."""
    from manifold3d import Manifold, OpType

    manifolds = []
    for solid in solids:
        # Swollen a little, so that faces which only touch are sure to merge.
        centre = solid.vertices.mean(axis=0)
        swollen = Triangles(centre + (solid.vertices - centre) * (1 + 1e-6), solid.faces)
        manifolds.append(as_manifold(swollen, face_id=np.arange(len(solid), dtype=np.uint64)))
    if any(manifold.is_empty() for manifold in manifolds):
        return welded(np.concatenate([solid.corners for solid in solids]))
    return from_manifold(Manifold.batch_boolean(manifolds, OpType.Add))


def as_manifold(solid: Triangles, **options: Any) -> Any:
    """Converts a surface to manifold3d's solid, which is empty if the surface bounds none."""
    from manifold3d import Manifold, Mesh64

    return Manifold(Mesh64(solid.vertices.copy(), solid.faces.astype(np.uint64, "C"), **options))


def from_manifold(manifold: Any) -> Triangles:
    mesh = manifold.to_mesh64()
    return Triangles(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, dtype=int))


def _connected(count: int, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Labels the connected components of a graph with `count` nodes and links from one to other."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return connected_components(links, directed=False)[1]
