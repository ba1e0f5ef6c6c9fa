"""Minimizes one sweep's cost on a linearized antenna, which needs no solves.

It takes Gauss–Newton steps in the parameters and the smooth errors. Between them it moves the sizes
of the noise and of those errors towards the greatest evidence, by the fixed-point updates of
MacKay (1992, Bayesian interpolation). All candidates are treated at once, as rows of arrays.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np

from ..constants import (
    CORE_VARIANCE,
    ERROR_SCALE,
    LARGEST_ERROR,
    SCAN_NOISE,
    SETTLED_COST,
    VAGUE_PRECISION,
)
from ..model.likelihood import (
    UNMATCHED,
    first_variances,
    point_costs,
    point_weights,
    tail_powers,
    variance_components,
)
from ..model.spectrum import Spectrum
from ..model.sweep_model import Linearization, SweepModel

PINNED = 1e14
"""The prior precision of a coordinate that must not move."""
_STEP_FRACTIONS = np.array([[1], [0.4], [0.1], [0]])


@dataclass
class Candidates:
    """Minima of one sweep's posterior, or points on their way to one. Each field runs over them."""

    points: np.ndarray
    """The unknowns' coordinates, and then the coefficients of the smooth errors."""
    stiffness: np.ndarray
    """For each unknown, the precision that ties it to its start: 0 if it is free."""
    noise_variances: np.ndarray
    """The size of each of the likelihood's components."""
    error_variances: np.ndarray
    """The prior variance of each smooth error."""
    cost: np.ndarray
    """−ln of the evidence, by Laplace's approximation."""
    converged: np.ndarray

    @classmethod
    def starting_at(
        cls, model: SweepModel, coordinates: np.ndarray, noise: float = SCAN_NOISE
    ) -> Self:
        """From the first unknowns' coordinates, over (candidate, unknown), and a guessed noise."""
        count, size, kinds = len(coordinates), len(model.unknowns), len(model.error_kinds)
        points = np.zeros((count, size + kinds * len(model.basis)))
        points[:, :size] = model.start
        points[:, : coordinates.shape[1]] = coordinates
        points[:, :size] = points[:, :size].clip(*model.bounds)
        # A held part of the circuit may move within its σ, which is its coordinate's unit.
        stiffness = np.where(model.is_held & ~model.needs_solve, 1, PINNED)
        stiffness[: model.n_free] = 0
        return cls(
            points,
            np.tile(stiffness, (count, 1)),
            np.tile(first_variances(noise), (count, 1)),
            np.full((count, kinds), noise**2),
            np.full(count, np.inf),
            np.zeros(count, bool),
        )

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        names = [each.name for each in fields(cls)]
        return cls(*(np.concatenate([getattr(each, name) for each in parts]) for name in names))

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(getattr(self, each.name)[index].copy() for each in fields(self)))


class Quadratic(NamedTuple):
    """The cost's shape about each candidate's point."""

    normal: np.ndarray
    gradient: np.ndarray
    """The data's normal equations, without any prior."""
    precision: np.ndarray
    """The priors' diagonal."""
    covariance: np.ndarray
    residuals: np.ndarray
    variance: np.ndarray
    """Of each residual. Both run over (candidate, channel and point)."""

    def scaled(self, row: int, spectrum: Spectrum) -> np.ndarray:
        """One candidate's residuals in standard deviations, over (channel, point)."""
        return (self.residuals[row] / np.sqrt(self.variance[row])).reshape(spectrum.values.shape)


def diagonal(matrices: np.ndarray) -> np.ndarray:
    """A view that can be written to."""
    return np.einsum("nkk->nk", matrices)


def optimize(
    model: SweepModel, linear: Linearization, found: Candidates, radius: Any, most_steps: int
) -> Quadratic:
    """Moves the candidates in place, within `radius` of the anchor, until their cost settles.

    The cost is −ln(likelihood × priors) + ½ ln(det Hessian/det prior precision).
    """
    spectrum, size, rows = model.spectrum, len(model.unknowns), np.arange(len(found))
    low = np.maximum(model.bounds[0], linear.anchor - radius)
    high = np.minimum(model.bounds[1], linear.anchor + radius)
    centre = np.append(model.start, np.zeros(found.points.shape[1] - size))
    for _ in range(most_steps):
        points = found.points
        reading, level, slopes = model.jacobian(linear, points)
        residuals = spectrum.residuals(reading, level).reshape(len(found), -1)
        known, shapes = variance_components(model, linear, reading, level)
        variance = known + (found.noise_variances[:, None] @ shapes)[:, 0]
        weight = point_weights(residuals**2 / variance, tail_powers(model, points, residuals))
        weighted = slopes * (weight / variance)[:, None]
        normal, gradient = weighted @ slopes.mT, (weighted @ residuals[..., None])[..., 0]

        of_errors = np.repeat(1 / found.error_variances, len(model.basis), axis=1)
        ties, (distance, slope) = np.hstack([found.stiffness, of_errors]), model.priors(points)
        precision, hessian = ties + slope**2 + VAGUE_PRECISION, normal.copy()
        diagonal(hessian)[...] += precision + 1e-12 * diagonal(normal)
        covariance = np.linalg.inv(hessian)
        pull = gradient + distance * slope + ties * (points - centre)
        step = bounded_step(covariance, pull, low - points[:, :size], high - points[:, :size])

        trials = points[:, None] + _STEP_FRACTIONS * step[:, None]
        tried = spectrum.residuals(model.reading(linear, trials), level[:, None])
        tried = tried.reshape(*trials.shape[:2], -1)
        costs = point_costs(tried**2 / variance[:, None], tail_powers(model, trials, tried)).sum(2)
        costs += (model.priors(trials)[0] ** 2 + ties[:, None] * (trials - centre) ** 2).sum(2) / 2
        best, before = np.argmin(costs, axis=1), found.cost
        found.points, residuals = trials[rows, best], tried[rows, best]
        found.cost = costs[rows, best] + _normalization(model, linear, found, variance, level)
        found.cost += (np.linalg.slogdet(hessian)[1] - np.log(precision).sum(axis=1)) / 2

        leverage = ((covariance @ slopes) * weighted).sum(axis=1)
        _update_noise(model, found, residuals, variance, shapes, leverage)
        _update_errors(model, found, covariance)
        if np.abs(found.cost - before).max() < SETTLED_COST:
            break
    # Where the model misses a sharp structure, its steep slopes promise a precision that is false.
    unmatched = (found.noise_variances[:, None, UNMATCHED] @ shapes[:, UNMATCHED])[:, 0]
    weighted *= (1 - unmatched / variance).clip(min=0)[:, None]
    normal = weighted @ slopes.mT
    gradient += (normal @ (found.points - points)[..., None])[..., 0]
    priors = slope**2 + ties
    return Quadratic(normal, gradient, priors, covariance, residuals, variance)


def bounded_step(
    covariance: np.ndarray, gradient: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Newton's step for each row, with its first coordinates kept between `low` and `high`.

    This is an active-set method: a coordinate that would cross a bound is fixed there, and the
    others are solved for again.
    """
    size, free_step = low.shape[1], -(covariance @ gradient[..., None])[..., 0]
    step, active, target = free_step, np.zeros(low.shape, bool), np.zeros(low.shape)
    while (crossing := ~active & ((step[:, :size] < low) | (step[:, :size] > high))).any():
        # The bound that is met first is fixed first, since that may bring the others back.
        inside = step[:, :size].clip(low, high)
        share = np.where(crossing, np.abs(inside) / (np.abs(step[:, :size]) + 1e-300), np.inf)
        first = crossing & (share == share.min(axis=1, keepdims=True))
        active, target = active | first, np.where(first, inside, target)
        pairs = active[:, None] & active[..., None]
        system = np.where(pairs, covariance[:, :size, :size], np.eye(size))
        force = np.linalg.solve(system, (active * (target - free_step[:, :size]))[..., None])
        step = free_step + (covariance[..., :size] @ force)[..., 0]
    step[:, :size] = np.where(active, target, step[:, :size])
    return step


def _normalization(
    model: SweepModel,
    linear: Linearization,
    found: Candidates,
    variance: np.ndarray,
    level: np.ndarray,
) -> np.ndarray:
    """The part of the cost that depends on the sizes of the noise and of the smooth errors."""
    # A point that the mesh does not resolve costs what a smooth curve through the data would.
    unresolved = linear.mesh_error.reshape(variance.shape) ** 2 / variance
    charged = variance * (1 - unresolved) + unresolved * np.ravel(model.spectrum.roughness)
    cost = (np.log(charged) + unresolved).sum(axis=1) / 2
    if len(model.basis):
        cost += (found.error_variances / np.take(ERROR_SCALE, model.error_kinds) ** 2).sum(1) / 2
    return cost + np.log(level).sum(axis=1) if model.spectrum.has_parts else cost


def _update_noise(
    model: SweepModel,
    found: Candidates,
    residuals: np.ndarray,
    variance: np.ndarray,
    shapes: np.ndarray,
    leverage: np.ndarray,
) -> None:
    """Multiplies each component by the squares that its residuals hold, over those it predicts."""
    squares = residuals**2 / variance
    squares *= point_weights(squares, tail_powers(model, found.points, residuals)) / CORE_VARIANCE
    both = (
        shapes @ (np.stack([squares, (1 - leverage).clip(min=0)], 2) / variance[..., None]) + 1e-9
    )
    found.noise_variances *= (both[..., 0] / both[..., 1]).clip(1e-2, 1e2)


def _update_errors(model: SweepModel, found: Candidates, covariance: np.ndarray) -> None:
    """τ² ← (Σ c² + τ²)/(γ + τ²/scale²), where γ counts the coefficients c that the data fix.

    The added terms are those of a half-normal prior on τ. It is flat near zero, so for a perfect
    model τ settles at the size that the data can just rule out.
    """
    if not (terms := len(model.basis)):
        return
    size, sizes = len(model.unknowns), found.error_variances
    scales = np.take(ERROR_SCALE, model.error_kinds)
    spread = diagonal(covariance)[:, size:].reshape(*sizes.shape, terms).sum(axis=2)
    power = (found.points[:, size:].reshape(*sizes.shape, terms) ** 2).sum(axis=2)
    updated = (power + sizes) / (terms - spread / sizes + sizes / scales**2).clip(min=1e-2)
    found.error_variances = updated.clip((model.least_error * scales) ** 2, LARGEST_ERROR**2)
