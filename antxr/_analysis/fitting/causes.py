"""Finds the likely cause of a misfit, by fitting a few sweeps again with each suspect."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from .flight import Flight, fitted_whole
from .sweep_fit import SweepFit, fit_sweep

CONVENTION = "convention"
_USUAL = ((CONVENTION,), ("gain",), ("shunt_capacitance",))
_OTHERS = (
    ("gain", "shunt_capacitance"),
    ("sheath",),
    ("collision_frequency",),
    ("magnetic_field",),
    ("angle",),
    ("phase_offset",),
    ("gain", "gain_slope"),
    ("sheath_resistance",),
    ("series_resistance",),
    ("series_inductance",),
    ("cable_length",),
)
_MOST_SWEEPS = 3


class Cause(NamedTuple):
    values: dict[str, float]
    """The suspects, as they were fitted."""
    cures: bool
    noise: float

    @classmethod
    def of(cls, fit: SweepFit, names: Sequence[str]) -> Self:
        found = fit.assessment
        values = found.misfit.model.values(fit.coordinates[None])
        suspects = {name: np.asarray(values.get(name, np.nan)).item() for name in names}
        return cls(suspects, found.describes_data, found.typical_noise)


def likely_causes(
    flight: Flight, records: np.ndarray, pulse: Callable[[], None]
) -> dict[int, Cause | None]:
    """For each sweep that was tried, by its row."""
    whole = fitted_whole(records) & ~records["no_plasma"]
    failed = np.flatnonzero(whole & ~records["describes_data"])
    places = (np.arange(_MOST_SWEEPS) + 0.5) / _MOST_SWEEPS * len(failed)
    # A flight that is mostly described has no fault that all its sweeps share.
    suspects = [*_USUAL, *(_OTHERS if len(failed) > whole.sum() / 10 else ())]
    suspects = list(dict.fromkeys(filter(None, (_untried(flight, each) for each in suspects))))
    found: dict[int, Cause | None] = {}
    for row in np.unique(failed[places.astype(int)] if len(failed) else failed).tolist():
        best = min(_trials(flight, row, suspects, pulse), key=_rank, default=None)
        helps = best is not None and (best.cures or best.noise < records["noise"][row] / 2)
        found[row] = best if helps else None
        known = [tuple(each.values) for each in found.values() if each]
        suspects = [each for each in suspects if each in (*_USUAL, *known)]
    return found


def _rank(cause: Cause) -> tuple[bool, float]:
    return not cause.cures, cause.noise


def _untried(flight: Flight, names: tuple[str, ...]) -> tuple[str, ...]:
    """Those of the names that are held, and that the measurement can show."""
    channels = set(flight.data.channels)
    hidden = {*flight.fitted}
    hidden |= {"gain", "gain_slope"} if channels == {"phase"} else set()
    hidden |= {"phase_offset"} if channels == {"magnitude"} else set()
    if "sheath" not in flight.fitted and not flight.inputs["sheath"].any():
        hidden.add("sheath_resistance")
    # Each trial value of these would need a structure's matrices made again.
    hidden |= {"angle"} if "azimuth" in flight.inputs else set()
    possible = {*flight.unknowns, *([CONVENTION] if flight.data.has_sign else [])} - hidden
    return tuple(name for name in names if name in possible)


def _trials(
    flight: Flight, row: int, suspects: list[tuple[str, ...]], pulse: Callable[[], None]
) -> Iterator[Cause]:
    """All the usual suspects, and then the others until one cures it."""
    spectrum, cured = flight.screened(row)[0], False
    assert spectrum is not None
    for names in suspects:
        if cured and names not in _USUAL:
            return
        if names == (CONVENTION,):
            fit = fit_sweep(flight.freed().model(row, pulse), spectrum.conjugated())
        elif spectrum.values.size > 2 * (len(flight.fitted) + len(names)):
            fit = fit_sweep(flight.freed(names).model(row, pulse), spectrum)
        else:
            continue
        cured |= fit.assessment.describes_data
        yield Cause.of(fit, names)
