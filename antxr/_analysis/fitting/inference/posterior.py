"""One sweep's posterior: a Gaussian about each minimum, weighted by its evidence."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import softmax

from .. import constants
from ..constants import MOST_STEPS, SIGNIFICANT_COST, SLIGHT_ERROR, START_NOISE, TEMPERING
from ..model.likelihood import SHARP, correlation_factor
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
    defaults = {each.name: each.default_prior for each in model.unknowns if each.default_prior}
    model = replace(model, prior_std={**defaults, **model.prior_std})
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

    found, corrected = _marginal(model, chosen), _marginal(model, best)
    factor = correlation_factor(best.quadratic.scaled(model))
    error = 0.0 if suffices[0] else model.error_size(best.point)
    # What the chosen minimum carries as slopes along the held parameters is not counted twice.
    carried = found["following"] * model.is_nuisance[model.n_free :]
    covariance = factor * (corrected["noise_covariance"] + corrected["model_covariance"])
    covariance -= carried @ carried.T
    if error:
        shares = np.array([constants.HIDDEN_ERROR.get(name, 0) for name in model.names[free]])
        hidden = (error**2 + best.candidate.error_variances.sum()) / 2
        covariance += hidden * np.diag(shares / model.prediction.gain_power) ** 2

    reported = np.zeros_like(chosen.point)
    reported[:size], reported[free] = model.start, chosen.point[free]
    both = np.array([[chosen.point, reported]])
    fitted, reading = (exact if suffices[0] else model).reading(chosen.linear, both)[0]
    describes_data = suffices.any() and _is_noise(model, loose_shape, model.spectrum.level(reading))
    among_minima = _among_minima(model, minima, chosen, factor)
    if closed_form:
        # Sheath waves fix the density sharply in a model that is right, and by chance in any other.
        # As far as the data lack them, the minima of the closed form, which has none, count too.
        # That share is squared, since a few per cent of it are left even by the model's own data.
        doubt = min(best.candidate.noise_variances[0, SHARP] ** 2, 1) if describes_data else 1
        points, costs = (np.array([getattr(m, n) for m in closed_form]) for n in ("point", "cost"))
        trading = np.isin(model.names[free], ["electron_density", *model.prediction.circuit])
        offsets = (points[:, free] - chosen.point[free]) * trading
        among_minima += doubt * (softmax(-costs / TEMPERING) * offsets.T) @ offsets
    return found | {
        "coordinates": chosen.point[free],
        "model_covariance": covariance - found["noise_covariance"],
        "minima_covariance": among_minima,
        "gradient_covariance": corrected["gradient_covariance"],
        "correction": fitted / reading,
        "outlier": (np.abs(chosen.quadratic.scaled(model)) > constants.OUTLIER).any(axis=0),
        "model_error": error,
        "misfit": np.median(np.abs(plain.quadratic.residuals)),
        "converged": _has_settled(model, chosen, covariance),
        "describes_data": describes_data,
        "no_plasma": _is_vacuum(model, chosen),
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
    weights = softmax(-found.cost / (TEMPERING * factor))
    offsets = found.points[:, free] - chosen.point[free]
    within = np.tensordot(weights, quadratic.covariance[:, free, free], 1)
    return (weights * offsets.T) @ offsets + (factor * within if model.trades_off else 0)


def _marginal(model: SweepModel, minimum: Minimum) -> dict[str, np.ndarray]:
    """Integrates out all that moved in the fit, by a Schur complement.

    That is the free parameters and the nuisances: the smooth errors and some held parameters. With
    P their covariance and Λ the nuisances' prior precision, P Λ P is the part of P that is due to
    the nuisances, and the rest is due to the noise.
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
    return {
        "noise_covariance": (covariance - of_model)[free, free],
        "model_covariance": of_model[free, free],
        "following": following[free],
        "normal": normal[other, other] * np.outer(still, still) + cross.T @ following,
        "gradient": gradient[other] * still,
        "gradient_covariance": following.T * of_nuisances @ following,
    }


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
    return found.is_white(model) and not (excess > 2 * (1 + chance)).any()


def _is_vacuum(model: SweepModel, found: Minimum) -> bool:
    """Whether the antenna without plasma, at any gain, leaves residuals as small as the fit's."""
    spectrum, prediction = model.spectrum, model.prediction
    if "electron_density" not in model.names or prediction.is_noise:
        return False
    values = model.values(found.point[None]) | {"electron_density": 0.0, "sheath": 0.0}
    response = prediction.response(values, spectrum.frequency, "rough")
    reading = prediction.reading(response, values, spectrum.frequency)
    reading = reading * np.exp(spectrum.log_gain(reading))
    empty = upper_decile(spectrum.residuals(reading, spectrum.level(reading)).ravel())
    return bool(empty < 1.3 * upper_decile(found.quadratic.residuals[0]) + constants.LEAST_NOISE)
