"""`fit`: the plasma parameters that a measured spectrum implies."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, ValidityWarning, unknown_name
from .._inputs.antennas import Antenna
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Method
from .._results.provenance import global_attributes
from .._results.validity import flag_summary
from .._solve.medium_stages import medium_stages
from .._solve.model import Model
from .._solve.models import make_sweep, model_for
from .._solve.solve import solve_quietly
from .._sweep.blocks import Progress
from .._sweep.progress import reporting
from .estimate import Estimate, estimate
from .residuals import described, measured_values, measurement_attributes, residuals
from .spectrum import Spectrum
from .spectrum_model import SpectrumModel
from .unknowns import FREE, unknown


def fit(
    measurement: xr.Dataset,
    antenna: Antenna,
    medium: Medium | ColdPlasma,
    *,
    free: Sequence[str] = ("electron_density",),
    method: Method | None = None,
    progress: Progress | bool | None = None,
    warn: bool = True,
) -> xr.Dataset:
    """Fit the model to each sweep of a measurement, by least squares after a global scan.

    The result has each free parameter, its standard deviation as `NAME_std`, `correlation`, the
    fitted `impedance`, the residuals, `converged`, `determined` and `describes_data`. One
    `ValidityWarning` says what cannot be trusted; the `verdict` attribute keeps its text.

    Args:
        measurement: With `impedance`, or only `impedance_magnitude`. Points are weighted by
            `impedance_uncertainty`; without it, all have the same relative error.
        antenna, medium: They give the start of the free parameters, and hold the rest. A value
            may be a DataArray along the measurement's sweeps, such as the field over altitude.
        free: Any of electron_density, collision_frequency, magnetic_field, sheath,
            shunt_capacitance and angle.
        method, progress: As for `solve`.
        warn: False leaves `verdict` to the caller.
    """
    model = model_for(antenna, medium, method)
    measured = measured_values(measurement)
    names = _free_names(free, medium)
    sizes = {str(dim): size for dim, size in measured["value"].sizes.items() if dim != "frequency"}
    starts = _inputs(model, medium, measured, sizes)

    estimates, tensor = [], medium_stages(medium)[0]
    with reporting(progress, "Fitting") as report:
        for start, spectrum in zip(starts, _spectra(measured), strict=True):
            band = measured["frequency"].to_numpy()
            unknowns = [unknown(name, start, band, model.size(start)) for name in names]
            estimates.append(estimate(SpectrumModel(model, tensor, start, unknowns), spectrum))
            if report:
                report(len(estimates), prod(sizes.values()))
    if all(np.isnan(each.value).all() for each in estimates):
        raise InputError(
            f"No sweep can be fitted: each needs more than {len(names)} measured values, and a "
            "value for every parameter of the antenna and the medium."
        )

    found = _gathered(estimates, names, sizes, measured)
    values = {name: found[name] for name in names}
    antenna, medium = _with(antenna, values), _with(medium, values)
    best = solve_quietly(antenna, medium, measured["frequency"], method=method, outputs="impedance")
    result = best.reset_coords(names).assign(found.drop_vars(names).data_vars)
    result = result.assign(
        residuals(best["impedance"].reset_coords(drop=True), measured, len(names)).data_vars
    )
    title = f"Fit to {measurement.attrs.get('title', 'a measurement')}"
    summary = f"{', '.join(names)} fitted by least squares; impedance is the model at those values."
    result.attrs = best.attrs | global_attributes("fit", title, summary, "fit")
    result.attrs |= measurement_attributes(measurement) | {"free": " ".join(names)}
    if verdict := _verdict(result):
        result.attrs["verdict"] = verdict
        if warn:
            warnings.warn(verdict, ValidityWarning, stacklevel=2)
    return result


def _free_names(free: Any, medium: Medium | ColdPlasma) -> list[str]:
    names = [free] if isinstance(free, str) else list(free or ())
    for name in names:
        if name not in FREE:
            raise unknown_name("free parameter", name, FREE)
        if name in ColdPlasma.parameter_names() and not isinstance(medium, ColdPlasma):
            raise InputError(f"{name} can be free only in a ColdPlasma, and this is a Medium.")
    if not names or len(set(names)) < len(names):
        raise InputError(f"free = {free!r} must name at least one parameter, and each once.")
    return names


def _inputs(
    model: Model,
    medium: Medium | ColdPlasma,
    measured: xr.Dataset,
    sizes: dict[str, int],
) -> list[dict[str, Any]]:
    """For each sweep, every input as one value."""
    sweep = make_sweep(model, medium, 1, 1)
    for dim, size in sweep.sizes.items():
        if dim not in sizes or dim in sweep.variables:
            raise InputError(
                f"The antenna, medium or method runs over {dim}, but a fit needs one value of each "
                "parameter for each sweep. Give one value, or a DataArray along the sweeps."
            )
        labels = sweep.labels.get(dim)
        if size != sizes[dim] or (labels is not None and not np.array_equal(labels, measured[dim])):
            raise InputError(
                f"A parameter runs over {dim} on another grid than the measurement. Put it on "
                f"that grid first, with profile.interp({dim}=measurement.{dim})."
            )
    columns = {
        name: each.set_dims(sizes).values.ravel().tolist() for name, each in sweep.variables.items()
    }
    starts = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for start in starts:
        model.require_mesh(start)
    return starts


def _spectra(measured: xr.Dataset) -> Iterator[Spectrum]:
    measured = measured.sortby("frequency")
    frequency = measured["frequency"].to_numpy()
    rows = {name: each.to_numpy().reshape(-1, len(frequency)) for name, each in measured.items()}
    for index, value in enumerate(rows["value"]):
        kept = np.isfinite(value)
        uncertainty = rows["uncertainty"][index] if "uncertainty" in rows else None
        if uncertainty is not None and np.isfinite(uncertainty).any():
            kept &= np.isfinite(uncertainty)
            yield Spectrum(frequency[kept], value[kept], uncertainty[kept])
        else:
            yield Spectrum(frequency[kept], value[kept], None)


def _gathered(
    estimates: list[Estimate], names: list[str], sizes: dict[str, int], measured: xr.Dataset
) -> xr.Dataset:
    def stacked(field: str, *own: str) -> xr.Variable:
        values = np.array([getattr(each, field) for each in estimates])
        return xr.Variable([*sizes, *own], values.reshape([*sizes.values(), *values.shape[1:]]))

    values: dict[str, Any] = {"parameter": names, "other_parameter": names}
    for index, name in enumerate(names):
        values[name] = stacked("value", "parameter").isel(parameter=index)
        values[f"{name}_std"] = stacked("std", "parameter").isel(parameter=index)
    values["correlation"] = stacked("correlation", "parameter", "other_parameter")
    values["determined"] = stacked("determined", "parameter")
    values |= {name: stacked(name) for name in ("converged", "describes_data")}
    return described(values).assign_coords(measured.drop_dims("frequency").coords)


def _with(description: Any, values: dict[str, xr.DataArray]) -> Any:
    own = {name: value for name, value in values.items() if name in description.parameter_names()}
    return replace(description, **own)


def _verdict(result: xr.Dataset) -> str:
    total = result["converged"].size

    def where(trouble: xr.DataArray) -> str:
        return f" in {int(trouble.sum())} of {total} sweeps" if total > 1 else ""

    troubles = [(~result["converged"], "The fit did not converge")]
    for name in result["parameter"].to_numpy().tolist():
        troubles.append(
            (~result["determined"].sel(parameter=name), f"The data do not determine {name}")
        )
    troubles.append(
        (
            ~result["describes_data"],
            "The residuals are not noise, so the model misses something",
        )
    )
    sentences = [f"{text}{where(trouble)}." for trouble, text in troubles if trouble.any()]
    return " ".join([*sentences, *filter(None, [flag_summary(result)])])
