"""antxr plot."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from inspect import unwrap
from pathlib import Path
from typing import Annotated, Any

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
            help="spectrum, distributions, errors, convergence, map, potential, segments, "
            "comparison, profile, flight, spectrogram, structure, ports, axes or lines "
            "[default: what suits the file]."
        ),
    ] = None,
    select: Select = None,
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="An argument of the plot, as in form=magnitude-phase, quantity=admittance, "
            "variable=sigma, upright=true, plane=xy or view=[30,20].",
        ),
    ] = None,
    size: Annotated[
        str | None,
        typer.Option(
            help="A journal's column, single (85 mm) or double (170 mm); a width, as in 120mm; "
            "or a width and a height, as in 120mm,80mm."
        ),
    ] = None,
    dpi: Annotated[
        int | None, typer.Option(help="Of a PNG, and of colour maps in a PDF [default: 150].")
    ] = None,
    title: Annotated[
        str | None, typer.Option(help="In place of the file's own; '' leaves it out.")
    ] = None,
    convention: Convention = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw a file."""
    given = {"size": None if size is None else size.split(","), "dpi": dpi}
    saving = {name: value for name, value in given.items() if value is not None}
    with _no_garbage_collection():
        ds = opened(file, select, convention)
        ds = ds if title is None else ds.assign_attrs(title=title)
        write_plot(ds, output or file.with_suffix(".png"), overwrite, kind, option, **saving)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Searching what the libraries' imports make, then and at exit, is a quarter of the time."""
    atexit.register(gc.freeze)
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def write_plot(
    ds: xr.Dataset,
    output: Path,
    overwrite: bool,
    kind: str | None = None,
    options: list[str] | None = None,
    **saving: Any,
) -> None:
    writable_target(output, overwrite)
    from .. import plots

    # The plot's description, and not a HoloViews object: a static file then needs no HoloViews.
    drawing = unwrap(plots.plot)(ds, kind, **settings(options))
    plots.save(drawing, output, overwrite=overwrite, **saving)
    say(f"Wrote {output}")
