"""All of a structure's shapes, and the conductor that each belongs to."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from ..flags import THICK_WIRE
from .contact import exposed_pieces
from .shapes import Ball, ImportedSurface, Piece, Shape

# The points along each piece of wire at which its clearance is measured.
_SAMPLES = 25
# Two bodies are close if the gap is under this share of the smaller one's size.
_CLOSE = 0.1


@dataclass(frozen=True)
class Geometry:
    """A structure as the solver sees it, before it is meshed. Lengths are in metres."""

    key: str
    """A checksum of the shapes, by which geometries are compared and cached."""
    shapes: tuple[Shape, ...] = field(compare=False)
    conductors: tuple[int, ...] = field(compare=False)
    """The number of each shape's conductor, in rising order from 0."""
    labels: tuple[str, ...] = field(compare=False)
    """What a message calls each shape."""

    @property
    def n_conductors(self) -> int:
        return self.conductors[-1] + 1

    @cached_property
    def bodies(self) -> list[int]:
        """The numbers of the shapes that are not wire."""
        return [number for number, shape in enumerate(self.shapes) if not isinstance(shape, Piece)]

    @cached_property
    def imported(self) -> list[int]:
        """The conductors that are meshed as patches.

        They are those with an imported surface, and those with a body close to one. The charge on
        both sides of a narrow gap must be resolved together, which only patches do.
        """
        surfaces = [n for n in self.bodies if isinstance(self.shapes[n], ImportedSurface)]
        result = {self.conductors[number] for number in surfaces}
        for number, surface in product(self.bodies, surfaces):
            if self.conductors[number] in result:
                continue
            if _are_close(self.shapes[number], self.shapes[surface]):
                result.add(self.conductors[number])
        return sorted(result)

    def bodies_of(self, conductor: int) -> list[int]:
        """Returns those of `bodies` that belong to one conductor."""
        return [number for number in self.bodies if self.conductors[number] == conductor]

    @cached_property
    def pieces(self) -> list[tuple[int, Piece]]:
        """The wires, less what their own conductor's bodies bury, each with its conductor."""
        return [
            (conductor, piece)
            for shape, conductor in zip(self.shapes, self.conductors, strict=True)
            if isinstance(shape, Piece)
            for piece in exposed_pieces(shape, [self.shapes[n] for n in self.bodies_of(conductor)])
        ]

    @cached_property
    def clearance(self) -> float:
        """The thickest sheath that keeps all but a small share of each wire off the others."""
        least, fractions = np.inf, (np.arange(_SAMPLES)[:, None] + 0.5) / _SAMPLES
        for conductor in range(self.n_conductors):
            pieces = [piece for owner, piece in self.pieces if owner == conductor]
            owners = zip(self.shapes, self.conductors, strict=True)
            others = [shape for shape, owner in owners if owner != conductor]
            if pieces and others:
                points = np.vstack([p.start + fractions * (p.end - p.start) for p in pieces])
                radii, lengths = np.repeat([(p.radius, p.length) for p in pieces], _SAMPLES, 0).T
                gaps = np.min([shape.distance(points) for shape in others], axis=0) - radii
                gap = np.quantile(gaps, THICK_WIRE, weights=lengths, method="inverted_cdf")
                least = min(least, float(gap))
        return least

    @cached_property
    def half_span(self) -> float:
        """Half the greatest distance across the whole structure."""
        return half_span(self.shapes)

    @cached_property
    def bodies_half_span(self) -> float:
        """Half the greatest distance across any one body."""
        return max((half_span((self.shapes[n],)) for n in self.bodies), default=0.0)


def _are_close(one: Shape, other: Shape) -> bool:
    smaller, larger = sorted((one, other), key=lambda shape: shape.size)
    points = smaller.outline[:: len(smaller.outline) // 200 + 1].reshape(-1, 3)
    return bool(larger.distance(points).min() < _CLOSE * smaller.size)


def half_span(shapes: tuple[Shape, ...]) -> float:
    """Returns half the greatest distance between two points of the shapes, or nearly so."""
    if len(shapes) == 1 and isinstance(shapes[0], Ball):
        return shapes[0].radius
    ends = [
        np.array(shape.core[:2]) if isinstance(shape, Piece) else shape.outline.reshape(-1, 3)
        for shape in shapes
    ]
    points = np.concatenate(ends)
    # Going to the farthest point, and again from there, soon finds the two ends.
    here, span = points.mean(axis=0), 0.0
    for _ in range(4):
        distances = np.linalg.norm(points - here, axis=1)
        here, span = points[distances.argmax()], float(distances.max())
    return span / 2
