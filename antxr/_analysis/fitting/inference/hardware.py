"""Tests a density that rests on a gain or a shunt which no sweep was free to choose.

Gain, shunt capacitance and density nearly stand in for each other. So a wrong gain or shunt, be it
a default or a shared value that a faulty model has chosen, can leave no trace in the residuals.
"""

from collections.abc import Callable

import numpy as np

from ..constants import DIAGNOSED_SWEEPS, OUTLIER
from ..model.flight import Flight
from .causes import DESCRIBES, HARDWARE, Cause
from .posterior import fit_sweep
from .records import evenly_spaced, in_plasma
from .shared import Joint


def hardware_doubt(
    flight: Flight, records: np.ndarray, joint: Joint, presumed: set[str], pulse: Callable
) -> tuple[float, dict[int, Cause | None]]:
    """The variance of ln(density) to add to every sweep's, and any causes that this finds.

    A few sweeps are fitted again with both free. The variance is that of the most precise of them,
    plus the square of their mean shift. `presumed` names those of the two of which the user has
    said nothing.
    """
    whole = in_plasma(records)
    unfitted = [name for name in HARDWARE if name not in flight.fitted]
    is_shared = any(name in flight.shared for name in HARDWARE)
    doubtful = set(unfitted) <= presumed and len(unfitted) == 1
    doubtful |= is_shared and not unfitted and records["describes_data"].sum() < whole.sum() / 2
    is_testable = whole.any() and flight.prediction.observable.has_closed_form
    if not (doubtful and is_testable and "electron_density" in flight.fitted):
        return 0.0, {}
    axis, freed = flight.fitted.index("electron_density"), flight.freed(unfitted)
    shifts, variances, causes = [], [], dict[int, Cause | None]()
    for row in evenly_spaced(whole, DIAGNOSED_SWEEPS):
        found = fit_sweep(model := freed.model(row, pulse))
        before = np.append(records["coordinates"][row], joint.coordinates)
        shifts.append(found["coordinates"][axis] - before[axis])
        local = (found["noise_covariance"] + found["model_covariance"])[axis, axis]
        # Other minima that fit alike speak against shared values, which were chosen among them.
        # They say nothing against a default, which was not.
        variances.append(local if unfitted else local + found["minima_covariance"][axis, axis])
        if unfitted and found["describes_data"] and shifts[-1] ** 2 > OUTLIER**2 * local:
            causes[row] = Cause.of(model.values(found["coordinates"]), unfitted, DESCRIBES)
    return float(np.average(shifts, weights=np.reciprocal(variances)) ** 2 + min(variances)), causes
