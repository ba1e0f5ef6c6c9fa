"""The parts of a spectrum that a Dataset holds, and the quantities that follow from them."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError, unknown_name
from ..._results.convention import convention_of
from .axes import Axis
from .series import PARTS

FORMS = {"real-imag": ("real", "imag"), "magnitude-phase": ("magnitude", "phase")}
MEASURED_PARTS = {
    "impedance_magnitude": "magnitude",
    "impedance_phase": "phase",
    "resistance": "real",
    "reactance": "imag",
}
NOISE = "voltage_noise"
IMPEDANCES = ("impedance", *MEASURED_PARTS)
SPECTRA = (*IMPEDANCES, NOISE)
MEASURED = tuple(f"{name}_measured" for name in SPECTRA)
"""The names under which a comparison or a fit holds the measurement."""
# The names and units of the real part, the imaginary part, the magnitude and the phase.
_LABELS = {
    "impedance": ("resistance Re Z", "reactance Im Z", "|Z|", "phase of Z"),
    "admittance": ("conductance Re Y", "susceptance Im Y", "|Y|", "phase of Y"),
    "capacitance": (
        "parallel conductance",
        "parallel capacitance",
        "equivalent capacitance",
        "phase of Z",
    ),
    "effective_length": (
        "Re effective length",
        "Im effective length",
        "|effective length|",
        "phase of effective length",
    ),
}
_UNITS: dict[str, Sequence[str]] = {
    "impedance": "ΩΩΩ°",
    "admittance": "SSS°",
    "capacitance": ("S", "pF", "pF", "°"),
    "effective_length": "mmm°",
}
QUANTITIES = (*_LABELS, NOISE)

Parts = dict[str, xr.DataArray]


def is_spectrum(ds: xr.Dataset) -> bool:
    return "frequency" in ds.variables and any(name in ds for name in IMPEDANCES)


def is_noise(ds: xr.Dataset) -> bool:
    """Whether it is a measurement of noise alone, or a comparison or a fit of one."""
    return f"{NOISE}_measured" in ds or (NOISE in ds and not is_spectrum(ds))


def spectra_of(ds: xr.Dataset, what: str) -> tuple[xr.Dataset, str, str]:
    """Finds a series of spectra, preferring measured ones. `what` names the plot, for the error.

    Returns the Dataset without dimensions of one point, the variable's name, and the dimension
    along which the sweeps lie.
    """
    name = next((each for each in (*MEASURED, *SPECTRA) if each in ds), None)
    if name:
        ds = ds.squeeze([dim for dim, size in ds[name].sizes.items() if size == 1])
    if not name or ds[name].ndim != 2 or "frequency" not in ds[name].dims:
        raise InputError(
            f"{what} needs spectra over frequency and one more dimension, such as altitude or "
            "time. Select first, with ds.sel or --select NAME=VALUE."
        )
    (dim,) = (str(each) for each in ds[name].dims if each != "frequency")
    for each in (
        "trusted",
        "converged",
        "upper_hybrid_frequency",
        "plasma_frequency",
        "gyro_frequency",
    ):
        if each in ds and not set(ds[each].dims) <= {dim}:
            raise InputError(f"{each} must have one value for each sweep, but runs over more.")
    return ds, name, dim


def in_colour(datasets: Sequence[xr.Dataset], name: str) -> tuple[list[np.ndarray], Axis]:
    """The values that each spectrogram shows, over (sweep, frequency), and their one colour axis.

    They are the magnitude if it is known, and otherwise the part that was measured.
    """
    values = []
    for ds in datasets:
        parts = parts_of(ds, name)
        shown = parts.get("magnitude", next(iter(parts.values())))
        shown = shown.where(shown > 0) if "magnitude" in parts else shown
        values.append(shown.transpose(..., "frequency").to_numpy().astype(float))
    label, unit = shown.attrs["long_name"], shown.attrs["units"]
    scale = "linear" if unit == "°" else "log"
    return values, Axis.of(label, unit, np.concatenate(values), scale, signed=True)


def parts_of(ds: xr.Dataset, name: str, quantity: str = "impedance") -> Parts:
    """The known parts of `quantity`, from the variable `name`, which is complex or is one part.

    Each has the `long_name` and `units` that its axis shows. A measured part that does not
    determine any part of the quantity gives none. Noise counts as a magnitude.
    """
    if quantity not in QUANTITIES:
        raise unknown_name("quantity", quantity, QUANTITIES)
    values = ds[name]
    if name.startswith(NOISE):
        noise = values.drop_attrs(deep=False)
        return {"magnitude": noise.assign_attrs(long_name="voltage noise", units="V²/Hz")}
    own = MEASURED_PARTS.get(name.removesuffix("_measured").removesuffix("_model"))
    if not own and values.dtype.kind != "c":
        raise InputError(
            f"{name} is not complex, so it may be a magnitude or one part. Rename it to "
            "impedance_magnitude, resistance or reactance; or use astype(complex)."
        )
    is_uncalibrated = values.attrs.get("units") == "1"
    if is_uncalibrated and quantity != "impedance":
        raise InputError(f"This magnitude is uncalibrated, so it gives no {quantity}.")
    with np.errstate(all="ignore"):
        parts = {own: values} if own else _split(values)
        if quantity in ("admittance", "capacitance"):
            parts = _inverse(parts) if own else _split(1 / values)
        if quantity == "capacitance":
            parts = _as_capacitance(parts, ds)
    labelled = {}
    for part, label, unit in zip(PARTS, _LABELS[quantity], _UNITS[quantity], strict=True):
        if part in parts:
            if is_uncalibrated and part != "phase":
                label, unit = f"{label}, uncalibrated", ""
            labelled[part] = (
                parts[part].drop_attrs(deep=False).assign_attrs(long_name=label, units=unit)
            )
    return labelled


def _split(values: xr.DataArray) -> Parts:
    return {
        "real": values.real,
        "imag": values.imag.where(values.notnull()),
        "magnitude": abs(values),
        "phase": np.degrees(np.arctan2(values.imag, values.real)),  # type: ignore[dict-item]
    }


def _inverse(parts: Parts) -> Parts:
    """The parts of Y = 1/Z that follow from single parts of Z."""
    return {
        part: 1 / each if part == "magnitude" else -each
        for part, each in parts.items()
        if part in FORMS["magnitude-phase"]
    }


def _as_capacitance(admittance: Parts, ds: xr.Dataset) -> Parts:
    """G and C of Y = G − iωC, with exp(−iωt), and the equivalent capacitance |Y|/ω, in pF."""
    per_pf = 2e-12 * np.pi * ds["frequency"]
    factors: dict[str, Any] = {"real": 1, "magnitude": 1 / per_pf, "phase": -1}
    if "imag" in admittance:
        factors["imag"] = (-1 if convention_of(ds) == "physics" else 1) / per_pf
    return {part: each * factors[part] for part, each in admittance.items()}


def shown_parts(form: str, sources: Sequence[Collection[str]]) -> list[str]:
    """The form's two parts; or, if a source has neither of them, parts that show every source."""
    if form not in FORMS:
        raise unknown_name("form", form, FORMS)
    for parts in (FORMS[form], *FORMS.values()):
        if all(set(parts) & set(each) for each in sources):
            return list(parts)
    return [part for part in PARTS if any(part in each and len(each) < 4 for each in sources)]
