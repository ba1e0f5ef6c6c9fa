"""antxr calibrate, and the options that antxr fit shares with it."""

from pathlib import Path
from typing import Annotated, Any

import typer
import xarray as xr

from .._analysis.calibrate import calibrate as calibrate_measurement
from .._errors import InputError, MissingHintError
from .._io.export import export
from .._io.files import writable_target
from .._io.netcdf.save import save
from .._readers.measurement import read_measurement
from .._recipes.fitting import changed_recipe
from .._recipes.recipe import Recipe
from .._recipes.shipped import examples
from .options import Hints, Overwrite, settings
from .terminal import say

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
LoadImpedance = Annotated[str, typer.Option(help="Of that load.")]
Vacuum = Annotated[
    Path | None,
    typer.Option(help="In place of those three: a sweep of the antenna without plasma."),
]
Port = Annotated[
    str | None, typer.Option(help="The name of the structure's port that was measured.")
]


def measurement_at(path: Path, hints: list[str] | None) -> xr.Dataset:
    """From a file, or from a shipped example's name."""
    try:
        return read_measurement(
            path if path.exists() else examples().get(str(path), path), **settings(hints)
        )
    except MissingHintError as error:
        form = "columns.QUANTITY=NAME" if error.hint == "columns" else f"{error.hint}=VALUE"
        raise InputError(f"{error} In the shell: --hint {form}") from None


def calibrated(
    data: xr.Dataset,
    files: dict[str, Path | None],
    hints: list[str] | None,
    load_impedance: str,
    described: dict[str, Any],
) -> xr.Dataset:
    """`described` has the antenna, port and method, which a sweep without plasma needs."""
    sweeps = {name: measurement_at(path, hints) for name, path in files.items() if path}
    arguments: dict[str, Any] = sweeps | (described if "vacuum" in sweeps else {})
    return calibrate_measurement(data, load_impedance=load_impedance, **arguments)


def say_assumptions(ds: xr.Dataset) -> None:
    for assumption in ds.attrs.get("assumptions", "").splitlines():
        say(f"Assumed: {assumption}", error=True)


def calibrate(
    measurement: Measurement,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .nc, .csv or .s1p file.")],
    recipe: Annotated[
        str | None, typer.Argument(help="For --vacuum: a recipe with the antenna.")
    ] = None,
    open_: Open = None,
    short: Short = None,
    load: Load = None,
    load_impedance: LoadImpedance = "50 ohm",
    vacuum: Vacuum = None,
    changes: Changes = None,
    port: Port = None,
    hints: Hints = None,
    overwrite: Overwrite = False,
) -> None:
    """Take the instrument out of a measurement, with open, short and load or a vacuum sweep."""
    writable_target(output, overwrite)
    described = {}
    if vacuum:
        start = changed_recipe(recipe, settings(changes))
        # A sheath has no effect without plasma, so its table and the medium are not needed.
        bare = Recipe(
            {key: each for key, each in start.table.items() if key != "sheath"}, start.folder
        )
        port = port or start.fit_options().get("port")
        described = {"antenna": bare.antenna(), "method": start.method(), "port": port}
    files = {"open": open_, "short": short, "load": load, "vacuum": vacuum}
    result = calibrated(measurement_at(measurement, hints), files, hints, load_impedance, described)
    say_assumptions(result)
    (export if output.suffix.lower() in (".csv", ".s1p") else save)(
        result, output, overwrite=overwrite
    )
    say(f"Wrote {output}, calibrated with {result.attrs['calibration']}")
