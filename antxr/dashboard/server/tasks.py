"""What the views have the worker processes do. Nothing here imports Panel."""

from math import ceil, log
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import antxr as ax

from ..._inputs.parameters import checked
from ..._solve.solve import solve_quietly
from ..._solve.structure_view import view_of
from ..._sweep.blocks import Progress

_POINTS_A_CHANNEL, _MOST_FREQUENCIES = 8, 20_000


class SolvedPoint(NamedTuple):
    ds: xr.Dataset
    python: str
    monopoles: dict[str, dict[str, Any]]
    """For each port that is a probe on a body: the [antenna] of the Monopole like it."""


def solve_point(recipe: ax.Recipe) -> SolvedPoint:
    """Solves a structure at one frequency, and finds the Monopole like each of its probes."""
    ds = recipe.solve(warn=False)
    structure: Any = recipe.antenna()
    field = view_of(ds).field
    monopoles = {}
    for port, (plus, minus) in structure.ports.items():
        wire, *others = structure.conductors[plus]
        is_probe = isinstance(wire, ax.Wire) and len(wire.points) == 2 and not others
        has_body = any(not isinstance(p, ax.Wire) for p in structure.conductors.get(minus, ()))
        if is_probe and has_body:
            span = np.subtract(*wire.points)
            length = float(np.linalg.norm(span))
            angle = np.degrees(np.arccos(min(abs(span @ field) / length, 1)))
            monopoles[port] = {
                "type": "monopole",
                "length": round(length, 12),
                "radius": wire.radius,
                "angle": round(float(angle), 9),
            } | {
                name: float(ds[name])
                for name in ax.Monopole.parameter_names()
                if name in structure.parameters() and name != "angle"
            }
    return SolvedPoint(ds, recipe.to_python(), monopoles)


def solve_sweep(recipe: ax.Recipe, progress: Progress) -> tuple[xr.Dataset, str]:
    """Solves the recipe, and writes its script, which needs any surfaces to be read."""
    return recipe.solve(progress=progress, warn=False), recipe.to_python()


def calibrated_in_vacuum(
    measurement: xr.Dataset, vacuum: xr.Dataset, recipe: ax.Recipe
) -> xr.Dataset:
    model: dict[str, Any] = {"antenna": recipe.antenna(), "method": recipe.method()}
    return ax.calibrate(measurement, vacuum=vacuum, port=recipe.table["fit"].get("port"), **model)


FIT_CALL = """\
ds = ax.fit(
    measurement, recipe.antenna(measurement), recipe.medium(measurement),
    instrument=recipe.instrument(), method=recipe.method(), **recipe.fit_options(),
)
"""


def fitted(
    measurement: xr.Dataset,
    recipe: ax.Recipe,
    checkpoint: str | None,
    progress: Progress | None = None,
) -> xr.Dataset:
    return ax.fit(
        measurement,
        recipe.antenna(measurement),
        recipe.medium(measurement),
        instrument=recipe.instrument(),
        method=recipe.method(),
        **recipe.fit_options(),
        checkpoint=checkpoint,
        progress=progress,
        warn=False,
    )


def compare_call(sweep: xr.Dataset, recipe: ax.Recipe) -> str:
    """The statements that do what `compared` does."""
    grid = _channel_grid(sweep, recipe)
    frequency = f"np.geomspace{grid!r}" if grid else "measurement.frequency"
    return f"""\
import numpy as np

model = ax.solve(
    recipe.antenna(measurement), recipe.medium(measurement), {frequency},
    method=recipe.method(), outputs="impedance",
)
ds = ax.compare(model, measurement, instrument=recipe.instrument(), **recipe.fit_options())
"""


def _channel_grid(sweep: xr.Dataset, recipe: ax.Recipe) -> tuple[float, float, int] | None:
    """The ends and the number of frequencies that resolve a noise receiver's channels, if any."""
    width = recipe.table.get("instrument", {}).get("channel_width", 0)
    if not (width := float(checked("channel_width", width))):
        return None
    low = float(sweep["frequency"].min()) * (1 - width / 2)
    high = float(sweep["frequency"].max()) * (1 + width)
    return low, high, min(ceil(_POINTS_A_CHANNEL * log(high / low) / width), _MOST_FREQUENCIES)


def compared(sweep: xr.Dataset, recipe: ax.Recipe) -> xr.Dataset:
    """Compares one sweep with the recipe's model. Its [fit] holds at most a port."""
    grid = _channel_grid(sweep, recipe)
    model = solve_quietly(
        recipe.antenna(sweep),
        recipe.medium(sweep),
        np.geomspace(*grid) if grid else np.atleast_1d(sweep["frequency"].to_numpy()),
        method=recipe.method(),
        outputs="impedance",
    ).assign_attrs(title="Model")
    return ax.compare(model, sweep, instrument=recipe.instrument(), **recipe.fit_options())
