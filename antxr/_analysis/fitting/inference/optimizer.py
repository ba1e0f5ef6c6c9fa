"""Minimizes one sweep's cost on a linearized antenna, which needs no solves.

It takes Gauss–Newton steps in the parameters and the smooth errors. Between them it moves the sizes
of the noise and of those errors towards the greatest evidence, by the fixed-point updates of
MacKay (1992, Bayesian interpolation). All candidates are treated at once, as rows of arrays.
"""

from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from .. import constants
from ..model import likelihood
from ..model.sweep_model import Linearization, SweepModel

PINNED = 1e14
"""The prior precision of a coordinate that must not move."""


class Candidates(NamedTuple):
    """Minima of one sweep's posterior, or points on their way to one. Each field runs over them."""

    points: np.ndarray
    """The unknowns' coordinates, and then the coefficients of the smooth errors."""
    stiffness: np.ndarray
    """For each unknown, the precision that ties it to its start: 0 if it is free."""
    noise_variances: np.ndarray
    error_variances: np.ndarray
    """These two are the sizes of the noise's components, and of the smooth errors' priors."""
    cost: np.ndarray
    """−ln of the evidence, by Laplace's approximation."""
    converged: np.ndarray

    @classmethod
    def starting_at(cls, model: SweepModel, starts: np.ndarray, noise: float) -> Self:
        """Takes the first unknowns' coordinates, shaped (candidate, unknown), and a noise."""
        count, size, kinds = len(starts), len(model.unknowns), len(model.error_kinds)
        points = np.tile(np.append(model.start, np.zeros(kinds * len(model.basis))), (count, 1))
        given, is_damping = slice(starts.shape[1]), np.isin(model.names, "collision_frequency")
        least = np.where(is_damping, constants.SOME_COLLISIONS, -np.inf)
        points[:, given] = np.maximum(starts, least[given]).clip(*model.bounds[:, given])
        # The unit of a held parameter's coordinate is its σ.
        stiffness = np.where(model.is_nuisance, 1, PINNED) * (np.arange(size) >= model.n_free)
        # These are the variance's components. A detector's floors begin far under the noise.
        components = np.append(noise**2 * np.array([1, 1e-3, 1e-3, 1]), [0.1, 1])
        sizes = (stiffness, components, np.full(kinds, noise**2))
        ties, noises, errors = (np.tile(each, (count, 1)) for each in sizes)
        return cls(points, ties, noises, errors, np.full(count, np.inf), np.zeros(count, bool))


class Quadratic(NamedTuple):
    """The cost's shape about each candidate's point."""

    normal: np.ndarray
    gradient: np.ndarray
    precision: np.ndarray
    """The first two are the data's normal equations, and this is the priors' diagonal."""
    covariance: np.ndarray
    residuals: np.ndarray
    variance: np.ndarray
    """The residuals and their variance have the shape (candidate, channel and point)."""

    def scaled(self, model: SweepModel) -> np.ndarray:
        """A lone candidate's residuals in standard deviations, with the shape (channel, point)."""
        return (self.residuals / np.sqrt(self.variance)).reshape(model.spectrum.values.shape)

    def is_white(self, model: SweepModel) -> bool:
        """Whether its neighbouring residuals are no more alike than chance makes them."""
        chance = 2 * constants.OUTLIER / np.sqrt(self.variance.size)
        return likelihood.correlation_factor(self.scaled(model)) < 1 + chance


Batch = TypeVar("Batch", Candidates, Linearization, Quadratic)


def rows(batch: Batch, index: Any) -> Batch:
    """A copy of the candidates that a list or a mask picks."""
    return type(batch)(*(each[index] for each in batch))


def joined(batches: list[Batch]) -> Batch:
    return type(batches[0])(*map(np.concatenate, zip(*batches, strict=True)))


def diagonal(matrices: np.ndarray) -> np.ndarray:
    """The diagonal of each matrix, as a view that can be written to."""
    return np.einsum("nkk->nk", matrices)


def optimize(
    model: SweepModel, linear: Linearization, found: Candidates, radius: Any, steps: int
) -> Quadratic:
    """Moves the candidates in place, within `radius` of the anchor, until their cost settles.

    The cost is −ln(likelihood × priors) + ½ ln(det Hessian/det prior precision).
    """
    spectrum, size, count = model.spectrum, len(model.unknowns), len(found.points)
    low = np.maximum(model.bounds[0], linear.anchor - radius)
    high = np.minimum(model.bounds[1], linear.anchor + radius)
    centre = np.append(model.start, np.zeros(found.points.shape[1] - size))
    for _ in range(steps):
        points, before = found.points.copy(), found.cost.copy()
        reading, level, slopes = model.jacobian(linear, points)
        residuals = spectrum.residuals(reading, level).reshape(count, -1)
        known, shapes = likelihood.variance_components(model, linear, reading, level)
        variance = known + (found.noise_variances[:, None] @ shapes)[:, 0]
        weight = likelihood.point_weights(model, points, residuals, variance)
        weighted = slopes * (weight / variance)[:, None]
        normal, gradient = weighted @ slopes.mT, (weighted @ residuals[..., None])[..., 0]

        of_errors = np.repeat(1 / found.error_variances, len(model.basis), axis=1)
        ties, (distance, slope) = np.hstack([found.stiffness, of_errors]), model.priors(points)
        precision, hessian = ties + slope**2 + constants.VAGUE_PRECISION, normal.copy()
        diagonal(hessian)[...] += precision + 1e-12 * diagonal(normal)
        covariance = np.linalg.inv(hessian)
        pull = gradient + distance * slope + ties * (points - centre)
        step = bounded_step(covariance, pull, low - points[:, :size], high - points[:, :size])

        trials = points[:, None] + constants.STEP_FRACTIONS * step[:, None]
        tried = spectrum.residuals(model.reading(linear, trials), level[:, None])
        tried = tried.reshape(*trials.shape[:2], -1)
        tails = likelihood.tail_powers(model, trials, tried)
        costs = likelihood.point_costs(tried**2 / variance[:, None], tails).sum(axis=2)
        costs += (model.priors(trials)[0] ** 2 + ties[:, None] * (trials - centre) ** 2).sum(2) / 2
        best = np.arange(count), np.argmin(costs, axis=1)
        found.points[:], residuals = trials[best], tried[best]
        found.cost[:] = costs[best] + _normalization(model, linear, found, variance, level)
        found.cost[:] += (np.linalg.slogdet(hessian)[1] - np.log(precision).sum(axis=1)) / 2

        # Each component is multiplied by the squares that its residuals hold, over those predicted.
        weight = likelihood.point_weights(model, found.points, residuals, variance)
        seen = weight * residuals**2 / variance / constants.CORE_VARIANCE
        predicted = (1 - ((covariance @ slopes) * weighted).sum(axis=1)).clip(min=0)
        sums = shapes @ (np.stack([seen, predicted], axis=2) / variance[..., None]) + 1e-9
        found.noise_variances[:] *= (sums[..., 0] / sums[..., 1]).clip(1e-2, 1e2)
        _update_errors(model, found, covariance)
        if np.abs(found.cost - before).max() < constants.SETTLED_COST:
            break
    gradient += (normal @ (found.points - points)[..., None])[..., 0]
    return Quadratic(normal, gradient, slope**2 + ties, covariance, residuals, variance)


@np.errstate(all="ignore")
def bounded_step(covariance: np.ndarray, gradient: np.ndarray, low: Any, high: Any) -> np.ndarray:
    """Newton's step for each row, with its first coordinates kept between `low` and `high`.

    This is an active-set method: a coordinate that would cross a bound is fixed there, and the
    others are solved for again.
    """
    size, free_step = low.shape[1], -(covariance @ gradient[..., None])[..., 0]
    step, active, target = free_step, np.zeros(low.shape, bool), np.zeros(low.shape)
    while (crossing := ~active & ((step[:, :size] < low) | (step[:, :size] > high))).any():
        # The bound that is met first is fixed first, since that may bring the others back.
        inside = step[:, :size].clip(low, high)
        share = np.where(crossing, np.abs(inside) / np.abs(step[:, :size]), np.inf)
        first = crossing & (share == share.min(axis=1, keepdims=True))
        active, target = active | first, np.where(first, inside, target)
        pairs = active[:, None] & active[..., None]
        system = np.where(pairs, covariance[:, :size, :size], np.eye(size))
        force = np.linalg.solve(system, (active * (target - free_step[:, :size]))[..., None])
        step = free_step + (covariance[..., :size] @ force)[..., 0]
    step[:, :size] = np.where(active, target, step[:, :size])
    return step


def _normalization(
    model: SweepModel, linear: Linearization, found: Candidates, variance: np.ndarray, level: Any
) -> np.ndarray:
    """The part of the cost that depends on the sizes of the noise and of the smooth errors."""
    # A point that the mesh does not resolve costs what a smooth curve through the data would.
    unresolved = linear.mesh_error.reshape(variance.shape) ** 2 / variance
    charged = variance * (1 - unresolved) + unresolved * np.ravel(model.spectrum.roughness)
    cost = (np.log(charged) + unresolved).sum(axis=1) / 2
    if len(model.basis):
        scales = np.take(constants.ERROR_SCALE, model.error_kinds)
        cost += (found.error_variances / scales**2).sum(axis=1) / 2
    return cost + np.log(level).sum(axis=1) if model.spectrum.has_parts else cost


def _update_errors(model: SweepModel, found: Candidates, covariance: np.ndarray) -> None:
    """Sets τ² to (Σ c² + τ²)/(γ + τ²/scale²), where γ counts the coefficients c that the data fix.

    The added terms are those of a half-normal prior on τ. It is flat near zero, so for a perfect
    model τ settles at the size that the data can just rule out.
    """
    size, sizes, terms = len(model.unknowns), found.error_variances, len(model.basis)
    scales = np.take(constants.ERROR_SCALE, model.error_kinds)
    spread = diagonal(covariance)[:, size:].reshape(*sizes.shape, terms).sum(axis=2)
    power = (found.points[:, size:].reshape(*sizes.shape, terms) ** 2).sum(axis=2)
    updated = (power + sizes) / (terms - spread / sizes + sizes / scales**2).clip(min=1e-2)
    sizes[:] = updated.clip((model.least_error * scales) ** 2, constants.LARGEST_ERROR**2)
