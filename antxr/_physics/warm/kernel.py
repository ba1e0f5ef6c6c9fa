"""K̂(p) at many points, and the same integral with each loss weighted by its temperature.

It is the sum of the plasma's `means` times the weights of the wire's `geometry`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..memory import batches
from .geometry import (
    FormFactor,
    anisotropic_weights,
    isotropic_weights,
    reflecting_wire,
)
from .grids import (
    Box,
    Grid,
    count_to_reach,
    extra_nodes,
    stretches_for,
    wire_counts,
)
from .means import fill_box_means, isotropic_means, magnetised_reach
from .plasma import Plasma

# Cell means are kept for this many bytes at a time, so that several angles can use them.
_KEPT_BYTES = 96 * 2**20


class Wire(NamedTuple):
    """What the kernel needs of the antenna, at each point of a flat list."""

    angle: np.ndarray
    """To the field, in degrees from 0 to 90."""
    radius: np.ndarray
    """Of the sheath's edge."""
    along_field: np.ndarray
    """The smallest scale in k∥ that its waves have."""


def kernel_spectrum(
    plasma: Plasma,
    wire: Wire,
    grid: Grid,
    shortest_segment: float,
    form_factor: FormFactor = reflecting_wire,
) -> np.ndarray:
    """Re K̂, −Im K̂ and −Im K̂ weighted by temperature in K, over (point, those three, node of p).

    A point's values do not depend on the other points. Its spectrum is padded with zeros.
    """
    # K̂ has no dimension, so from here on the grid's own unit can take the place of 1/L.
    step = grid.step
    plasma = plasma.in_units_of(1 / grid.unit)
    wire = wire._replace(radius=wire.radius * grid.unit)
    counts = wire_counts(wire.radius, step, shortest_segment * grid.unit)
    result = np.zeros((len(counts), 3, counts.max()))
    reach = magnetised_reach(plasma, wire.radius, grid)
    for some in batches(len(counts), 32 * counts.max()):
        means = isotropic_means(plasma.at(some), reach[some], step, counts[some].max())
        for (count, radius), rows in _groups(counts[some], wire.radius[some]):
            weights = isotropic_weights(step, int(count), radius, form_factor)
            summed = _summed(means[rows, :, : weights.shape[1]], weights)
            result[some][rows, :, : int(count)] = summed

    magnetised = np.flatnonzero(reach)
    stretches = np.maximum(stretches_for(wire.along_field[magnetised] / grid.unit), 1)
    for (count, stretched), rows in _groups(count_to_reach(reach[magnetised], step), stretches):
        points = magnetised[rows]
        box = Box(step, int(count), extra_nodes(int(stretched), step))
        wires = Wire._make(each[points] for each in wire)
        result[points, :, : box.size] += _box_spectrum(plasma.at(points), wires, reach[points], box)
    return result


def _box_spectrum(plasma: Plasma, wire: Wire, reach: np.ndarray, box: Box) -> np.ndarray:
    """The magnetised grid's share of `kernel_spectrum`.

    Points that differ only in the angle or the sheath share their cell means.
    """
    # Sorting by these columns puts the points that share the electrons' response side by side.
    columns = [*plasma.response_inputs, *(each.screening for each in plasma.populations), reach]
    for ions in (plasma.ions_across, plasma.ions_along):
        columns += [ions.real, ions.imag]
    _, first, state = np.unique(
        np.column_stack(columns), axis=0, return_index=True, return_inverse=True
    )
    state = state.reshape(-1)
    # With one population the third part is the second times the temperature.
    n_parts = 2 if len(plasma.populations) == 1 else 3
    result = np.empty((len(reach), 3, box.size))
    n_nodes = box.size * (box.size + box.extra)
    is_shared = len(first) < len(reach)
    size = max(1, _KEPT_BYTES // (1 if is_shared else 16) // (8 * n_parts * n_nodes))
    kept = np.empty((min(size, len(first)), n_parts, box.size, box.size + box.extra))
    for start in range(0, len(first), size):
        chosen = first[start : start + size]
        fill_box_means(kept, plasma.at(chosen), reach[chosen], box)
        points = np.flatnonzero((state >= start) & (state < start + size))
        for (angle, radius), rows in _groups(wire.angle[points], wire.radius[points]):
            means = kept.reshape(len(kept), n_parts, -1)[state[points[rows]] - start]
            result[points[rows], :n_parts] = _summed(means, anisotropic_weights(box, angle, radius))
    if n_parts == 2:
        result[:, 2] = result[:, 1] * plasma.hottest.temperature[:, None]
    return result


def _summed(means: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The quadrature sums over (point, part, p), as one matrix product."""
    return (means.reshape(-1, means.shape[-1]) @ weights.T).reshape(*means.shape[:2], -1)


def _groups(
    first: np.ndarray, second: np.ndarray
) -> Iterator[tuple[tuple[float, float], np.ndarray]]:
    """Each distinct pair of values, with the indices of the points that have it."""
    pairs, which = np.unique(first + 1j * second, return_inverse=True)
    for index, pair in enumerate(pairs.tolist()):
        yield (pair.real, pair.imag), np.flatnonzero(which == index)
