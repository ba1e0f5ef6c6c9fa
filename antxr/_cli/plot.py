"""antxr plot."""

from pathlib import Path
from typing import Annotated

import typer
import xarray as xr

from .._io.files import writable_target
from .options import Convention, Overwrite, Result, Select, opened, settings
from .terminal import say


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
    ds = opened(file, select, convention)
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
