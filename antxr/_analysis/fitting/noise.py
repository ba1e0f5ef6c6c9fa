"""What noise is like: its size along a sweep, and what stands out from it."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# The median size of a standard normal variable.
MEDIAN_SIZE = 0.6745
FEWEST_TO_JUDGE = 8
_FEWEST_FOR_A_SHAPE = 40
_STUDENT = 6
# In the log likelihood. Neighbouring differences share their noise, so chance gains about 1.
_COST_OF_A_TERM = 5
_WIDTHS = (3, 8, 24, 64)
_LONGEST_SPIKE = 5


def scatter(residuals: np.ndarray, n_fitted: float) -> float:
    """The standard deviation of those that are not far out."""
    if len(residuals) - n_fitted >= FEWEST_TO_JUDGE:
        size = np.abs(residuals)
        residuals = residuals[size <= (4 + 20 / len(size)) * np.median(size) / MEDIAN_SIZE]
    return float(np.sqrt(residuals @ residuals / max(len(residuals) - n_fitted, 0.5)))


def noise_shape(
    residuals: np.ndarray, used: np.ndarray, level: np.ndarray, share: np.ndarray, bend: np.ndarray
) -> np.ndarray:
    """How the relative noise varies along a sweep, up to a factor: not at all, unless it shows.

    A detector's floor, a bridge far from its match and a corrected cable each make it depend on
    abs(Z) or on the frequency. Its logarithm is regressed on those, from second differences, which
    a smooth misfit does not enter.
    """
    centres = np.flatnonzero(used[:-2] & used[1:-1] & used[2:]) + 1
    if len(centres) < _FEWEST_FOR_A_SHAPE:
        return np.ones(len(residuals))
    sizes = np.abs(np.diff(residuals, 2))[centres - 1]
    # Neither a spike nor a misfit at a sharp resonance is noise.
    usual = running_median(sizes, 10)
    calm = (widened(sizes) < 6 * usual) & (bend[centres] < 10 * usual)
    centres, sizes = centres[calm], sizes[calm]
    if len(centres) < _FEWEST_FOR_A_SHAPE:
        return np.ones(len(residuals))
    height = np.log(level / np.median(level))
    waves = np.cos(np.outer(np.arange(1, 6), np.linspace(0, np.pi, len(level))))
    constant, part = [np.ones(len(level))], [np.log(share)] if np.ptp(share) else []
    by_level = [*constant, *part, height, np.abs(height)]
    laws = [constant, *([[*constant, *part]] if part else []), by_level, [*by_level, *waves]]
    fits = []
    for terms in map(np.transpose, laws):
        coefficients, cost = _scale_regression(sizes, terms[centres])
        fits.append((cost + _COST_OF_A_TERM * terms.shape[1], terms @ coefficients))
    if min(fits, key=lambda fit: fit[0]) is fits[0]:
        return np.ones(len(residuals))
    # A floor in ohms or in siemens has one form, which holds out to the resonances.
    for sign, knee in product((-1, 1), (-2, -1, 0, 1, 2)):
        floor = np.logaddexp(0, 2 * (sign * height - knee)) / 2
        scale, cost = _scale_regression(sizes / np.exp(floor[centres]), np.ones((len(sizes), 1)))
        fits.append((cost + floor[centres].sum() + 2 * _COST_OF_A_TERM, scale + floor))
    logarithm = min(fits, key=lambda fit: fit[0])[1]
    logarithm = np.maximum(logarithm, logarithm[centres].min())
    return np.exp(logarithm - np.median(logarithm[centres]))


def _scale_regression(sizes: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, float]:
    """ln(scale) = terms·coefficients for Student's distribution, and minus the log likelihood."""
    solver = np.linalg.solve(terms.T @ terms + 1e-6 * np.eye(terms.shape[1]), terms.T)
    coefficients = solver @ (np.log(sizes + 1e-3 * np.quantile(sizes, 0.1) + 1e-300) + 0.6)
    for _ in range(6):
        squares = (sizes * np.exp(-terms @ coefficients)) ** 2
        score = (_STUDENT + 1) * squares / (_STUDENT + squares) - 1
        coefficients += solver @ score * (_STUDENT + 3) / (2 * _STUDENT)
    cost = terms @ coefficients + (_STUDENT + 1) / 2 * np.log1p(squares / _STUDENT)
    return coefficients, float(cost.sum())


def runs(mask: np.ndarray) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return map(slice, edges[::2], edges[1::2])


def widened(values: np.ndarray, reach: int = 1) -> np.ndarray:
    """The largest within `reach` points, along the last axis."""
    for _ in range(reach):
        result = values.copy()
        np.maximum(result[..., 1:], values[..., :-1], out=result[..., 1:])
        np.maximum(result[..., :-1], values[..., 1:], out=result[..., :-1])
        values = result
    return values


def running_median(values: np.ndarray, reach: int) -> np.ndarray:
    windows = sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1)
    return np.partition(windows, reach)[:, reach]


def spikes(distance: np.ndarray, limit: float, at_resonance: np.ndarray) -> np.ndarray:
    """The points beyond `limit` that look like interference: a few together, or a sheer step.

    A smooth excursion is the model's fault. So is one of several points on a resonance, where
    `at_resonance` says that the model bends about as sharply as the point is far.
    """
    result = np.zeros(len(distance), bool)
    for run in runs(distance > 0.6 * limit):
        part = distance[run]
        sheer = min(part[0], part[-1]) > max(limit, 0.3 * np.median(part))
        if len(part) == 1 or (
            not at_resonance[run][np.argmax(part)] and (len(part) <= _LONGEST_SPIKE or sheer)
        ):
            result[run] = part > limit
    return result


def run_together(residuals: np.ndarray, allowance: np.ndarray) -> bool:
    """Whether sums of neighbours exceed what white noise and the model's `allowance` explain.

    Windows of several widths find a misfit at one place, and one that is spread over the sweep.
    White noise fails about once in 300 sweeps.
    """
    count = len(residuals)
    if count < FEWEST_TO_JUDGE:
        return False
    white = np.sqrt(np.mean(np.diff(residuals) ** 2) / 2) * (1 + 6 / count) + 1e-300
    sums = np.cumsum(np.pad([residuals, allowance], ((0, 0), (1, 0))), axis=1)
    for width in (each for each in _WIDTHS if 2 * each <= count):
        total, allowed = sums[:, width:] - sums[:, :-width]
        excess = np.maximum(np.abs(total) - allowed, 0) / (white * np.sqrt(width))
        # Wilson and Hilferty's cube root makes the mean square normal.
        variance = 2 / 9 * width / count
        if excess.max() > 4.6 or np.cbrt(np.mean(excess**2)) > 1 - variance + 3.3 * variance**0.5:
            return True
    return False
