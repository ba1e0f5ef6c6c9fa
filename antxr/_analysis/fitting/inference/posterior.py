"""One sweep's posterior: a Gaussian about each minimum, weighted by its evidence."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import softmax

from .. import constants
from ..constants import MOST_STEPS, SIGNIFICANT_COST, SLIGHT_ERROR, START_NOISE, TEMPERING
from ..model.likelihood import SHARP, correlation_factor, may_be_emission, point_weights
from ..model.spectrum import upper_decile
from ..model.sweep_model import SweepModel
from .descent import Minimum, descend, descend_from
from .optimizer import PINNED, Candidates, Quadratic, joined, optimize, rows
from .search import search


def inverse(normal: np.ndarray) -> np.ndarray:
    """Inverts with a slight ridge, so that a direction without information has a vast variance."""
    return np.linalg.inv(normal + np.eye(normal.shape[-1]) * (1e-6 + 1e-13 * np.abs(normal)))


@np.errstate(all="ignore")
def fit_sweep(model: SweepModel, start: np.ndarray | None = None) -> dict[str, Any]:
    """Gives the fields of `records.record_type`, after a global search or from a given `start`.

    The values are the uncorrected model's if it fits as well as the corrected one. The errors are
    always the corrected model's, since a small correction cannot be ruled out.
    """
    starts, closed_form = search(model) if start is None else (start[None], [])
    minima = descend(model, Candidates.starting_at(model, starts, START_NOISE), "full")
    free, size, exact = slice(model.n_free), len(model.unknowns), replace(model, most_terms=0)
    plain = descend_from(exact, best := minima[0])
    if plain.cost < best.cost + SIGNIFICANT_COST and model.error_size(best.point) > SLIGHT_ERROR:
        # The descent had stopped short, with the smooth error making up for a wrong sheath or ν.
        best = minima[0] = min(best, descend_from(model, plain), key=lambda each: each.cost)

    # The uncorrected model is also tried with the held parameters free within their σ.
    loose = rows(plain.candidate, [0])
    loose.stiffness[:, [each.is_held for each in model.unknowns]] = 1
    loose_shape = optimize(exact, plain.linear, loose, np.inf, MOST_STEPS)
    suffices = np.array([plain.cost, *loose.cost]) < best.cost + SIGNIFICANT_COST
    chosen = plain if suffices[0] else best
    error = 0.0 if suffices[0] else model.error_size(best.point)

    reported = np.zeros_like(chosen.point)
    reported[:size], reported[free] = model.start, chosen.point[free]
    both = np.array([[chosen.point, reported]])
    fitted, reading = (exact if suffices[0] else model).reading(chosen.linear, both)[0]
    describes_data = suffices.any() and _is_noise(model, loose_shape, model.spectrum.level(reading))
    found = _errors(model, minima, chosen, closed_form, error, bool(describes_data))
    covariance = found["noise_covariance"] + found["model_covariance"]
    distances = [model.priors(best.point)[0], best.point[:size][model.is_nuisance]]
    return found | {
        "coordinates": chosen.point[free],
        "correction": fitted / reading,
        "outlier": (np.abs(chosen.quadratic.scaled(model)) > constants.OUTLIER).any(axis=0),
        "model_error": error,
        "misfit": np.median(np.abs(plain.quadratic.residuals)),
        "strain": np.abs(np.concatenate(distances)).max(initial=0),
        "cost": min(best.cost, plain.cost),
        "converged": _has_settled(model, chosen, covariance),
        "describes_data": describes_data,
        "no_plasma": _is_vacuum(model, chosen),
    }


def _errors(
    model: SweepModel,
    minima: list[Minimum],
    chosen: Minimum,
    closed_form: list[Minimum],
    model_error: float,
    describes_data: bool,
) -> dict[str, np.ndarray]:
    """The fields of `_marginal`, with everything that widens one sweep's errors beyond them."""
    free, best = slice(model.n_free), minima[0]
    found, corrected = _marginal(model, chosen), _marginal(model, best)

    # 1. Residuals that run together hold less information than their number suggests.
    # Emission has been set aside by its own tail, so it says nothing about the other points.
    scaled = best.quadratic.scaled(model)
    is_emission = may_be_emission(model, best.point, scaled) & (scaled < -constants.GAUSSIAN_CORE)
    factor = correlation_factor(np.where(is_emission, 0, scaled))
    covariance = factor * (corrected["noise_covariance"] + corrected["model_covariance"])
    # What the chosen minimum carries as slopes along the held parameters is not counted twice.
    carried = found["following"] * model.is_nuisance[model.n_free :]
    covariance -= carried @ carried.T

    # 2. A model with a visible error also has one that looks like a change of the plasma.
    # A shared response counts as visible, since it takes up the model's error too.
    visible = np.mean(model.response.logarithm**2) if model.response else 0.0
    if model_error:
        visible += (model_error**2 + best.candidate.error_variances.sum()) / 2
    shares = np.array([constants.HIDDEN_ERROR.get(name, 0) for name in model.names[free]])
    covariance += visible * np.diag(shares / model.observable.gain_power) ** 2

    # 3. Another minimum may be the right one.
    among_minima = _among_minima(model, minima, chosen, factor)

    # 4. Sheath waves fix the density sharply if the model is right, and by chance if it is not.
    # The closed form has none. If the data show none either, its minima are added to the posterior.
    if closed_form:
        # The missing share of the waves is squared, as even the model's own data lack a little.
        doubt = min(best.candidate.noise_variances[0, SHARP] ** 2, 1) if describes_data else 1
        weights = softmax([-each.cost / TEMPERING for each in closed_form])
        trading = np.isin(model.names[free], ["electron_density", *model.prediction.circuit])
        offsets = (
            np.array([each.point[free] - chosen.point[free] for each in closed_form]) * trading
        )
        among_minima += doubt * (weights * offsets.T) @ offsets
    return found | {
        "model_covariance": covariance - found["noise_covariance"],
        "minima_covariance": among_minima,
        "gradient_covariance": corrected["gradient_covariance"],
    }


def _among_minima(
    model: SweepModel, minima: list[Minimum], chosen: Minimum, factor: float
) -> np.ndarray:
    """The second moment about the chosen minimum of a mixture of Gaussians, one at each minimum.

    They are weighted by their tempered evidence under smooth errors of at least `LEAST_ERROR`.
    """
    free = slice(model.n_free)
    if len(minima) == 1 and not model.trades_off:
        return np.zeros((model.n_free, model.n_free))
    found, linear = joined([m.candidate for m in minima]), joined([m.linear for m in minima])
    loose = replace(model, least_error=constants.LEAST_ERROR)
    quadratic = optimize(loose, linear, found, model.reach / 3, 3)
    weights = softmax(-found.cost / (model.observable.tempering * factor))
    offsets = found.points[:, free] - chosen.point[free]
    within = np.tensordot(weights, quadratic.covariance[:, free, free], 1)
    return (weights * offsets.T) @ offsets + (factor * within if model.trades_off else 0)


def _marginal(model: SweepModel, minimum: Minimum) -> dict[str, np.ndarray]:
    """Integrates out all that moved in the fit, by a Schur complement.

    That is the free parameters and the nuisances: the smooth errors and some held parameters. With
    P their covariance and Λ the nuisances' prior precision, P Λ P is the part of P that is due to
    the nuisances, and the rest is due to the noise. A shared response's error joins the first.
    """
    normal, gradient, precision = (each[0] for each in minimum.quadratic[:3])
    normal, gradient = constants.CORE_VARIANCE * normal, constants.CORE_VARIANCE * gradient
    free, other = slice(model.n_free), slice(model.n_free, len(model.unknowns))
    moving = precision < PINNED
    covariance = inverse((normal + np.diag(precision))[moving][:, moving])
    of_nuisances = (precision * (np.arange(len(normal)) >= model.n_free))[moving]
    # A parameter that moved has no further effect as one of the others.
    still = ~moving[other]
    cross = normal[moving, other] * still
    following, of_model = -covariance @ cross, covariance * of_nuisances @ covariance
    noise_covariance = covariance - of_model
    gradient_covariance = following.T * of_nuisances @ following
    if model.response:
        weights, slopes = weighted_slopes(model, minimum)
        forces = constants.CORE_VARIANCE * (weights * slopes)[:, : len(model.spectrum)]
        shifts = covariance @ forces[moving]
        pulls = forces[other] * still[:, None] - cross.T @ shifts
        of_model += shifts @ model.response.covariance @ shifts.T
        gradient_covariance += pulls @ model.response.covariance @ pulls.T
    return {
        "noise_covariance": noise_covariance[free, free],
        "model_covariance": of_model[free, free],
        "following": following[free],
        "normal": normal[other, other] * np.outer(still, still) + cross.T @ following,
        "gradient": gradient[other] * still,
        "gradient_covariance": gradient_covariance,
    }


def weighted_slopes(model: SweepModel, minimum: Minimum) -> tuple[np.ndarray, np.ndarray]:
    """The weight of each residual, and the residuals' slopes, shaped (coordinate, residual)."""
    if len(minimum.point) == len(model.unknowns):
        model = replace(model, most_terms=0)
    points, shape = minimum.point[None], minimum.quadratic
    weights = point_weights(model, points, shape.residuals, shape.variance) / shape.variance
    return weights[0], model.jacobian(minimum.linear, points)[2][0]


def _has_settled(model: SweepModel, found: Minimum, covariance: np.ndarray) -> bool:
    """Whether the descent ended, or its last step moved the resonances by less than their error."""
    step = found.point[: model.n_free] - found.linear.anchor[0, : model.n_free]
    placing = model.placing[: model.n_free]
    is_short = placing.any() and (step**2 < np.diag(covariance))[placing].all()
    return bool(found.candidate.converged[0] or is_short)


def _is_noise(model: SweepModel, found: Quadratic, level: np.ndarray) -> bool:
    """Whether one candidate's residuals are independent, with under twice any stated variance."""
    stated, chance = model.spectrum.stated(level), constants.OUTLIER / np.sqrt(found.variance.size)
    excess = np.median(found.variance.reshape(stated.shape) / stated**2, axis=1)
    return found.is_white(model) and not (excess > constants.EXCESS_VARIANCE * (1 + chance)).any()


def _is_vacuum(model: SweepModel, found: Minimum) -> bool:
    """Whether the antenna without plasma, at any gain, leaves residuals as small as the fit's."""
    spectrum, prediction = model.spectrum, model.prediction
    if "electron_density" not in model.names or not model.observable.has_closed_form:
        return False
    values = model.values(found.point[None]) | {"electron_density": 0.0, "sheath": 0.0}
    response = prediction.response(values, spectrum.frequency, "rough")
    reading = prediction.reading(response, values, spectrum.frequency)
    reading = reading * np.exp(spectrum.log_gain(reading))
    empty = upper_decile(spectrum.residuals(reading, spectrum.level(reading)).ravel())
    left = upper_decile(found.quadratic.residuals[0])
    return bool(empty < constants.VACUUM_MARGIN * left + constants.LEAST_NOISE)
