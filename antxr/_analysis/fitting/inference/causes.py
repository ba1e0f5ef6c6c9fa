"""Finds the likely cause of a misfit, by freeing each held parameter in turn."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..constants import DIAGNOSED_SWEEPS
from ..model.flight import Flight
from ..model.sweep_model import SweepModel
from .descent import PINNED, Candidates, optimize
from .posterior import fit_sweep
from .records import fitted_whole
from .search import scan

CONVENTION = "convention"
_SUSPECTS = (
    ("gain",),
    ("shunt_capacitance",),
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


class Cause(NamedTuple):
    values: dict[str, float]
    """The suspects, as they were fitted."""
    cures: bool
    """Whether the model then describes the data, or only halves the misfit."""


def likely_causes(
    flight: Flight, records: np.ndarray, pulse: Callable[[], None]
) -> dict[int, Cause | None]:
    """For a few misfitted sweeps, by their rows. `flight` has the shared parameters' values."""
    failed = np.flatnonzero(
        fitted_whole(records) & ~records["no_plasma"] & ~records["describes_data"]
    )
    places = (np.arange(DIAGNOSED_SWEEPS) + 0.5) / DIAGNOSED_SWEEPS * len(failed)
    rows = np.unique(failed[places.astype(int)] if len(failed) else failed).tolist()
    with np.errstate(all="ignore"):
        return {row: _cause(flight, row, records[row], pulse) for row in rows}


def _cause(flight: Flight, row: int, record: np.ndarray, pulse: Callable[[], None]) -> Cause | None:
    spectrum = flight.screened(row).spectrum
    assert spectrum is not None
    model = flight.freed().model(row, spectrum, pulse)
    start = np.append(record["coordinates"], model.start[len(flight.free) : model.n_free])

    def judged(trial: SweepModel, names: tuple[str, ...], start: np.ndarray | None) -> Cause | None:
        found = fit_sweep(trial, start)
        if not found.describes_data and not found.misfit < record["misfit"] / 2:
            return None
        fitted = zip(trial.unknowns, found.coordinates, strict=False)
        values = {each.name: float(each.value(at)) for each, at in fitted}
        return Cause({name: values.get(name, np.nan) for name in names}, found.describes_data)

    if spectrum.has_sign:
        flipped = replace(model, spectrum=spectrum.conjugated())
        if scan(flipped, "rough")[1][0] < scan(model, "rough")[1][0]:
            return judged(flipped, (CONVENTION,), None)
    suspects = list(dict.fromkeys(filter(None, (_untried(flight, each) for each in _SUSPECTS))))
    if not suspects or spectrum.values.size <= 2 * (model.n_free + 2):
        return None
    names = list(dict.fromkeys(name for each in suspects for name in each))
    widened = replace(flight.freed(names).model(row, spectrum, pulse), most_terms=0)
    trials = Candidates.starting_at(widened, np.tile(start, (len(suspects), 1)))
    for stiffness, own in zip(trials.stiffness, suspects, strict=True):
        stiffness[model.n_free :] = [
            0 if name in own else PINNED for name in widened.names[model.n_free :]
        ]
    linear = widened.linearized(trials.points[:1], "full").rows([0] * len(suspects))
    optimize(widened, linear, trials, np.inf, 10)
    best = int(np.argmin(trials.cost))
    own = suspects[best]
    start = trials.points[best, [widened.names.index(name) for name in (*flight.fitted, *own)]]
    return judged(flight.freed(own).model(row, spectrum, pulse), own, start)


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
    return tuple(name for name in names if name in flight.unknowns.keys() - hidden)
