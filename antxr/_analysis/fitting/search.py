"""Finds where to begin: scans and descents with the closed form, then descents on a coarse mesh."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._physics.memory import batches
from .descent import Loss, Minima, descend, inverse
from .noise import running_median, widened
from .spectrum import Spectrum
from .spectrum_model import Misfit, SpectrumModel
from .unknowns import INSTRUMENT

_SCAN_FREQUENCIES, _ROUGH_FREQUENCIES, _NEAR_FREQUENCIES, _COARSE_FREQUENCIES = 64, 130, 130, 320
# Residuals beyond this count ever less, be they spikes or the cheap models' own errors.
_SOFT_LIMIT = 0.07
_TOLERANCE = 0.03
_STARTS = 6
_FEWEST_IN_A_COMB = 30
_DIRECTION_STEP = np.radians(40)
_VALLEY_STEPS = np.array([0.04, 0.08, 0.13, 0.2, 0.3, 0.5])
# These follow from any trial in one step, and need no scan.
_MATCHED = ("gain", "phase_offset")
SHUNTS = ("shunt_capacitance", "cable_length")


def robust(spectrum: Spectrum) -> Loss:
    """Cauchy's loss, widened where the measurement itself is rough."""
    limit = np.hypot(_SOFT_LIMIT, 0 if spectrum.roughness is None else spectrum.roughness)

    def loss(residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        squares = (residuals / limit) ** 2
        return np.log1p(squares), 1 / (limit**2 * (1 + squares))

    return loss


def search_near(model: SpectrumModel, spectrum: Spectrum, neighbour: np.ndarray) -> np.ndarray:
    """From a neighbouring sweep's coordinates. Only the density, which can jump, is scanned."""
    misfit = Misfit(model, spectrum.thinned(_NEAR_FREQUENCIES), "coarse")
    residuals = misfit.residuals(neighbour[None])
    starts = [neighbour]
    if np.quantile(np.abs(residuals), 0.7) > _SOFT_LIMIT / 2:
        density = [axis for axis, each in enumerate(model.free) if each.name == "electron_density"]
        found = _scan(model, spectrum, neighbour, density, 128, kept=1)
        starts += _distinct(_rough(model, spectrum, found or starts))
    return _coarse(model, misfit.spectrum, starts, most=1)[0]


def search(model: SpectrumModel, spectrum: Spectrum) -> list[np.ndarray]:
    """The best coordinates; and after them others, if a distinct minimum is nearly as good."""
    if "azimuth" in model.fixed:
        # A structure's mirror images fit alike, and the start says which is meant.
        model = replace(model, prior_std={"angle": 45, "azimuth": 45, **model.prior_std})
    given = model.start[: len(model.free)]
    names = {each.name: index for index, each in enumerate(model.free)}
    own = [index for name, index in names.items() if name not in INSTRUMENT]
    circuit = [
        index for name, index in names.items() if name in INSTRUMENT and name not in _MATCHED
    ]
    # The first axis of a scan has the finest steps, and these place the resonances.
    sharp = [names[each] for each in ("electron_density", "cable_length") if each in names]
    own, circuit = (sorted(axes, key=lambda axis: axis not in sharp) for axes in (own, circuit))
    count = 2 ** (7 + min(len(own), 4) + 2 * ("magnetic_field" in names))

    # A resistance is mostly noise but for a peak or two, and those fit in many ways.
    effort = 3 if spectrum.channels == ("resistance",) else 1
    kept = 2 if names.keys() & {*model.forward.constant_in_block} else effort * _STARTS
    starts = [given, *_scan(model, spectrum, given, own, effort * count, kept)]
    if circuit:
        # A cable can hide the antenna, so it is found first, and the antenna behind it.
        found = _scan(model, spectrum, given, circuit, 1024, kept=3)
        best = _distinct(_rough(model, spectrum, found))[0]
        starts += [best, *_scan(model, spectrum, best, own, count)]
    return _coarse(
        model,
        spectrum,
        [*_distinct(_rough(model, spectrum, starts))[: 4 * effort], given],
        most=2 + effort,
    )


def _rough(model: SpectrumModel, spectrum: Spectrum, starts: list[np.ndarray]) -> Minima:
    misfit = Misfit(model, spectrum.thinned(_ROUGH_FREQUENCIES), "rough")
    return descend(
        misfit,
        robust(misfit.spectrum),
        _matched(misfit, np.array(starts))[0],
        _TOLERANCE,
        25,
        relative=2e-3,
    )


def _coarse(
    model: SpectrumModel, spectrum: Spectrum, candidates: list[np.ndarray], most: int
) -> list[np.ndarray]:
    misfit = Misfit(model, spectrum.thinned(_COARSE_FREQUENCIES), "coarse")
    starts, costs = _matched(misfit, np.array(candidates))
    chosen = np.argsort(costs)[:most]
    chosen = chosen[costs[chosen] < 2 * costs.min() + 0.02 * misfit.spectrum.values.size]
    smooth = ~_jagged(misfit, starts[chosen])
    if smooth.mean() > 0.3:
        misfit = Misfit(model, misfit.spectrum[smooth], "coarse")
    loss = robust(misfit.spectrum)
    found = descend(misfit, loss, starts[chosen], _TOLERANCE, 15, relative=2e-3)
    if most > 1 and has_valley(model.free_names, spectrum):
        best = np.argmin(found.cost)
        starts = along_valley(model, found.coordinates[best], found.normal[best], _VALLEY_STEPS)
        others = descend(misfit, loss, starts, _TOLERANCE, 4)
        starts = np.vstack([others.coordinates[np.argsort(others.cost)[:3]], found.coordinates])
        found = descend(misfit, loss, starts, _TOLERANCE / 3, 10)
    # The margin covers the coarse mesh's own error.
    near = found.cost < 1.3 * found.cost.min() + 0.002 * misfit.spectrum.values.size
    return _distinct(Minima(*(each[near] for each in found)))[:2]


def valley_ends(fitted: Sequence[str], spectrum: Spectrum) -> tuple[bool, bool]:
    """Whether the gain, and whether the shunt, can follow a fitted density.

    Dividing the admittance by any factor gives almost the spectrum of another density, shunt and
    sheath. Only small features at the plasma's own frequencies tell these apart, and once those
    are displaced, nothing points the way back: the valley has many minima.
    """
    if "electron_density" not in fitted:
        return False, False
    has_gain = "gain" in fitted or spectrum.channels == ("phase",)
    return has_gain, any(name in fitted for name in SHUNTS)


def has_valley(fitted: Sequence[str], spectrum: Spectrum) -> bool:
    """A resistance alone hardly shows its gain either."""
    has_gain, has_shunt = valley_ends(fitted, spectrum)
    return has_shunt and (has_gain or spectrum.channels == ("resistance",))


def along_valley(
    model: SpectrumModel, point: np.ndarray, normal: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    """Points on both sides, at these distances in the logarithm of the density."""
    axis = model.names.index("electron_density")
    direction = inverse(normal + np.diag(np.arange(len(point)) != axis))[axis]
    return point + np.outer(np.concatenate([steps, -steps]), direction / direction[axis])


def _jagged(misfit: Misfit, trials: np.ndarray) -> np.ndarray:
    """The points where waves along a sheath make a comb, whose teeth would each trap a descent."""
    frequency = misfit.spectrum.frequency
    if len(frequency) < _FEWEST_IN_A_COMB:
        return np.zeros(len(frequency), bool)
    with np.errstate(all="ignore"):
        coarse, rough = (
            misfit.model.impedance(trials, frequency, each) for each in ("coarse", "rough")
        )
        ratio = coarse / rough
        bend = np.abs(ratio[:, :-2] * ratio[:, 2:] / ratio[:, 1:-1] ** 2 - 1).max(axis=0)
    # A single resonance bends three or four points.
    return widened(running_median(np.pad(bend, 1), 4), 2) > 0.1


def _distinct(found: Minima) -> list[np.ndarray]:
    """By rising cost, without those that lie in a better one's valley."""
    kept: list[int] = []
    for row in np.argsort(found.cost).tolist():
        steps = [(found.coordinates[row] - found.coordinates[each], each) for each in kept]
        if all(
            np.abs(step).max(initial=0) > 0.1 and step @ found.normal[each] @ step > 1
            for step, each in steps
        ):
            kept.append(row)
    return list(found.coordinates[kept])


def _scan(
    model: SpectrumModel,
    spectrum: Spectrum,
    base: np.ndarray,
    axes: list[int],
    count: int,
    kept: int = _STARTS,
) -> list[np.ndarray]:
    """The best few of a quasi-random scan along these axes that lie apart."""
    if not axes:
        return []
    misfit = Misfit(model, spectrum.thinned(_SCAN_FREQUENCIES), "rough")
    low, high = np.array([model.free[axis].scan for axis in axes]).T
    unit, trials, costs = (
        _spread_points(count, len(axes)),
        np.tile(base, (count, 1)),
        np.empty(count),
    )
    trials[:, axes] = low + unit * (high - low)
    for place, axis in enumerate(axes):
        if model.free[axis].name in model.forward.constant_in_block:
            # Each direction of the field costs a structure new matrices, so it takes only three.
            trials[:, axis] = base[axis] + np.floor(3 * unit[:, place] - 1) * _DIRECTION_STEP
    trials = trials.clip(*model.bounds[:, : len(base)])
    for part in batches(count, 16 * len(misfit.spectrum)):
        trials[part], costs[part] = _matched(misfit, trials[part])
    chosen: list[int] = []
    for index in np.argsort(costs)[:200].tolist():
        if (np.abs(unit[index] - unit[chosen]).max(axis=1) > 0.15).all():
            chosen.append(index)
            if len(chosen) == kept:
                break
    return list(trials[chosen])


def _matched(misfit: Misfit, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The trials with the gain and the phase offset that suit each, if free; and their costs."""
    model, spectrum, trials = misfit.model, misfit.spectrum, trials.copy()
    reading, names = misfit.reading(trials), model.names[: trials.shape[1]]
    if "phase_offset" in names:
        index = names.index("phase_offset")
        turn = spectrum.phase_offset(
            reading * np.exp(1j * (trials[:, [index]] - model.start[index]))
        )
        reading = reading * np.exp(1j * (trials[:, index] - model.start[index] - turn))[:, None]
        trials[:, index] = model.start[index] + turn
    if "gain" in names:
        change = spectrum.log_gain(reading)
        trials[:, names.index("gain")] += change
        reading = reading * np.exp(change)[:, None]
    costs = robust(spectrum)(spectrum.residuals(reading))[0].sum(axis=(1, 2))
    return trials, costs + (model.priors(trials)[0] ** 2).sum(axis=1)


def _spread_points(count: int, dimensions: int) -> np.ndarray:
    """A Hammersley set in the unit cube. SciPy's would cost a second to import."""
    points = np.zeros((count, dimensions))
    points[:, 0] = (np.arange(count) + 0.5) / count
    for axis, base in zip(range(1, dimensions), (2, 3, 5, 7, 11, 13, 17), strict=False):
        digits, weight = np.arange(count), 1.0
        while digits.any():
            weight /= base
            digits, digit = np.divmod(digits, base)
            points[:, axis] += weight * digit
    return points
