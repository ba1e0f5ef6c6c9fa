"""The sweeps of a measurement as rows, each with the inputs of its model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .parameters import Unknown, held
from .prediction import Prediction
from .screening import Damage, clipped_points, is_stuck
from .spectrum import Spectrum
from .sweep_model import SweepModel


class Screened(NamedTuple):
    spectrum: Spectrum | None
    """None if nothing can be fitted."""
    kept: np.ndarray
    clipped: np.ndarray
    """Both mark points among all the flight's frequencies."""
    damage: Damage


@dataclass(frozen=True)
class Flight:
    prediction: Prediction
    data: Spectrum
    """With `values` and `uncertainty` over (sweep, channel, point), and NaN where there is none."""
    zeros: np.ndarray
    """How many of each sweep's points read zero."""
    overloaded: np.ndarray
    """Whether each sweep lies far above all the others, as a saturated noise receiver's does."""
    typical_value: float
    """The median size of the first channel, over all sweeps."""
    inputs: Mapping[str, np.ndarray]
    spreads: Mapping[str, np.ndarray]
    """One standard deviation. Both of these run over the sweeps."""
    unknowns: Mapping[str, Unknown]
    """All that could be fitted."""
    free: tuple[str, ...]
    shared: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.zeros)

    def __getitem__(self, rows: np.ndarray) -> Self:
        data = self.data
        return replace(
            self,
            data=replace(data, values=data.values[rows], uncertainty=data.uncertainty[rows]),
            zeros=self.zeros[rows],
            overloaded=self.overloaded[rows],
            inputs={name: each[rows] for name, each in self.inputs.items()},
            spreads={name: each[rows] for name, each in self.spreads.items()},
        )

    @property
    def fitted(self) -> tuple[str, ...]:
        return (*self.free, *self.shared)

    @property
    def held(self) -> tuple[str, ...]:
        """The parameters that are not fitted, and have an uncertainty."""
        return tuple(name for name in self.spreads if name not in self.fitted)

    def with_shared(self, coordinates: np.ndarray) -> Self:
        values = {
            name: np.full(len(self), self.unknowns[name].value(coordinate))
            for name, coordinate in zip(self.shared, coordinates, strict=True)
        }
        return replace(self, inputs={**self.inputs, **values})

    def freed(self, more: Sequence[str] = ()) -> Self:
        """With the shared parameters free in each sweep, and `more` too, without a prior."""
        spreads = {name: each for name, each in self.spreads.items() if name not in more}
        return replace(self, free=(*self.fitted, *more), shared=(), spreads=spreads)

    def model(
        self, row: int, pulse: Callable[[], None], spectrum: Spectrum | None = None
    ) -> SweepModel:
        """Of a sweep that can be fitted. Its `spectrum` may be given, if it has been screened."""
        spectrum = spectrum or self.screened(row).spectrum
        assert spectrum is not None
        fixed = {name: each[row] for name, each in self.inputs.items()}
        spread = {name: float(each[row]) for name, each in self.spreads.items()}
        unknowns = [self.unknowns[name] for name in self.fitted]
        unknowns += [held(name, fixed, spread[name]) for name in self.held]
        return SweepModel(
            self.prediction, spectrum, fixed, tuple(unknowns), len(self.free), spread, pulse
        )

    def screened(self, row: int) -> Screened:
        data = self.data
        whole = replace(data, values=data.values[row], uncertainty=data.uncertainty[row])
        kept = np.isfinite(whole.values).all(axis=0)
        if np.isfinite(whole.uncertainty[0]).any():
            kept &= np.isfinite(whole.uncertainty[0])
        clipped = np.zeros(len(kept), bool)
        if self.overloaded[row]:
            return Screened(None, kept, clipped, Damage.saturated)
        if not kept.any():
            return Screened(
                None, kept, clipped, Damage.dropped if self.zeros[row] else Damage.empty
            )
        if whole[kept].values.size <= len(self.fitted):
            return Screened(None, kept, clipped, Damage.dropped)
        if is_stuck(whole[kept], self.prediction.is_noise):
            is_high = np.median(np.abs(whole[kept].values[0])) >= self.typical_value > 0
            return Screened(None, kept, clipped, Damage.saturated if is_high else Damage.dropped)
        clipped[kept] = clipped_points(whole[kept])
        damage = Damage.saturated if clipped.any() else Damage(0)
        spectrum = whole[kept := kept & ~clipped]
        columns = (*self.inputs.values(), *self.spreads.values())
        if any(each[row] != each[row] for each in columns):
            return Screened(None, kept, clipped, damage | Damage.missing_input)
        too_few = spectrum.values.size <= len(self.fitted) or clipped.sum() > 4 * kept.sum()
        return Screened(None if too_few else spectrum.with_roughness(), kept, clipped, damage)
