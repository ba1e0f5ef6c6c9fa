"""`calibrate`: removes the instrument from a measurement, by what it read for known loads."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .. import _units as units
from .._errors import InputError, ValidityWarning
from .._inputs.antennas import Antenna
from .._inputs.media import Medium
from .._inputs.methods import Method
from .._parameters.table import PARAMETERS
from .._physics.instrument import behind_standards
from .._results.provenance import TIME_CONVENTIONS, global_attributes
from .._solve.models import model_for
from .._solve.solve import solve_quietly
from .matching import neighbours
from .measured import (
    NOISE,
    measured_values,
    measurement_attributes,
    port_number,
    quantities,
    spectra,
)
from .residuals import described

_REAL_OR_IMAGINARY = ("resistance", "reactance")


def calibrate(
    measurement: xr.Dataset,
    *,
    open: xr.Dataset | None = None,
    short: xr.Dataset | None = None,
    load: xr.Dataset | None = None,
    load_impedance: Any = 50,
    vacuum: xr.Dataset | None = None,
    antenna: Antenna | None = None,
    port: str | None = None,
    method: Method | None = None,
) -> xr.Dataset:
    """Removes the instrument from a measurement, by standards or by a sweep without plasma.

    The open-short-load method puts three standards in the antenna's place, and removes any linear
    circuit, cable and gain included. If m is a reading of the antenna,

        Z = Z_load (m − short)(open − load)/((load − short)(open − m)).

    With one sweep of the antenna without plasma, Z = m Z_vacuum/vacuum, where antxr computes
    Z_vacuum. That removes a gain and a phase at each frequency, but no cable, and needs the
    antenna's true `shunt_capacitance`. It suits a magnitude or a phase alone too.

    The standards must be measured at the measurement's frequencies. Repeated sweeps of one are
    averaged. A measurement that is calibrated already gives a `ValidityWarning`.

    Args:
        measurement: The readings of the antenna, from `read_measurement`.
        open: The readings with nothing in the antenna's place.
        short: The readings with a short circuit in its place.
        load: The readings with a known load in its place.
        load_impedance: The impedance of that load, Ω: one value, or a DataArray over frequency.
        vacuum: The readings of the antenna without plasma, in place of the three standards.
        antenna: With `vacuum`, the antenna whose Z_vacuum is computed.
        port: With `vacuum`, the name of the port that was measured, if there are several.
        method: With `vacuum`, the method that computes Z_vacuum. None is that of `solve`.

    Returns:
        The measurement at the antenna's terminals, in ohms (a phase in degrees), with time
        dependence exp(−iωt). Any `impedance_uncertainty` is carried through to first order, and the
        attribute `calibration` says what was done.

    Raises:
        InputError: If neither the three standards nor `vacuum` and `antenna` are given; if a
            standard lacks one of the frequencies, is in another unit, or equals another standard;
            or if the method cannot correct the quantity that was measured.

    Examples:
        >>> import antxr as ax
        >>> read = {name: ax.read_measurement(ax.examples()[f"synthetic-lab-{name}"])
        ...         for name in ("probe", "open", "short", "load")}
        >>> ax.calibrate(read.pop("probe"), **read).calibration
        'open, short and a load of 50 ohm'
    """
    measured = measured_values(measurement)
    if NOISE in measured:
        raise InputError(
            "calibrate corrects an impedance, and this measurement is of noise. Give the "
            "receiver's gain to compare or fit, as instrument=Instrument(gain=...)."
        )
    standards = {"open": open, "short": short, "load": load}
    given = {name: each for name, each in standards.items() if each is not None}
    if len(given) == 3 and vacuum is None and antenna is None:
        corrected, factor = _by_standards(measured, given, load_impedance)
        if np.ndim(load_impedance):
            how = "open, short and a load of given impedance"
        else:
            how = f"open, short and a load of {_load(load_impedance, measured):g} ohm"
    elif not given and vacuum is not None and antenna is not None:
        known = _in_vacuum(antenna, measured, port, method)
        corrected, factor = _by_vacuum(measured, vacuum, known)
        given, how = {"vacuum": vacuum}, f"a sweep of the {antenna.kind} without plasma"
    else:
        raise InputError("calibrate needs either open, short and load, or vacuum and antenna.")

    if earlier := measurement.attrs.get("calibration"):
        message = (
            f"This measurement is calibrated already, with {earlier}. Standards that were read "
            "through the instrument remove it a second time: give them the raw measurement."
        )
        warnings.warn(message, ValidityWarning, stacklevel=2)
        how = f"{earlier}; and again with {how}"

    name = quantities(measured)[0]
    values: dict[str, Any] = {name: corrected.where(np.isfinite(corrected))}
    if "uncertainty" in measured:
        in_degrees = measured["uncertainty"].attrs["units"] == "degree"
        if name == "impedance_phase" and not in_degrees:
            raise InputError("To calibrate a phase alone, give impedance_uncertainty in degree.")
        values["impedance_uncertainty"] = (measured["uncertainty"] * factor).where(factor > 0)
    result = described(values).transpose(..., "frequency")
    if name == "impedance_phase" and "uncertainty" in measured:
        result["impedance_uncertainty"].attrs["units"] = "degree"
    title = f"{measurement.attrs.get('title', 'A measurement')}, calibrated"
    result.attrs = global_attributes("measurement", title, f"Calibrated with {how}.", "calibrate")
    result.attrs |= measurement_attributes(measurement) | {"calibration": how}
    if any("synthetic" in measurement_attributes(each) for each in given.values()):
        result.attrs["synthetic"] = "true"
    return result


def _by_standards(
    measured: xr.Dataset, standards: dict[str, xr.Dataset], load_impedance: Any
) -> tuple[xr.DataArray, xr.DataArray]:
    """Returns the impedance Z by the open-short-load method, and |dZ/dm| for its uncertainty.

    Both are over (sweeps, frequency). With Y the admittance read for the open,

        dZ/dm = Z_load (1 − load·Y)(1 − short·Y)/((load − short)(1 − m·Y)²).
    """
    if "impedance" not in measured:
        raise InputError(
            "Open, short and load correct only a complex impedance. Calibrate this measurement "
            "with vacuum and antenna, or fit its instrument."
        )
    # An open's admittance is what averages well, and a short's impedance.
    with np.errstate(all="ignore"):
        open_admittance, short, load = (
            _standard(name, each, measured, inverted=name == "open")
            for name, each in standards.items()
        )
        for name, alike in (
            ("open and short", np.isclose(open_admittance * short, 1)),
            ("open and load", np.isclose(open_admittance * load, 1)),
            ("short and load", np.isclose(short, load, atol=0)),
        ):
            if alike.all():
                raise InputError(f"{name} hold the same values, so they calibrate nothing.")
        reading, true_load = measured["impedance"], _load(load_impedance, measured)
        slope = (1 - load * open_admittance) * (1 - short * open_admittance) / (load - short)
        factor = abs(true_load * slope) / abs(1 - reading * open_admittance) ** 2
        return true_load * behind_standards(reading, open_admittance, short, load), factor


def _by_vacuum(
    measured: xr.Dataset, vacuum: xr.Dataset, known: np.ndarray
) -> tuple[xr.DataArray, Any]:
    """Returns the readings m times Z_vacuum/vacuum, and the factor by which their errors grow.

    `known` is the computed Z_vacuum in ohms, over frequency. A magnitude takes the modulus of the
    ratio, and a phase has its argument added.
    """
    name = quantities(measured)[0]
    if name in _REAL_OR_IMAGINARY:
        raise InputError(f"A sweep without plasma cannot calibrate a {name} alone. Fit its gain.")
    read = _standard("vacuum", vacuum, measured)
    if name == "impedance_phase":
        turned = measured[name] + np.angle(known / read, deg=True)
        return (turned + 180) % 360 - 180, xr.ones_like(turned)
    factor = known / read if name == "impedance" else np.abs(known / read)
    return measured[name] * factor, xr.ones_like(measured[name], float) * np.abs(factor)


def _in_vacuum(
    antenna: Antenna, measured: xr.Dataset, port: str | None, method: Method | None
) -> np.ndarray:
    """Computes the antenna's impedance in vacuum, in ohms, at the measured frequencies."""
    number = port_number(port, model_for(antenna, Medium(), method).ports)
    # These parameters have no effect without plasma, and are reset in case they are swept.
    idle = [name for name in antenna.parameter_names() if PARAMETERS[name].needs_plasma]
    bare = replace(antenna, **{name: getattr(type(antenna), name) for name in idle})
    frequency = measured["frequency"].reset_coords(drop=True)
    known = solve_quietly(bare, Medium(), frequency, method=method, outputs="impedance").impedance
    known = known.isel(port=number) if "port" in known.dims else known
    if known.ndim > 1:
        raise InputError(f"The antenna runs over {known.dims[0]}. Give one value of it.")
    return known.to_numpy()


def _standard(
    name: str, ds: xr.Dataset, measured: xr.Dataset, inverted: bool = False
) -> np.ndarray:
    """Returns a standard's readings at the measured frequencies, averaged over its sweeps.

    With `inverted`, they are admittances. A phase alone is averaged as the phasor exp(iφ).
    """
    wanted, own = quantities(measured)[0], measured_values(ds, name)
    have = quantities(own)[0]
    if have not in ("impedance", wanted):
        raise InputError(f"{name} holds {have}, and the measurement {wanted}.")
    if wanted != "impedance_phase" and own[have].units != measured[wanted].units:
        raise InputError(
            f"{name} is in {own[have].units!r}, and the measurement in {measured[wanted].units!r}."
        )
    values = own[have].to_numpy()
    if name != "vacuum" and "impedance" in (raw := spectra(name, ds)):
        # A perfect short reads zero and a perfect open infinity, which are no faults here.
        values = raw["impedance"].transpose(..., "frequency").to_numpy()
    if have == "impedance_phase":
        values = np.exp(1j * np.radians(values))
    if inverted:
        values = np.where(np.isinf(values), 0, 1 / values)
    rows = values.reshape(-1, values.shape[-1])
    with np.errstate(invalid="ignore"):
        mean = np.nansum(rows, axis=0) / np.isfinite(rows).sum(axis=0)
    return mean[_frequency_indices(name, own["frequency"].to_numpy(), measured)]


def _frequency_indices(name: str, frequency: np.ndarray, measured: xr.Dataset) -> np.ndarray:
    """Returns the index in `frequency` of each measured frequency. All must be there."""
    wanted = measured["frequency"].to_numpy()
    points, _, share = neighbours(frequency, wanted)
    if (share != 0).any():
        raise InputError(
            f"{name} has no value at {wanted[share != 0][0]:g} Hz, where the measurement has. A "
            "cable's resonances make interpolation unsafe: measure both at the same frequencies."
        )
    return points


def _load(given: Any, measured: xr.Dataset) -> Any:
    """Returns the load's true impedance in ohms: one value, or one for each measured frequency."""
    name = "load_impedance"
    if isinstance(given, xr.DataArray) and given.ndim:
        if given.dims != ("frequency",) or "frequency" not in given.coords:
            raise InputError(f"{name} must be one value, or a DataArray over frequency.")
        own = given.astype(complex).to_dataset(name="impedance")
        labelled = "time_convention" in given.attrs
        own = own if labelled else own.assign_attrs(time_convention=TIME_CONVENTIONS["physics"])
        own = spectra(name, own)
        value = own["impedance"].to_numpy()[
            _frequency_indices(name, own["frequency"].to_numpy(), measured)
        ]
    elif isinstance(given, str):
        value = np.array(units.from_text(name, given, "ohm"))
    elif quantity := units.split_quantity(given):
        value = np.array(units.convert(name, *quantity, "ohm"))
    else:
        value = np.array(given)
    is_number = value.dtype.kind in "iufc" and (isinstance(given, xr.DataArray) or not value.ndim)
    if not is_number or not np.all(np.isfinite(value) & (value != 0) & (value.real >= 0)):
        raise InputError(f"{name} = {given!r:.60} must be a passive impedance, and not zero.")
    return value[()]
