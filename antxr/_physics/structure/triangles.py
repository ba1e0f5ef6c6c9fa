"""A surface of triangles that share their vertices: measures, topology, splitting and unions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..memory import batches

# A shell that hides this much of the sky from a point encloses it, whatever small holes it has.
_ENCLOSED = 0.9
_RAYS = 24
_SHARP = np.cos(np.radians(40))


def normals(corners: np.ndarray) -> np.ndarray:
    """Twice the area long, from corners over (triangle, corner, xyz)."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def areas(corners: np.ndarray) -> np.ndarray:
    return np.linalg.norm(normals(corners), axis=1) / 2


def encloses(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    """By the solid angle of the triangles (Van Oosterom and Strackee 1983)."""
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


def open_sides(corners: np.ndarray) -> np.ndarray:
    """How many of each triangle's two sides see the outside, by rays from its centre.

    It asks nothing of the winding, so it serves for leaky shells and for walls within a body.
    """
    index = np.arange(_RAYS) + 0.5
    around = np.sqrt(1 - (index / _RAYS) ** 2) * np.exp(1j * np.pi * (1 + 5**0.5) * index)
    corners = corners - corners.mean(axis=(0, 1))
    normal, margin = normals(corners), 1e-7 * np.abs(corners).max()
    centres = np.column_stack([corners.mean(axis=1), np.ones(len(corners))])
    escapes = np.zeros((2, len(corners)))
    for ray in np.column_stack([around.real, around.imag, index / _RAYS]):
        slope = normal @ ray
        sign = np.where(slope < 0, -1, 1)[:, None, None]
        walls = sign * np.cross(ray, np.roll(corners, -1, axis=1) - corners)
        # Four planes for each triangle: those of its sides along the ray, and its own.
        planes = np.concatenate([walls, -normal[:, None] / (slope + 1e-300)[:, None, None]], axis=1)
        planes = np.dstack([planes, -(planes * corners[:, [0, 1, 2, 0]]).sum(axis=2)])
        for batch in batches(len(corners), 4 * len(corners)):
            *within, ahead = centres[batch] @ planes.transpose(1, 2, 0)
            hits = (within[0] > 0) & (within[1] > 0) & (within[2] > 0)
            free = ~np.array([(hits & (way * ahead > margin)).any(axis=1) for way in (1, -1)])
            escapes[:, batch] += np.where(slope[batch] > 0, free, free[::-1])
    # A small hole lets the odd ray out.
    return np.maximum((escapes > _RAYS / 12).sum(axis=0), escapes.any(axis=0))


@dataclass(frozen=True, eq=False)
class Triangles:
    vertices: np.ndarray
    faces: np.ndarray

    def __len__(self) -> int:
        return len(self.faces)

    @cached_property
    def corners(self) -> np.ndarray:
        return self.vertices[self.faces]

    @cached_property
    def _edge_table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        following, count = np.roll(self.faces, -1, axis=1), len(self.vertices)
        codes = np.minimum(self.faces, following) * count + np.maximum(self.faces, following)
        unique, numbers, uses = np.unique(codes.ravel(), return_inverse=True, return_counts=True)
        return np.column_stack(np.divmod(unique, count)), numbers.reshape(-1, 3), uses

    @property
    def edges(self) -> np.ndarray:
        """Over (edge, end), each edge once."""
        return self._edge_table[0]

    @property
    def sides(self) -> np.ndarray:
        """Over (face, corner): the edge from that corner to the next."""
        return self._edge_table[1]

    @property
    def is_closed(self) -> bool:
        return bool((self._edge_table[2] == 2).all())

    def rim(self) -> np.ndarray:
        """The sides that have no neighbour, over (side, end), in their faces' own order."""
        _, numbers, uses = self._edge_table
        return np.stack([self.faces, np.roll(self.faces, -1, axis=1)], axis=2)[uses[numbers] == 1]

    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """The two sides, numbered 3·face + side, of each edge that has just two."""
        _, numbers, uses = self._edge_table
        order = np.argsort(numbers.ravel(), kind="stable")
        first = (np.cumsum(uses) - uses)[uses == 2]
        return order[first], order[first + 1]

    def sharp_edges(self) -> np.ndarray:
        """Whether each edge is a rim or a crease."""
        unit = normals(self.corners)
        unit /= np.maximum(np.linalg.norm(unit, axis=1, keepdims=True), 1e-300)
        one, other = self.neighbours()
        sharp = self._edge_table[2] != 2
        sharp[~sharp] = (unit[one // 3] * unit[other // 3]).sum(axis=1) < _SHARP
        return sharp

    def _component_numbers(self) -> np.ndarray:
        one, other = self.neighbours()
        return _connected(len(self), one // 3, other // 3)

    def components(self) -> list["Triangles"]:
        numbers = self._component_numbers()
        groups = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
        return [self.subset(group) for group in groups]

    def subset(self, faces: np.ndarray) -> "Triangles":
        used, renumbered = np.unique(self.faces[faces].ravel(), return_inverse=True)
        return Triangles(self.vertices[used], renumbered.reshape(-1, 3))

    def oriented(self) -> "Triangles":
        """With neighbours wound alike, and normals that point out of any volume.

        trimesh's own walks a graph in Python, which takes many seconds for a CAD file.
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
        """With a new vertex, from `points`, on each chosen edge. A closed surface stays closed."""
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
        """The surface's nearest point to each."""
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
        """Of the triangles' centres, one for each class of size, with the largest radius in it."""
        from scipy.spatial import KDTree

        centres = self.corners.mean(axis=1)
        radii = np.linalg.norm(self.corners - centres[:, None], axis=2).max(axis=1)
        classes = np.minimum(np.log(radii.max() / radii) // np.log(3), 6)
        groups = [np.flatnonzero(classes == each) for each in np.unique(classes)]
        return [(KDTree(centres[group]), group, radii[group].max()) for group in groups]


def welded(corners: np.ndarray) -> Triangles:
    """Corners that coincide become one vertex, and triangles that collapse are dropped."""
    points = corners.reshape(-1, 3)
    # The odd offset keeps round coordinates away from the places where rounding changes.
    cells = np.floor((points - points[0]) * (1e10 / np.ptp(points, axis=0).max()) + 0.3719)
    _, first, numbers = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    faces = numbers.reshape(-1, 3)
    return Triangles(points[first], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])


def united(solids: Sequence[Triangles]) -> Triangles:
    """The outer surface of closed ones. Triangles that no other solid meets are kept whole."""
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
    """It is empty if the surface bounds no solid."""
    from manifold3d import Manifold, Mesh64

    return Manifold(Mesh64(solid.vertices.copy(), solid.faces.astype(np.uint64, "C"), **options))


def from_manifold(manifold: Any) -> Triangles:
    mesh = manifold.to_mesh64()
    return Triangles(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, dtype=int))


def _connected(count: int, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return connected_components(links, directed=False)[1]
