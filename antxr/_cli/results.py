"""The commands `antxr info` and `antxr export`, which read a saved result."""

from pathlib import Path
from typing import Annotated

import typer

from .._io.export import export as export_dataset
from .._io.netcdf.load import load_any_size
from .options import Convention, Overwrite, Result, Select, opened
from .terminal import describe, say


def info(file: Result) -> None:
    """Describe a file: its inputs, variables and flags."""
    describe(load_any_size(file))


def export(
    file: Result,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .csv, .cdf or .s1p; .s2p, ... for more ports.")
    ],
    variable: Annotated[
        list[str] | None,
        typer.Option(
            "--variable", "-v", help="A variable to write, such as sigma; repeat for more."
        ),
    ] = None,
    per_sweep: Annotated[
        bool, typer.Option("--per-sweep", help="One row a sweep, as suits a flight's fit.")
    ] = False,
    select: Select = None,
    convention: Convention = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a file's values as CSV, a time series as ISTP CDF, or one spectrum as Touchstone."""
    ds = opened(file, select, convention)
    export_dataset(ds, output, variables=variable, per_sweep=per_sweep, overwrite=overwrite)
    say(f"Wrote {output}")
