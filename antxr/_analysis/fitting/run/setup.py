"""Checks what a fit was asked to do, and lays it out as a `Flight`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from .... import _units as units
from ...._errors import InputError, unknown_name
from ...._inputs.instrument import Instrument
from ...._inputs.media import MEDIA, ColdPlasma, Medium
from ...._inputs.parameters import checked
from ...._parameters.coordinates import Scales
from ...._parameters.table import PARAMETERS
from ...._physics.warm.noise_table import SCALE_BREAKING, TABULATED
from ...._results.variables import meaning
from ...._solve.medium_stages import medium_stages, tensor_names
from ...._solve.model import Model
from ...._solve.models import make_sweep
from ...._sweep.blocks import Arrays
from ...._sweep.grid import Sweep
from ...along import along_sweeps
from ...measured import NOISE, quantities, require_gain, sweep_sizes
from ..model.flight import Flight
from ..model.observables import IMPEDANCE, VOLTAGE_NOISE, Observable
from ..model.parameters import FACTORS, FREE, unknown
from ..model.prediction import NoisePrediction, Prediction
from ..model.screening import Damage, screened
from ..model.spectrum import Spectrum

RESPONSE = "response"


def fitted_names(
    free: Any, shared: Any, model: Model, medium: Medium | ColdPlasma, measured: xr.Dataset
) -> tuple[tuple[str, ...], tuple[str, ...], bool]:
    """The free parameters, the shared ones, and whether a response is shared too."""
    own, common = _names("free", free, FREE), _names("shared", shared, (*FREE, RESPONSE))
    shares_response = RESPONSE in common
    common = tuple(name for name in common if name != RESPONSE)
    if shares_response and quantities(measured)[0] not in (
        "impedance",
        "impedance_magnitude",
        NOISE,
    ):
        raise InputError(
            "A shared response needs a measured magnitude, complex impedance or noise."
        )
    is_warm, is_noise = model.is_warm, NOISE in measured
    if is_noise and not is_warm:
        raise InputError("The measurement is of noise, which only a WarmPlasma can be fitted to.")
    needs_warmth = is_noise or "electron_temperature" in (*own, *common)
    if is_warm and needs_warmth and np.any(medium.parameters()["electron_temperature"] == 0):
        raise InputError("This fit needs an electron_temperature above zero to start from.")
    for name in (*own, *common):
        owners = [kind for kind in MEDIA.values() if name in kind.parameter_names()]
        if owners and not isinstance(medium, owners[0]):
            raise InputError(f"{name} can be fitted only in a {owners[0].__name__}.")
        if name.startswith("halo") and "halo_temperature" not in medium.parameters():
            raise InputError(f"To fit {name}, give the WarmPlasma a halo_temperature.")
        if not _acts_on(name, measured):
            raise InputError(f"{name} does not act on {_observable(measured).noun}.")
        if name not in _fittable(model, medium, measured):
            raise InputError(f"A {model.antenna.kind} has no {name} to fit.")
    if not own and not common:
        raise InputError(f"free = {free!r} must name at least one parameter, and each once.")
    for name in set(own) & set(common):
        raise InputError(
            f"{name} is both free and shared. Name it once: in free for a value for each sweep, "
            "or in shared for one value; free may then be empty."
        )
    return own, common, shares_response


def _observable(measured: xr.Dataset) -> Observable:
    return VOLTAGE_NOISE if NOISE in measured else IMPEDANCE


def _acts_on(name: str, measured: xr.Dataset) -> bool:
    return PARAMETERS[name].acts_on in (None, _observable(measured).name)


def _fittable(model: Model, medium: Medium | ColdPlasma, measured: xr.Dataset) -> list[str]:
    """The names that can be free or shared in this fit."""
    own = [name for each in (model.antenna, medium, Instrument) for name in each.parameter_names()]
    return [name for name in FREE if name in own and _acts_on(name, measured)]


def _names(argument: str, given: Any, known: tuple[str, ...]) -> tuple[str, ...]:
    try:
        names = (given,) if isinstance(given, str) else tuple(() if given is None else given)
    except TypeError:
        raise InputError(f"{argument} = {given!r:.60} must be a list of names.") from None
    for name in names:
        if isinstance(name, str) and name == RESPONSE and name not in known:
            raise InputError("The response is the same in every sweep. Name it in shared.")
        if not isinstance(name, str) or name not in known:
            raise unknown_name(f"{argument} parameter", name, known)
    if len(set(names)) < len(names):
        raise InputError(f"{argument} = {given!r} must name at least one parameter, and each once.")
    return tuple(map(str, names))


def flight_of(
    measured: xr.Dataset,
    model: Model,
    medium: Medium | ColdPlasma,
    instrument: Instrument,
    port: int,
    names: tuple[tuple[str, ...], tuple[str, ...], bool],
    uncertainty: Mapping[str, Any],
) -> Flight:
    """Lays out the fit. `measured` must run by rising frequency, and the rest along its sweeps."""
    fitted, sizes = (*names[0], *names[1]), sweep_sizes(measured)
    if "gain" not in fitted:
        require_gain(measured, instrument, ", or name gain in free or shared")
    sweep = make_sweep(model, medium, 1, 1)
    inputs = _columns(sweep, sizes) | _columns(Sweep(instrument.parameters()), sizes)
    spreads = _spreads(uncertainty, inputs, fitted, measured)
    if "sheath_resistance" in fitted and "sheath" not in fitted and not inputs["sheath"].any():
        raise InputError("sheath_resistance can be fitted only with a sheath: give or fit one.")
    meshes = np.char.add(inputs["n_segments"].astype(str), inputs["segmentation"])
    for row in np.unique(meshes, return_index=True)[1]:
        model.require_mesh({name: each[row].item() for name, each in inputs.items()})

    typical = {name: _typical(each) for name, each in inputs.items()}
    for name in set(fitted) & inputs.keys():
        # A start that is missing, as beyond a profile's ends, is no reason to leave a sweep out.
        missing = np.isnan(inputs[name])
        inputs[name] = np.where(missing, typical[name], inputs[name])
        if name in spreads:
            spreads[name] = np.where(missing, np.inf, spreads[name])
    inputs = {"sheath_resistance": np.full_like(inputs["sheath"], np.inf)} | inputs
    stage = model.stage(sweep, tensor_names(medium), None)
    follows = "gap" in inputs.keys() - {*model.antenna.parameters(), *spreads}
    gap = typical["gap"] / typical["radius"] if follows else None
    data, size, is_noise = _data(measured), model.size(typical), NOISE in measured
    parts = (model, medium_stages(medium)[0], port, stage.constant_in_block, size, gap)
    prediction = Prediction(*parts)
    if is_noise:
        prediction = NoisePrediction(*parts, _can_tabulate(inputs, spreads, fitted))

    kept, clipped, damage = screened(data, measured, len(fitted))
    numbers = [each for each in (*inputs.values(), *spreads.values()) if each.dtype.kind == "f"]
    lacking = np.isnan(numbers).any(axis=0) & kept.any(axis=1)
    kept[lacking], damage[lacking] = False, damage[lacking] | Damage.missing_input
    level = _typical(data.values[:, 0].ravel()) / typical["gain"] ** 2
    scales = Scales(data.frequency[[0, -1]], *size, level, typical)
    unknowns = {name: unknown(name, model, scales) for name in _fittable(model, medium, measured)}
    zeros = measured["zeros"].to_numpy().ravel()
    return Flight(prediction, data, kept, clipped, damage, zeros, inputs, spreads, unknowns, *names)


def _can_tabulate(inputs: Arrays, spreads: Arrays, fitted: tuple[str, ...]) -> bool:
    """Whether the noise scales with f/f_pe, and one antenna serves every sweep and every trial."""
    others = inputs.keys() - {*TABULATED, *FACTORS, "angle"}
    return (
        not any(inputs[name].any() or name in spreads for name in SCALE_BREAKING)
        and all(np.isinf(inputs["sheath_resistance"]))
        and all((inputs[name] == inputs[name][0]).all() for name in others)
        and {*fitted} <= {*TABULATED, *FACTORS}
    )


def _typical(column: np.ndarray) -> Any:
    if column.dtype.kind != "f":
        return column[0].item()
    known = np.sort(column[~np.isnan(column)])
    return known[len(known) // 2].item() if len(known) else 1.0


def _columns(sweep: Sweep, sizes: dict[str, int]) -> dict[str, np.ndarray]:
    for dim in sweep.sizes.keys() - sizes.keys():
        raise InputError(
            f"The antenna, medium, instrument or method runs over {dim}, but a fit needs one value "
            "of each parameter for each sweep. Give one value, or a DataArray along the sweeps."
        )
    return {name: each.set_dims(sizes).values.ravel() for name, each in sweep.variables.items()}


def _spreads(
    uncertainty: Mapping[str, Any], inputs: Arrays, fitted: tuple[str, ...], measured: xr.Dataset
) -> Arrays:
    """One standard deviation for each sweep, of each parameter that has any."""
    exact = ("voltage", "frequency", "ion_fraction")
    known = [n for n, each in inputs.items() if each.dtype.kind == "f" and not n.startswith(exact)]
    spreads = {}
    for name, given in uncertainty.items():
        if name == "sheath_resistance" and np.isinf(inputs.get(name, np.inf)).any():
            raise InputError("An uncertainty of sheath_resistance needs a finite value of it.")
        if name not in known:
            raise unknown_name("parameter in uncertainty", name, known)
        spread = _spread(name, given, inputs[name], measured)
        if (spread < 0).any() or np.isinf(spread).any() or np.isnan(spread).all():
            raise InputError(f"The uncertainty of {name} must be finite and not negative.")
        if name in fitted and not spread.all():
            raise InputError(
                f"{name} is fitted, so its uncertainty is a prior, and cannot be zero. To hold "
                "it, take it out of free and shared."
            )
        if spread.any():
            spreads[name] = spread
    return spreads


def _spread(name: str, given: Any, values: np.ndarray, measured: xr.Dataset) -> np.ndarray:
    label = f"The uncertainty of {name}"
    if isinstance(given, str) and given.strip().endswith("%"):
        return np.real(units.from_text(label, given.strip()[:-1], "1")) / 100 * np.abs(values)
    if isinstance(given, str):
        given = units.from_text(label, given, meaning(name).units or "1")
    is_number = isinstance(given, int | float) and not isinstance(given, bool)
    spread = given if is_number else checked(name, given)
    if isinstance(spread, xr.DataArray):
        spread = along_sweeps(name, spread, measured)
    return _columns(Sweep({name: spread}), sweep_sizes(measured))[name].astype(float)


def _data(measured: xr.Dataset) -> Spectrum:
    def rows(name: str) -> np.ndarray:
        return measured[name].to_numpy().reshape(-1, measured.sizes["frequency"])

    channels: dict[str, np.ndarray] = {}
    for name in quantities(measured):
        if name == "impedance":
            channels |= {"magnitude": np.abs(rows(name)), "phase": np.angle(rows(name))}
        else:
            values = np.radians(rows(name)) if name == "impedance_phase" else rows(name)
            channels["magnitude" if name == NOISE else name.removeprefix("impedance_")] = values
    values = np.stack(list(channels.values()), axis=1)
    uncertainty, is_angle = np.full(values.shape, np.nan), False
    if "uncertainty" in measured:
        is_angle = measured["uncertainty"].attrs["units"] == "degree"
        stated = np.radians(rows("uncertainty")) if is_angle else rows("uncertainty")
        uncertainty[:, : 2 if "impedance" in measured else 1] = stated[:, None]
    return Spectrum(measured["frequency"].values, tuple(channels), values, uncertainty, is_angle)
