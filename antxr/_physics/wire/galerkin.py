"""Galerkin's method with pulses and the exterior kernel."""

from dataclasses import dataclass

import numpy as np

from ..memory import BATCH_ELEMENTS, batches, remembered
from . import exterior_kernel
from .mesh import Mesh

# The segment averages are cached for runs of at most this many of the kernel's exponentials.
_LONGEST_RUN = 112


@dataclass(frozen=True)
class GalerkinKernel:
    """The exterior `Kernel`, averaged over both the source's segment and the observer's.

    The kernel is a sum of exponentials, whose averages are exact. So the matrix is one product of
    those averages, which depend on the mesh alone, with weights that depend on the medium alone.
    """

    mesh: Mesh

    @property
    def analytic_below(self) -> float:
        return np.inf

    @property
    def unknown_scale(self) -> np.ndarray:
        return np.ones(self.mesh.size)

    @property
    def n_pairs(self) -> int:
        return self.mesh.size * (self.mesh.size + 1) // 2

    def matrix(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        return self.symmetric(self.triangle(log_radius, parity))

    def symmetric(self, triangle: np.ndarray) -> np.ndarray:
        """The whole matrices over (point, segment, segment), from their lower triangles."""
        return triangle.take(_pair_numbers(self.mesh.size), axis=1)

    def triangle(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        """The matrix's lower triangle, over (point, pair of segments)."""
        nodes = exterior_kernel.lattice(log_radius, self.mesh.lengths.min())
        weights = exterior_kernel.weights(log_radius, nodes)
        # Over (node, point and part), so that a real product gives complex sums.
        parts = np.ascontiguousarray(weights.T).view(float)
        # Averages are made for whole runs of the lattice, so that other radii find them cached.
        run = int(np.clip(8 * BATCH_ELEMENTS // self.mesh.size**2, 1, _LONGEST_RUN))
        total = np.zeros((self.n_pairs, parts.shape[1]))
        for start in range(nodes.start // run * run, nodes.stop, run):
            averages = _pair_averages(self.mesh, parity, range(start, start + run))
            used = averages[:, max(nodes.start - start, 0) : nodes.stop - start]
            total += used @ parts[max(start - nodes.start, 0) : start + run - nodes.start]
        return total.view(complex).T

    def potential(self, log_radius: np.ndarray, charges: np.ndarray, z: np.ndarray) -> np.ndarray:
        """The potential over (point, sample), with the kernel averaged over the sources only."""
        nodes = exterior_kernel.lattice(log_radius, self.mesh.lengths.min())
        rate = exterior_kernel.rates(nodes)
        result = np.empty((len(log_radius), len(z)), dtype=complex)
        for points in batches(len(log_radius), len(nodes) * self.mesh.size // 4):
            weights = exterior_kernel.weights(log_radius[points], nodes)
            result[points] = _sampled_potential(self.mesh, rate, weights, charges[points], z)
        return result


def _decay(exponent: np.ndarray) -> np.ndarray:
    """exp(−x), kept clear of the subnormal numbers that slow arithmetic down."""
    return np.exp(-np.minimum(exponent, 100.0))


def _segment_average(x: np.ndarray) -> np.ndarray:
    """(1 − e^−x)/x: exp(−pu) averaged over a segment of length x/p, seen from its end."""
    x = np.maximum(x, 1e-300)
    return -np.expm1(-x) / x


def _self_average(x: np.ndarray) -> np.ndarray:
    """exp(−p|z − z′|) averaged twice over one segment of length x/p."""
    small = np.minimum(x, 0.01)
    series = 1 - small / 3 * (1 - small / 4 * (1 - small / 5 * (1 - small / 6 * (1 - small / 7))))
    return np.where(x < 0.01, series, 2 * (1 - _segment_average(x)) / x)


@remembered
def _pair_numbers(size: int) -> np.ndarray:
    """The matrix is symmetric: this is each entry's place in its lower triangle."""
    index = np.arange(size)
    row, column = np.maximum.outer(index, index), np.minimum.outer(index, index)
    return row * (row + 1) // 2 + column


@remembered
def _pair_averages(mesh: Mesh, parity: int, nodes: range) -> np.ndarray:
    """Each exponential averaged over each pair of segments, images included: (pair, node)."""
    rate = exterior_kernel.rates(nodes)
    starts, ends, lengths = mesh.edges[:-1, None], mesh.edges[1:, None], mesh.lengths[:, None]
    outer, inner = np.tril_indices(mesh.size)
    average = _segment_average(rate * lengths)
    pairs = _decay(rate * (starts[outer] - ends[inner]).clip(min=0))
    pairs *= average[outer] * average[inner]
    pairs[outer == inner] = _self_average(rate * lengths)
    at_centre = average * _decay(rate * starts)
    pairs += (parity * at_centre)[outer] * at_centre[inner]
    return pairs


def _sampled_potential(
    mesh: Mesh, rate: np.ndarray, weights: np.ndarray, charges: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """The potential over (point, sample), by a recurrence that carries each exponential along.

    So the work grows as segments plus samples, and not as their product.
    """
    # An uncharged segment stands for the gap; a rod's has no length.
    edges = np.concatenate([[0.0], mesh.edges])
    charges = np.pad(charges, ((0, 0), (1, 0)))
    lengths = np.diff(edges)
    average, transmission = (
        _segment_average(np.outer(lengths, rate)),
        _decay(np.outer(lengths, rate)),
    )

    # The potential, for each exponential, that the charges beyond an edge make at that edge.
    from_tip = [np.zeros_like(weights)]
    for index in reversed(range(len(lengths))):
        from_tip.append(
            from_tip[-1] * transmission[index] + charges[:, index, None] * average[index]
        )
    from_centre = mesh.parity * from_tip.pop()

    result = np.empty((len(charges), len(z)), dtype=complex)
    segment_of = mesh.locate(z) + 1
    for index, length in enumerate(lengths):
        charge, beyond = charges[:, index, None], from_tip.pop()
        inside = np.flatnonzero(segment_of == index)
        for batch in batches(len(inside), len(rate)):
            samples = inside[batch]
            below, above = z[samples] - edges[index], edges[index + 1] - z[samples]
            inward, outward = np.outer(rate, below), np.outer(rate, above)
            own = (below * _segment_average(inward) + above * _segment_average(outward)) / length
            result[:, samples] = (
                (weights * from_centre) @ _decay(inward)
                + (weights * beyond) @ _decay(outward)
                + charge * (weights @ own)
            )
        from_centre = from_centre * transmission[index] + charge * average[index]
    return result
