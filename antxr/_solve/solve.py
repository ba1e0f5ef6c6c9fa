"""`solve`: an antenna, a medium and a method in; a labelled Dataset out."""

import warnings
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, ValidityWarning, unknown_name
from .._inputs.antennas import Antenna
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Galerkin, Method
from .._inputs.parameters import Parameter
from .._results.provenance import global_attributes
from .._results.validity import flag_summary
from .._sweep.blocks import Progress
from .._sweep.grid import variable
from .._sweep.lazy import Chunks
from .._sweep.schedule import DERIVED_COORDINATES, make_sweep, run_stages
from .medium_stages import antenna_stage, medium_stages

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
        antenna: A `Rod`, `Dipole` or `Monopole`.
        medium: A `Medium` or `ColdPlasma`.
        frequency: Hz.
        method: `Galerkin` (the default) or `Collocation`.
        voltage: A rod's potential, or the voltage across the feed gap, V.
        n_samples: How many points along the antenna the distributions are sampled at.
        outputs: "all", or "impedance" to leave out the distributions and run far faster.
        chunks: "auto", a size, or sizes by dimension, for a lazy Dask-backed result.
        progress: True for a bar, or a function of (points done, points in all).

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
    """Warns at the line that called this function's caller."""
    if summary := flag_summary(ds):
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
    method = Galerkin() if method is None else method
    check_descriptions(antenna, medium, method)
    _check_options(n_samples, outputs)
    n_samples = int(n_samples)
    sweep = make_sweep(antenna, medium, method, voltage, frequency)
    coordinates = [*sweep.variables, *DERIVED_COORDINATES]

    length = sweep.variables[antenna.length_name]
    sampled = n_samples if outputs == "all" else None
    last = antenna_stage(antenna, medium, method, sampled, "z_norm" if length.ndim else "z")
    stages = [*medium_stages(medium), last]
    run_stages(stages, sweep, chunks, progress)

    coords = {name: sweep.variables[name] for name in coordinates} | sweep.labels
    coords["n_samples"] = variable("n_samples", (), np.array(n_samples))
    if sampled:
        coords |= _positions(antenna.shape.samples(sampled), length)
    results = [name for stage in reversed(stages) for name in stage.outputs if name not in coords]
    for name in antenna.origin.assumed if antenna.origin else ():
        coords[name].attrs["long_name"] += " (assumed)"
    return xr.Dataset(
        {name: sweep.variables[name] for name in results},
        coords,
        _attributes(antenna, medium, method, outputs),
    )


def check_descriptions(antenna: object, medium: object, method: object) -> None:
    for name, value, kind, example in (
        ("antenna", antenna, Antenna, "Rod, Dipole or Monopole"),
        ("medium", medium, Medium | ColdPlasma, "Medium or ColdPlasma"),
        ("method", method, Method, "Galerkin or Collocation"),
    ):
        if not isinstance(value, kind):
            raise InputError(f"{name} = {value!r:.60} must be made with antxr's {example}.")


def _check_options(n_samples: Any, outputs: Any) -> None:
    if not isinstance(outputs, str) or outputs not in ("all", "impedance"):
        raise unknown_name("value of outputs", outputs, ["all", "impedance"])
    if not (
        isinstance(n_samples, Real) and n_samples % 1 == 0 and 2 <= float(n_samples) <= MAX_SAMPLES
    ):
        raise InputError(
            f"n_samples = {n_samples!r:.60} must be one whole number from 2 to {MAX_SAMPLES:,}."
        )


def _positions(z_norm: np.ndarray, length: xr.Variable) -> dict[str, xr.Variable]:
    dim = "z_norm" if length.ndim else "z"
    z = np.multiply.outer(length.values, z_norm)
    return {
        "z": variable("z", (*map(str, length.dims), dim), z),
        "z_norm": variable("z_norm", [dim], z_norm),
    }


def _attributes(
    antenna: Antenna, medium: Medium | ColdPlasma, method: Method, outputs: str
) -> dict[str, Any]:
    place = "a cold magnetised plasma" if isinstance(medium, ColdPlasma) else "a uniaxial medium"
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
    return result
