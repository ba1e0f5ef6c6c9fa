"""Fits a whole flight: in one pass, or in several while its shared parameters settle."""

import numpy as np

from ..constants import LINEAR_STEP, MOST_STEPS, NEARBY_STEP, PILOT_SWEEPS
from ..inference.records import evenly_spaced
from ..inference.shared import Joint, informative, joint_step
from ..model.flight import Flight
from .runner import Runner


def fit_flight(flight: Flight, runner: Runner) -> tuple[np.ndarray, Joint]:
    """Gives each sweep's record, and the shared parameters."""
    everything, usable = np.arange(len(flight)), np.asarray(flight.kept.any(axis=1))
    if not flight.shared:
        records = runner.run("sweeps", flight, everything, until=1.0)
        return records, joint_step(flight, records, np.zeros(0))

    pilot = np.array(evenly_spaced(usable, PILOT_SWEEPS))
    share = 0.3 * len(pilot) / usable.sum()
    alone = runner.run("alone", flight.freed(), pilot, until=share)
    values = alone[informative(alone)]["coordinates"][:, len(flight.free) :]
    # Correlated parameters need not be right together at their medians, so the medoid is taken.
    start = values[np.argmin(np.abs(values[:, None] - values).sum(axis=(1, 2)))]
    records, joint = _passes("pilot", flight, runner, pilot, start, until=share)
    if len(pilot) == len(flight):
        return records, joint
    return _passes("sweeps", flight, runner, everything, joint.coordinates, until=0.7)


def _passes(
    name: str, flight: Flight, runner: Runner, rows: np.ndarray, shared: np.ndarray, until: float
) -> tuple[np.ndarray, Joint]:
    earlier = None
    for number in range(MOST_STEPS):
        records = runner.run(f"{name} {number}", flight.with_shared(shared), rows, until, earlier)
        joint = joint_step(flight[rows], records, shared)
        shared, until = joint.coordinates, until + (1 - until) * until / 2
        records["coordinates"] += joint.free_steps
        earlier = records if joint.size < NEARBY_STEP else None
        if joint.size < LINEAR_STEP:
            break
    records["converged"] &= joint.size < NEARBY_STEP
    return records, joint
