"""`solve`: an antenna, a medium and a method in; a labelled Dataset out."""

import warnings
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, ValidityWarning, unknown_name
from .._inputs.antennas import Antenna
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Method
from .._inputs.parameters import Parameter
from .._results.provenance import global_attributes, says_synthetic
from .._results.validity import summary_of_flags
from .._results.variables import DERIVED_COORDINATES, ION_PREFIX
from .._sweep.blocks import Progress
from .._sweep.grid import Sweep, variable
from .._sweep.lazy import Chunks
from .._sweep.schedule import run_stages
from .medium_stages import medium_stages, tensor_names
from .model import Model
from .models import make_sweep, model_for

MAX_SAMPLES = 1_000_000


def solve(
    antenna: Antenna,
    medium: Medium | ColdPlasma,
    frequency: Parameter,
    *,
    method: Method | None = None,
    voltage: Parameter = 1,
    n_samples: int = 1000,
    outputs: str = "all",
    chunks: Chunks = None,
    progress: Progress | bool | None = None,
) -> xr.Dataset:
    """Solve the quasi-static integral equation for the charge on an antenna.

    Results are in SI with time dependence exp(−iωt), so a capacitor has Im Z > 0. Any parameter
    given as a list becomes a dimension; DataArrays go in step along the dimensions they share.
    Points outside the model's limits are marked in `quality_flag` and counted in one
    `ValidityWarning`. A lazy result has the flags but cannot warn.

    Args:
        antenna: A `Rod`, `Dipole`, `Monopole` or `Structure`.
        medium: A `Medium`, `ColdPlasma` or `WarmPlasma`.
        frequency: Hz.
        method: `Galerkin` or `Collocation`. None is Galerkin's, on a mesh that suits the medium.
        voltage: A rod's potential, or the voltage across the feed gap, V.
        n_samples: How many points along the antenna the distributions are sampled at.
        outputs: "all", or "impedance" to leave out the distributions and run far faster.
        chunks: "auto", a size, or sizes by dimension, for a lazy Dask-backed result.
        progress: True for a bar, or a function of (points done, points in all).

    Returns:
        A Dataset with `impedance` (Ω), `quality_flag` and the other variables, each with its units
        and description. Every input is a coordinate. A `WarmPlasma` adds `voltage_noise` (V²/Hz)
        and `debye_length` (m).

    Raises:
        InputError: If an argument is refused, the medium or the method does not suit the antenna,
            or the result would not fit in memory.

    >>> import antxr as ax
    >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(), "100 kHz")
    >>> round(float(ds.impedance.imag), -1)
    46390.0
    """
    ds = solve_quietly(
        antenna,
        medium,
        frequency,
        method=method,
        voltage=voltage,
        n_samples=n_samples,
        outputs=outputs,
        chunks=chunks,
        progress=progress,
    )
    if chunks is None:
        warn_of_flags(ds)
    return ds


def warn_of_flags(ds: xr.Dataset) -> None:
    """Raises one `ValidityWarning` for any flagged points, at the line of the user's own call."""
    if summary := summary_of_flags(ds):
        warnings.warn(summary, ValidityWarning, stacklevel=3)


def solve_quietly(
    antenna: Antenna,
    medium: Medium | ColdPlasma,
    frequency: Parameter,
    *,
    method: Method | None = None,
    voltage: Parameter = 1,
    n_samples: int = 1000,
    outputs: str = "all",
    chunks: Chunks = None,
    progress: Progress | bool | None = None,
) -> xr.Dataset:
    """`solve` without the warning, for callers that report the flags themselves."""
    model = model_for(antenna, medium, method)
    _check_options(n_samples, outputs)
    n_samples = int(n_samples)
    sweep = make_sweep(model, medium, voltage, frequency)
    attrs = result_attributes(model, medium, sweep, outputs)
    coordinates = [*sweep.variables, *DERIVED_COORDINATES]

    sampled = n_samples if outputs == "all" else None
    stages = [*medium_stages(medium), model.stage(sweep, tensor_names(medium), sampled)]
    run_stages(stages, sweep, chunks, progress)

    coords = {name: sweep.variables[name] for name in coordinates} | sweep.labels
    coords["n_samples"] = variable("n_samples", (), np.array(n_samples))
    coords |= model.coordinates(sweep, sampled)
    # A user's own label, or dimension, takes the place of an output with its name.
    taken = {*coords, *sweep.sizes}
    results = [name for stage in reversed(stages) for name in stage.outputs if name not in taken]
    for name in antenna.origin.assumed if antenna.origin else ():
        if name in coords:
            coords[name].attrs["long_name"] += " (assumed)"
    return xr.Dataset(
        {name: sweep.variables[name] for name in results},
        coords,
        attrs,
    )


def _check_options(n_samples: Any, outputs: Any) -> None:
    if not isinstance(outputs, str) or outputs not in ("all", "impedance"):
        raise unknown_name("value of outputs", outputs, ["all", "impedance"])
    if not (
        isinstance(n_samples, Real) and n_samples % 1 == 0 and 2 <= float(n_samples) <= MAX_SAMPLES
    ):
        raise InputError(
            f"n_samples = {n_samples!r:.60} must be one whole number from 2 to {MAX_SAMPLES:,}."
        )


def result_attributes(
    model: Model, medium: Medium | ColdPlasma, sweep: Sweep, outputs: str
) -> dict[str, Any]:
    """The global attributes of a run, which `rerun` and the catalog read back."""
    antenna, method = model.antenna, model.method
    place = medium.in_words
    result = global_attributes(
        "run",
        f"{antenna.kind.capitalize()} in {place}",
        f"Impedance of a thin {antenna.kind} in {place}, from the quasi-static integral equation "
        f"for its charge, solved by the method of moments ({method.kind}). Every input is a "
        "coordinate. Check quality_flag before using a point.",
        "solve",
    )
    result |= {"antenna": antenna.kind, "medium": medium.kind, "method": method.kind}
    result["outputs"] = outputs
    if antenna.origin:
        result |= {"antenna_preset": antenna.origin.preset, "antenna_source": antenna.origin.source}
        if antenna.origin.assumed:
            result["assumed_dimensions"] = ", ".join(antenna.origin.assumed)
    if any(map(says_synthetic, sweep.variables.values())):
        result["synthetic"] = "true"
    # Without this, rerun would take a coordinate that was lost for one that was never given.
    optional = [name for each in (antenna, medium, method) for name in each.unrecorded_when_absent]
    if given := [n for n in sweep.variables if n in optional or n.startswith(ION_PREFIX)]:
        result["optional_inputs"] = " ".join(given)
    return result | model.attributes()
