"""Turns a least-squares minimum into values, uncertainties and a verdict on each."""

from typing import NamedTuple

import numpy as np

from .search import Minimum, minima
from .spectrum import Spectrum
from .spectrum_model import SpectrumModel

# Below this share of the largest, a singular value is only the error of the differences.
_RANK_TOLERANCE = 1e-7
# Residuals this small are the solver's own error, whatever their pattern.
_NEGLIGIBLE_MISFIT = 1e-3


class Estimate(NamedTuple):
    """Arrays are over the unknowns."""

    value: np.ndarray
    std: np.ndarray
    correlation: np.ndarray
    determined: np.ndarray
    converged: bool
    describes_data: bool


def estimate(model: SpectrumModel, spectrum: Spectrum) -> Estimate:
    count = len(model.unknowns)
    if (
        spectrum.n_values <= count
        or np.isnan([v for v in model.fixed.values() if not isinstance(v, str)]).any()
    ):
        nothing = np.full(count, np.nan)
        return Estimate(
            nothing, nothing, np.outer(nothing, nothing), np.zeros(count, bool), False, False
        )
    best, *rivals = minima(model, spectrum)
    freedom = best.spectrum.variances.mean() * (spectrum.n_values - count)
    scatter = best.residuals @ best.residuals / freedom
    # Stated uncertainties are believed, unless the scatter is larger.
    variance = scatter if spectrum.uncertainty is None else max(scatter, 1.0)
    spread, correlation = _spread(best, variance)

    pairs = list(zip(model.unknowns, best.coordinates, spread, strict=True))
    value = np.array([each.value(coordinate) for each, coordinate, _ in pairs])
    std = np.array([each.std(coordinate, size) for each, coordinate, size in pairs])
    determined = np.array(
        [each.is_determined(*pair) for each, *pair in zip(model.unknowns, value, std, strict=True)]
    )
    for rival in rivals:
        if rival.residuals @ rival.residuals - best.residuals @ best.residuals < 4 * variance:
            determined &= np.abs(rival.coordinates - best.coordinates) < 4 * spread + 1e-3
    return Estimate(value, std, correlation, determined, best.converged, _is_noise(best, scatter))


def _spread(best: Minimum, variance: float) -> tuple[np.ndarray, np.ndarray]:
    """Standard deviations and correlations. What the data do not constrain gets infinity."""
    patterns, singular, axes = np.linalg.svd(best.jacobian, full_matrices=False)
    constrained = singular > _RANK_TOLERANCE * max(singular[0], 1.0)
    response = patterns[:, constrained] @ (axes[constrained] / singular[constrained, None])
    covariance = response.T @ (best.spectrum.variances[:, None] * response)
    size = np.sqrt(np.diag(covariance))
    free = np.any(np.abs(axes[~constrained]) > 1e-3, axis=0)
    size[free] = np.nan
    correlation = (covariance / np.outer(size, size)).clip(-1, 1)
    np.fill_diagonal(correlation, 1.0)
    return np.where(free, np.inf, np.sqrt(variance) * size), correlation


def _is_noise(best: Minimum, scatter: float) -> bool:
    """A wrong model leaves residuals that run together, or that dwarf the noise."""
    residuals, spectrum = best.residuals, best.spectrum
    if spectrum.uncertainty is None:
        misfit, too_large = np.sqrt(scatter), scatter > 0.3**2
    else:
        misfit = np.sqrt(scatter) * np.median(spectrum.uncertainty / np.abs(spectrum.value))
        too_large = scatter > 2 + 8 / np.sqrt(len(residuals))
    if misfit < _NEGLIGIBLE_MISFIT and not too_large:
        return True
    neighbours = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    return bool(not too_large and neighbours < max(0.5, 3.5 / np.sqrt(len(residuals))))
