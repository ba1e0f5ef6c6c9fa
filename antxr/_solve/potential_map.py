"""The potential around one solved antenna."""

from math import prod

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._inputs.parameters import Parameter, checked
from .._results.admission import admit, flattened, to_convention
from .._results.convention import convention_of
from .._results.provenance import is_synthetic
from .._results.variables import attributes
from .._sweep.capacity import require_memory
from .models import model_for
from .rerun import recorded_descriptions, rerun_quietly

_FIELD_AXES = {"z": "along the field", "x": "across the field", "y": "out of the plane"}
_RECORDED = ("frequency", "angle", "azimuth", "epsilon", "eta", "port")
_WORK_BYTES_PER_POINT = 300


def potential_map(
    ds: xr.Dataset, x: Parameter, z: Parameter, *, y: Parameter = 0, axes: str | None = None
) -> xr.DataArray:
    """The complex potential around one point of a result.

    For a straight antenna, z runs along the magnetic field and x across it, from the antenna's
    centre or base. The wire points `angle` degrees from z towards x. For a `Structure`, x, y and z
    are its own axes; the one port of `ds` has `voltage` across it, and the others are open. Any of
    the three may be a list, and DataArrays that share dimensions give an oblique plane.

    A wire's charge is put on its axis, so the map holds from a few equivalent radii outwards. In a
    hyperbolic medium, resonance cones spread from the tips, the feed and the corners of bodies.

    Args:
        ds: One point of a result of `solve` in a cold medium.
        x: Positions across the field, m.
        z: Positions along the field, m.
        y: Positions out of the plane of x and z, m.
        axes: For a `Structure`, "structure" (the default) or "field". The latter are its axes
            turned by `azimuth` about z and then by `angle` about y, so that z is along the field.

    Returns:
        The potential in volts, over the dimensions of z, x and y, in the time convention of `ds`.

    Raises:
        InputError: If `ds` holds several points, has no solution or is of a `WarmPlasma`; or the
            map would not fit in memory.

    >>> import antxr as ax
    >>> ds = ax.solve(ax.Rod(1, "1 mm"), ax.Medium(), "1 MHz")
    >>> ax.potential_map(ds, x=[1, 2, 4], z=0).real.values.round(2).tolist()
    [0.12, 0.07, 0.03]
    """
    ds = flattened(admit(ds, convention=None, si=False))[0]
    swept = ds["impedance"].sizes if "impedance" in ds else {}
    if many := [str(dim) for dim, size in swept.items() if size > 1]:
        raise InputError(
            f"potential_map needs one solved point, but this Dataset runs over {', '.join(many)}. "
            f"Pick one, as in ds.isel({many[0]}=0)."
        )
    ds = ds.squeeze(list(swept))
    model = model_for(*recorded_descriptions(ds))
    # The port that was picked is kept, and the model's other dimensions are needed whole.
    whole = ds.drop_vars({*model.labelled_dimensions} - {"port"}, errors="ignore")
    point = to_convention(rerun_quietly(whole, outputs="all"), "physics")
    if point["impedance"].ndim:
        raise InputError(
            "potential_map needs one solved point, with the impedance and its coordinates, but "
            f"this Dataset runs over {', '.join(map(str, point['impedance'].dims))}."
        )
    if not np.isfinite(point["impedance"].item()):
        raise InputError("This point has no solution to map: see its quality_flag.")
    axes = model.axes[0] if axes is None else axes
    if not isinstance(axes, str) or axes not in model.axes:
        raise unknown_name("value of axes", axes, model.axes)

    coords = {name: _axis(name, value, axes) for name, value in {"z": z, "x": x, "y": y}.items()}
    sizes = {dim: size for axis in coords.values() for dim, size in axis.sizes.items()}
    require_memory(prod(sizes.values()) * _WORK_BYTES_PER_POINT, "This map", "Use a coarser grid.")
    position = tuple(coords[name].set_dims(sizes).values for name in "xyz")
    values = model.potential(point, position, axes)

    coords |= {name: point[name].variable for name in _RECORDED if name in point}
    result = xr.Dataset({"potential": (tuple(sizes), values, attributes("potential"))}, coords)
    result.attrs["time_convention"] = point.attrs["time_convention"]
    result = to_convention(result, convention_of(ds))
    labels = {"axes": axes} | ({"synthetic": "true"} if is_synthetic(ds) else {})
    return result["potential"].assign_attrs(result.attrs | labels)


def _axis(name: str, value: Parameter, axes: str) -> xr.Variable:
    values = checked(name, value)
    dims = values.dims if isinstance(values, xr.DataArray) else [name] * np.ndim(values)
    direction = _FIELD_AXES[name] if axes == "field" else f"along the {axes}'s {name} axis"
    return xr.Variable(
        dims, np.asarray(values), {"long_name": f"distance {direction}", "units": "m"}
    )
