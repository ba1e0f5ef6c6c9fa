"""antxr fit."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
import xarray as xr

from .._analysis.fit import fit as fit_measurement
from .._analysis.fitting.run.setup import RESPONSE
from .._analysis.measured import SETTINGS
from .._errors import InputError
from .._io.export import export
from .._io.files import writable_target
from .._io.netcdf.save import save
from .._readers.profile import read_profile
from .._recipes.fitting import changed_recipe, descriptions_for
from .cluster import cluster
from .measurements import calibrated, measurement_at
from .options import (
    Changes,
    Hints,
    Load,
    LoadImpedance,
    Measurement,
    Open,
    Overwrite,
    PlotFile,
    Port,
    Profile,
    Short,
    Vacuum,
    pairs,
    settings,
    stated_keys,
)
from .plot import write_plot
from .terminal import say, say_assumptions, say_table, say_title

_MOST_ROWS = 50
"""A flight of more sweeps is summed up."""


def fit(
    measurement: Measurement,
    recipe: Annotated[
        str | None, typer.Argument(help="A recipe, whose antenna and medium are the start.")
    ] = None,
    changes: Changes = None,
    free: Annotated[
        list[str] | None,
        typer.Option(
            help="A parameter to fit in each sweep; repeat, or separate with commas "
            "[default: the recipe's, or electron_density]."
        ),
    ] = None,
    shared: Annotated[
        list[str] | None,
        typer.Option(help="A parameter with one value for all sweeps, or response; as --free."),
    ] = None,
    uncertainty: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="One standard deviation, as in 'radius=0.5 mm' or gain=5%; repeat for more.",
        ),
    ] = None,
    band: Annotated[
        str | None,
        typer.Option(metavar="LOW,HIGH", help="Fit only these frequencies, as in '8 kHz,95 kHz'."),
    ] = None,
    profile: Profile = None,
    open_: Open = None,
    short: Short = None,
    load: Load = None,
    load_impedance: LoadImpedance = "50 ohm",
    vacuum: Vacuum = None,
    port: Port = None,
    hints: Hints = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Fit in this many processes.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Fit on a running Dask cluster.")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(help="Keep each sweep's fit here; the same command goes on from it."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the fit as netCDF.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(help="Write one row a sweep to a .csv file.")
    ] = None,
    plot: PlotFile = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit plasma parameters to a measured spectrum, or to each of many."""
    targets = [writable_target(each, overwrite) for each in (output, table, plot) if each]
    if checkpoint and writable_target(checkpoint, overwrite=True) in targets:
        raise InputError("--checkpoint needs a file of its own.")
    if table and table.suffix.lower() != ".csv":
        raise InputError(f"--table writes CSV, so {table} must end in .csv.")
    tables = settings(changes)
    stated = stated_keys(tables)
    data = measurement_at(measurement, hints)
    data = data.drop_vars(stated & set(SETTINGS), errors="ignore")
    start = changed_recipe(recipe, tables)
    options = _options(start.fit_options(), free, shared, uncertainty, port)
    options["band"] = band.split(",") if band else start.fit_options().get("band")
    fitted = [*options["free"], *options["shared"]]
    known = read_profile(profile) if profile else None
    described = descriptions_for(start, data, known, fitted, stated)
    files = {"open": open_, "short": short, "load": load, "vacuum": vacuum}
    if any(files.values()):
        own = {key: described[key] for key in ("antenna", "method")} | {"port": options["port"]}
        data = calibrated(data, files, hints, load_impedance, own)

    options |= {"chunks": "auto" if workers or scheduler else None, "checkpoint": checkpoint}
    with cluster(workers, scheduler):
        result = fit_measurement(data, **described, **options, progress=True, warn=False)
    say_assumptions(result)
    _report(result, options["free"], [name for name in options["shared"] if name != RESPONSE])
    if "verdict" in result.attrs:
        say(f"Warning: {result.attrs['verdict']}", error=True)
    if output:
        save(result, output, overwrite=overwrite)
        say(f"Wrote {output}")
    if table:
        export(result, table, per_sweep=True, overwrite=overwrite)
        say(f"Wrote {table}")
    if plot:
        write_plot(result, plot, overwrite)


def _options(
    recipe: dict[str, Any],
    free: list[str] | None,
    shared: list[str] | None,
    uncertainty: list[str] | None,
    port: str | None,
) -> dict[str, Any]:
    """The recipe's [fit], with what the command says in its place."""
    asked = {
        key: [name.strip() for text in texts for name in text.split(",") if name.strip()]
        for key, texts in (("free", free), ("shared", shared))
        if texts
    }
    taken = {name for names in asked.values() for name in names}
    kept = {
        key: [name for name in recipe.get(key, []) if name not in taken]
        for key in ("free", "shared")
    }
    if "free" not in recipe and "electron_density" not in (*taken, *kept["shared"]):
        kept["free"] = ["electron_density"]
    spreads = recipe.get("uncertainty", {}) | dict(pairs(uncertainty))
    return kept | asked | {"uncertainty": spreads, "port": port or recipe.get("port")}


def _report(result: xr.Dataset, free: list[str], shared: list[str]) -> None:
    say_title(result)
    for name in shared:
        say(f"Shared {_heading(result, name)}: {_values(result, name)[0]}")
    if RESPONSE in result.data_vars:
        low, high = result[RESPONSE].min().item(), result[RESPONSE].max().item()
        say(f"Shared response: from {low:.3g} to {high:.3g}")
    trusted = result["trusted"]
    is_long = trusted.size > _MOST_ROWS
    if is_long:
        _say_summary(result, free)
    else:
        _say_rows(result, free)
    with_errors = shared if is_long else [*free, *shared]
    if any((result[f"{name}_systematic"] > 0).any() for name in with_errors):
        sources = "; ".join(filter(None, ["the model's error", result.attrs["uncertainty"]]))
        say(f"Each value is ± noise ± systematic, which is from {sources}.")
    if trusted.ndim:
        say(f"{int(trusted.sum()):,} of {trusted.size:,} sweeps are trusted.")
    if is_long:
        say("--table FILE.csv writes a row for each.")


def _say_rows(result: xr.Dataset, free: list[str]) -> None:
    labels = list(result["trusted"].dims)
    if "altitude" in result.coords and {*result["altitude"].dims} <= {*labels} - {"altitude"}:
        labels.append("altitude")
    columns: dict[str, Any] = {_heading(result, n): _column(result, result[n]) for n in labels}
    columns |= {_heading(result, name): _values(result, name) for name in free}
    columns["median misfit"] = [
        f"{100 * each:.2g} %" if each == each else "-"
        for each in _column(result, result["median_relative_residual"])
    ]
    columns["outliers"] = _column(result, result["outlier"].sum("frequency"))
    reasons = _column(result, result["reason"])
    columns["trusted"] = [f"NO: {each}" if each else "yes" for each in reasons]
    say_table(list(columns), zip(*columns.values(), strict=True))


def _say_summary(result: xr.Dataset, free: list[str]) -> None:
    """Each parameter's range over the trusted sweeps, and why the other sweeps are not trusted."""
    trusted, rows = _column(result, result["trusted"]), []
    for name in free if trusted.any() else ():
        values = _column(result, result[name])[trusted]
        errors = _column(result, np.hypot(result[f"{name}_std"], result[f"{name}_systematic"]))
        numbers = [*np.percentile(values, [0, 50, 100]), np.median(errors[trusted])]
        rows.append([_heading(result, name), *(f"{each:.3g}" for each in numbers)])
    if rows:
        say_table(["in the trusted sweeps", "lowest", "median", "highest", "median error"], rows)
    reasons = _column(result, result["reason"])[~trusted]
    if counts := Counter(part for reason in reasons for part in reason.split("; ")):
        say_table(["not trusted", "sweeps"], counts.most_common())


def _column(result: xr.Dataset, array: Any) -> np.ndarray:
    """The array's value for each sweep."""
    sizes = dict(result["trusted"].sizes)
    return array.variable.to_base_variable().set_dims(sizes).values.ravel()


def _heading(result: xr.Dataset, name: Any) -> str:
    unit = result[name].attrs.get("units", "1")
    return str(name) if unit == "1" else f"{name} ({unit})"


def _values(result: xr.Dataset, name: str) -> list[str]:
    arrays = [result[name + suffix] for suffix in ("", "_std", "_systematic")]
    arrays.append(result["determined"].sel(parameter=name))
    rows = zip(*(_column(result, each) for each in arrays), strict=True)
    return [_with_errors(*row) for row in rows]


def _with_errors(value: float, std: float, systematic: float, determined: bool) -> str:
    if np.isnan(value):
        return "-"
    text = f"{value:.5g} ± {std:.2g}" + (f" ± {systematic:.2g}" if systematic else "")
    return text if determined else f"{text} (not determined)"
