"""Doubts a density that the gain and the shunt could move together, unseen in the residuals."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from .causes import Cause
from .estimate import Estimate
from .flight import Flight, fitted_whole
from .search import SHUNTS, has_valley, valley_ends
from .shared import Solution
from .sweep_fit import WIDEST_DENSITY_ERROR, advantage, best_of, fit_sweep, polish

WIDEST_VALLEY_ERROR = 0.0125
"""Over the density. Beyond it the upper-hybrid feature is lost in the noise, and only the broad
shape places the density, which a slight fault of the model moves by ten such errors."""
WIDEST_BROAD_ERROR, WIDEST_BROAD_ERROR_OF_A_PHASE = 0.04, 0.15
"""Without the few points that tell the most. Where the rest cannot place the density, a sharp
feature of the model may have been laid on the wrong one of the data.
A phase alone is flat between its steps, so it always rests on fewer points."""
_SWEEPS_AT_ONCE, _MOST_ROUNDS = 4, 3
_LEAST_SHIFT = 0.02
# In standard deviations of the density; and in χ², what chance gives one trial, and all of them.
_MOVED, _BY_CHANCE, _CONVINCING = 2.7, 2.0, 7.0
_CONFIRMING_SIGMAS = 2.5


class Doubts(NamedTuple):
    loose: np.ndarray
    """The sweeps in which both are fitted, and the data hardly tell them from the density."""
    refuted: dict[int, Cause]
    """The sweeps that pass every test, but whose density is wrong once the held one is freed."""
    unconfirmed: str = ""
    """The held one, if it was only presumed and the data cannot bear it out."""
    outvoted: bool = False
    """A third of the sweeps misfit at the shared values, so the rest may fit them by chance."""


class _Trial(NamedTuple):
    """One sweep with the held one free. `shift` and `spread` are of the density's logarithm."""

    row: int
    cause: Cause
    shift: float
    spread: float
    lead: float
    """In χ² beyond chance, if the density moved by more than its error."""


def valley_doubts(
    flight: Flight,
    solution: Solution,
    found: Estimate,
    presumed: Collection[str],
    pulse: Callable[[], None],
) -> Doubts:
    """`presumed` names the held parameters of which the user has said nothing."""
    has_gain, has_shunt = valley_ends(flight.fitted, flight.data)
    name, records = "shunt_capacitance" if has_gain else "gain", solution.records
    rows = np.flatnonzero(records["sound"] & records["describes_data"] & (records["damage"] == 0))
    loose, trials = _loose(flight, found) | _unsupported(flight, records), list[_Trial]()
    if has_gain == has_shunt or not len(rows):
        return Doubts(loose, {}, outvoted=_outvoted(flight, records))
    for batch in _batches(rows):
        trials += [_trial(flight, solution, found, name, row, pulse) for row in batch]
        if (refuted := _refuted(trials, rows)) or name not in presumed or _confirm(trials):
            return Doubts(loose, refuted)
    return Doubts(loose, {}, name)


def _both_ends_open(flight: Flight) -> bool:
    has_prior = flight.spreads.keys() & {*flight.fitted} & {"gain", *SHUNTS}
    return has_valley(flight.fitted, flight.data) and not has_prior


def _loose(flight: Flight, found: Estimate) -> np.ndarray:
    if not _both_ends_open(flight):
        return np.zeros(len(flight), bool)
    index = flight.fitted.index("electron_density")
    shunts = [at for at, name in enumerate(flight.fitted) if name in SHUNTS]
    share = np.abs(found.correlation[:, index, shunts]).max(axis=1)
    return share * found.std[:, index] > WIDEST_VALLEY_ERROR * found.value[:, index]


def _unsupported(flight: Flight, records: np.ndarray) -> np.ndarray:
    spread, sound = records["broad_spread"], records["sound"]
    if spread[sound].any() and not has_valley(flight.free, flight.data):
        # One end is shared, so every sweep helps to place it.
        spread = np.minimum(spread, (spread[sound] ** -2.0).sum() ** -0.5)
    is_phase = flight.data.channels == ("phase",)
    return spread > (WIDEST_BROAD_ERROR_OF_A_PHASE if is_phase else WIDEST_BROAD_ERROR)


def _outvoted(flight: Flight, records: np.ndarray) -> bool:
    if not _both_ends_open(flight) or has_valley(flight.free, flight.data):
        return False
    whole = fitted_whole(records) & ~records["no_plasma"]
    return bool(3 * (whole & ~records["describes_data"]).sum() >= whole.sum())


def _batches(rows: np.ndarray) -> Iterator[list[int]]:
    """Each spread over the whole flight, and none twice."""
    seen = set[int]()
    for offset in (np.arange(_MOST_ROUNDS) / _MOST_ROUNDS + 0.5) % 1:
        places = (np.arange(_SWEEPS_AT_ONCE) + offset) / _SWEEPS_AT_ONCE * len(rows)
        if batch := sorted({*rows[places.astype(int)].tolist()} - seen):
            seen.update(batch)
            yield batch


def _trial(
    flight: Flight,
    solution: Solution,
    found: Estimate,
    name: str,
    row: int,
    pulse: Callable[[], None],
) -> _Trial:
    index, spectrum = flight.fitted.index("electron_density"), flight.screened(row)[0]
    assert spectrum is not None
    start = np.array([*solution.records["coordinates"][row], *solution.shared])
    model = flight.freed([name]).model(row, pulse)
    trial = fit_sweep(model, spectrum)
    shift = trial.coordinates[index] - start[index]
    if abs(shift) > _LEAST_SHIFT:  # the scan may have missed the minimum that was held
        trial = best_of([trial, polish(model, spectrum, np.append(start, model.start[len(start)]))])
        shift = trial.coordinates[index] - start[index]
    error = found.relative_error(index)[row]
    lead = 0.0
    if abs(shift) > max(_MOVED * error, _LEAST_SHIFT):
        before = polish(flight.freed().model(row, pulse), spectrum, start)
        lead = advantage(trial, before) - _BY_CHANCE
    spread = max(np.sqrt(trial.assessment.covariance[index, index]), trial.least_spread)
    return _Trial(row, Cause.of(trial, [name]), shift, spread if trial.is_sound else np.inf, lead)


def _refuted(trials: list[_Trial], rows: np.ndarray) -> dict[int, Cause]:
    for sign in (1, -1):
        side = [each for each in trials if each.lead and sign * each.shift > 0]
        if 2 * len(side) > len(trials) and sum(each.lead for each in side) > _CONVINCING:
            return dict.fromkeys(rows.tolist(), max(side, key=lambda each: each.lead).cause)
    return {each.row: each.cause for each in trials if each.lead > _CONVINCING}


def _confirm(trials: list[_Trial]) -> bool:
    """Whether together they keep the density within the widest interval that is trusted."""
    shift, spread = np.array([(each.shift, each.spread) for each in trials]).T
    if not (weight := spread**-2.0).any():
        return False
    mean = np.average(shift, weights=weight)
    scatter = weight @ (shift - mean) ** 2 / np.count_nonzero(weight)
    error = np.sqrt(max(scatter, 1) / weight.sum())
    return bool(abs(mean) + _CONFIRMING_SIGMAS * error < 2 * WIDEST_DENSITY_ERROR)
