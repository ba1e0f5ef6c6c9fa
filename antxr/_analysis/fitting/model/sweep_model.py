"""One sweep and its model, with the model's own smooth error (Kennedy and O'Hagan 2001).

    Z = Z_plasma · (1 + δ₁ + iδ₂) + Z_sheath        reading = circuit(Z) · exp(δ₃ + iδ₄)

Each δ is a short cosine series over the band, with a Gaussian prior on its coefficients. The first
two stand before the shunt, so they can move a resonance. The others cannot.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...._solve.model import Fidelity
from ..constants import ERROR_ROLL_OFF, ERROR_TERMS, FINITE_STEP, MESH_ERROR_SHARE, UNRESOLVED
from .observables import Observable
from .parameters import FACTORS, Unknown
from .prediction import Prediction
from .spectrum import Spectrum


class Response(NamedTuple):
    """An instrument's factor on the reading at each frequency, which all sweeps share."""

    logarithm: np.ndarray
    covariance: np.ndarray
    """That of the logarithm."""

    def at(self, points: np.ndarray) -> "Response":
        return Response(self.logarithm[points], self.covariance[np.ix_(points, points)])


class Linearization(NamedTuple):
    """The antenna's response near each candidate's `anchor`, to first order in the coordinates."""

    anchor: np.ndarray
    value: np.ndarray
    slopes: np.ndarray
    """The shape is (candidate, unknown, component, point). `value` lacks the second axis."""
    inverted: np.ndarray
    """Where this is set, the value and the slopes are those of the response's reciprocal."""
    mesh_error: np.ndarray
    sharpness: np.ndarray
    """How far the reading moves if the response is smoothed over neighbouring points. This and the
    mesh's error are in the residuals' units, with the shape (candidate, channel, point)."""

    def response(self, coordinates: np.ndarray) -> np.ndarray:
        """Maps the shape (candidate, trial, unknown) to (candidate, trial, component, point)."""
        slopes = self.slopes.reshape(*self.slopes.shape[:2], self.value[0].size)
        change = (coordinates - self.anchor[:, None]) @ slopes
        linear = self.value[:, None] + change.reshape(*change.shape[:2], *self.value.shape[1:])
        return _reciprocal(linear, self.inverted[:, None])


@dataclass(frozen=True)
class SweepModel:
    """`fixed` holds every input as one value, and the `unknowns` replace some of them.

    The unknowns are the free parameters, and after them any shared and held ones, of which only
    the slopes are wanted. A point in the fit has their coordinates and then the coefficients of
    the smooth errors.
    """

    prediction: Prediction
    spectrum: Spectrum
    fixed: Mapping[str, Any]
    unknowns: Sequence[Unknown]
    n_free: int
    prior_std: Mapping[str, float]
    pulse: Callable[[], None]
    """It is called before each solve, so that the user can stop a long fit."""
    most_terms: int = ERROR_TERMS
    """The cosines in each smooth error. With none the model is taken as exact."""
    in_antenna: bool = True
    """Whether δ₁ and δ₂ are among the smooth errors."""
    least_error: float = 0.0
    """The smallest size of each smooth error, as a share of its prior's scale."""
    response: Response | None = None
    """The shared response by which the spectrum has been divided, if there is one."""

    @property
    def observable(self) -> Observable:
        return self.prediction.observable

    def thinned(self, most: int, **changes: Any) -> Self:
        """A cheaper model, of at most this many points and with only the free unknowns."""
        free = self.unknowns[: self.n_free]
        return replace(self, spectrum=self.spectrum.thinned(most), unknowns=free, **changes)

    @cached_property
    def names(self) -> list[str]:
        return [each.name for each in self.unknowns]

    @cached_property
    def bounds(self) -> np.ndarray:
        """The coordinates' lower bounds in the first row, and their upper ones in the second."""
        return np.array([each.bounds for each in self.unknowns], float).reshape(-1, 2).T

    @cached_property
    def start(self) -> np.ndarray:
        given = [each.coordinate(self.fixed[each.name]) for each in self.unknowns]
        return np.clip(np.array(given, float), *self.bounds)

    @cached_property
    def needs_solve(self) -> np.ndarray:
        return np.array([name not in self.prediction.circuit for name in self.names], bool)

    @cached_property
    def reach(self) -> np.ndarray:
        """How far along each coordinate a linearization holds. The circuit is never linearized."""
        return np.where(self.needs_solve, np.where(self.placing, 0.1, 1), np.inf)

    @cached_property
    def placing(self) -> np.ndarray:
        """Marks the unknowns that move the resonances along the band."""
        return np.isin(self.names, ("electron_density", "magnetic_field", "cable_length"))

    @cached_property
    def is_nuisance(self) -> np.ndarray:
        """Marks the held parts of the circuit, which may move within their uncertainty."""
        return np.array([each.is_held for each in self.unknowns], bool) & ~self.needs_solve

    @cached_property
    def trades_off(self) -> bool:
        """Whether the density is free with something else that moves the resonances too.

        That is a part of the circuit; or the sheath, if only a resistance or a phase was measured.
        """
        free, others = set(self.names[: self.n_free]), set(self.prediction.circuit) - set(FACTORS)
        others |= {"sheath"} if self.spectrum.channels in (("resistance",), ("phase",)) else set()
        return "electron_density" in free and bool(free & others)

    @cached_property
    def error_kinds(self) -> list[int]:
        """Which of δ₁ to δ₄ the measurement can show, counted from zero."""
        channels = self.spectrum.channels
        inner = self.in_antenna and self.observable.has_antenna_error
        shown = [inner, inner, channels != ("phase",), channels != ("magnitude",)]
        return np.flatnonzero(shown).tolist()

    @cached_property
    def basis(self) -> np.ndarray:
        """The cosines, shaped (term, point). Unit coefficients give a unit mean square.

        They run along the mean of ln f and the points' rank, which suits any spacing.
        """
        log_frequency = np.log(self.spectrum.frequency / self.spectrum.frequency[0])
        rank = np.linspace(0, 1, len(log_frequency))
        place = (log_frequency / (log_frequency[-1] or 1) + rank) / 2
        order = np.arange(min(self.most_terms, len(place)))[:, None]
        terms = np.cos(np.pi * order * place) / np.hypot(1, order / ERROR_ROLL_OFF)
        return terms / np.sqrt((terms**2).sum(axis=0).mean() or 1)

    def values(self, coordinates: np.ndarray) -> dict[str, Any]:
        """Every input in SI, from the first unknowns' coordinates. These keep their axes."""
        columns = enumerate(self.unknowns[: coordinates.shape[-1]])
        return {**self.fixed, **{u.name: u.value(coordinates[..., i, None]) for i, u in columns}}

    def solve(self, coordinates: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        """The antenna's response, from the shape (trial, unknown) to (trial, component, point)."""
        self.pulse()
        values = self.values(coordinates)
        found = self.prediction.response(values, self.spectrum.frequency, fidelity)
        return np.broadcast_to(found, (len(coordinates), *found.shape[1:]))

    def linearized(self, points: np.ndarray, fidelity: Fidelity) -> Linearization:
        """Linearizes about each point. At "full" the slopes are the far cheaper coarse mesh's."""
        anchor = points[:, : len(self.unknowns)].copy()
        moved, steps = self._displaced(anchor)
        trials = moved[:, np.append(True, self.needs_solve)]
        cheap = self.solve(np.concatenate(trials), "coarse" if fidelity == "full" else fidelity)
        cheap = cheap.reshape(*trials.shape[:2], *cheap.shape[1:])
        best = halved = cheap[:, 0]
        if fidelity == "full":
            best, halved = self.solve(anchor, "full"), self.solve(anchor, "halved")
        inverted = self.prediction.inverted(best, self.spectrum.frequency)
        value, cheap = _reciprocal(best, inverted), _reciprocal(cheap, inverted[:, None])
        slopes = np.zeros((*anchor.shape, *best.shape[1:]), best.dtype)
        slopes[:, self.needs_solve] = cheap[:, 1:] - cheap[:, :1]

        smoothed = _smoothed(best, inverted, self.spectrum.frequency)
        variants = np.stack([best, smoothed, halved], axis=1)
        here, others = np.split(self._reading(variants, points[:, None]), [1], axis=1)
        changes = self.spectrum.changes(others / here - 1, here / self.spectrum.level(here))
        # Two meshes can agree at one frequency by chance, so each point takes its neighbours' too.
        sharpness, of_mesh = maximum_filter1d(np.abs(changes).clip(max=1), 3).swapaxes(0, 1)
        scale = self.prediction.scale(best[:, 0], self.values(anchor), self.spectrum.frequency)
        gap = np.nan_to_num(np.abs(halved - best)[:, 0] / scale, nan=1).clip(max=1)[:, None]
        resolved = 1 / (1 + (maximum_filter1d(gap, 5) / UNRESOLVED) ** 4)
        slopes *= resolved[:, None] / steps[..., None, None]
        slopes[~np.isfinite(slopes)] = 0
        mesh_error = np.hypot(MESH_ERROR_SHARE * of_mesh, (1 - resolved) * gap)
        return Linearization(anchor, value, slopes, inverted, mesh_error, resolved * sharpness)

    def reading(self, linear: Linearization, points: np.ndarray) -> np.ndarray:
        """The readings at points shaped (candidate, trial, coordinate and coefficient)."""
        return self._reading(linear.response(points[..., : len(self.unknowns)]), points)

    def jacobian(self, linear: Linearization, points: np.ndarray) -> tuple[np.ndarray, ...]:
        """The reading at each point, its level, and the slopes of the residuals.

        The slopes have the shape (candidate, coordinate and coefficient, channel and point).
        """
        size = len(self.unknowns)
        moved, steps = self._displaced(points[:, :size])
        moved = np.concatenate([moved, moved[:, :1]], axis=1)
        # The reading is analytic in δ₁ + iδ₂, so one last trial gives the slopes of both.
        inner, outer = self._errors(points[:, None])
        inner = inner + FINITE_STEP * (np.arange(size + 2) == size + 1)[:, None]
        response, frequency = linear.response(moved), self.spectrum.frequency
        readings = self.prediction.reading(response, self.values(moved), frequency, inner) * outer
        here, level = readings[:, :1], self.spectrum.level(readings[:, 0])
        relative = np.empty((len(points), size + 4, len(frequency)), complex)
        relative[:, : size + 1] = (readings[:, 1:] - here) * (1 / (here * FINITE_STEP))
        relative[:, :size] *= np.sign(steps)[..., None]
        relative[:, size + 1], relative[:, size + 2 :] = 1j * relative[:, size], [[1], [1j]]
        changes = self.spectrum.changes(relative, here / level[:, None])
        of_errors = changes[:, size:][:, self.error_kinds, None] * self.basis[:, None]
        shape = (len(points), -1, self.spectrum.values.size)
        slopes = np.hstack([changes[:, :size].reshape(shape), of_errors.reshape(shape)])
        return here[:, 0], level, slopes

    def priors(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The free parameters' distances from their priors in σ, and the slopes of those."""
        distance, slope = np.zeros((2, *points.shape))
        for axis, each in enumerate(self.unknowns[: self.n_free]):
            if prior := each.prior(self.prior_std.get(each.name)):
                found = each.prior_distance(points[..., axis], self.start[axis], prior)
                distance[..., axis], slope[..., axis] = found
        return distance, slope

    def curves(self, points: np.ndarray) -> np.ndarray:
        """The smooth errors that the measurement can show, with the shape (..., error, point)."""
        shape = (*points.shape[:-1], len(self.error_kinds), len(self.basis))
        return points[..., len(self.unknowns) :].reshape(shape) @ self.basis

    def error_size(self, point: np.ndarray) -> float:
        """The root mean square over the band of the smooth errors together, at one point."""
        return np.sqrt((self.curves(point) ** 2).mean(axis=1).sum())

    def _errors(self, points: np.ndarray) -> tuple[Any, Any]:
        """δ₁ + iδ₂ and exp(δ₃ + iδ₄), with the shape (..., point)."""
        delta = dict(zip(self.error_kinds, np.moveaxis(self.curves(points), -2, 0), strict=True))
        outer = delta.get(2, 0.0) + 1j * delta[3] if 3 in delta else delta[2]
        return delta.get(0, 0.0) + 1j * delta.get(1, 0.0), np.exp(outer)

    def _reading(self, response: np.ndarray, points: np.ndarray) -> np.ndarray:
        (inner, outer), frequency = self._errors(points), self.spectrum.frequency
        return self.prediction.reading(response, self.values(points), frequency, inner) * outer

    def _displaced(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point, then the same moved a little along each coordinate; and those steps."""
        size = coordinates.shape[1]
        steps = np.where(coordinates + FINITE_STEP > self.bounds[1], -FINITE_STEP, FINITE_STEP)
        return coordinates[:, None] + np.eye(size + 1, size, -1) * steps[:, None], steps


def _reciprocal(values: np.ndarray, where: np.ndarray) -> np.ndarray:
    return np.divide(1, values, out=values.copy(), where=where)


def _smoothed(response: np.ndarray, inverted: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """Replaces each inner point by the linear interpolation between its two neighbours."""
    share = (frequency[1:-1] - frequency[:-2]) / (frequency[2:] - frequency[:-2])
    inner, result = inverted[..., 1:-1], response.copy()
    below, above = _reciprocal(response[..., :-2], inner), _reciprocal(response[..., 2:], inner)
    result[..., 1:-1] = _reciprocal(below + share * (above - below), inner)
    return result
