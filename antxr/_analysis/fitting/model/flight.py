"""The sweeps of a measurement as rows, each with the inputs of its model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .parameters import Unknown, held
from .prediction import Prediction
from .spectrum import Spectrum
from .sweep_model import Response, SweepModel


@dataclass(frozen=True)
class Flight:
    prediction: Prediction
    data: Spectrum
    """Its values have the shape (sweep, channel, point), and are NaN where there are none."""
    kept: np.ndarray
    clipped: np.ndarray
    damage: np.ndarray
    """These three are as `screening.screened` gives them."""
    zeros: np.ndarray
    """How many of each sweep's points read zero."""
    inputs: Mapping[str, np.ndarray]
    spreads: Mapping[str, np.ndarray]
    """The inputs and their standard deviations run over the sweeps."""
    unknowns: Mapping[str, Unknown]
    """Every parameter that could be fitted."""
    free: tuple[str, ...]
    shared: tuple[str, ...]
    shares_response: bool
    response: Response | None = None
    """It is None until it has been found, and if too few sweeps show it."""

    def __len__(self) -> int:
        return len(self.zeros)

    def __getitem__(self, rows: np.ndarray) -> Self:
        return replace(
            self,
            data=self.data.sweeps(rows),
            inputs={name: each[rows] for name, each in self.inputs.items()},
            spreads={name: each[rows] for name, each in self.spreads.items()},
            **{name: getattr(self, name)[rows] for name in ("kept", "clipped", "damage", "zeros")},
        )

    @property
    def fitted(self) -> tuple[str, ...]:
        return (*self.free, *self.shared)

    @property
    def held(self) -> tuple[str, ...]:
        """The parameters that are not fitted, and have an uncertainty."""
        return tuple(name for name in self.spreads if name not in self.fitted)

    def with_shared(self, coordinates: np.ndarray) -> Self:
        pairs = zip(self.shared, coordinates, strict=True)
        values = {name: np.full(len(self), self.unknowns[name].value(at)) for name, at in pairs}
        return replace(self, inputs={**self.inputs, **values})

    def freed(self, more: Sequence[str] = ()) -> Self:
        """Frees the shared parameters in each sweep, and `more` too, without any stated prior."""
        spreads = {name: each for name, each in self.spreads.items() if name not in more}
        free = tuple(dict.fromkeys([*self.fitted, *more]))
        return replace(self, free=free, shared=(), spreads=spreads)

    def model(self, row: int, pulse: Callable[[], None]) -> SweepModel:
        spectrum, kept, response = self.data.sweeps(row), self.kept[row], None
        if self.response:
            spectrum = spectrum.divided(np.exp(self.response.logarithm))
            response = self.response.at(kept)
        fixed = {name: each[row] for name, each in self.inputs.items()}
        spread = {name: float(each[row]) for name, each in self.spreads.items()}
        unknowns = [self.unknowns[name] for name in self.fitted]
        unknowns += [held(name, self.prediction.model, fixed, spread[name]) for name in self.held]
        return SweepModel(
            self.prediction,
            spectrum[kept].with_roughness(),
            fixed,
            unknowns,
            n_free=len(self.free),
            prior_std=spread,
            pulse=pulse,
            response=response,
        )
