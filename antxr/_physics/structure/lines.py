"""Divides wires into segments, and groups the pieces that lie on one straight line.

Segments on one line act on each other through the straight antenna's exact kernel.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..wire.mesh import Mesh as WireMesh
from ..wire.mesh import conductor_edges
from .geometry import Geometry
from .shapes import Piece

BY_LENGTH = "by_length"
_FEWEST_SEGMENTS = 4


@dataclass(frozen=True)
class LineMesh(WireMesh):
    """A mesh for the straight wire's kernel, with any edges from 0 to 1 and no mirror image."""

    given_edges: tuple[float, ...] = ()

    @cached_property
    def edges(self) -> np.ndarray:
        return np.array(self.given_edges)


class Line(NamedTuple):
    """Pieces of one radius on one straight line, such as the two arms of a dipole."""

    piece: Piece
    """The piece of the shortest wire. All share its axis and its radius."""
    length: float
    """From the first piece's start to the last one's end, m."""
    mesh: LineMesh
    metal: np.ndarray
    """The indices of the segments of `mesh` that are not gaps between pieces."""
    ends: np.ndarray
    """The ends of those segments, with shape (segment, end, xyz), m."""
    conductors: np.ndarray
    """The conductor of each of those segments."""


def counts_by_length(geometry: Geometry, n_segments: int, terminals: tuple[int, ...]) -> np.ndarray:
    """Returns the segments on each piece: `n_segments` × √(its length over the longest).

    Charge varies mostly near a wire's ends, so a short wire needs more than its proportion. Each
    of the `terminals`, the conductors that ports name, is compared with its own longest piece.
    A short probe among long passive wires therefore keeps all its segments.
    """
    owners = np.array([owner if owner in terminals else -1 for owner, _ in geometry.pieces])
    lengths = np.array([piece.length for _, piece in geometry.pieces])
    longest = np.where(owners[:, None] == owners, lengths, 0).max(axis=1, initial=0)
    counts = np.ceil(n_segments * np.sqrt(lengths / longest) - 1e-6).astype(int)
    return counts.clip(min(_FEWEST_SEGMENTS, n_segments))


def lines_of(geometry: Geometry, counts: np.ndarray, segmentation: str) -> list[Line]:
    """Meshes the wires with these counts on their pieces, at which the segmentation must exist."""
    groups: list[list[tuple[int, Piece, np.ndarray]]] = []
    for (conductor, piece), count in zip(geometry.pieces, counts.tolist(), strict=True):
        group = next((each for each in groups if _in_line(each[0][1], piece)), None)
        if group is None:
            groups.append(group := [])
        edges = conductor_edges(count, segmentation)
        assert edges is not None
        group.append((conductor, piece, (edges + 1) / 2))
    return [_line(group) for group in groups]


def _in_line(first: Piece, other: Piece) -> bool:
    aside = np.hypot(*first.local(np.array([other.start, other.end]))[:, :2].T)
    return bool(abs(other.radius / first.radius - 1) < 1e-9 and aside.max() < 1e-3 * first.radius)


def _line(pieces: list[tuple[int, Piece, np.ndarray]]) -> Line:
    """Joins pieces, each given with its conductor and its edges from 0 to 1."""
    first = pieces[0][1]
    spans = sorted(
        (*np.sort((np.array([piece.start, piece.end]) - first.start) @ first.frame[2]), index)
        for index, (_, piece, _) in enumerate(pieces)
    )
    length = spans[-1][1] - spans[0][0]
    edges, metal, conductors = [spans[0][0]], [], []
    for start, end, index in spans:
        conductor, _, fractions = pieces[index]
        if start - edges[-1] > 1e-9 * length:
            edges.append(start)
        metal.append(len(edges) - 1 + np.arange(len(fractions) - 1))
        conductors += [conductor] * (len(fractions) - 1)
        edges.extend(edges[-1] + (end - edges[-1]) * fractions[1:])
    along, kept = np.array(edges), np.concatenate(metal)
    points = first.start + along[:, None] * first.frame[2]
    return Line(
        piece=min((piece for _, piece, _ in pieces), key=lambda piece: piece.wire_length),
        length=length,
        mesh=LineMesh(len(along) - 1, "given", None, tuple((along - along[0]) / length)),
        metal=kept,
        ends=np.stack([points[kept], points[kept + 1]], axis=1),
        conductors=np.array(conductors),
    )
