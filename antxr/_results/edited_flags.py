"""Repairs the quality flags of a Dataset that a user has masked, averaged or interpolated.

Each bit of `quality_flag` is one reason for doubt, but xarray treats the flags as numbers. The mean
of 16 and 0 is 8, which is another reason altogether. Where that may have happened, the reasons are
replaced by the one flag `blended`.
"""

import numpy as np
import xarray as xr

from .._physics import flags
from .._physics.estimates import may_be_unconverged
from .._physics.flags import Flag
from .._physics.medium.tensor import equivalent_medium
from .variables import attributes

_ALL_BITS = sum(Flag)


def may_be_edited(flag: xr.Variable) -> bool:
    """Tells whether the flags differ from the solver's, which are int16 and never negative."""
    return flag.dtype != np.int16 or (not flag.chunks and flag.values.min(initial=0) < 0)


def settled_flags(ds: xr.Dataset) -> xr.Variable:
    """Returns `quality_flag` with only bits that are true. A masked point's flag is NaN.

    Flags that are no longer the solver's integers are believed only if they are whole numbers, and
    the other variables bear them out. Otherwise every flagged point becomes `blended`.
    """
    flag = ds.variables["quality_flag"]
    values = np.real(flag.to_numpy()).astype(float)
    masked = np.isnan(values)
    values[masked] = 0
    bits = np.clip(values, 0, _ALL_BITS).astype(np.int16)
    evidence = {
        bit: shown.set_dims(flag.sizes).to_numpy()
        for bit, shown in _evidence(ds).items()
        if set(shown.dims) <= set(flag.dims)
    }
    # Integers, or floats with NaNs in them, may come from masking alone. Other floats may be
    # means, and are believed only if there is an electrical length to check them by.
    checkable = Flag.not_quasi_static in evidence or flag.dtype.kind != "f" or masked.any()
    contradicted = any(np.any((bits & bit != 0) & ~shown) for bit, shown in evidence.items())
    if contradicted or not checkable or np.any(bits != values):
        bits = np.where(values != 0, np.int16(Flag.blended), np.int16(0))
    data = np.where(masked, np.nan, bits) if masked.any() else bits
    return xr.Variable(flag.dims, data, flag.attrs | attributes("quality_flag"))


def _evidence(ds: xr.Dataset) -> dict[Flag, xr.Variable]:
    """Returns the points at which each flag could be true, for those that the Dataset can check."""
    held, evidence = ds.variables, {}
    if "impedance" in held:
        evidence[Flag.singular_medium] = evidence[Flag.no_mesh] = held["impedance"].isnull()
    if "electrical_length" in held:
        evidence[Flag.not_quasi_static] = held["electrical_length"] > flags.NOT_QUASI_STATIC
    if "discretization_error" in held:
        evidence[Flag.unconverged] = may_be_unconverged(held)
    if ds.attrs.get("method") == "galerkin":
        evidence[Flag.short_segments] = xr.Variable((), False)
    if ds.attrs.get("method") == "collocation":
        evidence[Flag.unconverged] = xr.Variable((), False)
        evidence[Flag.thick_wire] = _is_thick(ds)
    return evidence


def _is_thick(ds: xr.Dataset) -> xr.Variable:
    """Tells where the equivalent radius |b|, sheath included, is too large beside the length."""
    length = "length" if "length" in ds.variables else "half_length"
    names = ("epsilon", "eta", "angle", "radius", "sheath", length)
    if not all(name in ds.variables for name in names):
        return xr.Variable((), False)
    arrays = xr.broadcast(*(ds[name] for name in names))
    epsilon, eta, angle, radius, sheath, size = (each.to_numpy() for each in arrays)
    scale = np.abs(equivalent_medium(epsilon, eta, angle).radius_scale)
    return xr.Variable(arrays[0].dims, scale * (radius + sheath) > flags.THICK_WIRE * size)
