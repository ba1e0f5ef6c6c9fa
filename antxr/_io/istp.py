"""Writes a Dataset that runs over time as a NASA CDF file, by the ISTP guidelines.

Each time is a record. A variable that runs over time names `Epoch` in its DEPEND_0, and the
variable along each of its other dimensions in DEPEND_1, DEPEND_2 and so on.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._results.convention import known_convention
from .._results.provenance import TIME_CONVENTIONS, export_caveats
from .._sweep.capacity import require_memory
from .._version import __version__
from .csv_table import named_variables, unit_of

EPOCH = "Epoch"


class _Type(NamedTuple):
    """One of CDF's data types, with the values that ISTP gives its attributes."""

    name: str
    dtype: Any
    fill: Any
    valid: tuple[Any, Any]
    format: str


class _Column(NamedTuple):
    """A variable of the file, and whether it is a result and not a coordinate."""

    variable: xr.Variable
    is_result: bool


_DOUBLE = _Type("CDF_DOUBLE", np.float64, -1e31, (-1e30, 1e30), "E14.6")
_INTEGER = _Type("CDF_INT8", np.int64, -(2**63), (-(2**63) + 1, 2**63 - 1), "I20")
_FLAG = _Type("CDF_INT2", np.int16, -(2**15), (0, 2**15 - 1), "I6")
_TRUTH = _Type("CDF_INT1", np.int8, -(2**7), (0, 1), "I1")
# TT2000 counts nanoseconds from the year 2000. These ends lie in 1746 and 2253.
_TIME = _Type("CDF_TIME_TT2000", np.int64, -(2**63), (-8 * 10**18, 8 * 10**18), "I22")
_YEARS = (1750, 2250)
# A file cannot have a global attribute with the name of one that its variables have.
_VARIABLE_ATTRIBUTES = re.compile(
    r"CATDESC|FIELDNAM|LABLAXIS|UNITS|FILLVAL|FORMAT|VALIDM(IN|AX)|VAR_(TYPE|NOTES)|DISPLAY_TYPE"
    r"|TIME_(BASE|SCALE)|(DEPEND|LABL_PTR)_\d+"
)


def write_cdf(ds: xr.Dataset, variables: Sequence[str] | None, path: Path, name: str) -> None:
    """Writes the named variables, or else all, with their coordinates. `name` is the file's own."""
    from cdflib.cdfwrite import CDF

    record = _record_dimension(ds)
    if variables:
        ds = ds[named_variables(ds, variables)].assign_coords(time=ds["time"].variable)
    if not ds["time"].ndim:
        ds = ds.expand_dims(record)
    ds = ds.isel({record: np.argsort(ds["time"].to_numpy(), kind="stable")})
    ds = ds.transpose(record, ...)
    columns = _columns(ds)
    axes = {dim: _axis(str(dim), ds, columns) for dim in ds.dims if dim != record}
    # cdflib adds this suffix to any other name.
    with CDF(path.with_suffix(".cdf"), {"Majority": "row_major"}) as file:
        file.write_globalattrs(_global_attributes(ds, name, list(columns)))
        for key, (variable, is_result) in columns.items():
            require_memory(4 * variable.nbytes, key, "Export fewer times, or fewer variables.")
            varies = record in variable.dims
            attrs = _description(key, variable, is_data=is_result and varies)
            if varies and key != EPOCH:
                attrs["DEPEND_0"] = EPOCH
            others = [axes[dim] for dim in variable.dims if dim != record]
            for number, axis in enumerate(others, start=1):
                if key != axis["DEPEND"]:
                    attrs |= {f"{role}_{number}": target for role, target in axis.items()}
            _write_variable(file, key, variable, attrs, varies)
    path.with_suffix(".cdf").replace(path)


def _record_dimension(ds: xr.Dataset) -> str:
    """Returns the dimension along which the time runs, or says why the Dataset has no such one."""
    if "time" not in ds.variables:
        raise InputError(
            "An ISTP CDF is a time series, and this Dataset has no time. Give it a coordinate time "
            "of dates in UTC, or export to .csv, or save it as netCDF."
        )
    time = ds.variables["time"]
    if time.dtype.kind != "M":
        raise InputError(
            "An ISTP CDF needs dates, and this Dataset's time only counts from an unknown start. "
            "For seconds, assign pd.to_datetime(ds.time, unit='s', origin=START) as its time."
        )
    if time.ndim > 1:
        raise InputError(
            f"An ISTP CDF has one time for each record, and this time runs over {time.dims}. "
            "Keep one time for each sweep."
        )
    if not time.size or time.isnull().any():
        raise InputError(
            "An ISTP CDF needs a time for each record. Drop the sweeps that have none."
        )
    return str(time.dims[0]) if time.ndim else "time"


def _columns(ds: xr.Dataset) -> dict[str, _Column]:
    """Returns the file's variables by name. A complex variable becomes two."""
    columns = {EPOCH: _Column(ds.variables["time"].to_base_variable(), False)}
    for key in [*ds.data_vars, *ds.coords]:
        if key != "time":
            for name, part in _parts(str(key), ds.variables[key].to_base_variable()):
                _add(columns, name, _Column(part, key in ds.data_vars))
    return columns


def _parts(name: str, variable: xr.Variable) -> Iterator[tuple[str, xr.Variable]]:
    attrs = {"long_name": name} | variable.attrs | {"units": unit_of(name, variable)}
    if variable.dtype.kind != "c":
        yield name, xr.Variable(variable.dims, variable.data, attrs)
        return
    # A number of which either part is missing is missing.
    whole = variable.where(variable.notnull(), complex(np.nan, np.nan))
    for suffix, words, part in (("real", "real", whole.real), ("imag", "imaginary", whole.imag)):
        long_name = f"{words} part of {attrs['long_name']}"
        yield (
            f"{name}_{suffix}",
            xr.Variable(whole.dims, part.data, attrs | {"long_name": long_name}),
        )


def _add(columns: dict[str, _Column], name: str, column: _Column) -> None:
    if not re.fullmatch(r"[ -~]{1,255}", name):
        raise InputError(f"A CDF's variable needs a short name in ASCII. Rename {name!r:.60}.")
    if name.lower() in map(str.lower, columns):
        raise InputError(f"Two variables of the CDF would both be called {name!r}. Rename one.")
    columns[name] = column


def _axis(dim: str, ds: xr.Dataset, columns: dict[str, _Column]) -> dict[str, str]:
    """Returns the variables that DEPEND_n and LABL_PTR_n name for a dimension.

    DEPEND_n must name numbers, so a dimension without any gets an index, which is added to
    `columns`.
    """
    labels = columns[dim].variable if dim in columns else None
    if labels is not None and labels.dtype.kind in "iuf":
        return {"DEPEND": dim}
    if labels is None and "frequency" in columns and ds["frequency"].dims[-1:] == (dim,):
        return {"DEPEND": "frequency"}
    index = xr.Variable(dim, np.arange(ds.sizes[dim]), {"long_name": f"position along {dim}"})
    _add(columns, f"{dim}_index", _Column(index, False))
    result = {"DEPEND": f"{dim}_index"}
    if labels is not None and labels.dtype.kind in "OUT":
        result["LABL_PTR"] = dim
    return result


def _description(name: str, variable: xr.Variable, is_data: bool) -> dict[str, Any]:
    """Returns the attributes that say what a variable is, and how to draw it."""
    attrs = variable.attrs
    long_name = str(attrs.get("long_name", name))
    unit = str(attrs.get("units", "1"))
    result = {
        "FIELDNAM": name,
        "CATDESC": long_name,
        "LABLAXIS": name,
        # ISTP writes a blank for no unit.
        "UNITS": " " if unit == "1" else unit,
        "VAR_TYPE": "support_data",
    }
    if "description" in attrs:
        result["VAR_NOTES"] = str(attrs["description"])
    if "flag_masks" in attrs and "flag_meanings" in attrs:
        bits = zip(np.ravel(attrs["flag_masks"]), attrs["flag_meanings"].split(), strict=False)
        listed = ", ".join(f"{mask} {meaning}" for mask, meaning in bits)
        result["VAR_NOTES"] = f"A sum of: {listed}. {result.get('VAR_NOTES', '')}"
    if variable.dtype.kind in "OUT":
        result["VAR_TYPE"] = "metadata"
    elif is_data:
        result["VAR_TYPE"] = "data"
        result["DISPLAY_TYPE"] = "time_series" if variable.ndim == 1 else "spectrogram"
    if variable.dtype.kind in "mM":
        result["UNITS"] = "ns" if variable.dtype.kind == "M" else "s"
    if name == EPOCH:
        result |= {"TIME_BASE": "J2000", "TIME_SCALE": "Terrestrial Time"}
        result.pop("VAR_NOTES", None)
    return {key: _ascii(text) for key, text in result.items()}


def _write_variable(
    file: Any, name: str, variable: xr.Variable, attrs: dict[str, Any], varies: bool
) -> None:
    """Writes one variable. If it `varies`, its first dimension is that of the records."""
    values = variable.to_numpy()
    if not varies:
        values = values[np.newaxis]
    layout = {"Variable": name, "Rec_Vary": varies, "Dim_Sizes": list(values.shape[1:])}
    if values.dtype.kind in "OUT":
        texts = ["" if pd.isna(text) else _ascii(text) for text in values.ravel().tolist()]
        width = max(map(len, texts), default=1)
        data = "".join(text.ljust(width) for text in texts).encode()
        layout |= {"Data_Type": file.CDF_CHAR, "Num_Elements": width}
        attrs = attrs | {"FILLVAL": " ", "FORMAT": f"A{width}"}
    else:
        kind, numbers = _numbers(name, values)
        data = numbers.tobytes()
        layout |= {"Data_Type": getattr(file, kind.name), "Num_Elements": 1}
        limits = {"FILLVAL": kind.fill, "VALIDMIN": kind.valid[0], "VALIDMAX": kind.valid[1]}
        attrs = attrs | {key: [value, kind.name] for key, value in limits.items()}
        attrs["FORMAT"] = kind.format
    file.write_var(layout | {"Compress": 0}, attrs, data or None)


def _numbers(name: str, values: np.ndarray) -> tuple[_Type, np.ndarray]:
    """Returns the values in the type that the file keeps them in, with its fill for NaN."""
    missing = pd.isna(values)
    if values.dtype.kind == "M":
        kind = _TIME
        known = _tt2000(name, values[~missing])
    elif values.dtype.kind == "m":
        kind = _DOUBLE
        known = values[~missing] / np.timedelta64(1, "s")
    else:
        types = {"b": _TRUTH, "i": _INTEGER}
        kind = _FLAG if name == "quality_flag" else types.get(values.dtype.kind, _DOUBLE)
        known = values[~missing]
    result = np.full(values.shape, kind.fill, kind.dtype)
    result[~missing] = known
    return kind, result


def _tt2000(name: str, dates: np.ndarray) -> np.ndarray:
    """Returns dates in UTC as nanoseconds of Terrestrial Time since J2000, leap seconds counted."""
    from cdflib import cdfepoch

    days, day_of_date = np.unique(dates.astype("datetime64[D]"), return_inverse=True)
    calendar = pd.DatetimeIndex(days)
    if any(not _YEARS[0] <= year <= _YEARS[1] for year in calendar.year):
        raise InputError(
            f"A CDF holds dates from {_YEARS[0]} to {_YEARS[1]}, and {name} has others."
        )
    # A leap second comes only at the end of a day, so each midnight fixes all its day's times.
    midnights = [cdfepoch.compute_tt2000([d.year, d.month, d.day, *[0] * 6]) for d in calendar]
    since_midnight = (dates - days[day_of_date]).astype("timedelta64[ns]").astype(np.int64)
    return np.array(midnights, np.int64)[day_of_date] + since_midnight


def _global_attributes(ds: xr.Dataset, stem: str, names: list[str]) -> dict[str, dict[int, str]]:
    """Returns ISTP's attributes, and the Dataset's own. One of those may replace one of ISTP's."""
    kind = ds.attrs.get("antxr_kind", "dataset")
    caveat = "; ".join(export_caveats(ds, names))
    attrs = {
        "Project": ds.attrs.get("project", "unknown"),
        "Source_name": "antxr>antenna impedance in plasma",
        "Discipline": "Space Physics",
        "Data_type": kind,
        "Descriptor": "antenna",
        "Data_version": "1",
        "Logical_file_id": stem,
        "Logical_source": f"antxr_{kind}_antenna",
        "Logical_source_description": ds.attrs.get("title", kind),
        "PI_name": ds.attrs.get("creator_name", "unknown"),
        "PI_affiliation": ds.attrs.get("institution", "unknown"),
        "TEXT": ds.attrs.get("summary", " "),
        "Instrument_type": "Radio and Plasma Waves (space)",
        "Mission_group": "unknown",
        "Generated_by": f"antxr {__version__}",
    }
    for key, value in ds.attrs.items():
        is_of_netcdf = key in ("Conventions", "antxr_format", "complex_storage")
        is_usable = re.fullmatch(r"[ -~]{1,255}", str(key))
        if is_usable and not is_of_netcdf and not _VARIABLE_ATTRIBUTES.fullmatch(str(key)):
            attrs[str(key)] = value
    attrs["time_convention"] = TIME_CONVENTIONS.get(known_convention(ds) or "", "unknown")
    if caveat:
        attrs["caveat"] = caveat
    return {key: {0: _ascii(value)} for key, value in attrs.items()}


def _ascii(value: Any) -> str:
    """Returns the value as text that every CDF reader takes: in ASCII, and never empty."""
    text = str(value).replace("\0", " ").encode("ascii", "backslashreplace").decode()
    return text or " "
