"""The options that several commands share, and the reading of their NAME=VALUE arguments."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import typer
import xarray as xr

from .. import _units as units
from .._errors import InputError, unknown_name
from .._io.netcdf.load import load_any_size
from .._results.admission import to_convention

Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a file that is there.")]
Result = Annotated[Path, typer.Argument(metavar="FILE", help="A netCDF file written by antxr.")]
Select = Annotated[
    list[str] | None,
    typer.Option(
        "--select",
        "-s",
        metavar="NAME=VALUE",
        help="Keep the nearest point of a dimension, as in -s angle=45 or -s 'frequency=2 MHz'. "
        "Repeat a name to keep several.",
    ),
]
Convention = Annotated[
    str | None, typer.Option(help="physics, exp(-iwt), or engineering, exp(+jwt).")
]
Name = Annotated[str | None, typer.Option(help="The entry's name in the catalog.")]
Tags = Annotated[
    list[str] | None, typer.Option("--tag", help="A tag for the entry; repeat for more.")
]
Hints = Annotated[
    list[str] | None,
    typer.Option(
        "--hint",
        metavar="NAME=VALUE",
        help="How to read the file, as in frequency_unit=MHz or columns.resistance=R1.",
    ),
]
Measurement = Annotated[
    Path, typer.Argument(help="An instrument's file, or a shipped example's name.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="TABLE.KEY=VALUE",
        help="Set a value of the recipe, as in antenna.angle=45 or 'instrument.cable_length=3 m'; "
        "repeat for more.",
    ),
]
Open = Annotated[
    Path | None, typer.Option("--open", help="The sweep with nothing in the antenna's place.")
]
Short = Annotated[Path | None, typer.Option(help="The sweep with a short in its place.")]
Load = Annotated[Path | None, typer.Option(help="The sweep with a known load in its place.")]
LoadImpedance = Annotated[str, typer.Option(help="The impedance of that load.")]
Vacuum = Annotated[
    Path | None,
    typer.Option(help="In place of those three: a sweep of the antenna without plasma."),
]
Port = Annotated[
    str | None, typer.Option(help="The name of the structure's port that was measured.")
]
Profile = Annotated[
    Path | None, typer.Option(help="A file of the field or the plasma over altitude or time.")
]
PlotFile = Annotated[
    Path | None, typer.Option(help="Draw the result to a .png, .pdf, .svg or .html file.")
]


def pairs(texts: Iterable[str] | None) -> list[tuple[str, str]]:
    """Splits each NAME=VALUE at its first equals sign."""
    result = []
    for text in texts or ():
        name, separator, value = text.partition("=")
        if not separator or not name.strip():
            raise InputError(f"{text!r} must be written NAME=VALUE.")
        result.append((name.strip(), value))
    return result


def settings(texts: Iterable[str] | None) -> dict[str, Any]:
    """Reads NAME=VALUE arguments into a dictionary, where `a.b=1` sets b in the table a.

    A value is read as TOML if it is valid TOML, and is otherwise kept as text.
    """
    result: dict[str, Any] = {}
    for name, text in pairs(texts):
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            value = text
        table, dot, key = name.partition(".")
        if dot and isinstance(result.setdefault(table, {}), dict):
            result[table][key] = value
        else:
            result[name] = value
    return result


def stated_keys(tables: dict[str, Any]) -> set[str]:
    """Returns the keys that --set gave in any of a recipe's tables, such as "angle"."""
    return {key for table in tables.values() if isinstance(table, dict) for key in table}


def opened(file: Path, select: list[str] | None, convention: str | None) -> xr.Dataset:
    """Loads a result, and applies --select and --convention to it."""
    ds = selected(load_any_size(file), select)
    return to_convention(ds, convention) if convention else ds


def selected(ds: xr.Dataset, texts: Iterable[str] | None) -> xr.Dataset:
    """Keeps the points nearest to each NAME=VALUE. A name given only once loses its dimension."""
    wanted: dict[str, list[str]] = {}
    for name, text in pairs(texts):
        wanted.setdefault(name, []).append(text.strip())
    for name, values in wanted.items():
        along = [str(key) for key, each in ds.coords.items() if each.ndim == 1]
        if name not in (*along, *ds.dims):
            raise unknown_name(
                "dimension", name, dict.fromkeys([*along, *map(str, ds.dims)]) or ["(none)"]
            )
        rows = list(dict.fromkeys(_nearest(ds[name], text) for text in values))
        ds = ds.isel({ds[name].dims[0]: rows if len(values) > 1 else rows[0]})
    return ds


def _nearest(coordinate: xr.DataArray, text: str) -> int:
    """Returns the index of the value nearest to the text, and refuses one beyond the range."""
    name, values = str(coordinate.name), coordinate.to_numpy()
    if values.dtype.kind not in "iufcM":
        labels = [str(each) for each in values]
        if text not in labels:
            raise unknown_name(name, text, labels)
        return labels.index(text)
    wanted: Any
    if values.dtype.kind == "M":
        wanted = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce").to_datetime64()
    else:
        wanted = units.from_text(name, text, coordinate.attrs.get("units", "1"))
    index = int(np.argmin(np.abs(values - wanted)))
    # "frequency=2" for 2 MHz must not quietly become the sweep's first point.
    inside = values.dtype.kind == "c" or (
        not isinstance(wanted, complex) and values.min() <= wanted <= values.max()
    )
    if not inside and (
        values.dtype.kind == "M" or abs(values[index] - wanted) > 1e-6 * abs(wanted)
    ):
        raise InputError(
            f"{name} = {text} lies outside the file's "
            f"{values.min()} to {values.max()} {coordinate.attrs.get('units', '')}."
        )
    return index
