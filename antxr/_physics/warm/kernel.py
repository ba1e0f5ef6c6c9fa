"""K̂(p) at many points, and the same integral with each loss weighted by its temperature.

Electrons feel the field only where kρ is not large. So the integral is split by a smooth partition
of unity. Small wavenumbers are summed on a grid in (k⊥, k∥), and the rest on one in |k| with the
permittivity that has no field. Without a field only the second is needed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..memory import batches, remembered
from . import response
from .cell_means import hat_integrals
from .geometry import (
    ISOTROPIC_REFINEMENT,
    FormFactor,
    anisotropic_weights,
    isotropic_weights,
    reflecting_wire,
)
from .grids import (
    LARGEST_REACH,
    Box,
    Grid,
    count_to_reach,
    extra_nodes,
    nodes,
    stretches_for,
    wire_counts,
)
from .plasma import Plasma, Population
from .scales import smallest_along_field

# The field is left out beyond kρ = this over the step, so a finer grid tests that choice too.
_MAGNETISED_REACH = 1.4
# The partition of unity needs several nodes to turn in, so it ends at no smaller wavenumber.
_SMALLEST_REACH = 4.0
# Cold ions feel the field at every wavenumber, unless their anisotropy is under this.
_ISOTROPIC_IONS = 3e-3
# Cell means are kept for this many bytes at a time, so that several angles can use them.
_KEPT_BYTES = 96 * 2**20


class Wire(NamedTuple):
    """What the kernel needs of the antenna, at each point of a flat list."""

    angle: np.ndarray
    """To the field, in degrees from 0 to 90."""
    radius: np.ndarray
    """Of the sheath's edge."""
    anisotropy: np.ndarray
    """μ = √|ε/η| of the cold limit."""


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
    reach = magnetised_reach(plasma, wire.radius, step)
    for some in batches(len(counts), 32 * counts.max()):
        means = _isotropic_means(plasma.at(some), reach[some], step, counts[some].max())
        for (count, radius), rows in _groups(counts[some], wire.radius[some]):
            weights = isotropic_weights(step, int(count), radius, form_factor)
            summed = _summed(means[rows, :, : weights.shape[1]], weights)
            result[some][rows, :, : int(count)] = summed

    magnetised = np.flatnonzero(reach)
    # Waves with k⊥ near 1 vary on the scale k∥ ≈ μ, or on that of their Landau damping.
    along = np.minimum(2 * wire.anisotropy, smallest_along_field(plasma))
    stretches = np.maximum(stretches_for(along[magnetised]), 1)
    for (count, extra), rows in _groups(count_to_reach(reach[magnetised], step), stretches):
        points = magnetised[rows]
        box = Box(step, int(count), extra_nodes(int(extra), step))
        wires = Wire._make(each[points] for each in wire)
        result[points, :, : box.size] += _box_spectrum(plasma.at(points), wires, reach[points], box)
    return result


def magnetised_reach(plasma: Plasma, radius: np.ndarray, step: float) -> np.ndarray:
    """The wavenumber beyond which the field is left out; 0 where there is no field.

    No field is too weak to count: near the plasma frequency ε and η are both small, and so differ
    by much of their size.
    """
    reach = _MAGNETISED_REACH / step * np.sqrt(2) * plasma.gyro / plasma.coldest.speed
    ion_anisotropy = np.abs(plasma.ions_across - plasma.ions_along)
    reach[ion_anisotropy > _ISOTROPIC_IONS * np.abs(1 + plasma.ions_along)] = np.inf
    reach = np.minimum(np.maximum(reach, _SMALLEST_REACH), LARGEST_REACH / radius)
    return np.where(plasma.gyro == 0, 0.0, reach)


def _isotropic_means(plasma: Plasma, reach: np.ndarray, step: float, count: int) -> np.ndarray:
    """Cell means over (point, part, |k|), less the share that the magnetised grid takes."""
    # Two more nodes keep the last one used from depending on the length of the grid.
    x, vacuum = _isotropic_cells(step / ISOTROPIC_REFINEMENT, ISOTROPIC_REFINEMENT * count + 2)
    k, frequency = np.sqrt(x)[:, None], plasma.omega + 1j * plasma.collisions
    responses = [
        _with_collisions(response.unmagnetised(frequency / each.speed * (1 / k)), plasma)
        for each in plasma.populations
    ]
    ions = (2 * plasma.ions_across + plasma.ions_along) / 3
    scale = 1 / vacuum[:, None]
    if reach.any():
        scale = scale * (1 - _magnetised_share(k, reach))
    result = np.empty((len(reach), 3, len(x)))
    _fill_means(result.transpose(1, 2, 0), plasma, responses, (1 + ions) * k**2, x, scale)
    return result


@remembered
def _isotropic_cells(step: float, count: int) -> np.ndarray:
    """The nodes x = k², and the hat integrals of a vacuum. The first is moved off k = 0."""
    x = nodes(step, count) ** 2
    x[0] = 1e-6 * x[1]
    return np.array([x, hat_integrals(x[:, None] + 0j, x)[:, 0].real])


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
        _fill_box_means(kept, plasma.at(chosen), reach[chosen], box)
        points = np.flatnonzero((state >= start) & (state < start + size))
        for (angle, radius), rows in _groups(wire.angle[points], wire.radius[points]):
            means = kept.reshape(len(kept), n_parts, -1)[state[points[rows]] - start]
            result[points[rows], :n_parts] = _summed(means, anisotropic_weights(box, angle, radius))
    if n_parts == 2:
        result[:, 2] = result[:, 1] * plasma.hottest.temperature[:, None]
    return result


def _fill_box_means(result: np.ndarray, plasma: Plasma, reach: np.ndarray, box: Box) -> None:
    """Cell means over (point, part, k⊥, k∥). Neighbours that differ only in density share H."""
    along, across = box.along, box.across
    x, known = across**2, None
    for index in range(len(reach)):
        point = plasma.at(index)
        if point.response_inputs != known:
            known = point.response_inputs
            responses = [
                _box_response(point, each, along, across, box.step) for each in point.populations
            ]
        background = np.add.outer((1 + point.ions_across) * x, (1 + point.ions_along) * along**2)
        _fill_means(result[index], point, responses, background, x, _box_scale(box, reach[index]))


def _box_response(
    point: Plasma, population: Population, along: np.ndarray, across: np.ndarray, step: float
) -> np.ndarray:
    """One population's response over (k⊥, k∥). Past its own reach it does not feel the field."""
    frequency, speed = complex(point.omega, point.collisions), float(population.speed)
    split = np.searchsorted(across, _MAGNETISED_REACH / step * np.sqrt(2) * point.gyro / speed)
    near = response.magnetised(frequency, float(point.gyro), speed, along, across[:split])
    k = np.sqrt(np.add.outer(across[split:] ** 2, along**2))
    far = response.unmagnetised(frequency / speed * (1 / k))
    return _with_collisions(np.concatenate([near, far]), point)


@remembered
def _box_scale(box: Box, reach: float) -> np.ndarray:
    """The magnetised grid's share of each node, over its hat integral in a vacuum."""
    square = np.add.outer(box.across**2, box.along**2)
    return (
        _magnetised_share(np.sqrt(square), reach) / hat_integrals(square + 0j, box.across**2).real
    )


def _magnetised_share(k: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """Falls smoothly from 1 at k = reach/2 to 0 at k = reach."""
    with np.errstate(divide="ignore"):
        t = np.log2(reach / k).clip(0, 1)
    return t * t * (3 - 2 * t)


def _with_collisions(response: np.ndarray, plasma: Plasma) -> np.ndarray:
    """χ (k λ_D)² = H/(1 + iν (H − 1)/(ω + iν)), for collisions that conserve particles.

    This is the collision operator of Bhatnagar, Gross and Krook (1954).
    """
    if not np.count_nonzero(plasma.collisions):
        return response
    share = 1j * plasma.collisions / (plasma.omega + 1j * plasma.collisions)
    return response / (share * response + (1 - share))


def _fill_means(
    result: np.ndarray,
    plasma: Plasma,
    responses: list[np.ndarray],
    background: np.ndarray,
    x: np.ndarray,
    scale: np.ndarray,
) -> None:
    """The parts of `kernel_spectrum` for 1/ε_L. `background` is k²ε_L without the electrons."""
    electrons = [
        each.screening * value for each, value in zip(plasma.populations, responses, strict=True)
    ]
    integrals = hat_integrals(sum(electrons, background), x)
    np.multiply(integrals.real, scale, out=result[0])
    # Rounding must not turn a loss into a gain.
    np.maximum(-integrals.imag * scale, 0, out=result[1])
    if len(result) == 3:
        np.multiply(result[1], _loss_temperature(plasma, electrons), out=result[2])


def _loss_temperature(plasma: Plasma, electrons: list[np.ndarray]) -> np.ndarray:
    """Σ T Im χ/Σ Im χ over the populations; the hottest one's where every loss underflows."""
    if len(electrons) == 1:
        return plasma.populations[0].temperature
    total = heated = np.zeros(())
    for population, susceptibility in zip(plasma.populations, electrons, strict=True):
        loss = np.maximum(susceptibility.imag, 0)
        total = total + loss
        heated = heated + loss * population.temperature
    result = np.full(total.shape, plasma.hottest.temperature)
    return np.divide(heated, total, out=result, where=total > 0)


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
