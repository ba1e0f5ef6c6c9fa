"""Other programs' netCDF, and antxr's own results."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..._io.netcdf import library
from ..._io.netcdf.layout import COMPLEX
from ..._results.admission import in_si
from ..._results.provenance import is_computed, is_synthetic
from ..._results.variables import PLACES
from ..hints import Reading
from .hdf5 import dataset_fields
from .named_arrays import Array, Arrays, Axis, content_of

_COMPLEX_DIMENSIONS = {COMPLEX, "ri", "reim", "re_im", "real_imag", "cplx"}
_MAX_HEADER_BYTES = 2**24


def dataset_arrays(reading: Reading, ds: xr.Dataset) -> Arrays:
    """The variables of one of antxr's own Datasets, which `admit` has checked."""
    arrays = []
    for name, variable in ds.variables.items():
        variable = in_si(str(name), variable) if name in PLACES else variable
        axes = tuple(Axis(size, str(dim)) for dim, size in variable.sizes.items())
        attrs = {"units": variable.attrs.get("units", "")}
        values = partial(np.array, variable)
        arrays.append(Array(str(name), axes, content_of(variable.dtype), attrs, values))
    caveat = "synthetic: computed by antxr, not measured" if is_computed(ds) else "synthetic data"
    labels = {"caveat": caveat} if is_computed(ds) or is_synthetic(ds) else {}
    return Arrays(reading, arrays, labels | ds.attrs)


def netcdf_arrays(reading: Reading) -> Arrays:
    with library.reading(reading.path) as file:
        return Arrays(reading, list(_walk(reading, file)), library.attributes_of(file))


def _walk(reading: Reading, group: Any) -> Iterator[Array]:
    for name, variable in group.variables.items():
        path, attrs = f"{group.path}/{name}".lstrip("/"), library.attributes_of(variable)
        dims = variable.get_dims()
        axes = tuple(Axis(len(dim), f"{dim.group().path}/{dim.name}".lstrip("/")) for dim in dims)
        dtype, coordinates = np.dtype(variable.dtype), str(attrs.get("coordinates", "")).split()
        if str(attrs.get("_Unsigned")).lower() == "true" and dtype.kind == "i":
            same_type = (key for key, value in attrs.items() if np.asarray(value).dtype == dtype)
            attrs |= {key: attrs[key].view(f"u{dtype.itemsize}") for key in same_type}
        values = partial(_values, reading, path)
        array = Array(path, axes, content_of(dtype), attrs, values, tuple(coordinates))
        if dtype.names:  # Only netCDF-4, which is HDF5, has compound types.
            for field in dataset_fields(reading, path, variable, axes, attrs):
                yield field._replace(coordinates=array.coordinates)
        elif _is_split(variable) or (dtype == "S1" and axes):
            yield array._replace(axes=axes[:-1], holds="text" if dtype == "S1" else "complex")
        elif re.search(r" since \d{1,4}-\d", str(attrs.get("units", ""))):
            yield array._replace(holds="time", to_dates=partial(_dates, reading, path, attrs))
        else:
            yield array
    for child in group.groups.values():
        yield from _walk(reading, child)


def _is_split(variable: Any) -> bool:
    """Whether its last dimension holds the real and the imaginary part."""
    return bool(set(variable.dimensions[-1:]) & _COMPLEX_DIMENSIONS) and variable.shape[-1] == 2


def _values(reading: Reading, path: str) -> np.ndarray:
    """The stored values, masked where they equal the fill value of their type."""
    from netCDF4 import default_fillvals

    with library.reading(reading.path) as file:
        variable = file[path]
        data, attrs = np.asarray(variable[...]), library.attributes_of(variable)
        is_split = _is_split(variable)
    if data.dtype == "S1" and data.ndim:
        return np.ascontiguousarray(data).view(f"S{data.shape[-1]}")
    if data.dtype.kind not in "iuf":
        return data
    unwritten = data == attrs.get("_FillValue", default_fillvals[data.dtype.str[1:]])
    if str(attrs.get("_Unsigned")).lower() == "true":
        data = data.view(data.dtype.str.replace("i", "u"))
    if is_split:
        data, unwritten = data[..., 0] + 1j * data[..., 1], unwritten.any(axis=-1)
    return np.ma.masked_array(data, unwritten) if unwritten.any() else data


def _dates(reading: Reading, name: str, attrs: dict[str, Any], counts: np.ndarray) -> np.ndarray:
    """Decodes CF's units of time, such as "seconds since 2020-01-01"."""
    keys = ("units", "calendar", "scale_factor", "add_offset")
    coded = xr.Dataset({"t": ("n", counts, {key: attrs[key] for key in keys if key in attrs})})
    with suppress(ValueError, OverflowError, TypeError), warnings.catch_warnings(action="ignore"):
        if (dates := xr.decode_cf(coded)["t"].to_numpy()).dtype.kind == "M":
            return dates
    raise reading.error(
        f"{name}, in {attrs['units']!r}, does not give dates of the usual calendar. Mend its "
        "units, or read the rest with columns={'time': None}."
    )


def check_classic_length(reading: Reading) -> None:
    """Refuses a classic file that is cut short, since the library reads zeros past its end.

    The library is given the header in a buffer that is longer than the file. If the last value of
    a variable changes with what lies beyond the file's end, then the file lacks it.
    """
    from netCDF4 import Dataset

    size = reading.path.stat().st_size
    memory = np.zeros(size + 2**16, np.uint8)  # Pages that are never touched take no memory.
    start = np.fromfile(reading.path, np.uint8, count=min(size, _MAX_HEADER_BYTES))
    memory[: len(start)] = start
    with suppress(OSError, RuntimeError), library.LOCK, Dataset("a", memory=memory.data) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        filled = [each for each in file.variables.values() if each.size]
        before = [each[(-1,) * each.ndim].tobytes() for each in filled]
        memory[size:] = 255
        if file.variables and before == [each[(-1,) * each.ndim].tobytes() for each in filled]:
            return
    raise reading.error("this netCDF file is truncated or damaged, or empty. Copy it again.")
