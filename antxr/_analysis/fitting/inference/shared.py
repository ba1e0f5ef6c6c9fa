"""Parameters with one value for a whole flight.

Each sweep's own parameters have been eliminated from its normal equations, so the joint step costs
the same for each sweep, however many there are.
"""

from typing import NamedTuple

import numpy as np

from ..constants import MOST_STEPS, OUTLIER
from ..model.flight import Flight
from .optimizer import bounded_step
from .posterior import inverse
from .records import in_plasma


class Joint(NamedTuple):
    """The shared coordinates after the best common step, and their errors."""

    coordinates: np.ndarray
    free_steps: np.ndarray
    """How each sweep's free coordinates follow that step."""
    size: float
    """The step's χ², for an average sweep."""
    noise_covariance: np.ndarray
    model_covariance: np.ndarray
    per_held: np.ndarray
    """The shift for one σ of each held parameter, with the shape (shared, held)."""


def informative(records: np.ndarray) -> np.ndarray:
    """The sweeps that give the shared parameters: the undamaged ones, if there are any."""
    return in_plasma(records) if in_plasma(records).any() else records["fitted"]


def joint_step(flight: Flight, records: np.ndarray, coordinates: np.ndarray) -> Joint:
    """Newton's step from the shared `coordinates` at which the records were made.

    A sweep that asks for a step far from the others' is weighted down, as an outlying point is.
    Noise averages over the sweeps. The model's error does not, since all have the same model.
    """
    count, used = len(flight.shared), records[informative(records)]
    normal, gradient = used["normal"][:, :count], used["gradient"][:, :count]
    own = normal[..., :count]
    distance, slope = _priors(flight, coordinates)
    bounds = np.array([flight.unknowns[name].bounds for name in flight.shared]).reshape(-1, 2).T
    room = (bounds - coordinates).clip(-1, 1)[:, None]
    step, leeway = np.zeros(count), inverse(own)
    for _ in range(MOST_STEPS):
        left = gradient + own @ step
        scores = np.einsum("nk,nkl,nl->n", left, leeway, left)
        limit = OUTLIER**2 * max(1, np.median(scores) / max(count, 1))
        weight = limit / np.maximum(scores, limit)
        total = np.tensordot(weight, normal, 1)
        covariance = inverse(total[:, :count] + np.diag(slope**2))
        pull = weight @ gradient + distance * slope
        step = bounded_step(covariance[None], pull[None], *room)[0]

    of_model = np.tensordot(weight, used["gradient_covariance"][:, :count, :count], 1)
    scatter = max(1, weight**2 @ scores / (weight.sum() * max(count, 1)))
    return Joint(
        coordinates + step,
        records["following"][..., :count] @ step,
        float(step @ total[:, :count] @ step) / weight.sum(),
        scatter * covariance,
        weight.sum() * covariance @ of_model @ covariance,
        -covariance @ total[:, count:],
    )


def _priors(flight: Flight, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distances from the shared parameters' priors, which count once, and their slopes."""
    distance, slope = np.zeros((2, len(coordinates)))
    for index, name in enumerate(flight.shared):
        unknown = flight.unknowns[name]
        stated = np.nanmedian(flight.spreads[name]) if name in flight.spreads else None
        if prior := unknown.prior(stated):
            centre = unknown.coordinate(np.median(flight.inputs[name]))
            found = unknown.prior_distance(coordinates[index], centre, prior)
            distance[index], slope[index] = found
    return distance, slope
