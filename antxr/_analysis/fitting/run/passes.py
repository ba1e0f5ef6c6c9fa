"""Fits a whole flight: in one pass, or in several while its shared parameters settle."""

from collections.abc import Iterator

import numpy as np

from ..constants import MOST_PASSES, PILOT_SWEEPS
from ..inference.shared import Joint, informative, joint_step
from ..model.flight import Flight
from .runner import Runner

# As an average sweep's χ²: a step that is safely linear, and one that needs no new search.
_LINEAR, _NEARBY = 0.1, 10.0


def fit_flight(flight: Flight, runner: Runner) -> tuple[np.ndarray, Joint]:
    """Each sweep's record, and the shared parameters."""
    everything = np.arange(len(flight))
    if not flight.shared:
        records = runner.run("sweeps", flight, everything, until=1.0)
        return records, joint_step(flight, records, np.zeros(0))

    usable = np.array(list(_usable(flight, runner)))
    pilot = usable[np.unique(np.linspace(0, len(usable) - 1, PILOT_SWEEPS).round().astype(int))]
    share = 0.3 * len(pilot) / len(usable)
    alone = runner.run("alone", flight.freed(), pilot, until=share)
    wishes = alone[informative(alone)]["coordinates"][:, len(flight.free) :]
    # Correlated parameters need not be right together at their medians, so one sweep's are taken.
    start = wishes[np.argmin(np.abs(wishes[:, None] - wishes).sum(axis=(1, 2)))]
    records, joint = _passes("pilot", flight, runner, pilot, start, until=share)
    if len(pilot) == len(flight):
        return records, joint
    return _passes("sweeps", flight, runner, everything, joint.coordinates, until=0.7)


def _usable(flight: Flight, runner: Runner) -> Iterator[int]:
    for row in range(len(flight)):
        runner.pulse()
        if flight.screened(row).spectrum is not None:
            yield row


def _passes(
    name: str, flight: Flight, runner: Runner, rows: np.ndarray, shared: np.ndarray, until: float
) -> tuple[np.ndarray, Joint]:
    earlier = None
    for number in range(MOST_PASSES):
        records = runner.run(f"{name} {number}", flight.with_shared(shared), rows, until, earlier)
        joint = joint_step(flight[rows], records, shared)
        shared, until = joint.coordinates, until + (1 - until) * until / 2
        records["coordinates"] += joint.free_steps
        earlier = records if joint.size < _NEARBY else None
        if joint.size < _LINEAR:
            break
    records["converged"] &= joint.size < _NEARBY
    return records, joint
