"""Solves again from what a Dataset records."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.antennas import Antenna, Origin
from .._inputs.description import Description
from .._inputs.media import MEDIA, ColdPlasma, Medium
from .._inputs.methods import METHODS, Method
from .._results.admission import admit, flattened, to_convention, users_labels
from .._results.convention import convention_of
from .._results.variables import ION_PREFIX, ion_of
from .models import ANTENNAS, model_class
from .solve import solve_quietly, warn_of_flags

_KEPT_ATTRIBUTES = ("title", "summary", "recipe", "synthetic", "warning")


def rerun(ds: xr.Dataset) -> xr.Dataset:
    """Solve again, from nothing but a Dataset's coordinates and attributes.

    Args:
        ds: A result of `solve` or `fit`, or any selection from one.

    Returns:
        A result over the same points and in the same time convention, with the distributions at
        their full length.

    Raises:
        InputError: If the Dataset has lost an input, or does not record one antenna, medium and
            method.

    >>> import antxr as ax
    >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(), [1e5, 2e5], outputs="impedance")
    >>> bool((ax.rerun(ds).impedance == ds.impedance).all())
    True
    """
    result = rerun_quietly(ds)
    warn_of_flags(result)
    return result


def rerun_quietly(ds: xr.Dataset, outputs: str | None = None) -> xr.Dataset:
    """`rerun` without the warning, and with other `outputs` if they are given."""
    physics, stacked = flattened(admit(ds))
    antenna, medium, method = recorded_descriptions(physics)
    result = solve_quietly(
        antenna,
        medium,
        _recorded(physics, "frequency"),
        method=method,
        voltage=_recorded(physics, "voltage"),
        n_samples=int(_recorded(physics, "n_samples").max()),
        outputs=outputs or ds.attrs.get("outputs", "all"),
    )
    for dim in model_class(antenna.kind, medium.kind).labelled_dimensions:
        if dim in result.dims and dim in {*physics.coords} - users_labels(physics):
            if not np.isin(labels := physics[dim].to_numpy(), result[dim]).all():
                raise InputError(f"This Dataset's {dim} labels are not those of its structure.")
            result = result.sel({dim: labels})
    for name, again in list(result.variables.items()):
        if name in physics and again.ndim > 1 and set(again.dims) == set(physics[name].dims):
            result[name] = again.transpose(*physics[name].dims)
    for dim, levels in stacked.items():
        if all(name in result.coords and result[name].dims == (dim,) for name in levels):
            result = result.set_index({dim: tuple(levels)})
    result.attrs |= {key: physics.attrs[key] for key in _KEPT_ATTRIBUTES if key in physics.attrs}
    return to_convention(result, convention_of(ds))


def recorded_descriptions(ds: xr.Dataset) -> tuple[Antenna, Medium | ColdPlasma, Method]:
    """The antenna, medium and method of a run or a fit, with every parameter as a DataArray."""
    kinds = [str(ds.attrs.get(key)) for key in ("antenna", "medium", "method")]
    if kinds[0] not in ANTENNAS or kinds[1] not in MEDIA or kinds[2] not in METHODS:
        raise InputError(
            "This Dataset does not record one antenna, medium and method in its attributes, so it "
            "cannot be solved again. Pass a result of solve or fit."
        )
    ds = flattened(admit(ds))[0]
    for name in str(ds.attrs.get("optional_inputs", "")).split():
        _recorded(ds, name)

    # `solve` gave each label that it carried a long name. One without was assigned as an input.
    present = {*ds.variables} - {name for name in users_labels(ds) if "long_name" in ds[name].attrs}

    def arguments(description: type[Description]) -> dict[str, Any]:
        names = [
            name
            for name in description.parameter_names()
            if name in present or name not in description.unrecorded_when_absent
        ]
        return {name: _recorded(ds, name) for name in names}

    antenna, method = ANTENNAS[kinds[0]], METHODS[kinds[2]]
    medium: Medium | ColdPlasma
    plasma = MEDIA[kinds[1]]
    if issubclass(plasma, ColdPlasma):
        fractions = [str(name) for name in ds.variables if str(name).startswith(ION_PREFIX)]
        ions = {ion_of(name): _recorded(ds, name) for name in fractions}
        medium = plasma(**arguments(plasma), ions=ions)
    else:
        medium = _recorded_medium(ds)
    recorded = model_class(antenna.kind, medium.kind).recorded_antenna(
        antenna, ds, **arguments(antenna), origin=_origin(ds)
    )
    return recorded, medium, method(**arguments(method))


def _recorded_medium(ds: xr.Dataset) -> Medium:
    """A result's `Medium`, given by μ or as isotropic where that yields the recorded η.

    The new result then has the same dimensions as the old one.
    """
    epsilon, eta, mu = (_recorded(ds, name) for name in ("epsilon", "eta", "mu"))
    if "eta" not in ds.dims:
        if eta.variable.equals(epsilon.variable):
            return Medium(epsilon)
        hyperbolic = (-epsilon.variable / mu.variable**2).broadcast_equals(eta.variable)
        if hyperbolic and set(eta.dims) == {*epsilon.dims, *mu.dims} and bool((mu > 0).all()):
            return Medium(epsilon, mu=mu)
    return Medium(epsilon, eta)


def _recorded(ds: xr.Dataset, name: str) -> xr.DataArray:
    if name not in ds.variables:
        raise InputError(
            f"This Dataset has lost its {name} coordinate, so it cannot be solved again."
        )
    return ds[name]


def _origin(ds: xr.Dataset) -> Origin | None:
    if "antenna_preset" not in ds.attrs:
        return None
    assumed = str(ds.attrs.get("assumed_dimensions", "")).replace(",", " ").split()
    return Origin(ds.attrs["antenna_preset"], ds.attrs.get("antenna_source", ""), tuple(assumed))
