"""The parts of an impedance that a Dataset knows, and what follows from them."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..._errors import InputError, unknown_name
from ..._results.convention import convention_of
from .series import PARTS

FORMS = {"real-imag": ("real", "imag"), "magnitude-phase": ("magnitude", "phase")}
MEASURED_PARTS = {
    "impedance_magnitude": "magnitude",
    "impedance_phase": "phase",
    "resistance": "real",
    "reactance": "imag",
}
MEASURED = tuple(f"{name}_measured" for name in ("impedance", *MEASURED_PARTS))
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
QUANTITIES = tuple(_LABELS)

Parts = dict[str, xr.DataArray]


def is_spectrum(ds: xr.Dataset) -> bool:
    return "frequency" in ds.variables and any(
        name in ds for name in ("impedance", *MEASURED_PARTS)
    )


def parts_of(ds: xr.Dataset, name: str, quantity: str = "impedance") -> Parts:
    """From the variable `name`, which is complex, or one part as its name says.

    Each has the `long_name` and `units` that its axis shows. A measured part that does not
    determine any part of the quantity gives none.
    """
    if quantity not in _LABELS:
        raise unknown_name("quantity", quantity, QUANTITIES)
    values = ds[name]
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
    return {
        part: 1 / each if part == "magnitude" else -each
        for part, each in parts.items()
        if part in FORMS["magnitude-phase"]
    }


def _as_capacitance(admittance: Parts, ds: xr.Dataset) -> Parts:
    """Y = G − iωC with exp(−iωt). The equivalent capacitance is |Y|/ω. Both are in pF."""
    per_pf = 2e-12 * np.pi * ds["frequency"]
    factors: dict[str, Any] = {"real": 1, "magnitude": 1 / per_pf, "phase": -1}
    if "imag" in admittance:
        factors["imag"] = (-1 if convention_of(ds) == "physics" else 1) / per_pf
    return {part: each * factors[part] for part, each in admittance.items()}


def shown_parts(form: str, sources: Sequence[Collection[str]]) -> list[str]:
    """Those of the form; or, where a source has neither of them, what shows every source."""
    if form not in FORMS:
        raise unknown_name("form", form, FORMS)
    for parts in (FORMS[form], *FORMS.values()):
        if all(set(parts) & set(each) for each in sources):
            return list(parts)
    return [part for part in PARTS if any(part in each and len(each) < 4 for each in sources)]
