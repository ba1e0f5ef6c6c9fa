"""One sweep and its model, with the model's own smooth error (Kennedy and O'Hagan 2001).

    Z = Z_plasma · (1 + δ₁ + iδ₂) + Z_sheath        reading = circuit(Z) · exp(δ₃ + iδ₄)

Each δ is a short cosine series over the band, with a Gaussian prior on its coefficients. The first
two stand before the shunt, so they can move a resonance. The others cannot.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...._solve.model import Fidelity
from ..constants import ERROR_ROLL_OFF, ERROR_TERMS, FINITE_STEP, MESH_ERROR_SHARE, UNRESOLVED
from .parameters import FACTORS, Unknown
from .prediction import Prediction
from .spectrum import Spectrum


class Linearization(NamedTuple):
    """The antenna's response near each candidate's `anchor`, to first order in the coordinates.

    `value` runs over (candidate, component, point), and `slopes` over (candidate, unknown,
    component, point). Where `inverted` is set they are those of the response's reciprocal.
    """

    anchor: np.ndarray
    value: np.ndarray
    slopes: np.ndarray
    inverted: np.ndarray
    mesh_error: np.ndarray
    """In the residuals' units, over (candidate, channel, point)."""
    sharpness: np.ndarray
    """How far the reading moves if the response is smoothed over its neighbours; shaped alike."""

    def rows(self, index: Any) -> "Linearization":
        return Linearization(*(each[index] for each in self))

    def response(self, coordinates: np.ndarray) -> np.ndarray:
        """From (candidate, trial, unknown) to (candidate, trial, component, point)."""
        count, size, *shape = self.slopes.shape
        change = (coordinates - self.anchor[:, None]) @ self.slopes.reshape(
            count, size, self.value[0].size
        )
        linear = self.value[:, None] + change.reshape(*change.shape[:2], *shape)
        return _reciprocal_where(self.inverted[:, None], linear)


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
    unknowns: tuple[Unknown, ...]
    n_free: int
    prior_std: Mapping[str, float] = field(default_factory=dict)
    pulse: Callable[[], None] = lambda: None
    """Called before each solve."""
    most_terms: int = ERROR_TERMS
    """In each smooth error. With none the model is taken as exact."""
    in_antenna: bool = True
    """Whether δ₁ and δ₂ are among them."""
    least_error: float = 0.0
    """The smallest size of each, as a share of its prior's scale."""

    @cached_property
    def names(self) -> list[str]:
        return [each.name for each in self.unknowns]

    @cached_property
    def bounds(self) -> np.ndarray:
        """Over (lower and upper, unknown)."""
        return np.array([each.bounds for each in self.unknowns], float).reshape(-1, 2).T

    @cached_property
    def start(self) -> np.ndarray:
        given = [each.coordinate(self.fixed[each.name]) for each in self.unknowns]
        return np.clip(np.array(given, float), *self.bounds)

    @cached_property
    def needs_solve(self) -> np.ndarray:
        return np.array([name not in self.prediction.circuit for name in self.names], bool)

    @cached_property
    def is_held(self) -> np.ndarray:
        return np.array([each.is_held for each in self.unknowns], bool)

    @cached_property
    def trades_off(self) -> bool:
        """Whether the density is free with something else that moves the resonances too.

        That is a part of the circuit; or the sheath, if only a resistance's peak was measured.
        """
        free, others = set(self.names[: self.n_free]), set(self.prediction.circuit) - set(FACTORS)
        if self.spectrum.channels == ("resistance",):
            others.add("sheath")
        return "electron_density" in free and bool(free & others)

    @cached_property
    def error_kinds(self) -> list[int]:
        """Which of δ₁ to δ₄ the measurement can show, counted from zero."""
        channels = self.spectrum.channels
        in_antenna = self.in_antenna and not self.prediction.is_noise
        shown = [
            in_antenna,
            in_antenna,
            channels != ("phase",),
            channels != ("magnitude",),
        ]
        return np.flatnonzero(shown).tolist()

    @cached_property
    def basis(self) -> np.ndarray:
        """Cosines over (term, point), scaled so that unit coefficients give a unit mean square.

        They run along the mean of ln f and the points' rank, which suits any spacing.
        """
        log_frequency = np.log(self.spectrum.frequency / self.spectrum.frequency[0])
        rank = np.linspace(0, 1, len(log_frequency))
        place = (log_frequency / (log_frequency[-1] or 1) + rank) / 2
        order = np.arange(min(self.most_terms, len(place)))[:, None]
        terms = np.cos(np.pi * order * place) / np.hypot(1, order / ERROR_ROLL_OFF)
        return terms / np.sqrt((terms**2).sum(axis=0).mean() or 1)

    def values(self, coordinates: np.ndarray) -> dict[str, Any]:
        """Every input in SI. Those of the unknowns run over the leading axes, and a last of one."""
        own = {
            each.name: each.value(coordinates[..., index, None])
            for index, each in enumerate(self.unknowns)
        }
        return {**self.fixed, **own}

    def solve(self, coordinates: np.ndarray, fidelity: Fidelity) -> np.ndarray:
        """The antenna's response, from (trial, unknown) to (trial, component, point)."""
        self.pulse()
        found = self.prediction.response(
            self.values(coordinates), self.spectrum.frequency, fidelity
        )
        return np.broadcast_to(found, (len(coordinates), *found.shape[1:]))

    def linearized(self, points: np.ndarray, fidelity: Fidelity) -> Linearization:
        """About each point. At "full" the slopes are the coarse mesh's, which are far cheaper."""
        anchor, frequency = points[:, : len(self.unknowns)].copy(), self.spectrum.frequency
        moved, steps = self._displaced(anchor)
        trials = moved[:, np.append(True, self.needs_solve)]
        cheap = self.solve(np.concatenate(trials), "coarse" if fidelity == "full" else fidelity)
        cheap = cheap.reshape(*trials.shape[:2], *cheap.shape[1:])
        best = self.solve(anchor, "full") if fidelity == "full" else cheap[:, 0]
        inverted = self.prediction.inverted(best, frequency)
        linear = _reciprocal_where(inverted[:, None], cheap)
        slopes = np.zeros((*anchor.shape, *best.shape[1:]), best.dtype)
        slopes[:, self.needs_solve] = linear[:, 1:] - linear[:, :1]
        slopes /= steps[..., None, None]

        variants = [best, _smoothed(best, inverted, frequency)]
        variants += [self.solve(anchor, "halved"), cheap[:, 0]] if fidelity == "full" else []
        readings = self._reading(
            np.stack(variants, 1), anchor[:, None], self._errors(points[:, None])
        )
        level = self.spectrum.level(readings[:, :1])
        changes = self.spectrum.changes(
            readings[:, 1:] / readings[:, :1] - 1, readings[:, :1] / level
        )
        # Two meshes can agree at one frequency by chance, so each point takes its neighbours' too.
        changes = _largest_nearby(np.abs(changes).clip(max=1))
        mesh_error = np.zeros_like(changes[:, 0])
        if fidelity == "full":
            gap = self.prediction.disagreement(best, variants[2:], self.values(anchor), frequency)
            resolved = 1 / (1 + (_largest_nearby(_largest_nearby(gap)) / UNRESOLVED) ** 4)
            slopes *= resolved[:, None, None]
            changes[:, 0] *= resolved[:, None]
            mesh_error = np.hypot(
                MESH_ERROR_SHARE * changes[:, 1], ((1 - resolved) * gap.clip(max=1))[:, None]
            )
        slopes[~np.isfinite(slopes)] = 0
        value = _reciprocal_where(inverted, best)
        return Linearization(anchor, value, slopes, inverted, mesh_error, changes[:, 0])

    def reading(self, linear: Linearization, points: np.ndarray) -> np.ndarray:
        """From (candidate, trial, coordinate and coefficient) to (candidate, trial, point)."""
        coordinates = points[..., : len(self.unknowns)]
        return self._reading(linear.response(coordinates), coordinates, self._errors(points))

    def jacobian(
        self, linear: Linearization, points: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The reading at each point, its level, and the slopes of the residuals.

        The slopes run over (candidate, coordinate and coefficient, channel and point).
        """
        count, size = len(points), len(self.unknowns)
        moved, steps = self._displaced(points[:, :size])
        moved = np.concatenate([moved, moved[:, :1]], axis=1)
        in_antenna, in_reading = self._errors(points[:, None])
        # The reading is analytic in δ₁ + iδ₂, so one last trial gives the slopes of both.
        in_antenna = in_antenna + FINITE_STEP * (np.arange(size + 2) == size + 1)[:, None]
        readings = self._reading(linear.response(moved), moved, (in_antenna, in_reading))
        here, level = readings[:, :1], self.spectrum.level(readings[:, 0])
        relative = np.empty((count, size + 4, len(self.spectrum)), complex)
        relative[:, : size + 1] = (readings[:, 1:] - here) * (1 / here)
        relative[:, :size] *= 1 / steps[..., None]
        relative[:, size] *= 1 / FINITE_STEP
        relative[:, size + 1] = 1j * relative[:, size]
        relative[:, size + 2 :] = [[1], [1j]]
        changes = self.spectrum.changes(relative, here / level[:, None])
        of_errors = changes[:, size:][:, self.error_kinds, None] * self.basis[:, None]
        length = self.spectrum.values.size
        slopes = [
            changes[:, :size].reshape(count, -1, length),
            of_errors.reshape(count, -1, length),
        ]
        return here[:, 0], level, np.concatenate(slopes, axis=1)

    def priors(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The free parameters' distances from their priors in σ, and the slopes of those."""
        distance, slope = np.zeros((2, *points.shape))
        for index, each in enumerate(self.unknowns[: self.n_free]):
            if each.name in self.prior_std:
                distance[..., index], slope[..., index] = each.prior_distance(
                    points[..., index], self.start[index], self.prior_std[each.name]
                )
        return distance, slope

    def error_size(self, point: np.ndarray) -> float:
        """The root of the sum of the smooth errors' mean squares."""
        curves = point[len(self.unknowns) :].reshape(-1, len(self.basis)) @ self.basis
        return float(np.sqrt((curves**2).mean(axis=1).sum()))

    def _errors(self, points: np.ndarray) -> tuple[Any, Any]:
        """δ₁ + iδ₂ and exp(δ₃ + iδ₄), over (..., point)."""
        if not len(self.basis):
            return 0.0, 1.0
        leading = points.shape[:-1]
        coefficients = points[..., len(self.unknowns) :].reshape(*leading, -1, len(self.basis))
        curves = dict(
            zip(self.error_kinds, np.moveaxis(coefficients @ self.basis, -2, 0), strict=True)
        )
        in_reading = curves.get(2, 0.0) + 1j * curves[3] if 3 in curves else curves[2]
        return curves.get(0, 0.0) + 1j * curves.get(1, 0.0), np.exp(in_reading)

    def _reading(
        self, response: np.ndarray, coordinates: np.ndarray, errors: tuple[Any, Any]
    ) -> np.ndarray:
        values, frequency = self.values(coordinates), self.spectrum.frequency
        return self.prediction.reading(response, values, frequency, errors[0]) * errors[1]

    def _displaced(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point, then the same moved a little along each coordinate; and those steps."""
        size = coordinates.shape[1]
        steps = np.where(coordinates + FINITE_STEP > self.bounds[1], -FINITE_STEP, FINITE_STEP)
        return coordinates[:, None] + np.eye(size + 1, size, -1) * steps[:, None], steps


def _reciprocal_where(inverted: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.divide(1, values, out=values.copy(), where=inverted)


def _smoothed(response: np.ndarray, inverted: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """Each inner point as linear interpolation between its two neighbours gives it."""
    inner, result = inverted[..., 1:-1], response.copy()
    below, above = (
        _reciprocal_where(inner, each) for each in (response[..., :-2], response[..., 2:])
    )
    share = (frequency[1:-1] - frequency[:-2]) / (frequency[2:] - frequency[:-2])
    result[..., 1:-1] = _reciprocal_where(inner, below + share * (above - below))
    return result


def _largest_nearby(values: np.ndarray) -> np.ndarray:
    """The largest of each point and its two neighbours, along the last axis."""
    result = values.copy()
    np.maximum(result[..., 1:], values[..., :-1], out=result[..., 1:])
    np.maximum(result[..., :-1], values[..., 1:], out=result[..., :-1])
    return result
