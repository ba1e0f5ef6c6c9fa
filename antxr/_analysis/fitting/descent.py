"""Least squares within bounds, by Gauss–Newton steps in a trust region.

Several starts descend together, so that each step costs one call of the model. SciPy's solver
takes one start at a time, and spends longer on a step than the coarse model does.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .spectrum_model import Misfit

# What is added to a normal matrix, so that a direction without information has a vast variance.
_RIDGE, _RELATIVE_RIDGE = 1e-6, 1e-13
_DAMPINGS = np.append(0.0, 2.0 ** np.arange(-24, 1))
_FIRST_RADIUS, _LARGEST_RADIUS = 0.5, 2.0


class Quadratic(NamedTuple):
    """cost + 2 gradient·step + step·normal·step, for each trial."""

    cost: np.ndarray
    gradient: np.ndarray
    normal: np.ndarray


Loss = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From residuals to each one's cost, and its weight in the normal equations."""


class Minima(NamedTuple):
    coordinates: np.ndarray
    cost: np.ndarray
    normal: np.ndarray
    converged: np.ndarray


def with_ridge(normal: np.ndarray) -> np.ndarray:
    return normal + np.eye(normal.shape[-1]) * (_RIDGE + _RELATIVE_RIDGE * np.abs(normal))


def inverse(normal: np.ndarray) -> np.ndarray:
    return np.linalg.inv(with_ridge(normal))


def bounded_step(
    normal: np.ndarray, gradient: np.ndarray, room: np.ndarray, radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """The step within `room` (lower, upper) and about `radius`, and what it pins at a bound."""
    step = np.zeros(len(gradient))
    pinned = ((room[0] >= 0) & (gradient > 0)) | ((room[1] <= 0) & (gradient < 0))
    while not pinned.all():
        moving = ~pinned
        step[moving] = 0
        curvature, axes = np.linalg.eigh(with_ridge(normal[moving][:, moving]))
        slope = (gradient + normal @ step)[moving] @ axes
        damping = _DAMPINGS[:, None] * (np.linalg.norm(slope) / radius)
        trials = slope / (np.maximum(curvature, _RIDGE) + damping)
        step[moving] = -axes @ trials[np.argmax((trials**2).sum(axis=1) <= 1.01 * radius**2)]
        beyond = (step < room[0]) | (step > room[1])
        if not beyond.any():
            break
        step, pinned = step.clip(*room), pinned | beyond
    return step, pinned


def quadratic(misfit: Misfit, loss: Loss, coordinates: np.ndarray) -> Quadratic:
    residuals, slopes = misfit.linearized(coordinates)
    cost, weight = loss(residuals)
    flat = (*coordinates.shape, residuals[0].size)
    weighted, slopes = (slopes * np.expand_dims(weight, -3)).reshape(flat), slopes.reshape(flat)
    distance, slope = misfit.model.priors(coordinates)
    return Quadratic(
        cost.sum(axis=(1, 2)) + (distance**2).sum(axis=1),
        (weighted @ residuals.reshape(len(residuals), -1, 1))[..., 0] + distance * slope,
        weighted @ slopes.mT + np.eye(flat[1]) * slope[:, None] ** 2,
    )


def descend(
    misfit: Misfit,
    loss: Loss,
    starts: np.ndarray,
    tolerance: float,
    most_steps: int = 30,
    relative: float = 0.0,
) -> Minima:
    """Each start stops once its next step would gain less than `tolerance`, + `relative`·cost."""
    bounds = misfit.model.bounds[:, : starts.shape[1]]
    points = starts.clip(*bounds)
    here = quadratic(misfit, loss, points)
    radius, converged = np.full(len(points), _FIRST_RADIUS), np.zeros(len(points), bool)
    for _ in range(most_steps):
        steps, hopes = np.zeros(points.shape), np.zeros(len(points))
        for row in np.flatnonzero(~converged):
            normal, gradient = here.normal[row], here.gradient[row]
            steps[row] = step = bounded_step(normal, gradient, bounds - points[row], radius[row])[0]
            hopes[row] = -step @ (2 * gradient + normal @ step)
        converged |= np.abs(hopes) < tolerance + relative * here.cost
        if not len(rows := np.flatnonzero(~converged)):
            break
        trials = (points + steps)[rows].clip(*bounds)
        there = quadratic(misfit, loss, trials)
        success = (here.cost[rows] - there.cost) / np.abs(hopes[rows])
        length = np.linalg.norm(steps[rows], axis=1)
        grown = np.maximum(radius[rows], 2 * length).clip(max=_LARGEST_RADIUS)
        radius[rows] = np.where(success > 0.25, grown, length / 3)
        better = success > 0
        for kept, new in zip((points, *here), (trials, *there), strict=True):
            kept[rows[better]] = new[better]
    return Minima(points, here.cost, here.normal, converged)
