"""`compare`: a model beside a measurement."""

from math import prod

import numpy as np
import xarray as xr

from .._errors import InputError
from .._results.provenance import global_attributes
from .._sweep.capacity import require_memory
from .residuals import described, measured_values, measurement_attributes, residuals, spectra

# Wide enough for a float32 to meet the float64 that it was rounded from.
_SAME = 2e-7
_BYTES_PER_POINT = 160
_MODEL_ATTRIBUTES = (
    "antenna",
    "medium",
    "method",
    "antenna_preset",
    "antenna_source",
    "assumed_dimensions",
    "synthetic",
)


def compare(model: xr.Dataset, measurement: xr.Dataset) -> xr.Dataset:
    """Model, measurement, residuals and misfits at the measured frequencies.

    There is one misfit for each point of the other dimensions. Between its own frequencies the
    model is interpolated linearly, so solve it at `measurement.frequency`, or finely enough for
    its resonances. Beyond them it is NaN, and `n_points` counts what was compared. A measurement
    without a phase is compared with the model's magnitude.
    """
    measured = measured_values(measurement)
    model = spectra("model", model)
    if "impedance" not in model:
        raise InputError("model holds no complex impedance. Are the two arguments swapped?")
    kept = [name for name in ("impedance", "quality_flag") if name in model]
    model = _on_shared_dimensions(model[kept].sortby("frequency"), measured)
    count = prod({**model.sizes, **measured.sizes}.values())
    require_memory(count * _BYTES_PER_POINT, f"A comparison of {count:,} points", "Select fewer.")

    known, wanted = model["frequency"].to_numpy(), measured["frequency"].to_numpy()
    below, above, share = _neighbours(known, wanted)
    if np.isnan(share).all():
        raise InputError(
            f"The model covers {known[0]:g} to {known[-1]:g} Hz, and the measurement "
            f"{wanted.min():g} to {wanted.max():g} Hz. Solve the model at measurement.frequency."
        )
    along = [name for name, each in model.coords.items() if "frequency" in each.dims]
    model = model.drop_vars(
        [*along, *(name for name in measured.coords if name in model.coords)], errors="ignore"
    ).load()
    lower, upper = model.isel(frequency=below), model.isel(frequency=above)
    weight = xr.DataArray(share, {"frequency": measured["frequency"].variable}, ["frequency"])
    impedance = lower["impedance"] + weight * (upper["impedance"] - lower["impedance"])
    values = {"impedance_model": impedance}
    if "quality_flag" in model:
        flags = lower["quality_flag"].fillna(1).astype(np.int16) | upper["quality_flag"].fillna(
            1
        ).astype(np.int16)
        values["quality_flag"] = flags.where(weight.notnull(), 0).astype(np.int16)

    result = described(values).merge(
        residuals(impedance, measured), compat="override", join="exact"
    )
    title = " against ".join(str(ds.attrs.get("title", "untitled")) for ds in (model, measurement))
    summary = "A modelled impedance beside a measured one, at the measured frequencies."
    result.attrs = global_attributes("comparison", title, summary, "compare")
    result.attrs |= {key: model.attrs[key] for key in _MODEL_ATTRIBUTES if key in model.attrs}
    result.attrs |= measurement_attributes(measurement)
    counts = {"n_interpolated": np.sum(share > 0), "n_outside_model": np.isnan(share).sum()}
    return result.assign_attrs({name: int(count) for name, count in counts.items()})


def _neighbours(known: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Indices into sorted `known` on each side, and the share of the upper one: NaN outside."""
    above = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    below = (above - 1).clip(min=0)
    nearest = np.where(np.abs(known[below] - wanted) < np.abs(known[above] - wanted), below, above)
    same = np.abs(known[nearest] - wanted) <= _SAME * np.abs(wanted)
    between = ~same & (wanted > known[0]) & (wanted < known[-1])
    below, above = np.where(between, below, nearest), np.where(between, above, nearest)
    share = np.where(same, 0.0, np.nan)
    share[between] = (wanted - known[below])[between] / (known[above] - known[below])[between]
    return below, above, share


def _on_shared_dimensions(model: xr.Dataset, measured: xr.Dataset) -> xr.Dataset:
    """The model's points that match the measurement's, along altitude or time, say."""
    for dim in (model.sizes.keys() & measured.sizes.keys()) - {"frequency"}:
        model = model.sortby(dim) if dim in model.coords else model
        known, wanted = model[dim].to_numpy(), measured[dim].to_numpy()
        if known.dtype.kind in "iuf" and wanted.dtype.kind in "iuf":
            rows, _, share = _neighbours(known.astype(float), wanted.astype(float))
            found = share == 0
        else:
            rows = model.get_index(dim).get_indexer(measured.get_index(dim))
            found = rows >= 0
        if not found.all():
            raise InputError(
                f"The measurement has {dim} = {wanted[~found][0]}, and the model does not. Solve "
                f"the model on measurement.{dim}, or select one {dim} from it."
            )
        model = model.isel({dim: rows})
    return model
