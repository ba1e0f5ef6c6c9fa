"""`compare`: sets a solved model beside a measurement, and computes the residuals."""

import warnings
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, ValidityWarning
from .._inputs.instrument import Instrument, instrument_or_ideal
from .._recipes.presets import outdated_preset
from .._results.admission import users_labels
from .._results.provenance import global_attributes, is_synthetic
from .._results.validity import flag_bits
from .._sweep.capacity import require_memory
from .._sweep.grid import Sweep
from .along import on_sweeps
from .matching import by_preference, located, neighbours, same_labels
from .measured import (
    NOISE,
    measured_values,
    measurement_attributes,
    port_number,
    require_gain,
    spectra,
)
from .residuals import as_read, described, in_channels, noise_as_read, residuals

_BYTES_PER_POINT = 160
# With fewer of the model's frequencies than this in a noise channel, its mean is doubtful.
_POINTS_A_CHANNEL = 3
_MODEL_ATTRIBUTES = (
    "antenna",
    "medium",
    "method",
    "antenna_preset",
    "antenna_source",
    "assumed_dimensions",
)
_SWEEP_LABELS = ("altitude", "time", "sweep")


def compare(
    model: xr.Dataset,
    measurement: xr.Dataset,
    *,
    instrument: Instrument | None = None,
    port: str | None = None,
) -> xr.Dataset:
    """Compares a solved model with a measurement, at the measured frequencies.

    There is one misfit for each point of the other dimensions. Between its own frequencies the
    model is interpolated linearly, so solve it at `measurement.frequency`, or finely enough for
    its resonances. Beyond them it is NaN, and `n_points` counts what was compared. The residual is
    of what was measured: the impedance, or its magnitude, resistance, reactance or phase.

    A measurement that holds only `voltage_noise` is compared with a warm model's noise, averaged
    over the instrument's `channel_width`. For that the model needs several frequencies a channel.

    Where the model runs over a coordinate of the measurement, such as altitude, each sweep meets
    the model's point with its value. A label on which the two differ is kept as `model_NAME`.

    Args:
        model: A result of `solve`.
        measurement: From `read_measurement`, or another result that stands in for one.
        instrument: The circuit through which the model is read. None reads it as it is.
        port: The name of the port that was measured, if the model has several.

    Returns:
        A Dataset with `impedance_model` or `voltage_noise_model`, the measured values as
        `NAME_measured`, `residual` (model minus measurement), `relative_residual`, and their rms
        and median over frequency.

    Raises:
        InputError: If the two share no frequency, their other coordinates cannot be matched, or
            the model lacks what was measured.

    Examples:
        >>> import antxr as ax
        >>> model = ax.solve(ax.Dipole(1, "1 mm"), ax.Medium(), [1e6, 2e6], outputs="impedance")
        >>> ds = ax.compare(model, model, instrument=ax.Instrument(gain=1.1))
        >>> round(float(ds.rms_relative_residual), 6)
        0.1
    """
    measured, circuit = measured_values(measurement), instrument_or_ideal(instrument)
    require_gain(measured, circuit)
    is_noise = NOISE in measured
    model = spectra("model", model, with_noise=is_noise)
    if "impedance" not in model:
        raise InputError("model holds no complex impedance. Are the two arguments swapped?")
    if is_noise and not {NOISE, "shunt_capacitance"} <= model.variables.keys():
        raise InputError(
            "The measurement is of noise, and the model holds no voltage_noise with its "
            "shunt_capacitance. Solve it in a WarmPlasma."
        )
    model_is_synthetic = is_synthetic(model)
    model = _on_port(model.drop_vars("impedance_uncertainty", errors="ignore"), port, measured)
    model = _without_clashing_labels(_at_measured_labels(model, measured), measured)
    settings = Sweep(on_sweeps(circuit, measured, []).parameters())
    model_dims = (model.sizes.keys() - measured.sizes.keys()) | {"frequency"}
    if clashing := [dim for dim in settings.sizes if dim in model_dims]:
        raise InputError(
            f"The instrument runs over {clashing[0]}, as the model does. Give one value."
        )
    sizes: dict[Any, int] = {**model.sizes, **measured.sizes}
    count = prod((sizes | settings.sizes).values())
    require_memory(count * _BYTES_PER_POINT, f"A comparison of {count:,} points", "Select fewer.")

    known, wanted = model["frequency"].to_numpy(), measured["frequency"].to_numpy()
    below, above, share = neighbours(known, wanted)
    if np.isnan(share).all():
        raise InputError(
            f"The model covers {known.min():g} to {known.max():g} Hz, and the measurement "
            f"{wanted.min():g} to {wanted.max():g} Hz. Solve the model at measurement.frequency."
        )
    model = model.load()
    if is_noise:
        model[NOISE] = noise_as_read(model, settings.variables)
    model = model.drop_vars(
        [name for name, each in model.coords.items() if "frequency" in each.dims]
    )
    lower, upper = model.isel(frequency=below), model.isel(frequency=above)
    weight = xr.DataArray(share, {"frequency": measured["frequency"].variable}, ["frequency"])
    name = NOISE if is_noise else "impedance"
    read = lower[name] + weight * (upper[name] - lower[name])
    notes: list[str] = []
    if not is_noise:
        read = as_read(read, settings.variables)
    elif width := _channel_width(circuit):
        notes = _channel_notes(known, wanted[~np.isnan(share)], width)
        if len(known) > 1:
            read = in_channels(model[NOISE], known, wanted, width).where(weight.notnull())
    for note in outdated_preset(model.attrs, measurement):
        warnings.warn(note, ValidityWarning, stacklevel=2)
        notes.append(note)
    result = residuals(read, measured)
    if "quality_flag" in model:
        flags = (flag_bits(lower) | flag_bits(upper)).where(weight.notnull(), 0).astype(np.int16)
        result["quality_flag"] = described({"quality_flag": flags.variable})["quality_flag"]
    recorded = {} if instrument is None else settings.variables | settings.labels
    result = result.assign_coords({**model.coords, **recorded, **measured.coords})

    title = " against ".join(str(ds.attrs.get("title", "untitled")) for ds in (model, measurement))
    quantity = "noise spectrum" if is_noise else "impedance"
    summary = f"A modelled {quantity} beside a measured one, at the measured frequencies."
    result.attrs = global_attributes("comparison", title, summary, "compare")
    result.attrs |= {key: model.attrs[key] for key in _MODEL_ATTRIBUTES if key in model.attrs}
    result.attrs |= measurement_attributes(measurement, *notes)
    if model_is_synthetic:
        result.attrs["synthetic"] = "true"
    counts = {"n_interpolated": np.sum(share > 0), "n_outside_model": np.isnan(share).sum()}
    return result.assign_attrs({name: int(count) for name, count in counts.items()})


def _channel_width(instrument: Instrument) -> float:
    if np.ndim(instrument.channel_width):
        raise InputError("channel_width must be one number: a share of each channel's frequency.")
    return float(instrument.channel_width)


def _channel_notes(known: np.ndarray, wanted: np.ndarray, width: float) -> list[str]:
    """Warns of the channels that the model's frequencies are too sparse to average over."""
    low, high = (np.searchsorted(np.sort(known), wanted * (1 + s * width / 2)) for s in (-1, 1))
    sparse = np.count_nonzero(high - low < _POINTS_A_CHANNEL)
    if not sparse:
        return []
    note = (
        f"The model has fewer than {_POINTS_A_CHANNEL} frequencies in {sparse} of {len(wanted)} "
        "channels, so a narrow peak is averaged poorly there. Solve it on a finer grid."
    )
    warnings.warn(note, ValidityWarning, stacklevel=3)
    return [note]


def _on_port(model: xr.Dataset, port: str | None, measured: xr.Dataset) -> xr.Dataset:
    """Selects the measured port, unless the measurement has a dimension `port` of its own."""
    if port is None and "port" in {*measured.dims, *users_labels(model)}:
        return model
    ports = tuple(map(str, np.atleast_1d(model["port"]))) if "port" in model.coords else ()
    number = port_number(port, ports)
    return model.isel(port=number) if "port" in model.dims else model


def _at_measured_labels(model: xr.Dataset, measured: xr.Dataset) -> xr.Dataset:
    """Selects the model's point for each sweep of the measurement, by altitude or time, say.

    Only frequency is interpolated, so the model must have a point at every sweep's label.
    """
    for dim in [str(each) for each in model.dims if each != "frequency"]:
        labels = [str(name) for name, each in model.coords.items() if each.dims == (dim,)]
        common = [
            name for name in (dim, *_SWEEP_LABELS) if name in labels and name in measured.coords
        ]
        if not common:
            if measured.sizes.get(dim, model.sizes[dim]) != model.sizes[dim]:
                raise InputError(
                    f"The model has {model.sizes[dim]} points along {dim}, and the measurement "
                    f"{measured.sizes[dim]}, with no coordinate by which to match them."
                )
            continue
        name = by_preference(dim, common)[0]
        known, wanted = model[name].variable, measured[name].variable
        if same_labels(name, known, wanted):
            continue
        rows, _, share = located(name, known, wanted, "The model")
        if "frequency" in wanted.dims or (share != 0).any():
            raise InputError(
                f"The measurement has {name} = {wanted.values[share.values != 0].flat[0]}, and the "
                f"model does not. Solve the model on measurement.{name}, or select one {dim} "
                "from it."
            )
        model = (
            model.drop_vars(name).drop_indexes({dim} & {*model.indexes} - {name}).isel({dim: rows})
        )
    return model


def _without_clashing_labels(model: xr.Dataset, measured: xr.Dataset) -> xr.Dataset:
    """Drops the model's coordinates that the measurement has too.

    One on which the two differ is kept as `model_NAME`. But a model for a single altitude, time or
    sweep other than the measurement's is refused, as that is probably a wrong selection.
    """
    both = [str(name) for name in model.coords if name in measured.coords and name != "frequency"]
    differing = [
        name
        for name in both
        if not same_labels(name, model[name].variable, measured[name].variable)
    ]
    single = [
        name
        for name in _SWEEP_LABELS
        if name in both and model[name].ndim == 0 and measured[name].ndim == 0
    ]
    if single and set(single) <= set(differing):
        name = single[0]
        raise InputError(
            f"The model is for {name} = {model[name].values}, and the measurement for "
            f"{measured[name].values}. Select the same one; or, to compare them all the same, "
            f"pass model.drop_vars({name!r})."
        )
    own = {f"model_{name}": model[name].variable.to_base_variable() for name in differing}
    for each in own.values():
        each.attrs = {key: text for key, text in each.attrs.items() if key != "standard_name"}
        each.attrs["long_name"] = f"the model's {each.attrs.get('long_name', 'label')}"
    return model.drop_vars(both).assign_coords(own)
