"""Writes a Dataset as a CSV table, with a row for each point and a column for each variable."""

import csv
import re
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any, TextIO

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._results.convention import depends_on_convention, known_convention
from .._results.provenance import TIME_CONVENTIONS, caveats, export_caveats, is_computed
from .._results.variables import is_known, meaning
from .._sweep.blocks import block_slices

# These dimensions run along the antenna, and not over the points of a sweep.
_WIRE_DIMENSIONS = {"z", "z_norm", "segment", "edge"}
_BLOCK_ROWS = 20_000
# Some spreadsheets start a new cell at a semicolon, a tab or a line break, even inside quotes.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=\s*[=+\-@])")


def one_row_a_sweep(ds: xr.Dataset) -> xr.Dataset:
    """Keeps what does not depend on frequency, so that the table has one row for each sweep.

    A fit's `determined` becomes a variable for each parameter, and its outliers are counted.
    """
    result = ds.drop_dims(["frequency", "parameter", "other_parameter"], errors="ignore")
    if "determined" in ds and "parameter" in ds["determined"].dims:
        for index, name in enumerate(ds["parameter"].to_numpy().tolist()):
            result[f"{name}_determined"] = ds["determined"].variable.isel(parameter=index)
    if "outlier" in ds and "frequency" in ds["outlier"].dims and "n_outliers" not in ds:
        result["n_outliers"] = ds["outlier"].variable.sum("frequency", keep_attrs=False)
    if not result.data_vars:
        raise InputError("Every variable runs over frequency. per_sweep suits a fit or comparison.")
    return result


def named_variables(ds: xr.Dataset, variables: Sequence[str]) -> list[str]:
    """Checks the names that a user gave. The quality flag always goes with them."""
    names = [str(name) for name in ds.data_vars]
    variables = [variables] if isinstance(variables, str) else variables
    for name in variables:
        if name not in names:
            raise unknown_name("variable", name, names)
    flag = ["quality_flag"] if "quality_flag" in names else []
    return list(dict.fromkeys([*variables, *flag]))


def _chosen(ds: xr.Dataset, variables: Sequence[str] | None) -> list[str]:
    """Returns the variables to write: those named, or else all that have one value at a point."""
    names = [str(name) for name in ds.data_vars]
    if not names:
        raise InputError("The Dataset has no variables to export.")
    if variables:
        return named_variables(ds, variables)
    inner_dims = _WIRE_DIMENSIONS | {"parameter"}
    if "impedance" in names and "geometry_checksum" in ds.attrs:
        inner_dims |= set(map(str, ds.dims)) - set(ds["impedance"].dims)
    return [name for name in names if not inner_dims & set(ds[name].dims)] or names


def write_table(ds: xr.Dataset, variables: Sequence[str] | None, file: TextIO) -> None:
    """Writes the table a block of rows at a time, so that a lazy Dataset is never held whole."""
    names = _chosen(ds, variables)
    widest_first = sorted(names, key=lambda name: -ds[name].ndim)
    sizes = {str(dim): size for name in widest_first for dim, size in ds[name].sizes.items()}
    if "frequency" in sizes and not _WIRE_DIMENSIONS & sizes.keys():
        # The last dimension varies fastest, which keeps the rows of one spectrum together.
        sizes["frequency"] = sizes.pop("frequency")
    coords = [str(name) for name, each in ds.coords.items() if set(each.dims) <= sizes.keys()]
    leading = [*sizes, "frequency"] if "frequency" in coords else list(sizes)
    columns = {name: ds[name].variable for name in (*leading, *names, *coords)}

    # Numbering the spectra lets a reader tell them apart, whatever they are swept over.
    others = {dim: size for dim, size in sizes.items() if dim not in ds.get("frequency", ds).dims}
    if others and list(others) not in (["time"], ["altitude"]) and "sweep" not in columns:
        numbers = np.arange(prod(others.values())).reshape(list(others.values()))
        columns = {"sweep": xr.Variable(list(others), numbers)} | columns
    unknown = "unknown" if depends_on_convention(columns) else ""
    if convention := TIME_CONVENTIONS.get(known_convention(ds) or "", unknown):
        columns["time_convention"] = xr.Variable((), convention)
    caveat = _caveat(ds, [label for each in columns.items() for label in _column_names(*each)])
    if (caveat != "").any() and set(caveat.dims) <= sizes.keys():
        columns["caveat"] = caveat

    writer = csv.writer(LineFeedFile(file), lineterminator="\r\n")
    writer.writerow(label for name, each in columns.items() for label in _headings(name, each))
    for slices in block_slices(list(sizes.values()), _BLOCK_ROWS):
        block = dict(zip(sizes, slices, strict=True))
        shape = {dim: part.stop - part.start for dim, part in block.items()}
        parts = (
            each.isel(block, missing_dims="ignore").set_dims(shape) for each in columns.values()
        )
        writer.writerows(zip(*(cells for part in parts for cells in _cells(part)), strict=True))


def _caveat(ds: xr.Dataset, columns: list[str]) -> xr.Variable:
    """Returns the text of the column `caveat`. Each of several combined entries has its own."""
    own = [ds[name].dims for name in ("method", "caveat") if name in ds.coords]
    if "run" not in ds.coords or set(own) != {ds["run"].dims}:
        return xr.Variable((), "; ".join(export_caveats(ds, columns)))
    unmarked = ds.drop_attrs().assign_attrs(computed="true")
    if_computed = export_caveats(unmarked, columns)
    texts = []
    for index in np.ndindex(ds["run"].shape):
        run = ds.isel(dict(zip(ds["run"].dims, index, strict=True)))
        # A measurement has no method.
        is_model = run["method"].item() if "method" in run.coords else is_computed(ds)
        notes = [run["caveat"].item()] if "caveat" in run.coords else caveats(ds)
        if is_model:
            notes = if_computed + notes
        texts.append("; ".join(filter(None, notes)))
    return xr.Variable(ds["run"].dims, np.reshape(texts, ds["run"].shape))


class LineFeedFile:
    """Turns the CR LF that ends each row into a line feed.

    The csv module could write a line feed itself, but would then not quote a carriage return.
    """

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, row: str) -> None:
        self._file.write(row.removesuffix("\r\n") + "\n")


def _headings(name: str, variable: xr.Variable) -> Iterator[str]:
    """Yields the variable's heading with its unit, or two headings if it is complex."""
    unit = unit_of(name, variable)
    for column in _column_names(name, variable):
        yield as_text(column if unit == "1" else f"{column} ({unit})")


def _column_names(name: str, variable: xr.Variable) -> list[str]:
    return [f"{name}_real", f"{name}_imag"] if variable.dtype.kind == "c" else [name]


def unit_of(name: str, variable: xr.Variable) -> str:
    """Returns the unit to write: "1" for none, and "counts" for an uncalibrated magnitude."""
    usual = meaning(name).units if is_known(name) and variable.dtype.kind in "iufc" else None
    unit = variable.attrs.get("units", usual or "1")
    return "counts" if unit == "1" and usual == "ohm" else unit


def _cells(variable: xr.Variable) -> Iterator[list[Any]]:
    """Yields the cells of the variable's column, or of its two columns. NaN is an empty cell."""
    values = variable.to_numpy().ravel()
    if values.dtype.kind == "M":
        yield np.datetime_as_string(values, timezone="UTC").tolist()
    elif values.dtype.kind not in "biufc":
        yield [as_text(str(item)) for item in values.tolist()]
    else:
        for part in (values.real, values.imag) if values.dtype.kind == "c" else (values,):
            yield [item if item == item else "" for item in part.tolist()]


def as_text(text: str) -> str:
    """Inserts the apostrophe that stops a spreadsheet from running the text as a formula."""
    return _FORMULA.sub(r"\1'", text)
