"""NASA CDF and other programs' netCDF, seen as a table with a row for each element."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._errors import InputError
from .._io.netcdf.layout import COMPLEX
from .._io.netcdf.library import attributes_of, reading
from .hints import Reading

MAX_VALUES = 20_000_000
CDF_SIGNATURES = (b"\xcd\xf3\x00\x01", b"\xcd\xf2\x60\x02", b"\x00\x00\xff\xff")


class _Array(NamedTuple):
    name: str
    sizes: dict[str, int]
    attrs: Mapping[str, Any]
    values: Callable[[], np.ndarray]


@dataclass
class Arrays:
    reading: Reading
    arrays: list[_Array]
    attrs: Mapping[str, Any]

    @property
    def headings(self) -> list[str]:
        return [_heading(array) for array in self.arrays]

    @property
    def comments(self) -> str:
        return "\n".join(f"{key}: {value}" for key, value in self.attrs.items())

    def constant(self, name: str) -> str:
        return str(self.attrs.get(name, ""))

    def companions(self, columns: Iterable[int]) -> set[int]:
        """The variables that run along no other dimension than these do."""
        dims = {dim for column in columns for dim in self.arrays[column].sizes}
        return {index for index, array in enumerate(self.arrays) if array.sizes.keys() <= dims}

    def read(self, columns: Iterable[int]) -> dict[int, np.ndarray]:
        chosen = {column: self.arrays[column] for column in columns}
        widest = max(chosen.values(), key=lambda array: len(array.sizes))
        if (count := prod(widest.sizes.values())) > MAX_VALUES:
            raise self.reading.error(
                f"{widest.name} has {count:,} values, above the limit of {MAX_VALUES:,}. Split it."
            )
        for array in chosen.values():
            if not array.sizes.items() <= widest.sizes.items():
                raise self.reading.error(
                    f"{array.name} and {widest.name} run along different dimensions: "
                    f"{array.sizes} and {widest.sizes}. Name matching variables with columns=."
                )
        # The dimension of the first column, the frequency, goes last: each sweep is then whole.
        inner = list(next(iter(chosen.values())).sizes)[-1:]
        sizes = dict(sorted(widest.sizes.items(), key=lambda item: item[0] in inner))
        return {
            column: xr.Variable(list(array.sizes), self._valid(array))
            .set_dims(sizes)
            .values.ravel()
            for column, array in chosen.items()
        }

    def _valid(self, array: _Array) -> np.ndarray:
        values = array.values().reshape(list(array.sizes.values()))
        if values.dtype.kind not in "iufcM":
            raise self.reading.error(f"{array.name} does not hold numbers.")
        if values.dtype.kind in "cM":
            return values
        invalid = _is_invalid(values, array.attrs)
        if count := np.count_nonzero(invalid):
            self.reading.assume(f"{array.name}: {count} fill or out-of-range values are missing")
        return np.where(invalid, np.nan, values.astype(float))


def _is_invalid(values: np.ndarray, attrs: Mapping[str, Any]) -> np.ndarray:
    invalid = np.zeros(values.shape, dtype=bool)
    for name, beyond in (("FILLVAL", np.equal), ("VALIDMIN", np.less), ("VALIDMAX", np.greater)):
        limit = np.asarray(attrs.get(name, ""))
        if limit.dtype.kind in "iuf" and limit.size in (1, *values.shape[-1:]):
            # At the data's precision, or a float32 fill value would not equal its float64 label.
            with np.errstate(over="ignore"):
                limit = limit.astype(values.dtype) if values.dtype.kind == "f" else limit
            invalid |= beyond(values, limit.reshape(()) if limit.size == 1 else limit)
    return invalid


def _heading(array: _Array) -> str:
    unit = str(array.attrs.get("units", array.attrs.get("UNITS", ""))).strip()
    unit = unit.replace("(", "").replace(")", "")
    return f"{array.name} ({unit})" if unit and " since " not in unit else array.name


def cdf_arrays(source: Reading) -> Arrays:
    import cdflib

    def guarded(work: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return work(*arguments)
        except InputError:
            raise
        except Exception as error:  # cdflib passes on whatever its parser raises
            raise source.error(f"this CDF file is truncated or damaged ({error}).") from error

    def values(file: Any, name: str, attrs: Mapping[str, Any], is_time: bool) -> np.ndarray:
        data = np.asarray(file.varget(name))
        if not is_time:
            return data
        invalid = _is_invalid(data.real, attrs).ravel()
        times = np.full(data.size, np.datetime64("NaT", "ns"))
        times[~invalid] = cdflib.cdfepoch.to_datetime(data.ravel()[~invalid])
        return times

    def arrays(file: Any) -> Iterator[_Array]:
        info = file.cdf_info()
        described = {name: file.varattsget(name) for name in (*info.zVariables, *info.rVariables)}
        inquiries = {name: file.varinq(name) for name in described}
        for name, attrs in described.items():
            inquiry = inquiries[name]
            is_time = inquiry.Data_Type_Description.startswith(("CDF_EPOCH", "CDF_TIME"))
            sizes = {}
            if inquiry.Rec_Vary and inquiry.Last_Rec > 0:
                sizes[f"{inquiry.Last_Rec + 1} records"] = inquiry.Last_Rec + 1
            # Without DEPEND_n, axes of one length are taken to be the same axis.
            for size in inquiry.Dim_Sizes:
                sizes[f"{size} values" + "'" * (f"{size} values" in sizes)] = size
            if inquiry.Last_Rec >= 0:
                yield _Array(
                    name,
                    sizes,
                    attrs,
                    partial(guarded, _shaped, partial(values, file, name, attrs, is_time), sizes),
                )

    file = guarded(cdflib.CDF, source.path)
    attrs = {key: " ".join(map(str, value)) for key, value in guarded(file.globalattsget).items()}
    return Arrays(source, guarded(list, arrays(file)), attrs)


def _shaped(values: Callable[[], np.ndarray], sizes: dict[str, int]) -> np.ndarray:
    return values().reshape(list(sizes.values()))


def netcdf_arrays(source: Reading) -> Arrays:
    def walk(group: Any) -> Iterator[_Array]:
        for name, variable in group.variables.items():
            sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
            split = sizes.get(COMPLEX) == 2 and variable.dimensions[-1] == COMPLEX
            sizes = {dim: size for dim, size in sizes.items() if not (split and dim == COMPLEX)}
            path = f"{group.path}/{name}".lstrip("/")
            yield _Array(path, sizes, attributes_of(variable), partial(values, path, split))
        for child in group.groups.values():
            yield from walk(child)

    def values(path: str, split: bool) -> np.ndarray:
        with reading(source.path) as file, warnings.catch_warnings(action="ignore"):
            variable = file[path]
            variable.set_auto_maskandscale(True)
            data, attrs = variable[...], attributes_of(variable)
            if data.dtype.names == ("r", "i"):
                return np.asarray(data["r"] + 1j * data["i"])
            if " since " in str(attrs.get("units", "")):
                dated = {key: attrs[key] for key in ("units", "calendar") if key in attrs}
                raw = xr.Variable(variable.dimensions, _filled(data), dated)
                return np.asarray(xr.coders.CFDatetimeCoder().decode(raw).values)
        data = _filled(data)
        return np.ascontiguousarray(data, dtype=float).view(complex)[..., 0] if split else data

    with reading(source.path) as file:
        return Arrays(source, list(walk(file)), attributes_of(file))


def _filled(data: np.ndarray) -> np.ndarray:
    if np.ma.is_masked(data) and data.dtype.kind in "iuf":
        return np.ma.filled(data if data.dtype.kind == "f" else data.astype(float), np.nan)
    return np.asarray(data)
