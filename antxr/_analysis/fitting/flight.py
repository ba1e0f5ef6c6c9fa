"""The sweeps of a measurement as rows, and the record that fitting one leaves."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .screening import Damage, clipped_points, is_constant, is_flat
from .spectrum import Spectrum
from .spectrum_model import Forward, SpectrumModel
from .sweep_fit import against_vacuum, broad_spread, fit_sweep, polish
from .unknowns import Unknown, held


@dataclass(frozen=True)
class Flight:
    forward: Forward
    data: Spectrum
    """With `values` and `uncertainty` over (sweep, channel, point), and NaN where there is none."""
    zeros: np.ndarray
    """How many of each sweep's points read zero."""
    typical_value: float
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
            inputs={name: each[rows] for name, each in self.inputs.items()},
            spreads={name: each[rows] for name, each in self.spreads.items()},
        )

    @property
    def fitted(self) -> tuple[str, ...]:
        return (*self.free, *self.shared)

    @property
    def held(self) -> tuple[str, ...]:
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

    def model(self, row: int, pulse: Callable[[], None]) -> SpectrumModel:
        fixed = {name: each[row] for name, each in self.inputs.items()}
        spread = {name: float(each[row]) for name, each in self.spreads.items()}
        free, shared = (
            [self.unknowns[name] for name in names] for names in (self.free, self.shared)
        )
        carried = [held(name, fixed, spread[name]) for name in self.held]
        return SpectrumModel(
            self.forward, fixed, tuple(free), tuple(shared), tuple(carried), spread, pulse
        )

    def screened(self, row: int) -> tuple[Spectrum | None, np.ndarray, np.ndarray, Damage]:
        """What can be fitted, if anything; where its points lie; the clipped ones; the damage."""
        data = self.data
        whole = replace(data, values=data.values[row], uncertainty=data.uncertainty[row])
        kept = np.isfinite(whole.values).all(axis=0)
        if np.isfinite(whole.uncertainty[0]).any():
            kept &= np.isfinite(whole.uncertainty[0])
        clipped = np.zeros(len(kept), bool)
        if not kept.any():
            return None, kept, clipped, Damage.dropped if self.zeros[row] else Damage.empty
        if whole[kept].values.size <= len(self.fitted):
            return None, kept, clipped, Damage.dropped
        if kept.sum() > 1 and is_constant(whole[kept]):
            return None, kept, clipped, self._stuck(whole[kept])
        clipped[kept] = clipped_points(whole[kept])
        damage = Damage.saturated if clipped.any() else Damage(0)
        spectrum = whole[kept := kept & ~clipped]
        columns = (*self.inputs.values(), *self.spreads.values())
        if any(each[row] != each[row] for each in columns):
            return None, kept, clipped, damage | Damage.missing_input
        too_few = spectrum.values.size <= len(self.fitted) or clipped.sum() > 4 * kept.sum()
        return None if too_few else spectrum.with_roughness(), kept, clipped, damage

    def _stuck(self, spectrum: Spectrum) -> Damage:
        high = np.median(np.abs(spectrum.values[0])) >= self.typical_value > 0
        return Damage.saturated if high else Damage.dropped

    @property
    def record(self) -> np.dtype:
        """`normal` and `gradient` run over the free, the shared and the held parameters."""
        n_free, size = len(self.free), len(self.fitted) + len(self.held)
        flags = ("fitted", "converged", "describes_data", "sound", "no_plasma")
        return np.dtype(
            [
                ("coordinates", "<f8", (n_free,)),
                ("normal", "<f8", (size, size)),
                ("gradient", "<f8", (size,)),
                ("noise", "<f8"),
                ("least_spread", "<f8"),
                ("broad_spread", "<f8"),
                ("ambiguous", "?", (n_free,)),
                ("outlier", "?", (len(self.data),)),
                ("damage", "u1"),
                *((name, "?") for name in flags),
            ]
        )

    def fit_rows(
        self,
        earlier: np.ndarray | None = None,
        search_again: bool = True,
        neighbour: np.ndarray | None = None,
        pulse: Callable[[], None] = lambda: None,
    ) -> Iterator[np.ndarray]:
        """A record for each sweep in turn. `earlier` holds their records from another pass."""
        for row in range(len(self)):
            record: Any = np.zeros((), self.record)
            spectrum, kept, record["outlier"], record["damage"] = self.screened(row)
            if spectrum is not None:
                model, last = self.model(row, pulse), None if earlier is None else earlier[row]
                if last is None or search_again:
                    start = None if last is None else last["coordinates"][: len(self.free)]
                    fit = fit_sweep(model, spectrum, neighbour, start)
                else:
                    fit = against_vacuum(polish(model, spectrum, last["coordinates"]))
                    fit = fit._replace(
                        ambiguous=last["ambiguous"], least_spread=last["least_spread"]
                    )
                found = fit.assessment
                record["coordinates"] = found.coordinates[: len(self.free)]
                record["outlier"][kept] = found.outlier
                record["noise"], record["fitted"] = found.typical_noise, True
                record["normal"], record["gradient"] = found.normal, found.gradient
                record["converged"], record["describes_data"] = fit.converged, found.describes_data
                record["ambiguous"], record["no_plasma"] = fit.ambiguous, fit.no_plasma
                record["sound"], record["least_spread"] = fit.is_sound, fit.least_spread
                record["broad_spread"] = broad_spread(found)
                if fit.is_sound:
                    neighbour = fit.coordinates
                elif not found.describes_data and is_flat(spectrum):
                    record["damage"] |= np.uint8(self._stuck(spectrum))
                elif self.zeros[row] > len(spectrum) / 4:
                    record["damage"] |= np.uint8(Damage.dropped)
            yield record


def fitted_whole(records: np.ndarray) -> np.ndarray:
    """The sweeps that were fitted, and show no damage."""
    return records["fitted"] & (records["damage"] == 0)
