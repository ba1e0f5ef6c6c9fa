"""Finds where shapes meet: faults in a structure, and wires that run into their own body."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .shapes import Ball, Piece, Shape

# Shapes touch if the gap is under this share of the smaller one's size.
_TOUCHING = 1e-6
_MOST_LINES = 20_000
# A wire is cut at a body's surface to within this share of its length.
_CUT_RESOLUTION = 2.0**-14


def first_contact(
    shapes: Sequence[Shape], conductors: Sequence[int], labels: Sequence[str]
) -> str | None:
    """Returns a message about the first two conductors that meet, or the first doubled wire.

    `conductors` and `labels` give each shape's conductor and its name. None means no fault.
    """
    low, high = np.array([shape.bounds for shape in shapes]).transpose(1, 0, 2)
    margin = _TOUCHING * np.linalg.norm(high - low, axis=1)[:, None]
    reaches = ((low - margin)[:, None] <= high + margin).all(axis=2)
    for i, j in np.argwhere(np.triu(reaches & reaches.T, 1)):
        one, other = shapes[i], shapes[j]
        first, second = labels[i][0].upper() + labels[i][1:], labels[j]
        if isinstance(one, Piece) and isinstance(other, Piece) and _doubled(one, other):
            second = "itself" if labels[i] == labels[j] else second
            return f"{first} runs along {second}, so a wire is doubled. Give each stretch once."
        if conductors[i] == conductors[j]:
            continue
        for inner, outer in ((i, j), (j, i)):
            if _inside(shapes[inner], shapes[outer]):
                return f"{labels[inner][0].upper()}{labels[inner][1:]} lies inside {labels[outer]}."
        if _meet(one, other):
            return (
                f"{first} touches or crosses {second}. Leave a gap between two conductors, or "
                "list both parts in one."
            )
    return None


def exposed_pieces(piece: Piece, bodies: Sequence[Shape]) -> list[Piece]:
    """Returns the stretches of a piece of wire that lie outside all the bodies."""
    span = piece.end - piece.start
    cuts = np.sort(np.concatenate([[0.0, 1.0], *(_crossings(piece, body) for body in bodies)]))
    result = []
    for start, end in pairwise(cuts):
        middle = (piece.start + (start + end) / 2 * span)[None]
        if end - start > 8 * _CUT_RESOLUTION and not any(body.contains(middle) for body in bodies):
            result.append(
                replace(piece, start=piece.start + start * span, end=piece.start + end * span)
            )
    return result


def _crossings(piece: Piece, body: Shape) -> np.ndarray:
    """Finds by bisection where a wire's axis meets a body's surface, as shares of its length."""
    middles, half = np.array([0.5]), 0.5
    while half > _CUT_RESOLUTION and len(middles):
        half /= 2
        middles = np.concatenate([middles - half, middles + half])
        distance = body.distance(piece.start + middles[:, None] * (piece.end - piece.start))
        middles = middles[np.abs(distance) <= 1.001 * half * piece.length]
    return middles


def _doubled(one: Piece, other: Piece) -> bool:
    """Returns whether the axis of one stays within the other for more than a joint explains."""
    for inner, outer in ((one, other), (other, one)):
        if abs(inner.frame[2] @ outer.frame[2]) > 0.99:
            ends = outer.local(np.array([inner.start, inner.end]))
            shared = ends[:, 2].clip(-outer.length / 2, outer.length / 2)
            fractions = (shared - ends[0, 2]) / (ends[1, 2] - ends[0, 2])
            aside = ends[0, :2] + fractions[:, None] * (ends[1, :2] - ends[0, :2])
            overlap = abs(shared[1] - shared[0]) > 1e-6 * inner.length
            if overlap and (np.hypot(*aside.T) < outer.radius).all():
                return True
    return False


def _inside(inner: Shape, outer: Shape) -> bool:
    """Returns whether a sample of points on one shape all lie within the other."""
    points = inner.outline[:: len(inner.outline) // 12 + 1].reshape(-1, 3)
    return bool(outer.contains(points[:1])[0] and outer.contains(points).all())


def _meet(one: Shape, other: Shape) -> bool:
    tolerance = _TOUCHING * min(one.size, other.size)
    for ball, rest in ((one, other), (other, one)):
        if isinstance(ball, Ball):
            return bool(rest.distance(ball.centre[None])[0] <= ball.radius + tolerance)
    return _reaches(one.outline, other, tolerance) or _reaches(other.outline, one, tolerance)


def _reaches(lines: np.ndarray, shape: Shape, tolerance: float) -> bool:
    """Returns whether any of the lines, with shape (line, end, xyz), comes within the tolerance.

    Each is halved until it is too short to reach the shape from its middle.
    """
    low, high = shape.bounds
    near = (lines.max(axis=1) >= low - tolerance) & (lines.min(axis=1) <= high + tolerance)
    lines = lines[near.all(axis=1)]
    middles, halves = lines.mean(axis=1), (lines[:, 1] - lines[:, 0]) / 2
    while len(middles):
        distance = shape.distance(middles)
        if distance.min() <= tolerance:
            return True
        nearness = (distance - tolerance / 2) / np.linalg.norm(halves, axis=1)
        kept = np.argsort(nearness)[: min(np.count_nonzero(nearness <= 1), _MOST_LINES)]
        middles, halves = middles[kept], halves[kept] / 2
        middles, halves = np.vstack([middles - halves, middles + halves]), np.vstack([halves] * 2)
    return False
