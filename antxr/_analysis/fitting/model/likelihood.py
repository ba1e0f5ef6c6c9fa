"""The noise's distribution: heavy tails, and a variance that is a sum of components.

The data choose the size of each component, so a sweep needs no stated uncertainty.
"""

from typing import Any

import numpy as np

from ...._physics.medium.plasma import plasma_frequency
from ..constants import GAUSSIAN_CORE, LEAST_NOISE
from .sweep_model import Linearization, SweepModel

SHARP = 4
"""The variance's component for the model's sharp features. Its size is 1 if the data have none."""


def point_costs(squares: np.ndarray, tail: Any = GAUSSIAN_CORE**2) -> np.ndarray:
    """−ln p of residuals z, from z²: z²/2 up to k, and k²/2 + tail · ln(z/k) beyond it.

    With tail = k² that is a Gaussian core which joins smoothly to the tails of Student's t for
    k² − 1 degrees of freedom.
    """
    core = np.minimum(squares, GAUSSIAN_CORE**2)
    return (core + tail * np.log(np.maximum(squares / GAUSSIAN_CORE**2, 1))) / 2


def point_weights(model: SweepModel, points: Any, residuals: Any, variance: Any) -> np.ndarray:
    """The weights with which reweighted least squares minimizes `point_costs`."""
    squares, tail = residuals**2 / variance, tail_powers(model, points, residuals)
    return np.where(squares < GAUSSIAN_CORE**2, 1, tail / squares)


def tail_powers(model: SweepModel, points: np.ndarray, residuals: np.ndarray) -> Any:
    """The power of each residual's tail. It is weaker where noise may hold radio emission."""
    if (tail := model.observable.emission_tail) is None:
        return GAUSSIAN_CORE**2
    return np.where(may_be_emission(model, points, residuals), tail, GAUSSIAN_CORE**2)


def may_be_emission(model: SweepModel, points: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Marks the readings that exceed the model above the plasma frequency, if they are of noise.

    Emission only adds to the noise, and cannot travel below the plasma frequency. So of two lines,
    the lower is the plasma's own.
    """
    if model.observable.emission_tail is None:
        return np.zeros(residuals.shape, bool)
    cutoff = plasma_frequency(model.values(points)["electron_density"])
    return (residuals < 0) & (model.spectrum.frequency > cutoff)


def variance_components(
    model: SweepModel, linear: Linearization, reading: np.ndarray, level: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The known variance of each residual, and the shapes of those whose size is to be found.

    The first, shaped (candidate, channel and point), holds the stated uncertainty and the mesh's
    error. The second has an axis for six components after the candidate's. They are a share of the
    reading (or a multiple of the stated variance); a detector's floor in ohms; one in siemens; a
    share of a resistance or a reactance itself; the model's sharp features, which a real plasma
    blurs; and the jagged stretches of the data.
    """
    spectrum, count = model.spectrum, len(level)
    unstated = np.isnan(spectrum.uncertainty[:, :1])
    stated = np.where(unstated, 0, spectrum.stated(level)) ** 2
    height = np.exp(2 * (np.log(level) - np.log(level).mean(axis=1, keepdims=True)))[:, None]
    shapes = np.zeros((count, 6, *spectrum.values.shape))
    shapes[:, 0] = np.where(unstated, 1, stated / (stated.mean() or 1))
    if model.observable.has_detector_floors:
        shapes[:, 1], shapes[:, 2] = unstated / height, unstated * height
    if spectrum.has_parts:
        shapes[:, 3] = unstated * spectrum.changes(np.ones(level.shape), reading / level) ** 2
    if len(model.basis):
        shapes[:, SHARP], shapes[:, 5] = linear.sharpness**2, spectrum.roughness
    known = stated + linear.mesh_error**2 + LEAST_NOISE**2
    return known.reshape(count, -1), shapes.reshape(count, 6, -1)


def correlation_factor(scaled: np.ndarray) -> float:
    """By how much neighbouring residuals that run together multiply a variance.

    It is (1 + ρ)/(1 − ρ), as for a first-order autoregression, and at least 1. `scaled` runs over
    (channel, point), in standard deviations.
    """
    clipped = scaled.clip(-GAUSSIAN_CORE, GAUSSIAN_CORE)
    rho = (clipped[:, 1:] * clipped[:, :-1]).sum() / ((clipped**2).sum() or 1)
    return max(1.0, (1 + rho) / (1 - rho))
