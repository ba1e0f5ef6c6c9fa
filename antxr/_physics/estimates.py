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
    """The relative errors of Z and of Re Z, from complex changes of Z that must not cancel.

    A resistance can be a minute part of |Z|, and wholly wrong while |Z| is right.
    """
    size = np.abs(impedance)
    resistance = np.maximum(np.abs(impedance.real), NEGLIGIBLE_RESISTANCE * size)
    return {
        "discretization_error": sum(np.abs(each) for each in changes) / size,
        "resistance_error": sum(np.abs(each.real) for each in changes) / resistance,
    }


def is_unconverged(results: Mapping[str, np.ndarray]) -> np.ndarray:
    """Marks the points at which any estimate is above its limit, or is missing.

    Im Z has no estimate of its own, so it is taken to have the whole error of Z. It passes through
    zero, so that error is set against no less than a fixed share of |Z|.
    """
    impedance = results["impedance"].reshape(len(results["impedance"]), -1)
    reactive_share = (np.abs(impedance.imag) / np.abs(impedance)).min(axis=1)
    of_reactance = results["discretization_error"] / reactive_share.clip(flags.LEAST_REACTANCE)
    unconverged = of_reactance > flags.UNCONVERGED_PART
    for name in LIMITS.keys() & results.keys():
        unconverged |= ~(results[name] <= LIMITS[name])
    return unconverged


def may_be_unconverged(estimates: Mapping[Any, Any]) -> Any:
    """Marks where these estimates would allow the flag, whatever the impedance."""
    strictest = flags.UNCONVERGED_PART * flags.LEAST_REACTANCE
    possible = ~(estimates["discretization_error"] <= strictest)
    for name in LIMITS.keys() & estimates.keys():
        possible = possible | ~(estimates[name] <= LIMITS[name])
    return possible
