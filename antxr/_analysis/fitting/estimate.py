"""Turns the minima into values, their errors from noise, and those from what was held."""

from typing import NamedTuple

import numpy as np

from .descent import inverse
from .flight import Flight
from .shared import Solution, eliminated

# A coordinate is of order one, so a spread beyond this is the ridge's and not the data's.
_UNCONSTRAINED = 300.0


class Estimate(NamedTuple):
    """Over (sweep, parameter), with the shared parameters after the free ones."""

    value: np.ndarray
    std: np.ndarray
    systematic: np.ndarray
    determined: np.ndarray
    correlation: np.ndarray

    def relative_error(self, index: int) -> np.ndarray:
        """Of one parameter over the sweeps: noise and systematic together."""
        return np.hypot(self.std[:, index], self.systematic[:, index]) / self.value[:, index]


def estimate(flight: Flight, solution: Solution) -> Estimate:
    records, joint = solution.records, solution.joint
    n_free, n_shared = len(flight.free), len(flight.shared)
    free, normal = slice(n_free), records["normal"]
    following = eliminated(normal, records["gradient"], np.arange(normal.shape[1]) < n_free)[2]
    following = np.pad(following, ((0, 0), (0, n_shared), (0, 0)))
    following[:, n_free:, :n_shared] = np.eye(n_shared)
    per_shared, per_held = following[..., :n_shared], following[..., n_shared:]

    covariance = per_shared @ joint.covariance @ per_shared.mT
    covariance[:, free, free] += inverse(normal[:, free, free])
    spread = np.sqrt(np.abs(np.diagonal(covariance, axis1=1, axis2=2)))
    shift = np.linalg.norm(per_held + per_shared @ joint.per_held, axis=2)
    missing = ~records["fitted"][:, None] & (np.arange(len(flight.fitted)) < n_free)
    coordinates = np.hstack([records["coordinates"], np.tile(solution.shared, (len(records), 1))])
    coordinates[missing] = np.nan
    size = np.where(missing | (spread > _UNCONSTRAINED), np.nan, spread)
    correlation = (covariance / (size[:, None] * size[:, :, None])).clip(-1, 1)
    np.einsum("nkk->nk", correlation)[...] = np.where(missing, np.nan, 1.0)
    spread[spread > _UNCONSTRAINED] = np.inf
    if "electron_density" in flight.free:
        # The others follow the density to its neighbouring minima, as far as they go with it.
        axis = flight.free.index("electron_density")
        more = np.maximum((records["least_spread"] / spread[:, axis]) ** 2 - 1, 0)[:, None]
        spread[:, free] *= np.sqrt(1 + more * np.nan_to_num(correlation[:, axis, free]) ** 2)

    value, std, systematic = np.empty((3, *coordinates.shape))
    determined = ~np.pad(records["ambiguous"], ((0, 0), (0, n_shared)))
    for index, name in enumerate(flight.fitted):
        unknown = flight.unknowns[name]
        here = coordinates[:, index].clip(*unknown.bounds)
        value[:, index] = unknown.value(here)
        std[:, index] = unknown.std(here, spread[:, index])
        systematic[:, index] = unknown.std(here, shift[:, index])
        determined[:, index] &= unknown.is_determined(value[:, index], std[:, index])
        if name == "electron_density":
            determined[:, index] &= ~records["no_plasma"]
    return Estimate(value, std, systematic, determined, correlation)
