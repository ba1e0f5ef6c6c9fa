"""The command `antxr compare`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer
import xarray as xr

from .._analysis.along import on_sweeps
from .._analysis.compare import compare as compare_measurement
from .._analysis.measured import SETTINGS, measured_values
from .._io.files import writable_target
from .._io.netcdf.save import save
from .._readers.profile import read_profile
from .._recipes.fitting import changed_recipe, descriptions_for
from .._solve.solve import solve_quietly
from .measurements import measurement_at
from .options import (
    Changes,
    Hints,
    Measurement,
    Overwrite,
    PlotFile,
    Port,
    Profile,
    Select,
    selected,
    settings,
    stated_keys,
)
from .plot import write_plot
from .terminal import say, say_assumptions, say_flags, say_table, say_title

# The model is solved at these offsets from a noise channel's centre, in shares of its width.
_ACROSS_A_CHANNEL = np.linspace(-0.5, 0.5, 7)


def compare(
    measurement: Measurement,
    recipe: Annotated[
        str | None, typer.Argument(help="A recipe with the antenna, medium and instrument.")
    ] = None,
    changes: Changes = None,
    profile: Profile = None,
    select: Select = None,
    port: Port = None,
    hints: Hints = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the comparison as netCDF.")
    ] = None,
    plot: PlotFile = None,
    overwrite: Overwrite = False,
) -> None:
    """Solve a recipe at a measurement's frequencies, and compare the two. Nothing is fitted."""
    for target in filter(None, (output, plot)):
        writable_target(target, overwrite)
    tables = settings(changes)
    stated = stated_keys(tables)
    data = selected(measurement_at(measurement, hints), select)
    # An angle or a field that is given with --set overrides the measurement's own.
    data = data.drop_vars(stated & set(SETTINGS), errors="ignore")
    start = changed_recipe(recipe, tables)
    plasma_profile = read_profile(profile) if profile else None
    described = descriptions_for(start, data, plasma_profile, (), stated)

    measured, instrument = measured_values(data), described["instrument"]
    antenna, medium = (on_sweeps(described[key], measured, []) for key in ("antenna", "medium"))
    width = instrument.channel_width if instrument and "voltage_noise" in measured else 0
    frequency = np.unique(np.outer(measured["frequency"], 1 + np.max(width) * _ACROSS_A_CHANNEL))
    model = solve_quietly(
        antenna, medium, frequency, method=described["method"], outputs="impedance", progress=True
    )
    model.attrs["title"] = start.table.get("title", model.attrs["title"])
    port = port or start.fit_options().get("port")
    result = compare_measurement(model, data, instrument=instrument, port=port)

    say_assumptions(result)
    _report(result)
    say_flags(result)
    if output:
        save(result, output, overwrite=overwrite)
        say(f"Wrote {output}")
    if plot:
        write_plot(result, plot, overwrite)


def _report(result: xr.Dataset) -> None:
    """Prints the misfits, a row for each spectrum."""
    say_title(result)
    names = ["n_points", "median_relative_residual", "rms_relative_residual"]
    summary = result[names].reset_coords(drop=True)
    labels = list(map(str, summary.dims))
    rows = (summary if labels else summary.expand_dims("row")).to_dataframe().reset_index()
    say_table(
        [*labels, "points", "median misfit", "rms misfit"],
        (
            (*values, f"{100 * median:.2g} %", f"{100 * rms:.3g} %")
            for *values, median, rms in rows[labels + names].itertuples(index=False)
        ),
    )
