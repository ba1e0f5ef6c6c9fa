"""The potential around one solved antenna."""

from math import prod

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.parameters import Parameter, checked
from .._results.convention import convention_of
from .._results.door import admit, to_convention
from .._results.variables import attributes
from .._sweep.capacity import require_memory
from .models import model_for
from .rerun import recorded_descriptions, rerun_quietly

_AXES = {"z": "along the field", "x": "across the field", "y": "out of the plane"}
_WORK_BYTES_PER_POINT = 200


def potential_map(ds: xr.Dataset, x: Parameter, z: Parameter, *, y: Parameter = 0) -> xr.DataArray:
    """The complex potential, in volts, around one point of a result.

    z runs along the magnetic field and x across it, in metres from the antenna's centre or base.
    The wire points `angle` degrees from z towards x, and `y` leaves that plane. The charge is put
    on the wire's axis, so the map holds from a few equivalent radii outwards. In a hyperbolic
    medium, resonance cones spread from the tips and the feed.
    """
    ds = admit(ds, convention=None, si=False)
    swept = ds["impedance"].sizes if "impedance" in ds else {}
    if many := [str(dim) for dim, size in swept.items() if size > 1]:
        raise InputError(
            f"potential_map needs one solved point, but this Dataset runs over {', '.join(many)}. "
            f"Pick one, as in ds.isel({many[0]}=0)."
        )
    point = rerun_quietly(ds.squeeze(list(swept)), outputs="all")
    point = to_convention(point, "physics")
    if not np.isfinite(point["impedance"].item()):
        raise InputError("This point has no solution to map: see its quality_flag.")

    axes = [_axis(name, value) for name, value in zip(_AXES, (z, x, y), strict=True)]
    sizes = {dim: size for axis in axes for dim, size in axis.sizes.items()}
    require_memory(prod(sizes.values()) * _WORK_BYTES_PER_POINT, "This map", "Use a coarser grid.")
    along, across, aside = (axis.set_dims(sizes).values for axis in axes)
    values = model_for(*recorded_descriptions(point)).potential(point, (across, aside, along))

    coords = dict(zip(_AXES, axes, strict=True))
    coords |= {name: point[name].variable for name in ("frequency", "angle", "epsilon", "eta")}
    result = xr.Dataset({"potential": (tuple(sizes), values, attributes("potential"))}, coords)
    result.attrs["time_convention"] = point.attrs["time_convention"]
    result = to_convention(result, convention_of(ds))
    return result["potential"].assign_attrs(result.attrs)


def _axis(name: str, value: Parameter) -> xr.Variable:
    values = checked(name, value)
    dims = values.dims if isinstance(values, xr.DataArray) else [name] * np.ndim(values)
    described = {"long_name": f"distance {_AXES[name]}", "units": "m"}
    return xr.Variable(dims, np.asarray(values), described)
