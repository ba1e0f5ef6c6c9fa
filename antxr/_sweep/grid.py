"""The sweep rule: a number is a scalar, a list is a dimension, a DataArray brings its own."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _units as units
from .._errors import InputError
from .._results.variables import (
    INPUT_NAMES,
    ION_PREFIX,
    PLACES,
    UNRESERVED,
    VARIABLES,
    attributes,
    is_namesake,
)

# The coordinates of antxr's own that follow a DataArray into a result.
_LABELS = (*PLACES, "sweep", "run", "electron_temperature", "speed", "azimuth")
_OWN_DIMENSIONS = ("segment", "edge", "complex")


def variable(name: str, dims: Iterable[str], values: Any, **extra: Any) -> xr.Variable:
    """A variable with its attributes from the table.

    Built by xarray's fast path: the usual one imports Dask, which takes longer than a solve.
    """
    dims = tuple(dims)
    if dims == (name,) and values.dtype.kind != "U":
        return xr.IndexVariable(dims, pd.Index(values), attributes(name) | extra, fastpath=True)
    return xr.Variable(dims, values, attributes(name) | extra, fastpath=True)


def place_variable(name: str, dims: Iterable[str], values: np.ndarray) -> xr.Variable:
    """A time, altitude, latitude, longitude or sweep number. A time may be plain seconds."""
    attrs = attributes(name)
    if name == "time" and values.dtype.kind != "M":
        attrs = {"long_name": "time", "description": "as the source counts it", "units": "s"}
    return xr.Variable(tuple(dims), values, attrs)


class Sweep:
    """Checked parameters as variables over named dimensions, with the labels that they brought.

    A label is a coordinate of a DataArray that the user gave, such as its altitudes.
    """

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.sizes: dict[str, int] = {}
        self.variables: dict[str, xr.Variable] = {}
        self.labels: dict[str, xr.Variable] = {}
        for name, value in parameters.items():
            if isinstance(value, xr.DataArray):
                dims = [str(dim) for dim in value.dims]
                self.variables[name] = variable(name, dims, value.to_numpy(), **value.attrs)
            else:
                self.variables[name] = variable(name, [name] * np.ndim(value), np.asarray(value))
            self._add_dimensions(name)
        for name, value in parameters.items():
            if isinstance(value, xr.DataArray):
                self._add_labels(name, value)
        if "frequency" in self.sizes:
            self.sizes["frequency"] = self.sizes.pop("frequency")

    def aligned(self, names: Iterable[str]) -> tuple[list[str], dict[str, Any]]:
        """The dimensions that these variables span, and their arrays with one axis for each."""
        chosen = {name: self.variables[name] for name in names}
        dims = [dim for dim in self.sizes if any(dim in each.dims for each in chosen.values())]
        arrays = {}
        for name, each in chosen.items():
            order = [each.dims.index(dim) for dim in dims if dim in each.dims]
            axes = tuple(slice(None) if dim in each.dims else None for dim in dims)
            arrays[name] = each.data.transpose(order)[(*axes, ...)]
        return dims, arrays

    def _add_dimensions(self, name: str) -> None:
        for dim, size in self.variables[name].sizes.items():
            if dim not in (*INPUT_NAMES, *UNRESERVED) and _is_reserved(str(dim)):
                raise reserved_dimension(name, str(dim))
            if self.sizes.setdefault(str(dim), size) != size:
                raise _different_grids(name, str(dim))

    def _add_labels(self, name: str, array: xr.DataArray) -> None:
        for key, coordinate in array.coords.items():
            label, values = str(key), coordinate.variable
            is_users = label not in self.variables and is_namesake(label, values)
            # To a cold plasma the temperature is no parameter, and keeps its own unit.
            is_input = label in (self.variables if label == "electron_temperature" else INPUT_NAMES)
            if label in array.dims and is_input and not is_users:
                if label != name:
                    self._add_swept_label(name, label, coordinate)
            elif label in self.labels and not _same_labels(self.labels[label], values):
                if label in array.dims:
                    raise _different_grids(name, label)
            elif is_users or not (_is_reserved(label) or label in self.variables):
                self.labels[label] = _described(label, values)

    def _add_swept_label(self, name: str, label: str, coordinate: xr.DataArray) -> None:
        """Adds a dimension that is named for a parameter, which must then hold its values.

        An ε given over frequency is an example.
        """
        numbers, unit = coordinate.to_numpy(), VARIABLES[label].units
        if unit and "units" in coordinate.attrs:
            numbers = units.convert(label, numbers, str(coordinate.attrs["units"]), unit)
        values = variable(label, [label], numbers.astype(str) if unit is None else numbers)
        known = self.variables.get(label, self.labels.get(label))
        if known is None:
            self.labels[label] = values
        elif not known.equals(values):
            raise InputError(
                f"{name} runs along {label!r}, but at other values than {label} is given. "
                f"Pass its own {label} coordinate as {label}, or rename the dimension."
            )


def _is_reserved(name: str) -> bool:
    known = name in VARIABLES or name in _OWN_DIMENSIONS or name.startswith(ION_PREFIX)
    return known and name not in _LABELS


def _described(name: str, label: xr.Variable) -> xr.Variable:
    result = label.copy(deep=False)
    known = name in {*_LABELS} - UNRESERVED and (name != "time" or label.dtype.kind == "M")
    defaults = attributes(name) if known else {"long_name": name}
    # A label's unit is only ever the one that its owner gave.
    result.attrs = {key: text for key, text in defaults.items() if key != "units"} | label.attrs
    return result


def _same_labels(first: xr.Variable, second: xr.Variable) -> bool:
    units = {each.attrs["units"] for each in (first, second) if "units" in each.attrs}
    return len(units) < 2 and first.equals(second)


def reserved_dimension(name: str, dim: str) -> InputError:
    return InputError(f"{name} has a dimension called {dim!r}, a name that results use. Rename it.")


def _different_grids(name: str, dim: str) -> InputError:
    return InputError(
        f"{name} and another parameter both run along {dim!r}, but on different grids. Put them "
        "on one: ColdPlasma.from_profile does so for profiles, and interp_like for any DataArray."
    )
