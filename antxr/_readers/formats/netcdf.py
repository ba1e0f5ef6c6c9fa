"""Other programs' netCDF, and antxr's own results."""

import re
import warnings
from collections.abc import Iterator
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
from .hdf5 import complex_fields, table_fields
from .named_arrays import Array, Arrays, Axis, content_of

_COMPLEX_DIMENSIONS = {COMPLEX, "ri", "reim", "re_im", "real_imag", "cplx"}


def dataset_arrays(reading: Reading, ds: xr.Dataset) -> Arrays:
    """Of a Dataset that `admit` has checked."""
    arrays = []
    for name, variable in ds.variables.items():
        variable = in_si(str(name), variable) if name in PLACES else variable
        axes = tuple(Axis(size, str(dim)) for dim, size in variable.sizes.items())
        attrs = {"units": variable.attrs.get("units", "")}
        values = partial(np.array, variable)
        arrays.append(Array(str(name), axes, content_of(variable.dtype), attrs, values))
    caveat = "synthetic: computed by antxr, not measured" if is_computed(ds) else ""
    labels = {"caveat": caveat or "synthetic data" * is_synthetic(ds)}
    return Arrays(reading, arrays, {key: text for key, text in labels.items() if text} | ds.attrs)


def netcdf_arrays(reading: Reading) -> Arrays:
    with library.reading(reading.path) as file:
        return Arrays(reading, list(_walk(reading, file)), library.attributes_of(file))


def _walk(reading: Reading, group: Any) -> Iterator[Array]:
    for name, variable in group.variables.items():
        path, attrs = f"{group.path}/{name}".lstrip("/"), library.attributes_of(variable)
        dims = variable.get_dims()
        axes = tuple(Axis(len(dim), f"{dim.group().path}/{dim.name}".lstrip("/")) for dim in dims)
        dtype = np.dtype(variable.dtype)
        values = partial(_values, reading, path)
        coordinates = tuple(str(attrs.get("coordinates", "")).split())
        if complex_fields(dtype):
            yield Array(path, axes, "complex", attrs, values, coordinates)
        elif dtype.names:
            for field, field_attrs in table_fields(dtype, attrs).items():
                holds = content_of(dtype[field])
                yield Array(f"{path}/{field}", axes, holds, field_attrs, partial(values, field))
        elif _is_split(variable) or (dtype == "S1" and axes):
            holds = "text" if dtype == "S1" else "complex"
            yield Array(path, axes[:-1], holds, attrs, values, coordinates)
        else:
            holds = "time" if _is_dated(attrs) else content_of(dtype)
            yield Array(path, axes, holds, attrs, values, coordinates)
    for child in group.groups.values():
        yield from _walk(reading, child)


def _is_split(variable: Any) -> bool:
    return bool(set(variable.dimensions[-1:]) & _COMPLEX_DIMENSIONS) and variable.shape[-1] == 2


def _is_dated(attrs: dict[str, Any]) -> bool:
    """As "seconds since 2020-01-01" is, and "seconds since launch" is not."""
    return bool(re.search(r" since \d{1,4}-\d", str(attrs.get("units", ""))))


def _values(reading: Reading, path: str, field: str | None = None) -> np.ndarray:
    with library.reading(reading.path) as file, warnings.catch_warnings(action="ignore"):
        variable = file[path]
        variable.set_auto_maskandscale(True)
        data, attrs = variable[...], library.attributes_of(variable)
        is_split = _is_split(variable)
    if isinstance(data, str):
        return np.array(data)
    if field:
        return np.array(data[field])
    if parts := complex_fields(data.dtype):
        return np.asarray(data[parts[0]] + 1j * data[parts[1]])
    if data.dtype == "S1" and data.ndim:
        return np.ascontiguousarray(np.ma.filled(data, b"")).view(f"S{data.shape[-1]}")
    data = _filled(reading, path, data)
    if _is_dated(attrs):
        return _dates(reading, path, data, attrs)
    return np.ascontiguousarray(data, dtype=float).view(complex) if is_split else data


def _filled(reading: Reading, name: str, data: np.ndarray) -> np.ndarray:
    if not np.ma.is_masked(data) or data.dtype.kind not in "iuf":
        return np.asarray(data)
    mask, values = np.ma.getmaskarray(data), np.require(np.ma.getdata(data), float, "W")
    if count := np.count_nonzero(mask & ~np.isnan(values)):
        reading.assume(f"{name}: {count} fill or out-of-range values are missing")
    values[mask] = np.nan
    return values


def _dates(reading: Reading, name: str, counts: np.ndarray, attrs: dict[str, Any]) -> np.ndarray:
    dated = {key: attrs[key] for key in ("units", "calendar") if key in attrs}
    try:
        with warnings.catch_warnings(action="ignore"):
            dates = (
                xr.coders.CFDatetimeCoder().decode(xr.Variable("n", counts.ravel(), dated)).values
            )
    except (ValueError, OverflowError):
        dates = counts
    if dates.dtype.kind != "M":
        raise reading.error(
            f"{name}, in {dated['units']!r}, does not give dates of the usual calendar. Leave it "
            "out with columns={'time': None}."
        )
    return dates
