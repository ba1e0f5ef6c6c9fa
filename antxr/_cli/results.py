"""antxr info, plot and export."""

from pathlib import Path
from typing import Annotated

import typer
import xarray as xr

from .._io.export import export as export_dataset
from .._io.files import writable_target
from .._io.netcdf.load import load_any_size
from .._results.door import to_convention
from .options import Convention, Overwrite, Result, Select, selected, settings
from .terminal import describe, say


def info(file: Result) -> None:
    """Describe a file: its inputs, variables and flags."""
    describe(load_any_size(file))


def _opened(file: Path, select: list[str] | None, convention: str | None) -> xr.Dataset:
    ds = selected(load_any_size(file), select)
    return to_convention(ds, convention) if convention else ds


def plot(
    file: Result,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .png, .pdf, .svg or .html file [default: FILE with .png]."
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            help="spectrum, distributions, errors, map, potential, segments, "
            "comparison, profile or lines [default: what suits the file]."
        ),
    ] = None,
    select: Select = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="An argument of the plot, as in form=magnitude-phase or variable=sigma.",
        ),
    ] = None,
    convention: Convention = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw a file."""
    ds = _opened(file, select, convention)
    write_plot(ds, output or file.with_suffix(".png"), overwrite, kind, option)


def write_plot(
    ds: xr.Dataset,
    output: Path,
    overwrite: bool,
    kind: str | None = None,
    options: list[str] | None = None,
) -> None:
    writable_target(output, overwrite)
    from .. import plots

    plots.save(plots.plot(ds, kind, **settings(options)), output, overwrite=overwrite)
    say(f"Wrote {output}")


def export(
    file: Result,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .csv or .s1p file.")],
    variable: Annotated[
        list[str] | None,
        typer.Option(
            "--variable", "-v", help="A variable for the table, such as sigma; repeat for more."
        ),
    ] = None,
    select: Select = None,
    convention: Convention = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a file's values as CSV, or one spectrum as Touchstone."""
    export_dataset(
        _opened(file, select, convention), output, variables=variable, overwrite=overwrite
    )
    say(f"Wrote {output}")
