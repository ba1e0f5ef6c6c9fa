"""The conditions that a parameter's values must meet."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

MAX_SEGMENTS = 2000


class Rule(NamedTuple):
    """What a parameter's values must satisfy, and how a refusal says so."""

    holds: Callable[[np.ndarray], np.ndarray]
    demand: str
    may_be_complex: bool = False
    may_be_missing: bool = False
    """Whether a DataArray may hold NaN, as a profile with gaps does."""
    is_whole: bool = False


def with_gaps(rule: Rule) -> Rule:
    return rule._replace(may_be_missing=True)


FINITE = Rule(np.isfinite, "must be finite")
POSITIVE = Rule(lambda x: np.isfinite(x) & (x > 0), "must be positive and finite")
POSITIVE_OR_INFINITE = Rule(lambda x: x > 0, "must be positive")
NOT_NEGATIVE = Rule(
    lambda x: np.isfinite(x) & (x >= 0), "must be finite and not negative", may_be_missing=True
)
NOT_ZERO = Rule(lambda x: np.isfinite(x) & (x != 0), "must be finite and not zero", True)
SHARE = Rule(lambda x: (x >= 0) & (x <= 1), "must be from 0 to 1")
POSITIVE_SHARE = Rule(lambda x: (x > 0) & (x <= 1), "must be above 0 and at most 1")
LATITUDE = Rule(lambda x: np.abs(x) <= 90, "must be from -90 to 90 degrees")
PASSIVE = Rule(
    lambda x: ~np.isnan(x) & (x.imag >= 0),
    "must be a number with no negative imaginary part, which would be gain. antxr's time "
    "convention is exp(-i*omega*t): conjugate a value written for exp(+j*omega*t)",
    may_be_complex=True,
    may_be_missing=True,
)
COUNT = Rule(
    lambda x: np.isfinite(x) & (x == np.rint(x)) & (x >= 1), "must be a whole number", is_whole=True
)
SEGMENT_COUNT = Rule(
    lambda x: COUNT.holds(x) & (x <= MAX_SEGMENTS),
    f"must be a whole number from 1 to {MAX_SEGMENTS}, as the matrix has N² entries. "
    "Galerkin's graded mesh is converged to about 1e-6 at 128",
    is_whole=True,
)
