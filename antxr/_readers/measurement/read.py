"""`read_measurement`: an instrument's file as a Dataset."""

import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._io.files import PathLike
from ..._io.text import TextFile
from ..._physics.constants import COMPLEX_NAN
from ..columns.conversion import Converter
from ..columns.matching import Columns
from ..columns.time_and_place import field_strength, name_calendar, places
from ..formats.citi import is_citi, read_citi
from ..formats.detection import opened, text_table
from ..formats.network import Network, chosen_port
from ..formats.touchstone import is_touchstone, read_touchstone
from ..headings.known_names import (
    CALENDAR,
    COMPONENTS,
    MEASUREMENT,
    PLACES,
    SPICE_RATIO,
    subject_of,
)
from ..hints import Reading
from ..time_convention import file_convention, to_physics
from .impedance import UNCERTAINTIES, Spectrum
from .noise import NOISE, has_noise_unit, voltage_noise
from .phase_or_angle import with_angle_settled, with_phase_settled
from .representations import Representation, chosen_representation, other_phase_owners
from .sweep_grid import gridded
from .sweep_numbers import RepeatedFrequencyError

_HINTS = (
    *("frequency_unit", "impedance_unit", "phase_unit", "s11_unit", "admittance_unit"),
    *("capacitance_unit", "inductance_unit", "angle_unit", "noise_unit"),
    *("convention", "reference_impedance", "circuit", "port", "other_ports"),
)
_UNSIGNED = (
    NOISE,
    "magnitude",
    "admittance_magnitude",
    "resistance",
    "capacitance",
    "parallel_capacitance",
)
_FREQUENCY_UNIT = re.compile(r"(?im)^\W*freq\w*\W+(?:units?|in)\W+([kmg]?hz)\b")
_PORTS = ("port", "driven_port", "open_port")
_DIRECTIONS = ("angle", "azimuth", "angle_or_phase", "magnetic_field", *COMPONENTS)


def read_measurement(path: PathLike, **hints: Any) -> xr.Dataset:
    """Read a measured spectrum, or many.

    The file may be Touchstone, CITIfile, a table (text or xlsx), CDF, netCDF, HDF5, MATLAB's .mat
    or IDL's .sav. The result is in SI and in the convention exp(−iωt). It holds `impedance` if the
    file determines it: from Z, S11, an admittance, or a capacitance with its loss. Otherwise it
    holds what the file has of `impedance_magnitude` (in ohms, or with units "1" for counts and
    plain dB), `impedance_phase`, `resistance` and `reactance`. An equivalent capacitance alone is
    |Z| = 1/(ωC). Each sweep's time, place, `angle`, `azimuth` and `magnetic_field` are coordinates.

    Its attributes give the file's name and checksum, every assumption, and all that was left out.
    Where a file is ambiguous, a `MissingHintError` names the hint to pass.

    Hints supply what a file lacks, and never override what it states:
        columns: {quantity: a column's name or number, or None to leave it out}, or a list of what
            each column holds. The usual quantities: frequency, resistance, reactance, magnitude,
            phase, impedance (complex), s11_real, s11_imag, s11_magnitude, s11_phase, return_loss,
            conductance, susceptance, capacitance, dissipation, uncertainty, time, altitude, sweep.
        frequency_unit, phase_unit, admittance_unit, capacitance_unit, inductance_unit, time_unit,
            altitude_unit, angle_unit, field_unit: Such as "MHz".
        impedance_unit: Such as "kohm" or "dBohm"; "counts" or "dB" if it is not calibrated.
        s11_unit: "dB" or "linear".
        convention: "engineering", exp(+jωt), which is the default, or "physics".
        reference_impedance: Of S11, where the file states none; 50 ohm by default.
        circuit: "series" or "parallel", for a capacitance and its loss.
        port: One of several, by its number from 1 or its name.
        other_ports: "open", which is the default, or "matched".
        factor: "multiply" or "divide", for a heading such as "R x1000".
        delimiter, decimal, encoding, sheet, time_format: How a table is written.
        missing: Numbers or words that stand for no data, such as -999.
        synthetic: True for data that was made, not measured.

    >>> import antxr as ax
    >>> ax.read_measurement(ax.examples()["synthetic-spectrum"]).impedance.units
    'ohm'
    """
    reading = Reading.of(path, hints, _HINTS)
    with reading.within_memory():
        source = opened(reading, "measurement", MEASUREMENT)
        if isinstance(source, xr.Dataset):
            return source
        if isinstance(source, TextFile) and (network := _network(reading, source)):
            ds, comments = _from_network(reading, network), network.comments
        else:
            if isinstance(source, TextFile):
                source = text_table(reading, source, MEASUREMENT)
            columns = Columns(source, MEASUREMENT)
            ds, comments = _from_columns(columns), columns.comments
        n_missing = _check(reading, ds)
    subject = "Voltage noise" if list(ds) == [NOISE] else "Antenna impedance"
    summary = f"{subject}, read from {reading.path.name}."
    return reading.labelled(ds, "measurement", summary, comments).assign_attrs(n_missing=n_missing)


def _check(reading: Reading, ds: xr.Dataset) -> int:
    """The number of points that are missing."""
    measured = next(iter(ds.data_vars.values())).to_numpy()
    n_missing = int(np.count_nonzero(np.isnan(measured)))
    if n_missing == measured.size:
        subject = "value" if list(ds) == [NOISE] else "impedance"
        raise reading.error(f"every {subject} in it is missing.")
    if n_missing:
        reading.assume(f"{n_missing} of {measured.size} points are empty or missing, and are NaN")
    if "impedance" in ds and 2 * np.count_nonzero(measured.real < 0) > measured.size - n_missing:
        reading.assume("most resistances are negative, unlike a passive antenna's: check the signs")
    return n_missing


def _network(reading: Reading, file: TextFile) -> Network | None:
    if is_citi(islice(file.lines(), 200)):
        return read_citi(reading, list(file.lines()))
    return read_touchstone(reading, file) if is_touchstone(reading, file.lines()) else None


def _from_network(reading: Reading, network: Network) -> xr.Dataset:
    impedance = np.where(np.isfinite(network.impedance), network.impedance, COMPLEX_NAN)
    values = {"impedance": impedance}
    to_physics(values, file_convention(reading, network.comments))
    try:
        return gridded(reading, network.frequency, values, network.labels)
    except RepeatedFrequencyError as error:
        raise reading.error(
            f"{error}. Remove the row if it is a copy, or split the file."
        ) from None


def _from_columns(columns: Columns) -> xr.Dataset:
    reading, converter = columns.reading, Converter(columns)
    form = _read(columns)
    form = with_phase_settled(converter, with_angle_settled(columns, form))
    if re.fullmatch(SPICE_RATIO, columns.parse(form[0]).key):
        columns.state_unit("frequency", "Hz")
    if len(remarks := set(_FREQUENCY_UNIT.findall(columns.source.comments))) == 1:
        columns.state_unit("frequency", remarks.pop())
    frequency = converter.value("frequency")

    convention = "physics"
    if len(form) > 1 or form[0] not in _UNSIGNED or "reactance" in columns.raw:
        stated = columns.source.statement("time_convention").split("\n")
        text = "".join(f"convention {each}\n" for each in stated) + columns.source.comments
        convention = file_convention(reading, text)
    spectrum = Spectrum(converter, frequency, convention == "physics")
    values = {} if form == (NOISE,) else spectrum.values(form)
    if NOISE in columns.raw and all(x.shape == columns.raw[NOISE].shape for x in values.values()):
        values[NOISE] = voltage_noise(converter)
    to_physics(values, convention)
    labels, time_leads = _labels(converter)
    if (rows := _rows_of_port(columns)) is not None:
        shape = np.broadcast_shapes(rows.shape, *(each.shape for each in values.values()))
        rows = np.broadcast_to(rows, shape)
        frequency = np.broadcast_to(frequency, shape)[rows]
        values, labels = (
            {name: np.broadcast_to(each, shape)[rows] for name, each in group.items()}
            for group in (values, labels)
        )
    converter.finish()
    try:
        ds = gridded(reading, frequency, values, labels, time_leads)
    except RepeatedFrequencyError as error:
        problem = f"{error}. If a row was copied, remove it. Or number the sweeps in a column."
        raise columns.needs(problem, "sweep") from None
    for name in {"impedance_magnitude", "impedance_uncertainty"} & values.keys():
        ds[name].attrs["units"] = spectrum.unit(values)
    return ds


def _read(columns: Columns) -> Representation:
    form = chosen_representation(columns)
    name_calendar(columns)
    columns.along(form)
    if not columns.has("frequency"):
        raise columns.needs(
            f"no frequency was recognised for {columns.heading(form[0])!r}.", "frequency"
        )
    extra = [*UNCERTAINTIES, *_PORTS, *_DIRECTIONS, *CALENDAR]
    optional = ["uncertainty", "sweep", *(role for role in PLACES if role not in CALENDAR)]
    if "phase" in form:
        extra += other_phase_owners(columns, form[0])
    if any(subject_of(role) == "S11" for role in (*form, *extra)):
        optional += ["reference_impedance", "reference_reactance"]
    if form == ("magnitude",) and "magnitude" not in columns.named:
        extra += ["resistance", "reactance"]
    if NOISE in columns.named or any(has_noise_unit(columns, i) for i in columns.best(NOISE)):
        extra.append(NOISE)
    columns.read(["frequency", *form], optional, extra)
    return form


def _labels(converter: Converter) -> tuple[dict[str, np.ndarray], bool]:
    columns = converter.columns
    labels, time_leads = places(converter)
    if "sweep" in columns.raw:
        sweep = columns.take("sweep")
        if sweep.dtype.kind != "f":
            sweep = pd.factorize(sweep.ravel())[0].reshape(sweep.shape)
        labels["sweep"] = sweep
    for role in ("angle", "azimuth"):
        if role in columns.raw and np.any(abs(columns.raw[role]) > 2 * np.pi):
            columns.state_unit(role, "degrees")
    found = {role: converter.optional(role) for role in ("angle", "azimuth", "magnetic_field")}
    if found["magnetic_field"] is None:
        found["magnetic_field"] = field_strength(converter)
    return labels | {name: each for name, each in found.items() if each is not None}, time_leads


def _rows_of_port(columns: Columns) -> np.ndarray | None:
    """In a table that has a row for each port, as `export` writes."""
    if "port" not in columns.raw:
        return None
    ports = [columns.take(role).astype(str) for role in _PORTS if role in columns.raw]
    names = pd.unique(ports[0].ravel()).tolist()
    numbers = range(1, len(names) + 1)
    if all(name.isdecimal() for name in names):
        by_number = {int(name): name for name in names}
    else:
        by_number = dict(zip(numbers, names, strict=True))
    port = chosen_port(columns.reading, list(by_number), {v: k for k, v in by_number.items()})
    rows = np.logical_and.reduce(np.broadcast_arrays(*(each == by_number[port] for each in ports)))
    return None if rows.all() else rows
