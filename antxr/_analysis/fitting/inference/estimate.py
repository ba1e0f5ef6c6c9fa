"""Turns the posteriors into values in SI, with their errors from noise and systematic ones."""

from typing import NamedTuple

import numpy as np

from ..constants import UNCONSTRAINED
from ..model.flight import Flight
from .optimizer import diagonal
from .shared import Joint


class Estimate(NamedTuple):
    """Each field has the shape (sweep, parameter), with the shared ones after the free ones."""

    value: np.ndarray
    std: np.ndarray
    systematic: np.ndarray
    determined: np.ndarray
    correlation: np.ndarray
    """The correlation is that of the errors from noise, and has a second axis of parameters."""


def estimate(flight: Flight, records: np.ndarray, joint: Joint, doubt: np.ndarray) -> Estimate:
    """Carries the errors of the shared and the held parameters into each sweep's, linearly.

    `doubt` is the variance of each sweep's ln(density) among other explanations of it. That
    and the model's error are two estimates of the same fault, so the larger one counts.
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
    if "electron_density" in flight.shared:
        doubt = np.full(len(doubt), np.median(doubt))
    of_rivals = np.outer(np.sqrt(doubt), np.equal(flight.fitted, "electron_density"))
    of_held = np.linalg.norm(per_held + per_shared @ joint.per_held, axis=2)
    shift = np.hypot(np.maximum(model_spread, of_rivals), of_held)
    missing = ~records["fitted"][:, None] & (np.arange(len(flight.fitted)) < n_free)
    coordinates = np.hstack([records["coordinates"], np.tile(joint.coordinates, (len(records), 1))])
    coordinates[missing] = np.nan
    size = np.where(missing | (spread > UNCONSTRAINED) | (spread == 0), np.nan, spread)
    correlation = (covariance / (size[:, None] * size[:, :, None])).clip(-1, 1)
    diagonal(correlation)[...] = np.where(missing, np.nan, 1.0)
    spread[spread > UNCONSTRAINED] = np.inf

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
