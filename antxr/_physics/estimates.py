"""Error estimates from the change between two solves, and the flag that they set."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import flags

LIMITS = {
    "discretization_error": flags.UNCONVERGED,
    "resistance_error": flags.UNCONVERGED_PART,
    "noise_error": flags.UNCONVERGED_PART,
}
"""A point is `unconverged` if any of these estimates is above its limit."""

NEGLIGIBLE_RESISTANCE = 1e-9
"""A resistance under this share of |Z| is negligible, and its error is taken against that much.

The share is small because a short antenna's thermal noise is readily measured at 1e-7.
"""


def impedance_errors(impedance: np.ndarray, *changes: np.ndarray) -> dict[str, np.ndarray]:
    """The relative errors of Z, Re Z and Im Z, from complex changes of Z that must not cancel.

    Either part can be a small share of |Z|, and wrong while |Z| is right.
    """
    size = np.abs(impedance)
    resistance = np.maximum(np.abs(impedance.real), NEGLIGIBLE_RESISTANCE * size)
    reactance = np.maximum(np.abs(impedance.imag), flags.LEAST_REACTANCE * size)
    return {
        "discretization_error": sum(np.abs(each) for each in changes) / size,
        "resistance_error": sum(np.abs(each.real) for each in changes) / resistance,
        "reactance_error": sum(np.abs(each.imag) for each in changes) / reactance,
    }


def is_unconverged(results: Mapping[str, np.ndarray]) -> np.ndarray:
    """Marks the points at which any estimate is above its limit, or is missing.

    `reactance_error` only sets the flag, and is no variable of a result.
    """
    unconverged = results["reactance_error"] > flags.UNCONVERGED_PART
    for name in LIMITS.keys() & results.keys():
        unconverged |= ~(results[name] <= LIMITS[name])
    return unconverged


def may_be_unconverged(estimates: Mapping[Any, Any]) -> Any:
    """Marks where these estimates would allow the flag, whatever the impedance."""
    # The error of Im Z is not recorded, and can set the flag from this error of Z upwards.
    strictest = flags.UNCONVERGED_PART * flags.LEAST_REACTANCE
    possible = ~(estimates["discretization_error"] <= strictest)
    for name in LIMITS.keys() & estimates.keys():
        possible = possible | ~(estimates[name] <= LIMITS[name])
    return possible
