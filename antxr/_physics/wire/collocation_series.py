"""Collocation's Φ̃(z) for many media at once.

Far from an edge, asinh(u/b) = sign(u) [ln 2|u| − ln b + Σ c_k (b/u)^2k], so the sum over edges is
a real matrix product that all media share. Only samples near an edge need the kernel itself.
"""

import numpy as np

from ..memory import batches, remembered
from .collocation import kernel_integral
from .mesh import Mesh

# Edges at least 8|b| away count as far, and these terms then leave 3e-13.
_FAR = 8
_SERIES = np.array([1 / 4, -3 / 32, 5 / 96, -35 / 1024, 63 / 2560])
_ORDERS = 2 * np.arange(1, len(_SERIES) + 1)
_SMALLEST_OCTAVE = -14

LARGEST_TABLE = 100_000
"""The most segments times samples that are tabulated. More would crowd the cache."""


def series_potential(
    mesh: Mesh, log_radius: np.ndarray, charges: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """The potential Φ̃ over (point, sample), as `CollocationKernel.potential` gives it.

    Points are grouped by the octave of |b|, since that decides which edges count as far.
    """
    steps = -np.diff(charges / mesh.lengths, axis=-1, prepend=0, append=0)
    octaves = np.ceil((log_radius.real + np.log(_FAR)) / np.log(2)).clip(_SMALLEST_OCTAVE, 2)
    distances = _distances(mesh, z)
    result = np.empty((len(log_radius), len(z)), dtype=complex)
    for octave in np.unique(octaves):
        reach = 2.0**octave
        table = _far_table(mesh, z.tobytes(), reach)
        sample, image, edge = np.nonzero(np.abs(distances) < reach)
        near_samples, starts = np.unique(sample, return_index=True)
        members = np.flatnonzero(octaves == octave)
        for batch in batches(len(members), len(z) + len(sample)):
            points = members[batch]
            radius = log_radius[points, None]
            potential = _far_part(table, radius, steps[points], reach)
            if len(sample):
                near = kernel_integral(distances[sample, image, edge], radius)
                near *= steps[points][:, edge] * mesh.parity**image
                potential[:, near_samples] += np.add.reduceat(near, starts, axis=1)
            result[points] = potential
    return result


def _distances(mesh: Mesh, z: np.ndarray) -> np.ndarray:
    """The signed distances to each edge, over (sample, the wire or its image, edge)."""
    return mesh.edges - np.stack([z, -z], axis=1)[:, :, None]


@remembered
def _far_table(mesh: Mesh, samples: bytes, reach: float) -> np.ndarray:
    """Each term of the series for the edges beyond `reach`, over (term and edge, sample)."""
    distances = _distances(mesh, np.frombuffer(samples))
    size = np.maximum(np.abs(distances), reach)
    sign = np.sign(distances) * (np.abs(distances) >= reach) * np.array([[1], [mesh.parity]])
    terms = [np.log(2 * size), 1.0, *((reach / size) ** order for order in _ORDERS)]
    return np.concatenate([(sign * term).sum(axis=1).T for term in terms])


def _far_part(table: np.ndarray, radius: np.ndarray, steps: np.ndarray, reach: float) -> np.ndarray:
    # The cap only acts where |b| is so large that no edge is far.
    log_ratio = np.minimum(radius.real - np.log(reach), 0.0) + 1j * radius.imag
    factors = np.hstack([np.ones_like(radius), -radius, _SERIES * np.exp(_ORDERS * log_ratio)])
    weights = (factors[:, :, None] * steps[:, None, :]).reshape(len(radius), -1)
    result = np.empty((len(radius), table.shape[1]), dtype=complex)
    result.real, result.imag = np.split(np.vstack([weights.real, weights.imag]) @ table, 2)
    return result
