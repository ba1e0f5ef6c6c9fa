"""Fits one spectrum: a scan with the closed form, descents on a coarse mesh, then a polish."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._physics.memory import batches
from .spectrum import Spectrum
from .spectrum_model import SpectrumModel

_SCAN_FREQUENCIES = 48
_DESCENT_FREQUENCIES = 256
_DESCENTS = 6
_STEP = 1e-6

Spectra = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Minimum(NamedTuple):
    coordinates: np.ndarray
    residuals: np.ndarray
    jacobian: np.ndarray
    converged: bool
    spectrum: Spectrum
    """With the weights that were used."""


def minima(model: SpectrumModel, spectrum: Spectrum) -> list[Minimum]:
    """The best fit; and after it another, if a distinct one is nearly as good."""
    thinned = spectrum.thinned(_DESCENT_FREQUENCIES)
    starts = _starts(model, spectrum.thinned(_SCAN_FREQUENCIES))
    descents = [_descend(model, model.coarse, thinned, start, robust=True) for start in starts]
    sizes = [np.abs(each.residuals).mean() for each in descents]
    best = descents[int(np.argmin(sizes))]
    rivals = [
        each
        for size, each in sorted(zip(sizes, descents, strict=True), key=lambda pair: pair[0])
        # The margin covers the coarse mesh's own error.
        if size < 1.1 * min(sizes) + 0.002 and _differ(each, best)
    ]
    # The weights depend on the answer, so the polish is done twice.
    for _ in range(2):
        at = (best.coordinates[None], spectrum.frequency)
        spectrum = spectrum.weighted(model.full(*at), model.rival(*at))
        best = _descend(model, model.full, spectrum, best.coordinates)
    others = [_descend(model, model.full, spectrum, each.coordinates) for each in rivals[:1]]
    return sorted([best, *others], key=lambda each: float(each.residuals @ each.residuals))


def _differ(first: Minimum, second: Minimum) -> bool:
    return bool(np.abs(first.coordinates - second.coordinates).max() > 0.1)


def _starts(model: SpectrumModel, spectrum: Spectrum) -> list[np.ndarray]:
    """The user's start, and the best few of a quasi-random scan that lie apart."""
    low, high = np.array([each.scan for each in model.unknowns]).T
    given = np.array([each.coordinate(model.fixed[each.name]) for each in model.unknowns])
    names = {each.name for each in model.unknowns}
    # The density and the field place the resonances, so they need the finest steps.
    count = 2 ** (8 + min(len(low), 3) + len(names & {"electron_density", "magnetic_field"}))
    unit = _spread_points(count * (2 if "magnetic_field" in names else 1), len(low))
    trials = low + unit * (high - low)
    cost = np.concatenate(
        [
            np.abs(spectrum.residuals(model.closed_form(trials[part], spectrum.frequency))).mean(
                axis=1
            )
            for part in batches(len(trials), 16 * len(spectrum.frequency))
        ]
    )
    chosen: list[int] = []
    for index in np.argsort(cost)[:200].tolist():
        if len(chosen) < _DESCENTS and all(
            np.abs(unit[index] - unit[each]).max() > 0.15 for each in chosen
        ):
            chosen.append(index)
    return [*trials[chosen], given]


def _spread_points(count: int, dimensions: int) -> np.ndarray:
    """A Hammersley set in the unit cube. SciPy's would cost a second to import."""
    points = np.zeros((count, dimensions))
    points[:, 0] = (np.arange(count) + 0.5) / count
    for axis, base in zip(range(1, dimensions), (2, 3, 5, 7, 11), strict=False):
        digits, weight = np.arange(count), 1.0
        while digits.any():
            weight /= base
            digits, digit = np.divmod(digits, base)
            points[:, axis] += weight * digit
    return points


def _descend(
    model: SpectrumModel,
    spectra: Spectra,
    spectrum: Spectrum,
    start: np.ndarray,
    robust: bool = False,
) -> Minimum:
    from scipy.optimize import least_squares

    low, high = np.array([each.bounds for each in model.unknowns], dtype=float).T
    latest: dict[bytes, np.ndarray] = {}

    def residuals(coordinates: np.ndarray) -> np.ndarray:
        values = spectrum.residuals(spectra(coordinates[None], spectrum.frequency))[0]
        latest.clear()
        latest[coordinates.tobytes()] = values
        # SciPy rescales what it is given, in place.
        return values.copy()

    def jacobian(coordinates: np.ndarray) -> np.ndarray:
        here = latest.get(coordinates.tobytes())
        here = residuals(coordinates) if here is None else here
        steps = np.where(coordinates + _STEP > high, -_STEP, _STEP)
        moved = spectrum.residuals(spectra(coordinates + np.diag(steps), spectrum.frequency))
        return (moved - here).T / steps

    options: dict[str, Any] = {"max_nfev": 60, "ftol": 1e-7, "xtol": 1e-9, "gtol": 1e-12}
    if robust:
        options = {"max_nfev": 30, "ftol": 1e-3, "loss": "soft_l1", "f_scale": 0.05}
    found = least_squares(residuals, np.clip(start, low, high), jacobian, (low, high), **options)
    return Minimum(found.x, found.fun, found.jac, found.status > 0, spectrum)
