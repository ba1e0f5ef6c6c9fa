"""Puts quality flags into words."""

import numpy as np
import xarray as xr

from .._physics.flags import REASONS
from .admission import admit


def flag_bits(ds: xr.Dataset) -> xr.DataArray:
    """Returns an admitted Dataset's `quality_flag` as integers, with 0 at a masked point."""
    return ds["quality_flag"].fillna(0).astype(np.int16)


def flag_summary(ds: xr.Dataset) -> str | None:
    """Says in words how many points of a result are flagged, and for what reasons.

    Args:
        ds: A result with a `quality_flag`, or any selection from one.

    Returns:
        One sentence, or None if no point is flagged or there is no `quality_flag`.

    Raises:
        InputError: If `ds` is not a Dataset.

    Examples:
        >>> import antxr as ax
        >>> ds = ax.solve(ax.Dipole(5, "1 mm"), ax.Medium(), [1e5, 3e7], outputs="impedance")
        >>> print(ax.flag_summary(ds))
        1 of 2 points are flagged in quality_flag: 1 not_quasi_static (electrical_length > 0.3).
        >>> print(ax.flag_summary(ds.sel(frequency=1e5)))
        None
    """
    return summary_of_flags(admit(ds, convention=None, si=False))


def summary_of_flags(ds: xr.Dataset) -> str | None:
    """Does the work of `flag_summary`, for a Dataset that has passed `admit` or is the solver's."""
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
    """Lists the name and the meaning of each bit that is set in one point's flag."""
    return "; ".join(f"{bit.name}: {reason}" for bit, reason in REASONS.items() if flag & bit)
