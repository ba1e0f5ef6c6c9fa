"""Error estimates from the change between two solves, and the flag that they set."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import flags

LIMITS = {
    "discretization_error": flags.UNCONVERGED,
    "resistance_error": flags.UNCONVERGED_LOSS,
    "noise_error": flags.UNCONVERGED_LOSS,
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


def is_unconverged(results: Mapping[Any, Any]) -> Any:
    """Marks where any estimate among the results is above its limit, or is missing."""
    unconverged: Any = False
    for name, limit in LIMITS.items():
        if name in results:
            unconverged = ~(results[name] <= limit) | unconverged
    return unconverged
