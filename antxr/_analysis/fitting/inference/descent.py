"""Finds the posterior's nearest minimum from several starts at once.

The outer loop linearizes the antenna's response, which costs solves. The inner loop needs none: it
takes Gauss–Newton steps in the parameters and the smooth errors, and between them moves the sizes
of the noise and of those errors towards the greatest evidence (MacKay 1992).
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np

from ...._solve.model import Fidelity
from ..constants import (
    CORE_VARIANCE,
    ERROR_SCALE,
    LARGEST_ERROR,
    MOST_LINEARIZATIONS,
    NEGLIGIBLE_COST,
    SCAN_NOISE,
)
from ..model.likelihood import point_costs, point_weights, tail_powers, variance_components
from ..model.spectrum import Spectrum
from ..model.sweep_model import Linearization, SweepModel

PINNED = 1e14
"""The prior precision of a coordinate that must not move."""
# A coordinate is of order one. This precision only keeps a step in it finite.
_VAGUE = 0.1
_STEP_FRACTIONS = np.array([1, 0.4, 0.1, 0])[:, None]


@dataclass
class Candidates:
    """Minima of one sweep's posterior, or points on their way to one. Each field runs over them."""

    points: np.ndarray
    """The unknowns' coordinates, and then the coefficients of the smooth errors."""
    stiffness: np.ndarray
    """For each unknown, the precision that ties it to its start: 0 if it is free."""
    noise_variances: np.ndarray
    error_variances: np.ndarray
    cost: np.ndarray
    """−ln of the evidence, by Laplace's approximation."""
    converged: np.ndarray

    @classmethod
    def starting_at(
        cls, model: SweepModel, coordinates: np.ndarray, noise: float = SCAN_NOISE
    ) -> Self:
        """From the coordinates of the first unknowns, over (candidate, unknown)."""
        count, size, kinds = len(coordinates), len(model.unknowns), len(model.error_kinds)
        points = np.zeros((count, size + kinds * len(model.basis)))
        points[:, :size] = model.start
        points[:, : coordinates.shape[1]] = coordinates
        points[:, :size] = points[:, :size].clip(*model.bounds)
        return cls(
            points,
            np.tile(PINNED * (np.arange(size) >= model.n_free), (count, 1)),
            np.tile(
                np.array([1, 1e-3, 1e-3, 1, 0, 0]) * noise**2 + [0, 0, 0, 0, 0.1, 1], (count, 1)
            ),
            np.full((count, kinds), noise**2),
            np.full(count, np.inf),
            np.zeros(count, bool),
        )

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(
            *(np.concatenate([getattr(each, one.name) for each in parts]) for one in fields(cls))
        )

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(getattr(self, each.name)[index].copy() for each in fields(self)))


class Quadratic(NamedTuple):
    """The cost about one candidate. `normal` and `gradient` are the data's, without any prior."""

    normal: np.ndarray
    gradient: np.ndarray
    precision: np.ndarray
    """The priors' diagonal, without the stiffness."""
    covariance: np.ndarray
    residuals: np.ndarray
    variance: np.ndarray
    """Of each residual. Both run over (channel and point)."""

    def scaled(self, row: int, spectrum: Spectrum) -> np.ndarray:
        """One candidate's residuals in standard deviations, over (channel, point)."""
        return (self.residuals[row] / np.sqrt(self.variance[row])).reshape(spectrum.values.shape)


class Minimum(NamedTuple):
    candidate: Candidates
    linear: Linearization
    quadratic: Quadratic
    """Each of these three has a leading axis of one."""

    @property
    def cost(self) -> float:
        return float(self.candidate.cost[0])

    @property
    def point(self) -> np.ndarray:
        return self.candidate.points[0]


def descend(
    model: SweepModel,
    starts: Candidates,
    fidelity: Fidelity,
    linear: Linearization | None = None,
    most_steps: int = MOST_LINEARIZATIONS,
) -> list[Minimum]:
    """The distinct minima that the starts lead to, best first, without those of no weight.

    `linear` may hold a linearization near the starts, which saves the first.
    """
    size, moving, done = len(model.unknowns), starts, list[Minimum]()
    n_data, is_final = model.spectrum.values.size, fidelity == "full"
    radius = np.tile([each.reach for each in model.unknowns], (len(starts), 1))
    radius[:, ~model.needs_solve], last = np.inf, np.zeros(radius.shape)
    for left in reversed(range(most_steps)):
        linear = linear or model.linearized(moving.points, fidelity)
        quadratic = optimize(model, linear, moving, radius, 8 if is_final else 2)
        step = (moving.points[:, :size] - linear.anchor) * model.needs_solve
        sigmas = np.abs(step) / np.sqrt(np.einsum("nkk->nk", quadratic.covariance)[:, :size])
        moving.converged = (sigmas < (2 if is_final else 0.5)).all(axis=1) & (
            np.abs(step) < 0.99 * radius
        ).all(axis=1)
        found = [
            Minimum(
                moving[[row]], linear.rows([row]), Quadratic(*(each[[row]] for each in quadratic))
            )
            for row in range(len(moving))
        ]
        # A candidate that has far to go may yet catch up, and a cheap model may rank them wrongly.
        leeway = n_data * (
            (0.05 if is_final else 0.15)
            + (0.2 if is_final else 1) * (left / MOST_LINEARIZATIONS) ** 2
        )
        kept = _distinct(model, [*done, *found], NEGLIGIBLE_COST + leeway)
        going = [
            row
            for row, each in enumerate(found)
            if not moving.converged[row] and any(each is other for other in kept)
        ]
        if not going or not left:
            break
        done = [each for each in kept if each.candidate.converged[0]]
        # A step that turns back has overshot the range in which the response is linear.
        radius = np.where(
            step * last < 0, np.minimum(radius, np.maximum(np.abs(step), np.abs(last))) / 2, radius
        )
        moving, radius, last, linear = moving[going], radius[going], step[going], None
    return kept


def optimize(
    model: SweepModel, linear: Linearization, found: Candidates, radius: Any, most_steps: int
) -> Quadratic:
    """Moves the candidates in place, within `radius` of the anchor, until their cost settles."""
    spectrum, size, rows = model.spectrum, len(model.unknowns), np.arange(len(found))
    terms, kinds = len(model.basis), len(model.error_kinds)
    low = np.maximum(model.bounds[0], linear.anchor - radius)
    high = np.minimum(model.bounds[1], linear.anchor + radius)
    scales = np.take(ERROR_SCALE, model.error_kinds)
    centre = np.append(model.start, np.zeros(kinds * terms))
    for _ in range(most_steps):
        reading, level, slopes = model.jacobian(linear, found.points)
        residuals = spectrum.residuals(reading, level).reshape(len(found), -1)
        known, shapes = variance_components(model, linear, reading, level)
        variance = known + (found.noise_variances[:, None] @ shapes)[:, 0]
        weight = (
            point_weights(residuals**2 / variance, tail_powers(model, found.points, residuals))
            / variance
        )
        weighted = slopes * weight[:, None]
        normal, gradient = weighted @ slopes.mT, (weighted @ residuals[..., None])[..., 0]

        ties = np.hstack([found.stiffness, np.repeat(1 / found.error_variances, terms, axis=1)])
        distance, slope = model.priors(found.points)
        hessian = normal.copy()
        np.einsum("nkk->nk", hessian)[...] += (
            ties + slope**2 + _VAGUE + 1e-12 * np.einsum("nkk->nk", normal)
        )
        covariance = np.linalg.inv(hessian)
        pull = gradient + distance * slope + ties * (found.points - centre)
        here = found.points[:, :size]
        step = bounded_step(covariance, pull, low - here, high - here)

        trials = found.points[:, None] + _STEP_FRACTIONS * step[:, None]
        tried = spectrum.residuals(model.reading(linear, trials), level[:, None])
        tried = tried.reshape(*trials.shape[:2], -1)
        costs = point_costs(tried**2 / variance[:, None], tail_powers(model, trials, tried)).sum(
            axis=2
        )
        costs += (model.priors(trials)[0] ** 2 + ties[:, None] * (trials - centre) ** 2).sum(2) / 2
        best = np.argmin(costs, axis=1)
        occam = np.linalg.slogdet(hessian)[1] - np.log(ties + slope**2 + _VAGUE).sum(axis=1)
        excused = linear.mesh_error.reshape(variance.shape) ** 2 / variance
        spreads = np.log(variance * (1 - excused)) + excused
        cost = costs[rows, best] + (spreads.sum(axis=1) + occam) / 2
        if terms:
            cost += (found.error_variances / scales**2).sum(axis=1) / 2
        if spectrum.has_parts:
            cost += np.log(level).sum(axis=1)
        settled = np.abs(cost - found.cost).max() < 0.2
        taken = trials[rows, best] - found.points
        found.points, found.cost, after = trials[rows, best], cost, tried[rows, best]

        # Each variance is multiplied by what its residuals hold, over what it predicts of them.
        leverage = ((covariance @ slopes) * weighted).sum(axis=1)
        squares = after**2 / variance
        squares *= point_weights(squares, tail_powers(model, found.points, after)) / CORE_VARIANCE
        held, predicted = (shapes @ (np.stack([squares, 1 - leverage], 2) / variance[..., None])).T
        found.noise_variances *= ((held + 1e-9) / (predicted.clip(min=0) + 1e-9)).T.clip(1e-2, 1e2)
        if terms:
            shape, sizes = (len(found), kinds, terms), found.error_variances
            spread = np.einsum("nkk->nk", covariance)[:, size:].reshape(shape).sum(axis=2)
            power = (found.points[:, size:].reshape(shape) ** 2).sum(axis=2)
            # The prior on a size is flat near zero. So it settles at what the data cannot rule out.
            measured = terms - spread / sizes + sizes / scales**2
            found.error_variances = (power + sizes) / measured.clip(min=1e-2)
            found.error_variances = found.error_variances.clip(
                (model.least_error * scales) ** 2, LARGEST_ERROR**2
            )
        if settled:
            break
    gradient += (normal @ taken[..., None])[..., 0]
    precision = slope**2
    precision[:, size:] = ties[:, size:]
    return Quadratic(normal, gradient, precision, covariance, after, variance)


def bounded_step(
    covariance: np.ndarray, gradient: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Newton's step for each row, with its first coordinates kept between `low` and `high`.

    Those that would cross a bound are fixed there, and the others are solved for again.
    """
    size, free_step = low.shape[1], -(covariance @ gradient[..., None])[..., 0]
    step, active, target = free_step, np.zeros(low.shape, bool), np.zeros(low.shape)
    while (crossing := ~active & ((step[:, :size] < low) | (step[:, :size] > high))).any():
        # The bound that is met first is fixed first, since that may bring the others back.
        inside = step[:, :size].clip(low, high)
        share = np.where(crossing, inside / step[:, :size], np.inf)
        first = crossing & (share == share.min(axis=1, keepdims=True))
        active, target = active | first, np.where(first, inside, target)
        system = np.where(
            active[:, None] & active[..., None], covariance[:, :size, :size], np.eye(size)
        )
        force = np.linalg.solve(system, (active * (target - free_step[:, :size]))[..., None])
        step = free_step + (covariance[..., :size] @ force)[..., 0]
    step[:, :size] = np.where(active, target, step[:, :size])
    return step


def _distinct(model: SweepModel, minima: list[Minimum], margin: float) -> list[Minimum]:
    """By rising cost up to `margin` above the best, without those within a better one's errors."""
    free, kept = slice(model.n_free), list[Minimum]()
    for each in sorted(minima, key=lambda each: each.cost):
        if kept and not each.cost < kept[0].cost + margin:
            break
        if all(
            (
                (each.point - other.point)[free] ** 2 > np.diag(other.quadratic.covariance[0])[free]
            ).any()
            for other in kept
        ):
            kept.append(each)
    return kept
