"""What is held may be wrong. This tries other explanations of a misfit, by freeing what was held.

An explanation that the data prefer is one more minimum of the posterior. The shift that it gives
the density joins the density's error, and the verdict names it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import softmax

from ...._inputs.media import WARM_ONLY, WarmPlasma
from ...._parameters.coordinates import TEMPERATURE
from ...._results.variables import meaning
from ...._solve.models import has_model, model_for
from .. import constants
from ..constants import SCAN_NOISE, WARM_START
from ..model.flight import Flight
from ..model.parameters import Unknown
from ..model.sweep_model import SweepModel
from .descent import descend
from .optimizer import PINNED, Candidates, optimize, rows
from .posterior import fit_sweep
from .records import evenly_spaced
from .scan import scan
from .search import closed_form_minima, warm_minima
from .shared import informative

_SHUNT = "shunt_capacitance"
HARDWARE = ("gain", _SHUNT)
DESCRIBES, _HALVES, _IMPROVES = "describes the data", "removes most of the misfit", "is more likely"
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
    def of(cls, values: Mapping[str, Any], names: Sequence[str], effect: str) -> Self:
        """Words a fit with the named suspects freed, or with none and the data conjugated."""
        words = [f"{name} = {values[name].item():.3g} {meaning(name).units}" for name in names]
        change = " and ".join(w.removesuffix(" 1") for w in words) or "the opposite time convention"
        mend = "Give that, or fit it" if names else "Check how the file was read"
        if len({*HARDWARE} & {*names}) == 1:
            mend += ". A wrong gain and a wrong shunt can pass for each other"
        return cls(change, f"A fit with {change} {effect}. {mend}.")

    @classmethod
    def of_warmth(cls, kelvin: float) -> Self:
        change = f"a WarmPlasma at roughly {float(f'{kelvin:.1g}'):.0f} K"
        finding = f"A likely cause is a warm plasma: {change} fits clearly better."
        return cls(change, f"{finding} Fit a WarmPlasma, with electron_temperature free.")


class Hint(NamedTuple):
    """The suspects that help most in a quick trial, and the coordinates that it gave."""

    names: list[str]
    point: np.ndarray
    cause: Cause | None
    """It is None if they neither leave only noise, nor halve the misfit."""
    may_be_warm: bool


_NO_HINT = Hint([], np.zeros(0), None, may_be_warm=False)


class Rival(NamedTuple):
    """A fit of one sweep with these suspects freed, as `fit_sweep` gives it."""

    names: list[str]
    model: SweepModel
    found: dict[str, Any]

    @classmethod
    def fitted(cls, model: SweepModel, names: list[str], start: np.ndarray | None = None) -> Self:
        return cls(names, model, fit_sweep(model, start))

    def beats(self, record: np.ndarray) -> bool:
        """Whether the data prefer it to the fit in this record.

        One that needs a smooth correction must win clearly, as it may only have found a likelier
        shape for the model's error. A fit that strains what the user stated has no such head start.
        """
        has_head_start = self.found["model_error"] and record["strain"] <= constants.STRAINED
        margin = constants.SIGNIFICANT_COST if has_head_start else 0
        return bool(self.found["cost"] < record["cost"] - margin)

    def cause(self, misfit: float, always: bool = False) -> Cause | None:
        """Names the suspects if they describe the data or halve the `misfit`, or else `always`."""
        values = self.model.values(self.found["coordinates"])
        if self.found["describes_data"]:
            return Cause.of(values, self.names, DESCRIBES)
        if self.found["misfit"] < misfit / 2:
            return Cause.of(values, self.names, _HALVES)
        return Cause.of(values, self.names, _IMPROVES) if always else None


@np.errstate(all="ignore")
def likely_causes(
    flight: Flight, records: np.ndarray, pulse: Callable
) -> tuple[np.ndarray, dict[int, Cause | None]]:
    """The variance to add to each sweep's ln(density), and the causes in a few sweeps, by row.

    `flight` has the shared parameters' values. The few sweeps find the shift for all that misfit,
    and for the whole flight if most of it does.
    """
    failed = ~records["describes_data"] & (records["model_error"] > constants.SLIGHT_ERROR)
    suspect = informative(records) & (failed | (records["strain"] > constants.STRAINED))
    chosen = evenly_spaced(suspect, constants.DIAGNOSED_SWEEPS)
    variance, causes = np.zeros(len(flight)), dict[int, Cause | None]()
    for row in chosen:
        variance[row], causes[row] = _diagnosis(flight, row, records[row], pulse)
    if chosen:
        affected = suspect | (suspect.sum() > informative(records).sum() / 2)
        variance = np.maximum(variance, affected * np.median(variance[chosen]))
    return variance, causes


def _diagnosis(
    flight: Flight, row: int, record: np.ndarray, pulse: Callable
) -> tuple[float, Cause | None]:
    """One sweep's variance of ln(density) among the explanations that it prefers, and the best."""

    def freed(names: Sequence[str]) -> SweepModel:
        return flight.freed(names).model(row, pulse)

    model, misfit = freed([]), float(record["misfit"])
    start = np.append(record["coordinates"], model.start[len(flight.free) : model.n_free])
    if flipped := _conjugated(model):
        return 0.0, Rival.fitted(flipped, []).cause(misfit)
    if not model.observable.has_closed_form or model.spectrum.values.size <= 2 * (model.n_free + 2):
        return 0.0, None

    def shift(point: np.ndarray) -> float:
        is_density = np.equal(flight.fitted, "electron_density")
        return float((point[: len(start)] - start) @ is_density)

    # Undeclared capacitance is the commonest mistake, and a wrong density can hide most of it.
    rivals = []
    if _SHUNT not in flight.fitted or _SHUNT in flight.spreads:
        other = freed([_SHUNT])
        if abs(shift(closed_form_minima(other)[0])) > constants.SLIGHT_SHIFT:
            rivals.append(Rival.fitted(other, [_SHUNT]))

    # In a warm plasma the other suspects' solves would cost more than the fit did.
    hint = _NO_HINT
    if not model.prediction.model.is_warm:
        hint = _hint(freed(_untried(flight)), start, misfit)
    if hint.names and record["model_error"] > constants.LARGEST_ERROR:
        # No correction excuses this, so the right minimum may lie far off.
        rivals.append(Rival.fitted(freed(hint.names), hint.names))
    elif hint.cause and (rivals or abs(shift(hint.point)) > constants.SLIGHT_SHIFT):
        rivals.append(Rival.fitted(freed(hint.names), hint.names, hint.point))

    variance, cause, error = 0.0, hint.cause, record["model_error"]
    if preferred := [each for each in rivals if each.beats(record)]:
        weights = softmax([-each.found["cost"] / constants.TEMPERING for each in preferred])
        variance = weights @ np.square([shift(each.found["coordinates"]) for each in preferred])
        best = preferred[np.argmax(weights)]
        matters = abs(shift(best.found["coordinates"])) > constants.SLIGHT_SHIFT
        cause = best.cause(misfit, always=matters) or cause
        error = min(error, best.found["model_error"])
    if hint.may_be_warm and error > constants.LARGE_ERROR:
        warm = _warm_minimum(model, start)
        if warm is not None:
            return max(variance, shift(warm) ** 2), Cause.of_warmth(np.exp(warm[-1]))
    return variance, cause


def _conjugated(model: SweepModel) -> SweepModel | None:
    """The model with its data in the opposite time convention, if a scan finds that better."""
    spectrum = model.spectrum
    is_odd = np.isin(spectrum.channels, ("phase", "reactance"))[:, None]
    if not is_odd.any():
        return None
    conjugate = replace(spectrum, values=np.where(is_odd, -spectrum.values, spectrum.values))
    flipped = replace(model, spectrum=conjugate)
    costs = [scan(each.thinned(len(spectrum)))[1][0] for each in (flipped, model)]
    return flipped if costs[0] < costs[1] else None


def _hint(model: SweepModel, start: np.ndarray, misfit: float) -> Hint:
    """One uncorrected model has all the suspects as unknowns, and each candidate frees its own."""
    wide = model.thinned(constants.ROUGH_POINTS, most_terms=0)
    suspects = np.array(wide.names[len(start) :], str)
    frees = np.unique([np.isin(suspects, each.split()) for each in ("", *_SUSPECTS)], axis=0)
    trials = Candidates.starting_at(wide, np.tile(start, (len(frees), 1)), SCAN_NOISE)
    trials.stiffness[:, len(start) :] = np.where(frees, 0, PINNED)
    linear = rows(wide.linearized(trials.points[:1], "full"), [0] * len(frees))
    optimize(wide, linear, trials, np.inf, constants.MOST_STEPS // 2)
    best = descend(wide, rows(trials, np.argsort(trials.cost)[:2]), "full", most_steps=1)[0]

    is_freed = best.candidate.stiffness[0] == 0
    names = suspects[is_freed[len(start) :]].tolist()
    is_white, cause = best.quadratic.is_white(wide), None
    if names and (is_white or np.median(np.abs(best.quadratic.residuals)) < misfit / 2):
        cause = Cause.of(wide.values(best.point), names, _HALVES)
    return Hint(names, best.point[is_freed], cause, may_be_warm=not is_white)


def _warm_minimum(model: SweepModel, start: np.ndarray) -> np.ndarray | None:
    """A warm plasma's coordinates, with its temperature's last, if it fits clearly better.

    Two steps on a few points decide that. Only then is its minimum sought.
    """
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
    return warm_minima(warm, np.append(start, warm.start[-1]))[0]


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
