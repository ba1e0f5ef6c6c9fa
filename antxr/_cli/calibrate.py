"""The command `antxr calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from .._io.export import export
from .._io.files import writable_target
from .._io.netcdf.save import save
from .._recipes.fitting import changed_recipe
from .._recipes.recipe import Recipe
from .measurements import calibrated, measurement_at
from .options import (
    Changes,
    Hints,
    Load,
    LoadImpedance,
    Measurement,
    Open,
    Overwrite,
    Port,
    Short,
    Vacuum,
    settings,
)
from .terminal import say, say_assumptions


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
    if output.suffix.lower() in (".csv", ".s1p"):
        export(result, output, overwrite=overwrite)
    else:
        save(result, output, overwrite=overwrite)
    say(f"Wrote {output}, calibrated with {result.attrs['calibration']}")
