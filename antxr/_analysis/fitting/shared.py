"""Parameters with one value for a whole flight.

Each sweep's own parameters are eliminated from its normal equations (a Schur complement), so the
joint step costs the same for each sweep, however many there are.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .descent import bounded_step, inverse
from .flight import Flight, fitted_whole
from .runner import Runner
from .spectrum_model import prior_distance

_PILOT_SWEEPS = 10
_MOST_PASSES = 8
# Steps as each sweep's mean χ²: one that is safely linear, and one that changes no sweep's valley.
_LINEAR, _NEARBY = 0.02, 10.0


class Joint(NamedTuple):
    """The best common step from the values at which the records were made."""

    step: np.ndarray
    free_steps: np.ndarray
    size: float
    covariance: np.ndarray
    per_held: np.ndarray
    """The shared coordinates' shift for one σ of each held parameter."""
    disagrees: np.ndarray


class Solution(NamedTuple):
    records: np.ndarray
    shared: np.ndarray
    joint: Joint


def solve_flight(flight: Flight, runner: Runner) -> Solution:
    everything = np.arange(len(flight))
    if not flight.shared:
        records = runner.run("sweeps", flight, everything, until=1.0)
        return Solution(records, np.zeros(0), joint_step(flight, records, np.zeros(0)))

    usable = np.array(list(_usable(flight, runner)))
    pilot = usable[np.unique(np.linspace(0, len(usable) - 1, _PILOT_SWEEPS).round().astype(int))]
    share = 0.3 * len(pilot) / len(usable)
    alone = runner.run("alone", flight.freed(), pilot, until=share)
    values = _most_central(alone[_informative(alone)]["coordinates"][:, len(flight.free) :])
    found = _passes("pilot", flight, runner, pilot, values, alone, until=share)
    if len(pilot) == len(flight):
        return found
    return _passes("sweeps", flight, runner, everything, found.shared, None, until=0.7)


def _usable(flight: Flight, runner: Runner) -> Iterator[int]:
    for row in range(len(flight)):
        runner.pulse()
        if flight.screened(row)[0] is not None:
            yield row


def _passes(
    name: str,
    flight: Flight,
    runner: Runner,
    rows: np.ndarray,
    values: np.ndarray,
    earlier: np.ndarray | None,
    until: float,
) -> Solution:
    size = np.inf
    for number in range(_MOST_PASSES):
        at = flight.with_shared(values)
        records = runner.run(f"{name} {number}", at, rows, until, earlier, size > _NEARBY)
        joint = joint_step(flight[rows], records, values)
        values, size, until = values + joint.step, joint.size, until + (1 - until) * until / 2
        records["coordinates"] += joint.free_steps
        earlier = records
        if size < _LINEAR:
            break
    records["converged"] &= size < _LINEAR
    records["describes_data"] &= ~joint.disagrees
    return Solution(records, values, joint)


def _most_central(points: np.ndarray) -> np.ndarray:
    """Unlike their median, one of the points lies in the valley that they share."""
    return points[np.argmin(np.abs(points[:, None] - points).sum(axis=(1, 2)))]


def _informative(records: np.ndarray) -> np.ndarray:
    """The sound sweeps; or if those are few, all that the model fits about as well as most."""
    whole = fitted_whole(records)
    sound, described = whole & records["sound"], whole & records["describes_data"]
    if sound.any() and sound.sum() >= described.sum() / 4 and described.sum() >= whole.sum() / 4:
        return sound
    chosen = whole if whole.any() else records["fitted"]
    if not chosen.any():
        return chosen
    return chosen & (records["noise"] <= 2 * np.median(records["noise"][chosen]))


def eliminated(
    normal: np.ndarray, gradient: np.ndarray, gone: np.ndarray, stiffness: np.ndarray | float = 0.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sweep's equations for the other parameters, and how those that are `gone` follow them.

    `stiffness` is added to the diagonal of those that are gone.
    """
    own, cross = normal[:, gone][:, :, gone], normal[:, gone][:, :, ~gone]
    own = own + np.eye(gone.sum()) * np.atleast_2d(stiffness)[:, None]
    following = -inverse(own) @ cross
    reduced = normal[:, ~gone][:, :, ~gone] + cross.mT @ following
    return (
        reduced,
        gradient[:, ~gone] + np.einsum("ng,ngk->nk", gradient[:, gone], following),
        following,
    )


def joint_step(flight: Flight, records: np.ndarray, values: np.ndarray) -> Joint:
    n_free, n_shared, n_held = len(flight.free), len(flight.shared), len(flight.held)
    kind = np.repeat([0, 1, 2], [n_free, n_shared, n_held])
    normal, gradient, shared = records["normal"], records["gradient"], slice(n_shared)
    low, high = _bounds(flight, flight.free)
    pinned = 1e12 * ((records["coordinates"] <= low) | (records["coordinates"] >= high))
    own, pull, following = eliminated(normal, gradient, kind == 0, pinned)
    # Whether a sweep agrees is judged as its residuals are: with the held parameters' leeway.
    lenient, strain, _ = eliminated(
        normal, gradient, kind != 1, np.pad(pinned, ((0, 0), (0, n_held)), constant_values=1)
    )
    leeway = inverse(lenient)

    def scores(step: np.ndarray) -> np.ndarray:
        left = strain + lenient @ step
        return np.einsum("nk,nkl,nl->n", left, leeway, left)

    distance, slope = _priors(flight, values)
    informative, step, limit = _informative(records), np.zeros(n_shared), 20 + 3 * n_shared
    used = informative
    for _ in range(4 if n_shared else 0):
        score = scores(step)
        used = informative & (score <= max(limit, 10 * np.median(score[informative])))
        total = own[used].sum(axis=0)[shared, shared] + np.diag(slope**2)
        total_pull = pull[used].sum(axis=0)[shared] + distance * slope
        step = bounded_step(total, total_pull, _bounds(flight, flight.shared) - values, 1.0)[0]

    # The errors are those of parameters that are not held at a bound, which is the cautious case.
    total = eliminated(normal[used], gradient[used], kind == 0)[0].sum(axis=0)
    covariance = inverse(total[shared, shared] + np.diag(slope**2))
    count = max(used.sum(), 1)
    return Joint(
        step,
        following[:, :, shared] @ step,
        float(step @ own[used].sum(axis=0)[shared, shared] @ step) / count,
        covariance * max(1, scores(step)[used].sum() / (count * max(n_shared, 1))),
        -covariance @ total[shared, n_shared:],
        scores(step) > limit,
    )


def _bounds(flight: Flight, names: tuple[str, ...]) -> np.ndarray:
    return np.array([flight.unknowns[name].bounds for name in names], float).reshape(-1, 2).T


def _priors(flight: Flight, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A shared parameter's prior counts once, not once a sweep."""
    distance, slope = np.zeros((2, len(values)))
    for index, name in enumerate(flight.shared):
        if name in flight.spreads:
            unknown, std = flight.unknowns[name], float(np.nanmedian(flight.spreads[name]))
            centre = float(unknown.coordinate(np.median(flight.inputs[name])))
            distance[index], slope[index] = prior_distance(unknown, values[index], centre, std)
    return distance, slope
