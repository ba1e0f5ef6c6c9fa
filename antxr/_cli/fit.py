"""antxr fit."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
import xarray as xr

from .._analysis.fit import fit as fit_measurement
from .._errors import InputError, MissingHintError
from .._io.files import writable_target
from .._io.netcdf.save import save
from .._readers.measurement import read_measurement
from .._recipes.recipe import Recipe
from .._recipes.shipped import examples
from .._results.provenance import caveats
from .options import Hints, Overwrite, settings
from .plot import write_plot
from .terminal import say, say_table


def measurement_at(path: Path, hints: list[str] | None) -> xr.Dataset:
    """From a file, or from a shipped example's name."""
    try:
        return read_measurement(
            path if path.exists() else examples().get(str(path), path), **settings(hints)
        )
    except MissingHintError as error:
        form = "columns.QUANTITY=NAME" if error.hint == "columns" else f"{error.hint}=VALUE"
        raise InputError(f"{error} In the shell: --hint {form}") from None


def fit(
    measurement: Annotated[
        Path, typer.Argument(help="An instrument's file, or a shipped example's name.")
    ],
    recipe: Annotated[
        str | None, typer.Argument(help="A recipe, whose antenna and medium are the start.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="TABLE.KEY=VALUE",
            help="Set a value of the recipe, as in antenna.angle=45; repeat for more.",
        ),
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(
            help="A parameter to fit; repeat, or separate with commas [default: electron_density]."
        ),
    ] = None,
    hints: Hints = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the fit as netCDF.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the fit to a .png, .pdf, .svg or .html file.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit plasma parameters to a measured spectrum, or to each of many."""
    for target in filter(None, (output, plot)):
        writable_target(target, overwrite)
    data = measurement_at(measurement, hints)
    start = _start(recipe, settings(changes))
    names = [name.strip() for text in free or ["electron_density"] for name in text.split(",")]
    result = fit_measurement(
        data, start.antenna(), start.medium(), free=names, method=start.method(), progress=True
    )
    for assumption in data.attrs.get("assumptions", "").splitlines():
        say(f"Assumed: {assumption}", error=True)
    _report(result, names)
    if output:
        save(result, output, overwrite=overwrite)
        say(f"Wrote {output}")
    if plot:
        write_plot(result, plot, overwrite)


def _start(recipe: str | None, changes: dict[str, Any]) -> Recipe:
    if recipe is None and not changes:
        raise InputError(
            "Give a recipe with the antenna and the medium, or describe them with --set."
        )
    base = (
        Recipe.read(recipe)
        if recipe
        else Recipe({"antenna": {}, "medium": {"type": "cold_plasma"}})
    )
    table = dict(base.table)
    for key, value in changes.items():
        old = table.get(key)
        table[key] = old | value if isinstance(old, dict) and isinstance(value, dict) else value
    return Recipe(table, base.folder)


def _report(result: xr.Dataset, names: list[str]) -> None:
    say(" ".join([result.attrs["title"], *(f"({note})" for note in caveats(result))]))
    sizes = result["converged"].sizes
    rows = []
    for index in np.ndindex(*sizes.values()):
        point = result.isel(dict(zip(sizes, index, strict=True)))
        values = (
            f"{float(point[name]):.5g} ± {float(point[name + '_std']):.2g}"
            + ("" if point["determined"].sel(parameter=name) else " (not determined)")
            for name in names
        )
        misfit = f"{100 * float(point['median_relative_residual']):.2g} %"
        rows.append(
            [
                *(point[dim].to_numpy() for dim in sizes),
                *values,
                misfit,
                "yes" if point["converged"] else "NO",
            ]
        )
    headings = [
        f"{name} ({result[name].attrs['units']})" if "units" in result[name].attrs else str(name)
        for name in (*sizes, *names)
    ]
    say_table([*headings, "median misfit", "converged"], rows)
