"""A measurement, as comparisons, calibrations and fits need it."""

from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._inputs.instrument import Instrument
from .._inputs.parameters import checked
from .._results.admission import admit, flattened, require_complex, users_labels
from .._results.provenance import is_computed, is_synthetic
from .._results.variables import PLACES, attributes, is_known, meaning

NOISE = "voltage_noise"
QUANTITIES = (
    "impedance",
    "impedance_magnitude",
    "resistance",
    "reactance",
    "impedance_phase",
    NOISE,
)
"""An uncertainty and a residual are those of the first that is there."""
SETTINGS = ("angle", "azimuth", "magnetic_field")
"""The inputs that a measurement may bring."""
_CARRIED = ("source_file", "source_sha256", "assumptions", "calibration")


def spectra(name: str, ds: xr.Dataset, with_noise: bool = False) -> xr.Dataset:
    """The Dataset's spectra in SI and the physics convention, with `frequency` a dimension.

    Noise is kept if it is the only quantity, or with `with_noise`.
    """
    ds = admit(ds, name, convention=None, si=False)
    if not quantities(ds):
        raise InputError(f"{name} holds none of {', '.join(QUANTITIES)}.")
    require_complex(ds, name)
    kept = ["impedance"] if "impedance" in ds else [n for n in quantities(ds) if n != NOISE]
    extras = ["impedance_uncertainty", "quality_flag"] if kept else ["quality_flag"]
    if with_noise or not kept:
        extras.append(NOISE)
    kept += [each for each in extras if each in ds.data_vars]
    ds = flattened(admit(ds, name, convention=None)[kept])[0]
    ds = admit(ds, name, si=False)
    if "frequency" not in ds.coords or ds["frequency"].dims not in ((), ("frequency",)):
        raise InputError(f"{name} must run over a dimension called frequency.")
    ds = ds if "frequency" in ds.dims else ds.expand_dims("frequency")
    if any("frequency" not in ds[each].dims or not ds[each].size for each in quantities(ds)):
        raise InputError(f"{name} holds no values over frequency.")
    frequency = checked("frequency", ds["frequency"]).to_numpy()
    return ds.assign_coords(frequency=("frequency", frequency, attributes("frequency")))


def quantities(ds: xr.Dataset) -> list[str]:
    return [name for name in QUANTITIES if name in ds.data_vars]


def sweep_sizes(measured: xr.Dataset) -> dict[str, int]:
    sizes = measured[quantities(measured)[0]].sizes
    return {str(dim): size for dim, size in sizes.items() if dim != "frequency"}


def measured_values(measurement: xr.Dataset, name: str = "measurement") -> xr.Dataset:
    """The quantities and any `uncertainty`, over (sweeps, frequency), with only their own labels.

    Two that make up the impedance are joined. A magnitude or a noise of zero is no reading: it
    becomes NaN, and `zeros` counts those of each sweep.
    """
    ds = spectra(name, measurement)
    names = quantities(ds)
    arrays = dict(zip(names, xr.broadcast(*(ds[each] for each in names)), strict=True))
    unit = {each: str(ds[each].attrs.get("units", meaning(each).units)) for each in names}
    if {"resistance", "reactance"} <= arrays.keys():
        arrays, unit = {"impedance": arrays["resistance"] + 1j * arrays["reactance"]}, {}
    elif {"impedance_magnitude", "impedance_phase"} <= arrays.keys():
        phasor = np.exp(1j * np.radians(arrays["impedance_phase"].astype(float)))
        arrays = {"impedance": arrays["impedance_magnitude"].clip(min=0) * phasor}
        unit = {"impedance": unit["impedance_magnitude"]}

    result = xr.Dataset()
    for each, array in arrays.items():
        values = array.astype(complex if each == "impedance" else float).compute()
        is_positive = each in ("impedance_magnitude", NOISE)
        lost = values <= 0 if is_positive else (values == 0) & (each == "impedance")
        result[each] = values.where(np.isfinite(values) & ~lost)
        result[each].attrs = {"units": unit.get(each, "ohm")}
        result["zeros"] = result.get("zeros", lost.sum("frequency"))
    if "impedance_uncertainty" in ds:
        result["uncertainty"] = _uncertainty(
            ds["impedance_uncertainty"], result[next(iter(arrays))]
        )

    # A model that stands in for a measurement brings its inputs, which are not the fit's.
    own = (*PLACES, "sweep", *result.dims, *users_labels(ds))
    own += () if is_computed(measurement) else SETTINGS
    inputs = [each for each in result.coords if is_known(str(each)) and each not in own]
    return result.drop_vars(inputs).transpose(..., "frequency").load()


def within_band(measured: xr.Dataset, band: Any) -> xr.Dataset:
    """The points between two frequencies, or all of them if `band` is None."""
    if band is None:
        return measured
    is_pair = isinstance(band, list | tuple | np.ndarray) and len(band) == 2
    if not is_pair or any(np.ndim(each) for each in band):
        raise InputError(f'band = {band!r:.60} must be two frequencies, as in ("8 kHz", "95 kHz").')
    low, high = (float(checked("frequency", each)) for each in band)
    frequency = measured["frequency"].to_numpy()
    if not (inside := (frequency >= low) & (frequency <= high)).any():
        raise InputError(
            f"The band from {low:g} to {high:g} Hz holds none of the measurement's frequencies, "
            f"which run from {frequency.min():g} to {frequency.max():g} Hz."
        )
    return measured.isel(frequency=inside)


def _uncertainty(given: xr.DataArray, first: xr.DataArray) -> xr.DataArray:
    own = first.attrs["units"]
    unit = given.attrs.get("units", own)
    if unit != own and (own, unit) != ("degree", "ohm"):
        raise InputError(f"impedance_uncertainty is in {unit!r}, and {first.name} in {own!r}.")
    if not set(given.dims) <= set(first.dims):
        raise InputError(f"impedance_uncertainty has a dimension that {first.name} lacks.")
    values = given.broadcast_like(first).astype(float).compute()
    if ((values <= 0) & first.notnull()).any():
        raise InputError(
            "impedance_uncertainty holds a value that is not positive. Mend it, or drop the "
            "variable with drop_vars."
        )
    return values.where(values > 0).assign_attrs(units=unit)


def is_uncalibrated(measured: xr.Dataset) -> bool:
    return measured[quantities(measured)[0]].attrs["units"] == "1"


def require_gain(measured: xr.Dataset, instrument: Instrument, other_way: str = "") -> None:
    if is_uncalibrated(measured) and not instrument.states_gain:
        raise InputError(
            "The measurement is uncalibrated (its units are '1'), so it needs a gain. Give "
            f"instrument=Instrument(gain=...), in counts for one ohm{other_way}; or calibrate it."
        )


def port_number(port: Any, ports: tuple[str, ...]) -> int:
    """The index of the port with this name. An antenna with only one port needs no name."""
    if port is None and len(ports) > 1:
        raise InputError(f"Choose the port that was measured: port= one of {', '.join(ports)}.")
    if port is not None and not ports:
        raise InputError(f"port = {port!r:.60}, but this antenna has one feed, which has no name.")
    if port is not None and (not isinstance(port, str) or port not in ports):
        raise unknown_name("port", port, ports)
    return 0 if port is None else ports.index(port)


def measurement_attributes(measurement: xr.Dataset, *notes: str) -> dict[str, Any]:
    """The measurement's attributes that a result keeps. `notes` are added to its assumptions."""
    carried = {key: measurement.attrs[key] for key in _CARRIED if key in measurement.attrs}
    if notes:
        carried["assumptions"] = "\n".join(filter(None, [carried.get("assumptions"), *notes]))
    made = is_computed(measurement) or is_synthetic(measurement)
    return carried | ({"synthetic": "true"} if made else {})
