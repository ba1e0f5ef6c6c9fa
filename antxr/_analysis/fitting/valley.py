"""Tries a held gain or shunt, where a wrong one would hardly show in the residuals."""

from collections.abc import Callable

import numpy as np

from .causes import Cause
from .estimate import Estimate
from .flight import Flight
from .search import valley_ends
from .shared import Solution
from .sweep_fit import advantage, fit_sweep, polish

_MOST_SWEEPS = 4
_LEAST_SHIFT = 0.02
# In standard deviations of the density; and in χ², what chance gives one trial, and all of them.
_MOVED, _BY_CHANCE, _CONVINCING = 2.7, 2.0, 7.0


def refuted(
    flight: Flight, solution: Solution, found: Estimate, pulse: Callable[[], None]
) -> dict[int, Cause]:
    """The sweeps that pass every test, but whose density a few trials show to be wrong."""
    has_gain, has_shunt = valley_ends(flight.fitted, flight.data)
    name, records = "shunt_capacitance" if has_gain else "gain", solution.records
    rows = np.flatnonzero(records["sound"] & records["describes_data"] & (records["damage"] == 0))
    if has_gain == has_shunt or not len(rows):
        return {}
    index = flight.fitted.index("electron_density")
    error = np.hypot(found.std, found.systematic)[:, index] / found.value[:, index]
    tried = np.unique(
        rows[((np.arange(_MOST_SWEEPS) + 0.5) / _MOST_SWEEPS * len(rows)).astype(int)]
    )
    shifts, leads, causes = np.zeros(len(tried)), np.zeros(len(tried)), []
    for place, row in enumerate(tried):
        spectrum, start = flight.screened(row)[0], [*records["coordinates"][row], *solution.shared]
        assert spectrum is not None
        trial = fit_sweep(flight.freed([name]).model(row, pulse), spectrum)
        causes.append(Cause.of(trial, [name]))
        shift = (trial.coordinates[index] - start[index]) / error[row]
        if abs(shift) > _MOVED and abs(shift * error[row]) > _LEAST_SHIFT:
            before = polish(flight.freed().model(row, pulse), spectrum, np.array(start))
            shifts[place], leads[place] = shift, advantage(trial, before) - _BY_CHANCE
    for side in (shifts > 0, shifts < 0):
        if 2 * side.sum() > len(tried) and leads[side].sum() > _CONVINCING:
            return dict.fromkeys(rows.tolist(), causes[np.argmax(leads * side)])
    return {
        row: causes[place] for place, row in enumerate(tried.tolist()) if leads[place] > _CONVINCING
    }
