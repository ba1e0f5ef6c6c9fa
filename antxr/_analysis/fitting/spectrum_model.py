"""What the instrument would read in one sweep, for many trial parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._physics.instrument import reading
from ..._solve.model import Fidelity, Model
from ..._sweep.blocks import Stage
from .spectrum import Spectrum
from .unknowns import INSTRUMENT, Unknown

_STEP = 1e-6


class Forward(NamedTuple):
    """From the inputs to one port's impedance."""

    model: Model
    tensor: Stage
    port: int
    constant_in_block: tuple[str, ...]
    gap_over_radius: float | None
    """Where the gap was left out, and so follows the radius."""

    def impedance(
        self, values: Mapping[str, Any], frequency: np.ndarray, fidelity: Fidelity
    ) -> np.ndarray:
        """Over (trial, frequency), or (1, frequency). A value is one number, or one a trial."""
        if self.gap_over_radius:
            values = {**values, "gap": self.gap_over_radius * values["radius"]}
        block = {name: np.reshape(value, (-1, 1)) for name, value in values.items()}
        block = {
            name: each[:1] if (each == each[0]).all() else each for name, each in block.items()
        }
        for name in self.constant_in_block:
            if name in block and len(column := block[name][:, 0]) > 1:
                result = np.empty((len(column), len(frequency)), complex)
                for rows in column == np.unique(column)[:, None]:
                    some = {
                        key: each[rows] if len(each) > 1 else each for key, each in block.items()
                    }
                    result[rows] = self.impedance(some, frequency, fidelity)
                return result
        block["frequency"] = frequency[None, :]
        with np.errstate(all="ignore"):
            return self.model.impedance(block | self.tensor.function(block), fidelity, self.port)


@dataclass(frozen=True)
class SpectrumModel:
    """`fixed` holds every input as one value, and the unknowns replace some of them.

    Coordinates run over (trial, unknown), in the order free, shared, held. Those that are left off
    the end stay at their values in `fixed`.
    """

    forward: Forward
    fixed: Mapping[str, Any]
    free: tuple[Unknown, ...]
    shared: tuple[Unknown, ...] = ()
    held: tuple[Unknown, ...] = ()
    prior_std: Mapping[str, float] = field(default_factory=dict)
    pulse: Callable[[], None] = lambda: None
    """Called before each solve."""

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        return (*self.free, *self.shared, *self.held)

    @cached_property
    def names(self) -> list[str]:
        return [each.name for each in self.unknowns]

    @property
    def free_names(self) -> list[str]:
        return self.names[: len(self.free)]

    @cached_property
    def bounds(self) -> np.ndarray:
        """Over (lower and upper, unknown)."""
        return np.array([each.bounds for each in self.unknowns], float).reshape(-1, 2).T

    @cached_property
    def start(self) -> np.ndarray:
        given = [each.coordinate(self.fixed[each.name]) for each in self.unknowns]
        return np.clip(np.array(given, float), *self.bounds)

    @cached_property
    def _solved(self) -> dict[tuple[Any, ...], np.ndarray]:
        return {}

    def values(self, coordinates: np.ndarray) -> dict[str, Any]:
        rest = self.start[coordinates.shape[1] :]
        columns = zip(self.unknowns, [*coordinates.T, *rest], strict=True)
        return {**self.fixed, **{each.name: each.value(column) for each, column in columns}}

    def impedance(
        self, coordinates: np.ndarray, frequency: np.ndarray, fidelity: Fidelity
    ) -> np.ndarray:
        """The antenna's own. Trials that differ only in the instrument share one solve."""
        if fidelity == "rough":
            return self._solve(coordinates, frequency, fidelity)
        own = [name not in INSTRUMENT for name in self.names]
        rest = self.start[coordinates.shape[1] :]
        grid = (fidelity, frequency.tobytes())
        keys = [(*grid, np.append(row, rest)[own].tobytes()) for row in coordinates]
        if new := {key: row for row, key in enumerate(keys) if key not in self._solved}:
            solved = self._solve(coordinates[list(new.values())], frequency, fidelity)
            self._solved.update(zip(new, solved, strict=True))
        return np.array([self._solved[key] for key in keys])

    def reading(
        self, coordinates: np.ndarray, frequency: np.ndarray, impedance: np.ndarray
    ) -> np.ndarray:
        values = self.values(coordinates)
        instrument = {name: np.reshape(values[name], (-1, 1)) for name in INSTRUMENT}
        with np.errstate(all="ignore"):
            return reading(impedance, frequency, instrument)

    def priors(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The free parameters' distances from their priors in σ, and the slopes of those."""
        distance, slope = np.zeros((2, *coordinates.shape))
        for index, each in enumerate(self.free):
            if each.name in self.prior_std:
                distance[:, index], slope[:, index] = prior_distance(
                    each, coordinates[:, index], self.start[index], self.prior_std[each.name]
                )
        return distance, slope

    def _solve(
        self, coordinates: np.ndarray, frequency: np.ndarray, fidelity: Fidelity
    ) -> np.ndarray:
        self.pulse()
        values = self.values(coordinates)
        own = {name: value for name, value in values.items() if name not in INSTRUMENT}
        solved = self.forward.impedance(own, frequency, fidelity)
        return np.broadcast_to(solved, (len(coordinates), len(frequency)))


def prior_distance(
    unknown: Unknown, coordinate: Any, centre: float, std: float
) -> tuple[np.ndarray, np.ndarray]:
    """In standard deviations of the value, with its slope along the coordinate."""
    step = np.where(coordinate + _STEP > unknown.bounds[1], -_STEP, _STEP)
    value = unknown.value(coordinate)
    slope = (unknown.value(coordinate + step) - value) / step
    return (value - unknown.value(np.array(centre))) / std, slope / std


@dataclass(frozen=True)
class Misfit:
    """A sweep against its model at one fidelity."""

    model: SpectrumModel
    spectrum: Spectrum
    fidelity: Fidelity
    defect: np.ndarray | float = 1.0
    """A factor on the antenna's impedance."""
    exact: np.ndarray | None = None
    """The points that are solved in full instead."""
    level: np.ndarray | None = None

    def reading(self, coordinates: np.ndarray) -> np.ndarray:
        model, frequency = self.model, self.spectrum.frequency
        with np.errstate(all="ignore"):
            impedance = self.defect * model.impedance(coordinates, frequency, self.fidelity)
        if self.exact is not None and len(self.exact):
            impedance[:, self.exact] = model.impedance(coordinates, frequency[self.exact], "full")
        return model.reading(coordinates, frequency, impedance)

    def residuals(self, coordinates: np.ndarray) -> np.ndarray:
        return self.spectrum.residuals(self.reading(coordinates), self.level)

    def linearized(self, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals, and their slopes over (trial, unknown, channel, point)."""
        count, size = coordinates.shape
        steps = np.where(coordinates + _STEP > self.model.bounds[1, :size], -_STEP, _STEP)
        moved = coordinates[:, None] + np.eye(size + 1, size, -1) * steps[:, None]
        residuals = self.residuals(moved.reshape(count * (size + 1), size))
        residuals = residuals.reshape(count, size + 1, *residuals.shape[1:])
        change = residuals[:, 1:] - residuals[:, :1]
        change[np.abs(change) > 1] = 0  # a phase that wrapped, or a singular point
        return residuals[:, 0], change / steps[:, :, None, None]
