"""One sweep's posterior: a Gaussian about each minimum, weighted by its evidence."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..constants import (
    CORE_VARIANCE,
    HIDDEN_ERROR_SHARE,
    LEAST_ERROR,
    OUTLIER,
    SIGNIFICANT_COST,
    START_NOISE,
    TEMPERING,
)
from ..model.likelihood import correlation_factor
from ..model.sweep_model import Linearization, SweepModel
from .descent import Candidates, Minimum, Quadratic, descend, optimize
from .search import search


class Posterior(NamedTuple):
    """What one sweep says, in the coordinates of its free, shared and held parameters."""

    coordinates: np.ndarray
    noise_covariance: np.ndarray
    model_covariance: np.ndarray
    """What the model's error adds about the best minimum."""
    minima_covariance: np.ndarray
    """What the other minima add. These three are over the free parameters."""
    following: np.ndarray
    """How the free coordinates follow the others, over (free, other)."""
    normal: np.ndarray
    gradient: np.ndarray
    """The normal equations of the other parameters, with the free ones eliminated."""
    gradient_covariance: np.ndarray
    """The part of that gradient's covariance which is due to the model's error."""
    correction: np.ndarray
    """The uncorrected reading over the corrected one, at each point."""
    outlier: np.ndarray
    model_error: float
    misfit: float
    """The median size of the uncorrected model's residuals."""
    converged: bool
    describes_data: bool
    no_plasma: bool


def inverse(normal: np.ndarray) -> np.ndarray:
    """With a slight ridge, so that a direction without information has a vast variance."""
    return np.linalg.inv(normal + np.eye(normal.shape[-1]) * (1e-6 + 1e-13 * np.abs(normal)))


def fit_sweep(model: SweepModel, start: np.ndarray | None = None) -> Posterior:
    """From a global search, or only from the free coordinates `start`.

    The values are the uncorrected model's if it fits as well as the corrected one. The errors are
    always the corrected model's, since a small correction cannot be ruled out.
    """
    with np.errstate(all="ignore"):
        starts = search(model) if start is None else start[None]
        minima = descend(model, Candidates.starting_at(model, starts, START_NOISE), "full")
        return _summary(model, minima)


def _summary(model: SweepModel, minima: list[Minimum]) -> Posterior:
    best, size, spectrum = minima[0], len(model.unknowns), model.spectrum
    # The uncorrected model is tried as it is, and with the held parameters free within their σ.
    exact_model, uncorrected = replace(model, most_terms=0), best.candidate[[0, 0]]
    uncorrected.points = uncorrected.points[:, :size]
    uncorrected.stiffness[1, [each.is_held for each in model.unknowns]] = 1
    plain = optimize(exact_model, best.linear.rows([0, 0]), uncorrected, np.inf, 6)
    suffices = uncorrected.cost < best.cost + SIGNIFICANT_COST
    chosen = descend(exact_model, uncorrected[[0]], "full", best.linear)[0] if suffices[0] else best

    own, corrected = _eliminated(model, chosen), _eliminated(model, best)
    factor = correlation_factor(best.quadratic.scaled(0, spectrum))
    covariance, error = factor * corrected.covariance, model.error_size(best.point)
    if chosen is best and "electron_density" in model.names[: model.n_free]:
        axis = model.names.index("electron_density")
        covariance[axis, axis] += (
            (HIDDEN_ERROR_SHARE / model.prediction.gain_power) ** 2
            * (error**2 + best.candidate.error_variances.sum())
            / 2
        )

    points = np.stack([chosen.point, chosen.point * (np.arange(len(chosen.point)) < size)])
    with_errors, reading = (model if chosen is best else exact_model).reading(
        chosen.linear, points[None]
    )[0]
    level, correction = spectrum.level(reading), reading / with_errors
    row = int(np.argmin(uncorrected.cost))
    return Posterior(
        coordinates=chosen.point[: model.n_free],
        noise_covariance=own.noise_covariance,
        model_covariance=covariance - own.noise_covariance,
        minima_covariance=_among_minima(model, minima, chosen, factor),
        following=own.following,
        normal=own.normal,
        gradient=own.gradient,
        gradient_covariance=corrected.gradient_covariance,
        correction=correction,
        outlier=(np.abs(chosen.quadratic.scaled(0, spectrum)) > OUTLIER).any(axis=0),
        model_error=error if chosen is best else 0.0,
        misfit=float(np.median(np.abs(plain.residuals[0]))),
        converged=_has_settled(model, chosen, covariance),
        describes_data=bool(suffices[row]) and _is_noise(model, plain, row, level),
        no_plasma=_is_vacuum(model, chosen),
    )


def _has_settled(model: SweepModel, found: Minimum, covariance: np.ndarray) -> bool:
    """Whether the descent ended, or its last step moved the resonances by less than their error."""
    free = slice(model.n_free)
    step = found.point[free] - found.linear.anchor[0, free]
    placing = np.array([each.places_resonances for each in model.unknowns[free]], bool)
    is_short = placing.any() and (step**2 < np.diag(covariance))[placing].all()
    return bool(found.candidate.converged[0] or is_short)


def _among_minima(
    model: SweepModel, minima: list[Minimum], chosen: Minimum, factor: float
) -> np.ndarray:
    """The second moment about the chosen minimum of a mixture of Gaussians, one at each minimum.

    They are weighted by their tempered evidence under smooth errors of at least `LEAST_ERROR`.
    """
    free = slice(model.n_free)
    if len(minima) == 1 and not model.trades_off:
        return np.zeros((model.n_free, model.n_free))
    found = Candidates.joined([each.candidate for each in minima])
    linear = Linearization(
        *map(np.concatenate, zip(*(each.linear for each in minima), strict=True))
    )
    radius = np.array([each.reach for each in model.unknowns]) / 3
    quadratic = optimize(replace(model, least_error=LEAST_ERROR), linear, found, radius, 3)
    weights = np.exp((found.cost.min() - found.cost) / (TEMPERING * factor))
    weights /= weights.sum()
    offsets = found.points[:, free] - chosen.point[free]
    within = np.tensordot(weights, quadratic.covariance[:, free, free], 1)
    return (weights * offsets.T) @ offsets + (factor * within if model.trades_off else 0)


class _Eliminated(NamedTuple):
    covariance: np.ndarray
    noise_covariance: np.ndarray
    following: np.ndarray
    normal: np.ndarray
    gradient: np.ndarray
    gradient_covariance: np.ndarray


def _eliminated(model: SweepModel, minimum: Minimum) -> _Eliminated:
    """Integrates out the free parameters and the smooth errors, by a Schur complement.

    With P their covariance and Λ the smooth errors' prior precision, P Λ P is the part of P that
    is due to those errors, and the rest is due to the noise.
    """
    normal, gradient, precision = (each[0] for each in minimum.quadratic[:3])
    normal, gradient = CORE_VARIANCE * normal, CORE_VARIANCE * gradient
    index, free = np.arange(len(normal)), slice(model.n_free)
    is_error = index >= len(model.unknowns)
    moving = (index < model.n_free) | is_error
    covariance = inverse((normal + np.diag(precision))[moving][:, moving])
    cross = normal[moving][:, ~moving]
    following, of_errors = -covariance @ cross, (precision * is_error)[moving]
    return _Eliminated(
        covariance[free, free],
        (covariance - covariance * of_errors @ covariance)[free, free],
        following[free],
        normal[~moving][:, ~moving] + cross.T @ following,
        gradient[~moving],
        following.T * of_errors @ following,
    )


def _is_noise(model: SweepModel, found: Quadratic, row: int, level: np.ndarray) -> bool:
    """Whether residuals are independent, with under twice any stated variance."""
    spectrum, chance = model.spectrum, 1 / np.sqrt(model.spectrum.values.size)
    stated = spectrum.uncertainty / (1 if spectrum.phase_error_is_angle else level)
    excess = np.median(found.variance[row].reshape(stated.shape) / stated**2, axis=1)
    is_white = correlation_factor(found.scaled(row, spectrum)) < 1 + 9 * chance
    return is_white and not (excess > 2 + 8 * chance).any()


def _is_vacuum(model: SweepModel, found: Minimum) -> bool:
    """Whether the antenna without plasma, at any gain, leaves residuals as small as the fit's."""
    spectrum, coordinates = model.spectrum, found.point[None, : len(model.unknowns)]
    if "electron_density" not in model.names or model.prediction.is_noise:
        return False
    values = model.values(coordinates) | {"electron_density": 0.0, "sheath": 0.0}
    response = model.prediction.response(values, spectrum.frequency, "rough")
    reading = model.prediction.reading(response, values, spectrum.frequency)
    reading = reading * np.exp(spectrum.log_gain(reading))
    residuals = spectrum.residuals(reading, spectrum.level(reading))
    empty, fitted = (
        np.quantile(np.abs(each), 0.9) for each in (residuals, found.quadratic.residuals)
    )
    return bool(empty < 1.3 * fitted + 1e-4)
