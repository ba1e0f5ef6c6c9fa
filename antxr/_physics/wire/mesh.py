"""Segmentations of a conductor, and the half of a symmetric antenna that holds the unknowns."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

SEGMENTATIONS = ("uniform", "graded", "quadratic", "by_length")
"""Those that take no numbers. On one straight conductor "by_length" is "graded"."""
_CUBIC = re.compile(r"cubic(?:\s*\(([^,]+),([^,]+)\))?")


def cubic_lengths(segmentation: str) -> tuple[float, float] | None:
    """MAX and MIN of "cubic(MAX, MIN)", or None if the text is anything else."""
    match = _CUBIC.fullmatch(segmentation)
    if match is None:
        return None
    try:
        return float(match[1] or 1.5), float(match[2] or 0.5)
    except ValueError:
        return None


@lru_cache(maxsize=256)
def conductor_edges(n_segments: int, segmentation: str) -> np.ndarray | None:
    """Edges from −1 to 1, exactly symmetric; None if the segmentation does not exist at this N."""
    uniform = np.arange(-n_segments, n_segments + 1, 2) / n_segments
    if segmentation == "uniform":
        return uniform
    if segmentation in ("graded", "by_length"):
        # t³/(t³ + (1 − t)³), moved from 0…1 to −1…1.
        return uniform * (3 + uniform**2) / (1 + 3 * uniform**2)
    if segmentation == "quadratic":
        # t²/(t² + (1 − t)²), moved likewise.
        return 2 * uniform / (1 + uniform**2)
    lengths = cubic_lengths(segmentation)
    if lengths is None:
        raise ValueError(f"unknown segmentation {segmentation!r}")
    return _cubic_edges(uniform, *lengths)


def _cubic_edges(uniform: np.ndarray, longest: float, shortest: float) -> np.ndarray | None:
    """The edges of the paper's appendix, of which the uniform edges are a cubic function."""
    n_segments = len(uniform) - 1
    if n_segments < 5:
        return None
    targets = uniform[uniform > 0][:-1]
    first, last = longest * targets[0], 1 - shortest * 2 / n_segments
    if first >= last:
        return None
    # Hermite's cubic in t = 0…1 between the first and the last edge.
    span, rise = last - first, targets[-1] - targets[0]
    start, end = span / longest, span / shortest
    cubic = [start + end - 2 * rise, 3 * rise - 2 * start - end, start]
    inner = []
    for target in targets[1:-1]:
        roots = _roots_in_unit_interval(np.array([*cubic, targets[0] - target]))
        if len(roots) != 1:
            return None
        inner.append(first + span * roots[0])
    positive = np.array([first, *inner, last, 1.0])
    centre = [] if n_segments % 2 else [0.0]
    edges = np.concatenate([-positive[::-1], centre, positive])
    return edges if np.all(np.diff(edges) > 0) else None


def _roots_in_unit_interval(polynomial: np.ndarray) -> np.ndarray:
    # A leading coefficient that is only rounding, as in cubic(1, 1), would spoil the roots.
    significant = np.abs(polynomial) > 1e-13 * np.abs(polynomial).max()
    roots = np.roots(polynomial[np.argmax(significant) :])
    real = roots[roots.imag == 0].real
    return real[(real > 0) & (real < 1)]


@dataclass(frozen=True)
class Mesh:
    """The segments with z ≥ 0. Their mirror images carry `parity` times their charge.

    A rod is one conductor, cut at z = 0. A dipole or monopole is an arm from `half_gap` to 1.
    """

    n_segments: int
    segmentation: str
    half_gap: float | None = None

    @property
    def parity(self) -> int:
        """1 where the half at z < 0 carries the same charge, and −1 for the opposite."""
        return 1 if self.half_gap is None else -1

    @property
    def exists(self) -> bool:
        return conductor_edges(self.n_segments, self.segmentation) is not None

    @property
    def splits_a_segment(self) -> bool:
        """Whether the first segment here is half of a rod's middle one."""
        return self.half_gap is None and self.n_segments % 2 == 1

    @cached_property
    def whole_edges(self) -> np.ndarray:
        """The N + 1 edges of the rod or the arm."""
        edges = conductor_edges(self.n_segments, self.segmentation)
        if edges is None:
            raise ValueError(f"{self} does not exist")
        if self.half_gap is None:
            return edges
        return self.half_gap + (1 - self.half_gap) * (edges + 1) / 2

    @cached_property
    def edges(self) -> np.ndarray:
        if self.half_gap is not None:
            return self.whole_edges
        return np.maximum(self.whole_edges[self.n_segments // 2 :], 0.0)

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.diff(self.edges)

    @property
    def whole_lengths(self) -> np.ndarray:
        """The segments' lengths, with a rod's split middle segment at its full length."""
        return np.diff(self.whole_edges)[-self.size :]

    @property
    def midpoints(self) -> np.ndarray:
        return ((self.whole_edges[1:] + self.whole_edges[:-1]) / 2)[-self.size :]

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return len(self.lengths)

    def locate(self, z: np.ndarray) -> np.ndarray:
        """The segment that holds each z ≥ 0; −1 in the gap."""
        return np.searchsorted(self.edges[:-1], z, side="right") - 1

    def unfold(self, values: np.ndarray) -> np.ndarray:
        """Values on these segments (last axis), laid out on all N segments of the conductor."""
        if self.half_gap is not None:
            return values
        mirrored = values[..., int(self.splits_a_segment) :][..., ::-1]
        return np.concatenate([mirrored, values], axis=-1)
