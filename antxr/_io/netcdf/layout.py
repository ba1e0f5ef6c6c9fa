"""Format 1: how a Dataset is laid out as CF variables, and how it is put back together.

Text becomes characters, booleans bytes, and dates numbers. Whatever CF has no means to say, such as
which dimensions were stacked, goes into the notes that `attributes` keeps as JSON.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..._errors import InputError
from ..._results.admission import flattened
from ..._results.convention import known_convention
from ..._results.provenance import FORMAT, TIME_CONVENTIONS, global_attributes
from . import attributes as netcdf_attributes

COMPLEX = "complex"
"""The last dimension of a complex variable in the file: its real part, then its imaginary part."""
_NO_FLAG = np.int16(-1)


class Stored(NamedTuple):
    """A variable as the file holds it, except that complex numbers are not yet split."""

    dims: tuple[str, ...]
    data: Any
    attrs: dict[str, Any]


def encode(ds: xr.Dataset) -> tuple[dict[str, Stored], dict[str, Any]]:
    """Returns the variables and the global attributes that the file will hold."""
    for name in (*ds.variables, *ds.dims):
        if not isinstance(name, str) or "/" in name or name == COMPLEX:
            raise InputError(
                f"A file cannot hold a variable or dimension named {name!r}. Rename it."
            )
    ds, stacked = flattened(ds)
    # CF wants a coordinate variable in order. Any other labels a dimension of another name.
    renamed = {str(dim): f"{dim}_index" for dim in ds.dims if not _is_in_order(ds, dim)}
    auxiliary = {
        str(name): each.variable
        for name, each in ds.coords.items()
        if (name not in ds.dims or name in renamed) and " " not in str(name)
    }
    variables, listed = {}, set()
    for key, each in ds.variables.items():
        name = str(key)
        dims, data, attrs = _encode_variable(name, each)
        if name in ds.data_vars and (names := _coordinates_of(each, auxiliary)):
            attrs["coordinates"] = " ".join(names)
            listed.update(names)
        variables[name] = Stored(tuple(renamed.get(dim, dim) for dim in dims), data, attrs)

    unlisted = [name for name in ds.coords if name not in ds.dims and name not in listed]
    notes = {"renamed": renamed, "stacked": stacked, "coordinates": unlisted}
    global_attrs = ds.attrs
    if "antxr_format" not in global_attrs:
        global_attrs = (
            global_attributes("dataset", "Dataset", "Saved with antxr.", "save") | global_attrs
        )
        # Nothing says which convention these numbers follow, so the file must not claim one.
        global_attrs["time_convention"] = ds.attrs.get(
            "time_convention", TIME_CONVENTIONS.get(known_convention(ds) or "", "unknown")
        )
    global_attrs = global_attrs | {"antxr_format": FORMAT}
    return variables, netcdf_attributes.encode(global_attrs, {k: v for k, v in notes.items() if v})


def _is_in_order(ds: xr.Dataset, dim: Hashable) -> bool:
    """Tells whether CF would accept the dimension's labels: numbers must be strictly monotonic."""
    if dim not in ds.coords or np.asarray(ds[dim]).dtype.kind not in "iufmM":
        return True
    index = pd.Index(np.asarray(ds[dim]))
    monotonic = index.is_monotonic_increasing or index.is_monotonic_decreasing
    return monotonic and index.is_unique and not index.hasnans


def _coordinates_of(variable: xr.Variable, auxiliary: dict[str, xr.Variable]) -> list[str]:
    """Returns the auxiliary coordinates that CF lets this variable list.

    They are those whose dimensions in the file, `complex` included, the variable has too.
    """
    return [
        name
        for name, each in auxiliary.items()
        if set(each.dims) <= set(variable.dims)
        and (each.dtype.kind != "c" or variable.dtype.kind == "c")
    ]


def _encode_variable(name: str, variable: xr.Variable) -> Stored:
    dims = tuple(map(str, variable.dims))
    notes: dict[str, Any] = {}
    # CF asks for these attributes. Those that the variable lacked are removed again on loading.
    added: dict[str, Any] = {"long_name": name}
    if isinstance(variable.dtype, pd.CategoricalDtype):
        notes["categories"] = netcdf_attributes.to_json(variable.dtype.categories.tolist(), name)
        notes["ordered"] = bool(variable.dtype.ordered)
    is_number = isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "iufc"
    data = variable.data if is_number and variable.chunks else np.asarray(variable.values)
    encoding: dict[str, Any] = {}
    if data.dtype.kind in "OUT":
        data = _encode_text(name, data, notes)
        dims, encoding = (*dims, f"string{data.shape[-1]}"), {"_Encoding": "utf-8"}
    elif name == "quality_flag" and data.dtype.kind == "f":
        # CF wants flags of their masks' type, and a masked point has none.
        data = np.where(np.isnan(data), _NO_FLAG, data).astype(np.int16)
        encoding = {"missing_value": _NO_FLAG}
    elif data.dtype.kind == "b":
        data, encoding = data.astype(np.int8), {"dtype": "bool"}
    elif data.dtype.kind in "mM":
        notes["dtype"] = data.dtype.name
        data, encoding = _encode_time(dims, data)
        if name == "time" and "calendar" in encoding:
            added["standard_name"] = "time"
    elif data.dtype.kind not in "iufc" or data.dtype == np.float16:
        raise InputError(f"{name} holds {data.dtype} values, which the file format cannot keep.")
    if new := [key for key in added if key not in variable.attrs]:
        notes["added"] = new
    return Stored(dims, data, netcdf_attributes.encode(added | variable.attrs, notes) | encoding)


def _encode_text(name: str, values: np.ndarray, notes: dict[str, Any]) -> np.ndarray:
    """Returns the text as UTF-8 characters, the form that CF and every netCDF reader accept.

    The places of any missing values are added to `notes`.
    """
    items = values.ravel().tolist()
    missing = [index for index, item in enumerate(items) if item is None or item != item]
    for index in missing:
        items[index] = ""
    if not_text := [item for item in items if not isinstance(item, str)]:
        raise InputError(
            f"{name} holds a {type(not_text[0]).__name__}, which a file cannot keep. "
            "Turn it into text or numbers."
        )
    if missing:
        notes["missing"] = missing
    encoded = np.array([item.encode() for item in items], dtype="S")
    return encoded.view("S1").reshape(*values.shape, encoded.itemsize)


def _encode_time(dims: tuple[str, ...], values: np.ndarray) -> tuple[np.ndarray, dict[str, Any]]:
    if values.dtype.kind == "m":
        unit = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
        return values.astype(np.int64), {"units": unit[np.datetime_data(values.dtype)[0]]}
    encoded = xr.coders.CFDatetimeCoder().encode(xr.Variable(dims, values))
    return encoded.values, encoded.attrs | {"units_metadata": "leap_seconds: none"}


def decode(variables: dict[str, Stored], global_attrs: dict[str, Any]) -> xr.Dataset:
    """Rebuilds the Dataset that `encode` was given."""
    attrs, notes = netcdf_attributes.decode(global_attrs)
    original = {new: old for old, new in notes.get("renamed", {}).items()}
    coordinates = {*notes.get("coordinates", ()), *global_attrs.get("coordinates", "").split()}
    if "coordinates" in global_attrs:
        del attrs["coordinates"]
    decoded = {}
    for name, (dims, data, stored_attrs) in variables.items():
        stored_attrs = dict(stored_attrs)
        coordinates.update(stored_attrs.pop("coordinates", "").split())
        dims = tuple(original.get(dim, dim) for dim in dims)
        decoded[name] = decode_variable(Stored(dims, data, stored_attrs))
    ds = xr.Dataset(decoded, attrs=attrs).set_coords(
        [name for name in decoded if name in coordinates]
    )
    return ds.set_index(notes["stacked"]) if "stacked" in notes else ds


def decode_variable(stored: Stored) -> xr.Variable:
    dims, data, attrs = stored
    if data.dtype == "S1":
        attrs.pop("_Encoding", None)
        joined = np.ascontiguousarray(data).view(f"S{data.shape[-1]}")[..., 0]
        dims, data = dims[:-1], np.char.decode(joined, "utf-8")
    elif attrs.pop("dtype", None) == "bool":
        data = data.astype(bool)
    elif attrs.keys() & {"calendar", "_FillValue", "missing_value", "scale_factor", "add_offset"}:
        # Only dates come from `encode`; the rest, from a file that another program wrote again.
        raw = xr.Dataset({"values": (dims, data, attrs)})
        cf = xr.decode_cf(raw, decode_times="calendar" in attrs, decode_timedelta=False)["values"]
        data, attrs = cf.data, dict(cf.attrs)
        if data.dtype.kind == "M":
            attrs.pop("units_metadata", None)
    attrs, notes = netcdf_attributes.decode(attrs)
    if "dtype" in notes:
        data = data.astype(notes["dtype"])
        attrs.pop("units", None)
    if "missing" in notes:
        data = data.astype(object)
        data.flat[notes["missing"]] = np.nan
    if "categories" in notes:
        data = pd.Categorical(data, notes["categories"], notes["ordered"])
    return xr.Variable(dims, data, attrs)
