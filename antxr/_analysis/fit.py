"""`fit`: the plasma parameters that a measured spectrum implies."""

import warnings
from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, ValidityWarning
from .._inputs.antennas import Antenna
from .._inputs.instrument import Instrument, instrument_or_ideal
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Method
from .._io.files import PathLike
from .._parameters.table import PARAMETERS
from .._recipes.presets import outdated_preset
from .._results.provenance import global_attributes
from .._results.validity import flag_summary
from .._solve.models import model_for
from .._solve.solve import solve_quietly
from .._sweep.blocks import Progress
from .._sweep.capacity import require_memory
from .._sweep.lazy import Chunks, chunk_sizes, dask_array
from .._sweep.progress import reporting
from .along import on_sweeps
from .fitting.constants import FEWEST_RESPONSE_SWEEPS
from .fitting.inference.causes import likely_causes
from .fitting.inference.estimate import estimate
from .fitting.inference.hardware import hardware_doubt
from .fitting.inference.verdict import require_a_sweep, resonance_in_band, verdict
from .fitting.model.screening import with_overload
from .fitting.run.checkpoint import checkpoint_at
from .fitting.run.passes import fit_flight
from .fitting.run.result import (
    JUDGED,
    assembled,
    checks,
    flags_of_fitted,
    parameters,
    priors_in_words,
    response_of,
    with_values,
)
from .fitting.run.runner import Runner
from .fitting.run.setup import RESPONSE, fitted_names, flight_of
from .measured import measured_values, measurement_attributes, port_number, sweep_sizes, within_band

_BYTES_PER_POINT = 350
_BYTES_PER_PAIR = 64
_AUTO_CHUNK = 16


def fit(
    measurement: xr.Dataset,
    antenna: Antenna,
    medium: Medium | ColdPlasma,
    *,
    free: Sequence[str] = ("electron_density",),
    shared: Sequence[str] = (),
    uncertainty: Mapping[str, Any] | None = None,
    instrument: Instrument | None = None,
    port: str | None = None,
    band: tuple[Any, Any] | None = None,
    method: Method | None = None,
    chunks: Chunks = None,
    checkpoint: PathLike | None = None,
    progress: Progress | bool | None = None,
    warn: bool = True,
) -> xr.Dataset:
    """Fit the model to each sweep of a measurement, allowing for the model's own error.

    The noise has heavy tails, and the model gets a smooth correction whose size the data choose.
    A global search finds the posterior's minima, and the errors take in all of them.

    Args:
        measurement: With `impedance`, or its magnitude, phase, resistance or reactance; or with
            `voltage_noise`, which needs a `WarmPlasma`. Points are weighted by
            `impedance_uncertainty`, or else by the scatter that the sweep shows. Its own angle,
            azimuth and magnetic_field replace plain numbers in the antenna and the medium.
        antenna: It gives the start of its fitted parameters, and holds the rest. A value may be a
            DataArray along the sweeps, or along a profile's own altitude or time.
        medium: The plasma, which serves as the antenna does.
        free: The parameters with a value for each sweep. They may be the electrons' density,
            collisions, temperature and halo; the magnetic field and its direction; the sheath and
            the shunt; and the instrument's circuit, gain, background and noise floor.
        shared: Those with one value for all sweeps. It may also name "response", a factor on the
            reading at each frequency, which needs 16 sweeps or more.
        uncertainty: One standard deviation by name, such as "0.5 mm" or "5 %": a prior for a
            fitted parameter, and for a held one an error to carry through. A held gain has 2 %.
            The result's `priors` attribute states every prior, the defaults included.
        instrument: The circuit and the gain, which serve as the antenna does. None is ideal.
        port: The name of the port that was measured, if a structure has several.
        band: The lowest and the highest frequency to fit, in Hz or as text such as "8 kHz". The
            result holds only the points between them.
        method: As for `solve`.
        chunks: "auto" or the sweeps in a task, to run on Dask. The result is not lazy.
        checkpoint: A file that keeps each sweep's fit, so that the same call goes on from there.
        progress: True for a bar, or a function of (sweeps done, sweeps in all). An exception that
            it raises stops the fit.
        warn: Whether one `ValidityWarning` sums up the troubles and their likely cause. The
            `verdict` attribute keeps its text either way.

    Returns:
        A Dataset with each fitted parameter, its standard deviation from noise as `NAME_std`, and
        that from the held parameters and the model's error as `NAME_systematic`. Use a sweep only
        where `trusted` is true; `reason` says why it is not. `impedance` is the antenna's own, with
        time dependence exp(−iωt), and `impedance_model` or `voltage_noise_model` what the
        instrument would read. `model_error` is the size of the correction that a sweep needed.

    Raises:
        InputError: If a name cannot be fitted with this antenna, medium and measurement, an
            uncertainty or the band is invalid, or no sweep can be fitted.

    >>> import antxr as ax
    >>> data = ax.read_measurement(ax.examples()["synthetic-spectrum"])
    >>> probe = ax.preset("delta-probe", angle=45, sheath="1 cm")
    >>> ds = ax.fit(data, probe, ax.ColdPlasma(1e10, 5e-5, collision_frequency=1e5), warn=False)
    >>> f"{float(ds.electron_density):.2e}", bool(ds.trusted)
    ('1.20e+11', True)
    """
    method = model_for(antenna, medium, method).method
    measured, notes = within_band(with_overload(measured_values(measurement)), band), list[str]()
    antenna, medium = on_sweeps(antenna, measured, notes), on_sweeps(medium, measured, notes)
    method = on_sweeps(method, measured, notes)
    instrument = on_sweeps(instrument_or_ideal(instrument), measured, notes)
    model, sizes = model_for(antenna, medium, method), sweep_sizes(measured)
    names = fitted_names(free, shared, model, medium, measured)
    free, shared, shares_response = names
    number = port_number(port, model.ports)
    fitted, responses = [*free, *shared], [RESPONSE] if shares_response else []
    for name in sizes.keys() & {*fitted, *responses, *JUDGED}:
        raise InputError(f"The measurement runs over {name}, which the fit gives. Rename it.")
    if not isinstance(stated := {} if uncertainty is None else uncertainty, Mapping):
        raise InputError(
            f"uncertainty = {uncertainty!r:.60} must give a standard deviation for each name, "
            "as in {'radius': '0.5 mm'}."
        )
    held = [name for name in PARAMETERS if name not in fitted]
    uncertainty = {name: std for name in held if (std := PARAMETERS[name].uncertainty)}
    uncertainty |= stated
    presumed = _presumed(measurement, antenna, instrument) - stated.keys()
    count = prod(measured.sizes.values())
    require_memory(count * _BYTES_PER_POINT, f"A fit of {count:,} points", "Fit it in parts.")
    if shares_response:
        count = measured.sizes["frequency"]
        task = f"A response at {count:,} frequencies"
        require_memory(count**2 * _BYTES_PER_PAIR, task, "Fit a narrower band, or fewer points.")
    order = np.argsort(measured["frequency"].to_numpy(), kind="stable")
    ascending = measured.isel(frequency=order)
    flight = flight_of(ascending, model, medium, instrument, number, names, uncertainty)
    require_a_sweep(flight)
    chunk = _sweeps_in_a_chunk(chunks, sizes)

    with reporting(progress, "Fitting") as report, checkpoint_at(checkpoint, flight) as store:
        runner = Runner(len(flight), report, chunk, store)
        flight, records, joint = fit_flight(flight, runner)
        settled = flight.with_shared(joint.coordinates)
        doubt, causes = hardware_doubt(flight, records, joint, presumed, runner.pulse)
        of_rivals, diagnosed = likely_causes(settled, records, runner.pulse)
        found = estimate(flight, records, joint, np.maximum(doubt, of_rivals))
        values = parameters(flight, found, sizes)
        best = solve_quietly(
            with_values(antenna, values),
            with_values(medium, values),
            measured["frequency"].reset_coords(drop=True),
            method=method,
            outputs="impedance",
            chunks=None if chunk is None else "auto",
            progress=lambda *_: runner.pulse(),
        ).compute()
        runner.report(finished=True)

    resonance = best.variables.get("upper_hybrid_frequency", xr.Variable((), np.nan))
    in_band = resonance_in_band(flight, records, resonance.set_dims(sizes).values.ravel())
    reason, sentences = verdict(flight, records, found, in_band, causes or diagnosed, doubt)
    values = values.assign(checks(flight, records, reason, in_band, np.argsort(order), sizes))
    if shares_response:
        values = values.assign(response_of(flight, np.argsort(order)))
    if shares_response and not flight.response:
        sentences.append(
            f"The response is held at 1, since it needs {FEWEST_RESPONSE_SWEEPS} sweeps that are "
            "undamaged and fit only one density."
        )
    best = best.isel(port=number) if len(model.ports) > 1 else best
    result = assembled(best, measured, instrument, values, len(flight.free))

    title = f"Fit to {measurement.attrs.get('title', 'a measurement')}"
    summary = f"{', '.join(fitted)} fitted with a smooth model error; impedance is their model."
    result.attrs = best.attrs | global_attributes("fit", title, summary, "fit")
    result.attrs |= measurement_attributes(measurement, *notes)
    result.attrs |= {"free": " ".join(flight.free), "shared": " ".join([*shared, *responses])}
    result.attrs["priors"] = priors_in_words(flight, stated)
    shown = {name: "for each sweep" if np.ndim(std) else std for name, std in uncertainty.items()}
    result.attrs["uncertainty"] = "; ".join(f"{name} = {std}" for name, std in shown.items())
    sentences = [*outdated_preset(best.attrs, measurement), *sentences]
    if text := " ".join([*sentences, *filter(None, [flag_summary(flags_of_fitted(result))])]):
        result.attrs["verdict"] = text
        if warn:
            warnings.warn(text, ValidityWarning, stacklevel=2)
    return result


def _presumed(measurement: xr.Dataset, antenna: Antenna, instrument: Instrument) -> set[str]:
    """The gain and the shunt, where they are ideal only because nothing else was given."""
    is_given = {
        "gain": instrument.states_gain or "calibration" in measurement.attrs,
        "shunt_capacitance": np.any(antenna.parameters()["shunt_capacitance"]),
    }
    return {name for name, given in is_given.items() if not given}


def _sweeps_in_a_chunk(chunks: Chunks, sizes: dict[str, int]) -> int | None:
    """A sweep is never split, so a chunk's length along frequency means nothing."""
    if chunks is None:
        return None
    dask_array()
    asked = chunk_sizes(chunks, sizes | {"frequency": 1}, 1)
    names_auto = isinstance(chunks, Mapping) and "auto" in chunks.values()
    return _AUTO_CHUNK if names_auto or chunks in ("auto", {}) else prod(asked.values())
