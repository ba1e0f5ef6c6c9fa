"""One sweep's posterior: a Gaussian about each minimum, weighted by its evidence."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..constants import (
    CORE_VARIANCE,
    HIDDEN_ERROR_SHARE,
    LEAST_ERROR,
    NEGLIGIBLE_COST,
    NEIGHBOURS,
    OUTLIER,
    SIGNIFICANT_COST,
    START_NOISE,
    TEMPERING,
)
from ..model.likelihood import correlation_factor, first_variances
from ..model.sweep_model import Linearization, SweepModel
from .descent import Minimum, descend
from .optimizer import PINNED, Candidates, Quadratic, optimize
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
    if "azimuth" in model.fixed:
        # A structure's mirror images fit alike, and the start says which is meant.
        model = replace(model, prior_std={"angle": 45, "azimuth": 45, **model.prior_std})
    with np.errstate(all="ignore"):
        starts = search(model) if start is None else start[None]
        minima = descend(model, Candidates.starting_at(model, starts, START_NOISE), "full")
        plain = _uncorrected(model, minima[0])
        if start is None and not plain.suffices.any() and (nearby := _neighbours(model, minima[0])):
            again = Candidates.joined([*(each.candidate for each in minima), nearby])
            minima = descend(model, again, "full")
            plain = _uncorrected(model, minima[0])
        return _summary(model, minima, plain)


class _Uncorrected(NamedTuple):
    """The model without smooth errors: as it is, and with the held parameters free within σ."""

    model: SweepModel
    candidates: Candidates
    quadratic: Quadratic
    suffices: np.ndarray
    """Whether each of the two fits as well as the corrected model."""


def _uncorrected(model: SweepModel, best: Minimum) -> _Uncorrected:
    exact, found = replace(model, most_terms=0), best.candidate[[0, 0]]
    found.points = found.points[:, : len(model.unknowns)]
    found.points[0, model.n_free :] = model.start[model.n_free :]
    found.stiffness[:, model.is_held] = [[PINNED], [1]]
    quadratic = optimize(exact, best.linear.rows([0, 0]), found, np.inf, 6)
    return _Uncorrected(exact, found, quadratic, found.cost < best.cost + SIGNIFICANT_COST)


def _neighbours(model: SweepModel, best: Minimum) -> Candidates | None:
    """Starts at nearby densities that the posterior does not rule out, with all else following.

    The search in a warm plasma has tried them already.
    """
    if "electron_density" not in model.names[: model.n_free] or model.prediction.is_warm:
        return None
    covariance = best.quadratic.covariance[0, axis := model.names.index("electron_density")]
    if max(NEIGHBOURS) ** 2 > 2 * NEGLIGIBLE_COST * covariance[axis]:
        return None
    found, size = best.candidate[[0] * len(NEIGHBOURS)], len(model.unknowns)
    found.points += np.outer(NEIGHBOURS, covariance / covariance[axis]).clip(-1, 1)
    found.points[:, :size] = found.points[:, :size].clip(*model.bounds)
    found.noise_variances[:] = first_variances(START_NOISE)
    return found


def _summary(model: SweepModel, minima: list[Minimum], plain: _Uncorrected) -> Posterior:
    best, spectrum, free = minima[0], model.spectrum, slice(model.n_free)
    chosen, chosen_model = best, model
    if plain.suffices[0]:
        chosen_model = plain.model
        chosen = descend(chosen_model, plain.candidates[[0]], "full", best.linear)[0]

    own, corrected = _eliminated(model, chosen), _eliminated(model, best)
    factor, error = (
        correlation_factor(best.quadratic.scaled(0, spectrum)),
        model.error_size(best.point),
    )
    # What the chosen minimum carries as slopes along the held parameters is not counted twice.
    carried = own.following * (model.is_held & ~model.needs_solve)[model.n_free :]
    covariance = factor * corrected.covariance - carried @ carried.T
    if chosen is best and "electron_density" in model.names[free]:
        axis, share = (
            model.names.index("electron_density"),
            HIDDEN_ERROR_SHARE / model.prediction.gain_power,
        )
        covariance[axis, axis] += share**2 * (error**2 + best.candidate.error_variances.sum()) / 2

    as_reported = np.zeros_like(chosen.point)
    as_reported[: len(model.unknowns)], as_reported[free] = model.start, chosen.point[free]
    fitted, reading = chosen_model.reading(chosen.linear, np.array([[chosen.point, as_reported]]))[
        0
    ]
    row = int(np.argmin(plain.candidates.cost))
    is_noise = _is_noise(model, plain.quadratic, row, spectrum.level(reading))
    return Posterior(
        coordinates=chosen.point[free],
        noise_covariance=own.noise_covariance,
        model_covariance=covariance - own.noise_covariance,
        minima_covariance=_among_minima(model, minima, chosen, factor),
        following=own.following,
        normal=own.normal,
        gradient=own.gradient,
        gradient_covariance=corrected.gradient_covariance,
        correction=reading / fitted,
        outlier=(np.abs(chosen.quadratic.scaled(0, spectrum)) > OUTLIER).any(axis=0),
        model_error=error if chosen is best else 0.0,
        misfit=float(np.median(np.abs(plain.quadratic.residuals[0]))),
        converged=_has_settled(model, chosen, covariance),
        describes_data=bool(plain.suffices[row]) and is_noise,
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
    """Integrates out all that moved in the fit, by a Schur complement.

    That is the free parameters and the nuisances: the smooth errors and some held parameters. With
    P their covariance and Λ the nuisances' prior precision, P Λ P is the part of P that is due to
    the nuisances, and the rest is due to the noise.
    """
    normal, gradient, precision = (each[0] for each in minimum.quadratic[:3])
    normal, gradient = CORE_VARIANCE * normal, CORE_VARIANCE * gradient
    free, other = slice(model.n_free), slice(model.n_free, len(model.unknowns))
    moving = precision < PINNED
    covariance = inverse((normal + np.diag(precision))[moving][:, moving])
    of_nuisances = (precision * (np.arange(len(normal)) >= model.n_free))[moving]
    # A parameter that moved has no further effect as one of the others.
    still = ~moving[other]
    cross = normal[moving, other] * still
    following = -covariance @ cross
    return _Eliminated(
        covariance[free, free],
        (covariance - covariance * of_nuisances @ covariance)[free, free],
        following[free],
        normal[other, other] * np.outer(still, still) + cross.T @ following,
        gradient[other] * still,
        following.T * of_nuisances @ following,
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
