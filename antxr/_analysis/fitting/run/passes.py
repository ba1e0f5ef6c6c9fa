"""Fits a whole flight: in one pass, or in several while its shared parameters settle."""

from dataclasses import replace

import numpy as np

from ..constants import (
    FEWEST_RESPONSE_SWEEPS,
    LINEAR_STEP,
    LONE_SWEEPS,
    MOST_STEPS,
    NEARBY_STEP,
    PILOT_SWEEPS,
    RESPONSE_SWEEPS,
)
from ..inference.records import evenly_spaced
from ..inference.response import shared_response
from ..inference.shared import Joint, informative, joint_step
from ..model.flight import Flight
from .runner import Runner


def fit_flight(flight: Flight, runner: Runner) -> tuple[Flight, np.ndarray, Joint]:
    """Gives the flight with its response, each sweep's record, and the shared parameters."""
    everything, usable = np.arange(len(flight)), np.asarray(flight.kept.any(axis=1))
    shared = np.zeros(0)
    if flight.shared:
        pilot = np.array(evenly_spaced(usable, PILOT_SWEEPS))
        records, joint = _pilot(flight, runner, pilot, until=0.3 * len(pilot) / usable.sum())
        if len(pilot) == len(flight):
            return flight, records, joint
        shared = joint.coordinates
    if flight.shares_response and usable.sum() >= FEWEST_RESPONSE_SWEEPS:
        sample = np.array(evenly_spaced(usable, RESPONSE_SWEEPS))
        settled = flight.with_shared(shared)
        records = runner.run("response", settled, sample, until=0.4 * len(sample) / usable.sum())
        flight = replace(flight, response=shared_response(settled[sample], records, runner.pulse))
    if flight.shared:
        return flight, *_passes("sweeps", flight, runner, everything, shared, until=0.7)
    records = runner.run("sweeps", flight, everything, until=1.0)
    return flight, records, joint_step(flight, records, shared)


def _pilot(
    flight: Flight, runner: Runner, rows: np.ndarray, until: float
) -> tuple[np.ndarray, Joint]:
    """Fits a few of these sweeps with the shared parameters free, and then all together."""
    few = rows[evenly_spaced(np.ones(len(rows), bool), LONE_SWEEPS)]
    alone = runner.run("alone", flight.freed(), few, until / 2)
    values = alone[informative(alone)]["coordinates"][:, len(flight.free) :]
    # Correlated parameters need not be right together at their medians, so the medoid is taken.
    start = values[np.argmin(np.abs(values[:, None] - values).sum(axis=(1, 2)))]
    return _passes("pilot", flight, runner, rows, start, until)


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
