"""Weighs a sweep's points near a minimum, sets outliers aside, and judges the rest.

All of it is linear in the unknowns. It judges what would be left if the shared parameters were
free and the held ones moved within their uncertainty, since neither is this sweep's noise.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .descent import bounded_step, inverse
from .noise import FEWEST_TO_JUDGE, noise_shape, run_together, scatter, spikes, widened
from .spectrum import Spectrum
from .spectrum_model import Misfit, SpectrumModel

# No point is believed to better than the first, and no misfit below the second counts.
_LEAST_NOISE, _NEGLIGIBLE = 1e-4, 1e-3
_MOST_NOISE = 0.3
# Beyond this error a point is no longer linear in anything, and soon has no weight.
_UNRESOLVED = 0.08
# The finer mesh's error is about this much of the gap between two meshes.
_ERROR_OVER_GAP = 0.17
# In standard deviations: where a point's pull stops growing, and where it is an outlier.
_HUBER, _OUTLIER = 3.0, 5.0
_MOST_OUTLIERS = 0.2
_LARGEST_PULL = 2.7
_STEEPEST, _RESONANT = 2.5, 0.5
_ROUNDS = 3


class Surroundings(NamedTuple):
    """What the model says of each point, over (channel, point) or (point)."""

    level: np.ndarray
    share: np.ndarray
    gap: np.ndarray
    """Between two meshes, in the residuals' units."""
    bend: np.ndarray


def surroundings(model: SpectrumModel, spectrum: Spectrum, point: np.ndarray) -> Surroundings:
    """Waves along a sheath make some points converge slowly, and they would bias the fit."""
    at = (point[None], spectrum.frequency)
    full, rival, coarse = (
        model.reading(*at, model.impedance(*at, each))[0] for each in ("full", "halved", "coarse")
    )
    with np.errstate(all="ignore"):
        whole = np.maximum(np.abs(rival / full - 1), np.abs(coarse / full - 1) / 4)
        whole = np.nan_to_num(whole, nan=1.0).clip(max=1.0)
        full = np.where(np.isfinite(full) & (full != 0), full, 1.0)
        bend = np.abs(np.log(full[:-2] * full[2:] / full[1:-1] ** 2))
    level = np.abs(full)
    gap = np.abs(np.diff(spectrum.residuals(np.array([full, rival]), level), axis=0)[0])
    # Two meshes can agree at one frequency by chance.
    gap = np.hypot(widened(np.minimum(gap, 10)), widened(whole, 2) ** 3 / _UNRESOLVED**2)
    bend = widened(np.pad(bend, 1)[: len(level)])
    return Surroundings(level, spectrum.shares(full), gap, bend)


def cusps(slopes: np.ndarray, names: list[str], bend: np.ndarray) -> np.ndarray:
    """A factor on the error of each point that sits on a feature narrower than the sweep's step.

    Its slope is far steeper than its neighbours', and holds over so short a way that the precision
    it promises is false. A resonance is no such feature: it marks its neighbours too.
    """
    placing = [name in ("electron_density", "magnetic_field") for name in names]
    size = np.sqrt((slopes[placing] ** 2).sum(axis=(0, 1)))
    if len(size) < FEWEST_TO_JUDGE:
        return np.ones(len(size))
    around = np.pad(size, 1, "reflect")
    beside = np.maximum(around[:-2], around[2:]) + 1e-300
    return np.where(bend < _RESONANT, np.clip(size / (_STEEPEST * beside), 1, 1e3) ** 2, 1.0)


@dataclass
class Assessment:
    residuals: np.ndarray
    """Over (channel, point), as are the weights."""
    slopes: np.ndarray
    """Over (unknown, channel, point)."""
    misfit: Misfit
    around: Surroundings
    coordinates: np.ndarray

    def __post_init__(self) -> None:
        model, count = self.misfit.model, len(self.misfit.spectrum)
        self._held = np.arange(len(model.unknowns)) >= len(model.unknowns) - len(model.held)
        self._n_fitted = (len(model.free) + len(model.shared)) / len(self.residuals)
        self._stated = self.misfit.spectrum.stated_noise(self.around.level)
        self._prior = model.priors(self.coordinates[None])
        self._limit = _OUTLIER * (1 + 8 / count)
        self.outlier = np.zeros(count, bool)
        self._shape = np.where(np.isnan(self._stated), 1.0, self._stated)
        self._cusps = cusps(self.slopes, model.names, self.around.bend)
        self.left = self.residuals
        self._measure_noise()
        self.weight = 1 / (self._error**2 + (self.residuals / _HUBER) ** 2)
        for each in range(_ROUNDS):
            self._project()
            if each == 0:
                self._find_shape()
            self._measure_noise()
            self._reweigh()
        self._project()

    @classmethod
    def at(cls, misfit: Misfit, around: Surroundings, free: np.ndarray) -> "Assessment":
        coordinates = np.append(free, misfit.model.start[len(free) :])
        residuals, slopes = misfit.linearized(coordinates[None])
        return cls(residuals[0], slopes[0], misfit, around, coordinates)

    def loss(self, residuals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.weight * residuals**2, self.weight

    @property
    def typical_noise(self) -> float:
        """As a share of abs(Z). A misfit raises it."""
        return float(np.median(self.noise))

    @cached_property
    def describes_data(self) -> bool:
        """A wrong model leaves residuals that run together, or that dwarf the noise."""
        too_large = self._excess**2 > 2 + 8 / np.sqrt(self.left.size)
        if (
            too_large
            or (self.typical_noise > _MOST_NOISE and np.isnan(self._stated).all())
            or self.outlier.mean() > _MOST_OUTLIERS
            or (self._distance[~self.outlier] > self._limit).any()
            or self._largest_pull() > _LARGEST_PULL
        ):
            return False
        allowance = (self.around.gap + _NEGLIGIBLE * self.around.share) / self._error
        scaled = (self.left / self._error).clip(-4, 4)
        rows = zip(scaled, allowance, self._resolved & ~self.outlier, strict=True)
        return not any(run_together(each[used], allowed[used]) for each, allowed, used in rows)

    def _project(self) -> None:
        slopes = self.slopes.reshape(len(self.slopes), self.residuals.size)
        weighted = slopes * self.weight.ravel()
        distance, slope = (each[0] for each in self._prior)
        self.normal = weighted @ slopes.T + np.diag(slope**2)
        self.gradient = weighted @ self.residuals.ravel() + distance * slope
        normal = self.normal + np.diag(self._held)
        room = self.misfit.model.bounds - self.coordinates
        self._step, pinned = bounded_step(normal, self.gradient, room, radius=10)
        self.covariance = inverse(normal)
        self._pinned_covariance = inverse(normal + 1e12 * np.diag(pinned))
        self.left = self.residuals + (self._step @ slopes).reshape(self.residuals.shape)
        self._variance = ((self.covariance @ slopes) * slopes).sum(axis=0).reshape(self.left.shape)

    def _find_shape(self) -> None:
        level, share, _, bend = self.around
        for index in np.flatnonzero(np.isnan(self._stated).all(axis=1)):
            self._shape[index] = noise_shape(
                self.left[index], self._resolved[index], level, share[index], bend
            )

    def _measure_noise(self) -> None:
        gap, stated = self.around.gap, ~np.isnan(self._stated[:, 0])
        scaled = self.left / self._shape
        first = np.median(np.abs(scaled), axis=1, keepdims=True) * self._shape
        self._resolved = gap <= np.maximum(2 * first, 3 * np.median(gap, axis=1, keepdims=True))
        used = self._resolved & ~self.outlier
        factor = np.array(
            [scatter(each[kept], self._n_fitted) for each, kept in zip(scaled, used, strict=True)]
        )
        # Stated uncertainties are believed, unless the scatter is larger.
        self._excess = float(factor[stated].max(initial=0))
        noise = np.where(stated, np.maximum(factor, 1), factor)[:, None] * self._shape
        self.noise = np.maximum(noise, _LEAST_NOISE * self.around.share)
        error = self.noise * np.hypot(1, (self.noise / _MOST_NOISE) ** 2 * ~stated[:, None])
        self._error = np.hypot(error, _ERROR_OVER_GAP * gap) * self._cusps

    def _reweigh(self) -> None:
        """Each point is judged by what the others predict for it, and by how well they do.

        So a resonance that only one point resolves is kept, and a spike that the fit has bent
        itself to is not.
        """
        # Where the noise is found to grow, it is less sure by how much.
        doubt = 1 + 0.2 * np.log(self._shape.clip(min=1)) * np.isnan(self._stated)
        noise = (
            (doubt * self._error) ** 2 + self.around.gap**2 + (_NEGLIGIBLE * self.around.share) ** 2
        )
        others = np.maximum(1 - self.weight * self._variance, 1e-9)
        # A point is judged with every allowance, but its pull is limited without them.
        distance, pull = (
            np.abs(self.left) / np.sqrt(others * (others * each + self._variance))
            for each in (noise, self._error**2)
        )
        self._distance = distance.max(axis=0)
        if self.left.shape[1] - self._n_fitted >= FEWEST_TO_JUDGE:
            at_resonance = np.abs(self.left).max(axis=0) < 4 * self.around.bend
            self.outlier = spikes(self._distance, self._limit, at_resonance)
        self.weight = ~self.outlier / (self._error**2 * np.maximum(pull / _HUBER, 1))

    def _largest_pull(self) -> float:
        """How far a held parameter would have to move, over how far chance would move it."""
        learnt = 1 - np.diag(self._pinned_covariance)[self._held]
        return float(
            (np.abs(self._step[self._held]) / np.sqrt(learnt.clip(min=0.01))).max(initial=0)
        )
