"""Turns the posteriors into values in SI, with their errors from noise and systematic ones."""

from typing import NamedTuple

import numpy as np

from ..model.flight import Flight
from .optimizer import diagonal
from .shared import Joint

# A coordinate is of order one, so a spread beyond this is the ridge's and not the data's.
_UNCONSTRAINED = 300.0


class Estimate(NamedTuple):
    """Each field has the shape (sweep, parameter), with the shared ones after the free ones."""

    value: np.ndarray
    std: np.ndarray
    systematic: np.ndarray
    determined: np.ndarray
    correlation: np.ndarray
    """The correlation is that of the errors from noise, and has a second axis of parameters."""


def estimate(flight: Flight, records: np.ndarray, joint: Joint, doubt: float) -> Estimate:
    """Carries the errors of the shared and the held parameters into each sweep's, linearly.

    `doubt` is a further variance of ln(density), which is systematic.
    """
    n_free, n_shared = len(flight.free), len(flight.shared)
    following = np.pad(records["following"], ((0, 0), (0, n_shared), (0, 0)))
    following[:, n_free:, :n_shared] = np.eye(n_shared)
    per_shared, per_held = following[..., :n_shared], following[..., n_shared:]

    def total(own: np.ndarray, of_shared: np.ndarray) -> np.ndarray:
        padded = np.pad(own, ((0, 0), (0, n_shared), (0, n_shared)))
        return padded + per_shared @ of_shared @ per_shared.mT

    covariance = total(records["noise_covariance"], joint.noise_covariance)
    own = records["model_covariance"] + records["minima_covariance"]
    spread = np.sqrt(diagonal(covariance).clip(min=0))
    model_spread = np.sqrt(diagonal(total(own, joint.model_covariance)).clip(min=0))
    shift = np.hypot(model_spread, np.linalg.norm(per_held + per_shared @ joint.per_held, axis=2))
    shift = np.sqrt(shift**2 + doubt * np.equal(flight.fitted, "electron_density"))
    missing = ~records["fitted"][:, None] & (np.arange(len(flight.fitted)) < n_free)
    coordinates = np.hstack([records["coordinates"], np.tile(joint.coordinates, (len(records), 1))])
    coordinates[missing] = np.nan
    size = np.where(missing | (spread > _UNCONSTRAINED) | (spread == 0), np.nan, spread)
    correlation = (covariance / (size[:, None] * size[:, :, None])).clip(-1, 1)
    diagonal(correlation)[...] = np.where(missing, np.nan, 1.0)
    spread[spread > _UNCONSTRAINED] = np.inf

    value, std, systematic = np.empty((3, *coordinates.shape))
    determined = np.empty(coordinates.shape, bool)
    for index, name in enumerate(flight.fitted):
        unknown = flight.unknowns[name]
        here = coordinates[:, index].clip(*unknown.bounds)
        value[:, index] = unknown.value(here)
        std[:, index] = unknown.std(here, spread[:, index])
        systematic[:, index] = unknown.std(here, shift[:, index])
        posterior_std = unknown.std(here, np.hypot(spread, model_spread)[:, index])
        determined[:, index] = unknown.is_determined(value[:, index], posterior_std)
        if name == "electron_density":
            determined[:, index] &= ~records["no_plasma"]
    return Estimate(value, std, systematic, determined, correlation)
