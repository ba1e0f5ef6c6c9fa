"""The means of 1/ε_L over the cells of the wavenumber grids, which depend on the plasma alone.

Electrons feel the field only where kρ is not large. So the wavenumbers are split by a smooth
partition of unity. Small ones lie on a grid in (k⊥, k∥), and the rest on one in |k| with the
permittivity that has no field. Without a field only the second is needed.

Each mean has three parts: its real part, its loss −Im, and that loss weighted by its temperature.
"""

import numpy as np

from ..memory import remembered
from . import response
from .cell_means import hat_integrals, steep_shares
from .geometry import (
    ISOTROPIC_REFINEMENT,
)
from .grids import (
    LARGEST_REACH,
    Box,
    Grid,
    nodes,
)
from .plasma import Plasma, Population

# The field is left out beyond kρ = this over the step, so a finer grid tests that choice too.
_MAGNETISED_REACH = 1.4
# The harmonics are summed up to k⊥ρ = 1/step, and at least up to this.
_HARMONICS_REACH = 8
# The field still changes the loss by about 1/(kρ). So as the loss moves out past each of these
# values of kρ, the reach is raised by the next factor. Few steps let many points share a grid.
_LOSS_AT, _RAISED_BY = (8, 30), np.array([1, 4, 16])
# The partition of unity needs several nodes to turn in, so it ends at no smaller wavenumber.
_SMALLEST_REACH = 4.0
# Cold ions feel the field at every wavenumber, unless their anisotropy is under this.
_ISOTROPIC_IONS = 3e-3


def magnetised_reach(plasma: Plasma, radius: np.ndarray, grid: Grid) -> np.ndarray:
    """The wavenumber beyond which the field is left out; 0 where there is no field.

    No field is too weak to count: near the plasma frequency ε and η are both small, and so differ
    by much of their size.
    """
    speed = plasma.coldest.speed
    over_gyroradius = np.sqrt(2) * plasma.gyro / speed
    # The loss lies below the largest of 1/λ_D, ω/v and 1/L.
    of_loss = np.maximum(np.maximum(np.sqrt(plasma.screening), plasma.omega / speed), 1 / grid.unit)
    raised_by = _RAISED_BY[sum(of_loss > limit * over_gyroradius for limit in _LOSS_AT)]
    reach = _MAGNETISED_REACH / grid.step * over_gyroradius * raised_by
    ion_anisotropy = np.abs(plasma.ions_across - plasma.ions_along)
    reach[ion_anisotropy > _ISOTROPIC_IONS * np.abs(1 + plasma.ions_along)] = np.inf
    reach = np.minimum(np.maximum(reach, _SMALLEST_REACH), LARGEST_REACH / radius)
    return np.where(plasma.gyro == 0, 0.0, reach)


def isotropic_means(plasma: Plasma, reach: np.ndarray, step: float, count: int) -> np.ndarray:
    """Cell means over (point, part, |k|), less the share that the magnetised grid takes."""
    # Two more nodes keep the last one used from depending on the length of the grid.
    x, vacuum = _isotropic_cells(step / ISOTROPIC_REFINEMENT, ISOTROPIC_REFINEMENT * count + 2)
    k, frequency = np.sqrt(x)[:, None], plasma.omega + 1j * plasma.collisions
    responses = [
        _with_collisions(response.unmagnetised(frequency / each.speed * (1 / k)), plasma)
        for each in plasma.populations
    ]
    ions = (2 * plasma.ions_across + plasma.ions_along) / 3
    electrons = _susceptibilities(plasma, responses)
    means = hat_integrals(sum(electrons, (1 + ions) * k**2), x)
    means *= (1 - _magnetised_share(k, reach) if reach.any() else 1) / vacuum[:, None]
    result = np.empty((len(reach), 3, len(x)))
    _fill_parts(result.transpose(1, 2, 0), plasma, electrons, means)
    return result


@remembered
def _isotropic_cells(step: float, count: int) -> np.ndarray:
    """The nodes x = k², and the hat integrals of a vacuum. The first is moved off k = 0."""
    x = nodes(step, count) ** 2
    x[0] = 1e-6 * x[1]
    return np.array([x, hat_integrals(x[:, None] + 0j, x)[:, 0].real])


def fill_box_means(result: np.ndarray, plasma: Plasma, reach: np.ndarray, box: Box) -> None:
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
        background = (1 + point.ions_across) * x[:, None] + (1 + point.ions_along) * along**2
        electrons = _susceptibilities(point, responses)
        means = _box_means(sum(electrons, background), box, reach[index])
        _fill_parts(result[index], point, electrons, means)


def _box_means(values: np.ndarray, box: Box, reach: float) -> np.ndarray:
    """The magnetised grid's share of the means of 1/ε_L, from k²ε_L over (k⊥, k∥)."""
    for_across, for_along = _box_scales(box, reach)
    means = hat_integrals(values, box.across**2)
    means.real *= for_across
    means.imag *= for_across
    shares = steep_shares(values, box.step)
    if len(rows := np.flatnonzero(shares.any(axis=1))):
        along = hat_integrals(values[rows].T.copy(), box.along**2).T * for_along[rows]
        means[rows] += shares[rows] * (along - means[rows])
    return means


def _box_response(
    point: Plasma, population: Population, along: np.ndarray, across: np.ndarray, step: float
) -> np.ndarray:
    """One population's response over (k⊥, k∥)."""
    frequency, speed = complex(point.omega, point.collisions), float(population.speed)
    gyroradius = speed / (np.sqrt(2) * point.gyro)
    split = across.searchsorted(max(_HARMONICS_REACH, 1 / step) / gyroradius)
    near = response.magnetised(frequency, float(point.gyro), speed, along, across[:split])
    far = response.weakly_magnetised(frequency, float(point.gyro), speed, along, across[split:])
    return _with_collisions(np.concatenate([near, far]), point)


@remembered
def _box_scales(box: Box, reach: float) -> np.ndarray:
    """The magnetised grid's share of each node, over a vacuum's hat integrals along k⊥ and k∥."""
    square = np.add.outer(box.across**2, box.along**2)
    across = hat_integrals(square + 0j, box.across**2).real
    along = hat_integrals(square.T.astype(complex, order="C"), box.along**2).real.T
    return _magnetised_share(np.sqrt(square), reach) / np.array([across, along])


def _magnetised_share(k: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """Falls smoothly from 1 at k = reach/2 to 0 at k = reach."""
    with np.errstate(divide="ignore"):
        t = np.log2(reach / k).clip(0, 1)
    return t * t * (3 - 2 * t)


def _with_collisions(collisionless: np.ndarray, plasma: Plasma) -> np.ndarray:
    """χ (k λ_D)² = H/(1 + iν (H − 1)/(ω + iν)), for collisions that conserve particles.

    This is the collision operator of Bhatnagar, Gross and Krook (1954).
    """
    if not np.count_nonzero(plasma.collisions):
        return collisionless
    share = 1j * plasma.collisions / (plasma.omega + 1j * plasma.collisions)
    return response.colliding(collisionless, np.full(collisionless.shape[1], share))


def _susceptibilities(plasma: Plasma, responses: list[np.ndarray]) -> list[np.ndarray]:
    """k²χ of each population."""
    pairs = zip(plasma.populations, responses, strict=True)
    return [population.screening * response for population, response in pairs]


def _fill_parts(
    result: np.ndarray, plasma: Plasma, electrons: list[np.ndarray], means: np.ndarray
) -> None:
    """Splits the means of 1/ε_L into their parts."""
    result[0] = means.real
    # Rounding must not turn a loss into a gain.
    np.maximum(-means.imag, 0, out=result[1])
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
