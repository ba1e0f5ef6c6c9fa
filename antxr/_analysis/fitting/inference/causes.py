"""Finds the likely cause of a misfit, by freeing each held parameter in turn."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from ...._inputs.antennas import StraightAntenna
from ...._inputs.media import WarmPlasma
from ...._solve.models import model_for
from ..constants import (
    DIAGNOSED_SWEEPS,
    ROUGH_POINTS,
    ROUGH_TERMS,
    SCAN_POINTS,
    SIGNIFICANT_COST,
    SLIGHT_ERROR,
    WARM_START,
    WARM_SUSPICION,
)
from ..model.flight import Flight
from ..model.parameters import temperature
from ..model.sweep_model import SweepModel
from .descent import Minimum, descend
from .optimizer import PINNED, Candidates, optimize
from .posterior import Posterior, fit_sweep
from .records import evenly_spaced, fitted_whole
from .scan import scan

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
    """Whether the model then describes the data, or only lessens the misfit."""

    @classmethod
    def of(cls, model: SweepModel, found: Posterior, names: Sequence[str]) -> Self:
        fitted = zip(model.unknowns, found.coordinates, strict=False)
        values = {each.name: float(each.value(at)) for each, at in fitted}
        return cls({name: values.get(name, np.nan) for name in names}, found.describes_data)


def likely_causes(
    flight: Flight, records: np.ndarray, pulse: Callable[[], None]
) -> dict[int, Cause | None]:
    """For a few misfitted sweeps, by their rows. `flight` has the shared parameters' values."""
    failed = fitted_whole(records) & ~records["no_plasma"] & ~records["describes_data"]
    failed &= records["model_error"] > SLIGHT_ERROR
    rows = evenly_spaced(np.flatnonzero(failed), DIAGNOSED_SWEEPS)
    with np.errstate(all="ignore"):
        return {row: _cause(flight, row, records[row], pulse) for row in rows}


def _cause(flight: Flight, row: int, record: np.ndarray, pulse: Callable[[], None]) -> Cause | None:
    model = flight.freed().model(row, pulse)
    start = np.append(record["coordinates"], model.start[len(flight.free) : model.n_free])

    def judged(trial: SweepModel, names: Sequence[str], start: np.ndarray | None) -> Cause | None:
        found = fit_sweep(trial, start)
        helps = found.describes_data or found.misfit < record["misfit"] / 2
        return Cause.of(trial, found, names) if helps else None

    if model.spectrum.has_sign:
        flipped = replace(model, spectrum=model.spectrum.conjugated())
        if scan(flipped)[1][0] < scan(model)[1][0]:
            return judged(flipped, [CONVENTION], None)
    suspects = list(dict.fromkeys(filter(None, (_untried(flight, each) for each in _SUSPECTS))))
    # In a warm plasma the suspects' solves would cost more than the fit did.
    if model.prediction.is_warm or model.spectrum.values.size <= 2 * (model.n_free + 2):
        return None
    if record["model_error"] > WARM_SUSPICION and (kelvin := _warm_temperature(model, start)):
        return Cause({"electron_temperature": kelvin}, cures=False)
    names = list(dict.fromkeys(name for each in suspects for name in each))
    widened = flight.freed(names).model(row, pulse, model.spectrum.thinned(ROUGH_POINTS))
    best = _best_suspect(replace(widened, most_terms=0), start, suspects)
    own = [name for name in names if best.candidate.stiffness[0, widened.names.index(name)] == 0]
    start = best.point[[widened.names.index(name) for name in (*flight.fitted, *own)]]
    return judged(flight.freed(own).model(row, pulse), own, start)


def _warm_temperature(model: SweepModel, start: np.ndarray) -> float | None:
    """The temperature in kelvin of a warm plasma that fits a few points clearly better, if any."""
    prediction, free = model.prediction, model.unknowns[: model.n_free]
    if "electron_density" not in model.fixed or not isinstance(
        prediction.model.antenna, StraightAntenna
    ):
        return None
    cold = replace(
        model,
        spectrum=model.spectrum.thinned(SCAN_POINTS),
        unknowns=free,
        most_terms=ROUGH_TERMS,
        in_antenna=False,
    )
    solver = model_for(prediction.model.antenna, WarmPlasma(0, 0, WARM_START))
    warm = replace(
        cold,
        prediction=replace(prediction, model=solver, is_warm=True),
        fixed={**model.fixed, "electron_temperature": WARM_START, "halo_fraction": 0.0},
        unknowns=(*free, temperature("electron_temperature")),
        n_free=model.n_free + 1,
    )
    rough = descend(cold, Candidates.starting_at(cold, start[None]), "rough", most_steps=3)[0]
    found = descend(warm, Candidates.starting_at(warm, start[None]), "coarse", most_steps=3)[0]
    # A temperature that runs to its lower bound only stands for some other damping.
    coordinate = found.point[model.n_free]
    is_likely = found.cost < rough.cost - SIGNIFICANT_COST and coordinate > warm.bounds[0, -1] + 1
    return float(np.exp(coordinate)) if is_likely else None


def _best_suspect(model: SweepModel, start: np.ndarray, suspects: list[tuple[str, ...]]) -> Minimum:
    """Frees each in turn in the uncorrected model, which has them all as unknowns."""
    trials, others = (
        Candidates.starting_at(model, np.tile(start, (len(suspects), 1))),
        slice(len(start), None),
    )
    for stiffness, own in zip(trials.stiffness, suspects, strict=True):
        stiffness[others] = [0 if name in own else PINNED for name in model.names[others]]
    linear = model.linearized(trials.points[:1], "full").rows([0] * len(suspects))
    optimize(model, linear, trials, np.inf, 6)
    return descend(model, trials[np.argsort(trials.cost)[:3]], "full", most_steps=2)[0]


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
