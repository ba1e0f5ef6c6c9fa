"""Puts quality flags into words."""

import numpy as np
import xarray as xr

from .._physics.flags import REASONS
from .admission import admit


def flag_bits(ds: xr.Dataset) -> xr.DataArray:
    """`quality_flag` as integers, from a Dataset that `admit` has checked. A masked point has 0."""
    return ds["quality_flag"].fillna(0).astype(np.int16)


def flag_summary(ds: xr.Dataset) -> str | None:
    """In words, how many points of a result are flagged and for what; None if none is."""
    return summary_of_flags(admit(ds, convention=None, si=False))


def summary_of_flags(ds: xr.Dataset) -> str | None:
    """For a Dataset that `admit` has checked, or comes straight from the solver."""
    if "quality_flag" not in ds.variables:
        return None
    values = np.nan_to_num(np.asarray(ds.variables["quality_flag"].data)).astype(
        np.int16, copy=False
    )
    flagged = np.count_nonzero(values)
    if not flagged:
        return None
    counts = {flag: np.count_nonzero(values & np.int16(flag)) for flag in REASONS}
    parts = [f"{count:,} {flag.name} ({REASONS[flag]})" for flag, count in counts.items() if count]
    return f"{flagged:,} of {values.size:,} points are flagged in quality_flag: {', '.join(parts)}."


def flag_reasons(flag: int) -> str:
    return "; ".join(f"{bit.name}: {reason}" for bit, reason in REASONS.items() if flag & bit)
