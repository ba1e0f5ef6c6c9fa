"""Finds the likely cause of a misfit, by freeing each held parameter in turn."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from ...._inputs.media import WARM_ONLY, WarmPlasma
from ...._parameters.coordinates import TEMPERATURE
from ...._results.variables import meaning
from ...._solve.models import has_model, model_for
from .. import constants
from ..constants import SCAN_NOISE, WARM_START
from ..model.flight import Flight
from ..model.parameters import Unknown
from ..model.sweep_model import SweepModel
from .descent import Minimum, descend
from .optimizer import PINNED, Candidates, optimize, rows
from .posterior import fit_sweep
from .records import evenly_spaced
from .scan import scan
from .shared import informative

HARDWARE = ("gain", "shunt_capacitance")
_SUSPECTS = (
    *("gain", "shunt_capacitance", "gain shunt_capacitance", "sheath", "collision_frequency"),
    *("magnetic_field", "angle", "phase_offset", "gain gain_slope", "sheath_resistance"),
    *("series_resistance", "series_inductance", "cable_length"),
)


class Cause(NamedTuple):
    change: str
    """The change to the fit that helps, in words."""
    sentence: str

    @classmethod
    def of(cls, values: Mapping[str, Any], names: Sequence[str], describes_data: bool) -> Self:
        """Words a fit with the named suspects freed, or with none and the data conjugated."""
        words = [f"{name} = {values[name].item():.3g} {meaning(name).units}" for name in names]
        change = " and ".join(w.removesuffix(" 1") for w in words) or "the opposite time convention"
        effect = "describes the data" if describes_data else "removes most of the misfit"
        mend = "Give that, or fit it" if names else "Check how the file was read"
        if len({*HARDWARE} & {*names}) == 1:
            mend += ". A wrong gain and a wrong shunt can pass for each other"
        return cls(change, f"A fit with {change} {effect}. {mend}.")


@np.errstate(all="ignore")
def likely_causes(flight: Flight, records: np.ndarray, pulse: Callable) -> dict[int, Cause | None]:
    """Diagnoses a few misfitted sweeps, by row. `flight` has the shared parameters' values."""
    failed = ~records["describes_data"] & (records["model_error"] > constants.SLIGHT_ERROR)
    chosen = evenly_spaced(informative(records) & failed, constants.DIAGNOSED_SWEEPS)
    return {row: _cause(flight, row, records[row], pulse) for row in chosen}


def _cause(flight: Flight, row: int, record: np.ndarray, pulse: Callable) -> Cause | None:
    model, enough = flight.freed().model(row, pulse), record["misfit"] / 2
    start = np.append(record["coordinates"], model.start[len(flight.free) : model.n_free])
    spectrum = model.spectrum
    if (is_odd := np.isin(spectrum.channels, ("phase", "reactance"))[:, None]).any():
        conjugate = replace(spectrum, values=np.where(is_odd, -spectrum.values, spectrum.values))
        flipped = replace(model, spectrum=conjugate)
        if scan(flipped.thinned(len(spectrum)))[1][0] < scan(model.thinned(len(spectrum)))[1][0]:
            return _refitted(flipped, [], enough)
    # In a warm plasma the suspects' solves would cost more than the fit did.
    if model.prediction.model.is_warm or spectrum.values.size <= 2 * (model.n_free + 2):
        return None

    names = _untried(flight)
    wide = flight.freed(names).model(row, pulse).thinned(constants.ROUGH_POINTS, most_terms=0)
    best = _best_suspects(wide, start)
    own = np.array(names)[best.candidate.stiffness[0, len(start) :] == 0].tolist()
    is_white = best.quadratic.is_white(wide)
    is_large = record["model_error"] > constants.LARGE_ERROR
    if is_large and not is_white and (cause := _warmth(model, start)):
        return cause
    if record["model_error"] > constants.LARGEST_ERROR and {*own} & {*HARDWARE}:
        # No correction excuses this, so a new search is worth its time, to tell the two apart.
        both = [name for name in HARDWARE if name in names]
        return _refitted(flight.freed(both).model(row, pulse), both, enough)
    helps = is_white or np.median(np.abs(best.quadratic.residuals)) < enough
    return Cause.of(wide.values(best.point), own, describes_data=False) if own and helps else None


def _refitted(model: SweepModel, names: list[str], enough: float) -> Cause | None:
    found = fit_sweep(model)
    cause = Cause.of(model.values(found["coordinates"]), names, found["describes_data"])
    return cause if found["describes_data"] or found["misfit"] < enough else None


def _best_suspects(wide: SweepModel, start: np.ndarray) -> Minimum:
    """One uncorrected model has all the suspects as unknowns, and each candidate frees its own."""
    names = wide.names[len(start) :]
    frees = np.unique([np.isin(names, each.split()) for each in ("", *_SUSPECTS)], axis=0)
    trials = Candidates.starting_at(wide, np.tile(start, (len(frees), 1)), SCAN_NOISE)
    trials.stiffness[:, len(start) :] = np.where(frees, 0, PINNED)
    linear = rows(wide.linearized(trials.points[:1], "full"), [0] * len(frees))
    optimize(wide, linear, trials, np.inf, constants.MOST_STEPS // 2)
    return descend(wide, rows(trials, np.argsort(trials.cost)[:2]), "full", most_steps=1)[0]


def _warmth(model: SweepModel, start: np.ndarray) -> Cause | None:
    """Names a warm plasma as the cause, if two steps with it fit a few points clearly better."""
    antenna = model.prediction.model.antenna
    if "electron_density" not in model.fixed or not has_model(antenna.kind, WarmPlasma.kind):
        return None
    cold = model.thinned(constants.SCAN_POINTS, most_terms=constants.ROUGH_TERMS, in_antenna=False)
    plasma = WarmPlasma(0, 0, WARM_START)
    thermal = {name: value for name, value in plasma.parameters().items() if name in WARM_ONLY}
    warm = replace(
        cold,
        prediction=replace(model.prediction, model=model_for(antenna, plasma)),
        fixed={**model.fixed, **thermal},
        unknowns=(*cold.unknowns, Unknown(**vars(TEMPERATURE), name="electron_temperature")),
        n_free=model.n_free + 1,
    )
    starts = [Candidates.starting_at(each, start[None], SCAN_NOISE) for each in (cold, warm)]
    rough = descend(cold, starts[0], "rough", most_steps=2)[0]
    found = descend(warm, starts[1], "coarse", most_steps=2)[0]
    gain, log_kelvin = rough.cost - found.cost, found.point[model.n_free]
    # A temperature that runs to its lower bound only stands for some other damping.
    if not (gain > constants.SIGNIFICANT_COST and log_kelvin > warm.bounds[0, -1] + 1):
        return None
    change = f"a WarmPlasma at roughly {float(f'{np.exp(log_kelvin):.1g}'):.0f} K"
    advice = "Fit a WarmPlasma, with electron_temperature free."
    return Cause(change, f"A likely cause is a warm plasma: {change} fits clearly better. {advice}")


def _untried(flight: Flight) -> list[str]:
    """The suspects that are held, and that the measurement can show."""
    hidden = {*flight.fitted}
    hidden |= {"gain", "gain_slope"} if flight.data.channels == ("phase",) else set()
    hidden |= {"phase_offset"} if flight.data.channels == ("magnitude",) else set()
    if "sheath" not in flight.fitted and not flight.inputs["sheath"].any():
        hidden.add("sheath_resistance")
    if not flight.prediction.model.is_axisymmetric:
        hidden.add("angle")  # each trial angle would need the matrices made again
    return sorted(set(" ".join(_SUSPECTS).split()).intersection(flight.unknowns) - hidden)
