"""What is left of the quality flags after a Dataset is masked, averaged or interpolated."""

import numpy as np
import xarray as xr

from .._physics import flags
from .._physics.flags import Flag
from .._physics.medium.tensor import equivalent_medium
from .variables import attributes

_KNOWN = sum(Flag)


def may_be_edited(flag: xr.Variable) -> bool:
    """The solver's flags are int16. Only a difference of two results makes them negative."""
    return flag.dtype != np.int16 or (not flag.chunks and flag.values.min(initial=0) < 0)


def settled_flags(ds: xr.Dataset) -> xr.Variable:
    """`quality_flag` with only bits that are true; NaN, and so floats, where a point is masked.

    xarray averages and interpolates flags as numbers, and half of one bit is another. So flags
    that are no longer the solver's integers are believed only if the other variables bear them out.
    """
    flag = ds.variables["quality_flag"]
    values = np.real(flag.to_numpy()).astype(float)
    masked = np.isnan(values)
    values[masked] = 0
    bits = np.clip(values, 0, _KNOWN).astype(np.int16)
    evidence = {
        bit: shown.set_dims(flag.sizes).to_numpy()
        for bit, shown in _evidence(ds).items()
        if set(shown.dims) <= set(flag.dims)
    }
    checkable = Flag.not_quasi_static in evidence or flag.dtype.kind != "f" or masked.any()
    contradicted = any(np.any((bits & bit != 0) & ~shown) for bit, shown in evidence.items())
    if contradicted or not checkable or np.any(bits != values):
        bits = (values != 0) * np.int16(Flag.blended)
    data = np.where(masked, np.nan, bits) if masked.any() else bits
    return xr.Variable(flag.dims, data, flag.attrs | attributes("quality_flag"))


def _evidence(ds: xr.Dataset) -> dict[Flag, xr.Variable]:
    """Where each bit could be true, for those that the Dataset has the means to tell."""
    held, evidence = ds.variables, {}
    if "impedance" in held:
        evidence[Flag.singular_medium] = evidence[Flag.no_mesh] = held["impedance"].isnull()
    if "electrical_length" in held:
        evidence[Flag.not_quasi_static] = held["electrical_length"] > flags.NOT_QUASI_STATIC
    if "discretization_error" in held:
        evidence[Flag.unconverged] = ~(held["discretization_error"] <= flags.UNCONVERGED)
    if ds.attrs.get("method") == "galerkin":
        evidence[Flag.short_segments] = xr.Variable((), False)
    if ds.attrs.get("method") == "collocation":
        evidence[Flag.unconverged] = xr.Variable((), False)
        evidence[Flag.thick_wire] = _is_thick(ds)
    return evidence


def _is_thick(ds: xr.Dataset) -> xr.Variable:
    length = "length" if "length" in ds.variables else "half_length"
    names = ("epsilon", "eta", "angle", "radius", "sheath", length)
    if not all(name in ds.variables for name in names):
        return xr.Variable((), False)
    arrays = xr.broadcast(*(ds[name] for name in names))
    epsilon, eta, angle, radius, sheath, size = (each.to_numpy() for each in arrays)
    scale = np.abs(equivalent_medium(epsilon, eta, angle).radius_scale)
    return xr.Variable(arrays[0].dims, scale * (radius + sheath) > flags.THICK_WIRE * size)
