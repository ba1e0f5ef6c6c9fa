"""antxr info and export."""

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
        opened(file, select, convention), output, variables=variable, overwrite=overwrite
    )
    say(f"Wrote {output}")
