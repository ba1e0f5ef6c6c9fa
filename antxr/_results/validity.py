"""Puts quality flags into words."""

import numpy as np
import xarray as xr

from .._physics.flags import REASONS


def flag_summary(ds: xr.Dataset) -> str | None:
    """In words, how many points of a result are flagged and for what; None if none is."""
    if "quality_flag" not in ds.variables:
        return None
    flags = np.nan_to_num(np.asarray(ds.variables["quality_flag"].data)).astype(
        np.int16, copy=False
    )
    flagged = np.count_nonzero(flags)
    if not flagged:
        return None
    counts = {flag: np.count_nonzero(flags & np.int16(flag)) for flag in REASONS}
    parts = [f"{count:,} {flag.name} ({REASONS[flag]})" for flag, count in counts.items() if count]
    return f"{flagged:,} of {flags.size:,} points are flagged in quality_flag: {', '.join(parts)}."


def flag_reasons(flag: int) -> str:
    return "; ".join(f"{bit.name}: {reason}" for bit, reason in REASONS.items() if flag & bit)


def flag_bits(ds: xr.Dataset) -> xr.DataArray:
    """`quality_flag` as integers, from a Dataset that has passed the door. A masked point has 0."""
    return ds["quality_flag"].fillna(0).astype(np.int16)
