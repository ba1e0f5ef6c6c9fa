"""`read_measurement`: an instrument's file as a Dataset."""

import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._io.files import PathLike
from ..._physics.constants import COMPLEX_NAN
from ..columns.conversion import Converter
from ..columns.matching import Columns, header_score
from ..columns.time_and_place import field_strength, name_calendar, places
from ..formats.detection import opened
from ..formats.network import Network, chosen_port, port_impedance
from ..headings.known_names import CALENDAR, COMPONENTS, MEASUREMENT, PLACES, PORTS, subject_of
from ..hints import Reading
from ..time_convention import file_convention, to_physics
from .impedance import UNCERTAINTIES, Spectrum
from .noise import NOISE, has_noise_unit, voltage_noise
from .phase_or_angle import with_angle_settled, with_phase_settled
from .reflection import hinted_reference, reference_in_notes
from .representations import Representation, chosen_representation, other_phase_owners
from .sweep_grid import gridded

_NETWORK_HINTS = {"convention", "port", "other_ports", "repeats"}
_HINTS = {"s11_unit", "reference_impedance", "circuit", *_NETWORK_HINTS}
# These roles mean the same in either time convention.
_UNSIGNED = {"magnitude", "admittance_magnitude", "resistance", "capacitance"}
_UNSIGNED |= {"parallel_capacitance", NOISE}
_FREQUENCY_UNIT = re.compile(r"(?im)^\W*freq\w*\W+(?:units?|in)\W+([kmg]?hz)\b")
_DIRECTIONS = ("angle", "azimuth", "angle_or_phase", "magnetic_field", *COMPONENTS)


def read_measurement(path: PathLike, **hints: Any) -> xr.Dataset:
    """Read a measured spectrum of impedance or of noise, or many, in SI and in exp(−iωt).

    Hints supply what a file lacks, and never override what it states.

    Args:
        path: A table (text, xlsx, LabVIEW, HAPI), Touchstone, CITIfile, CDF, netCDF, HDF5, MATLAB's
            .mat or IDL's .sav.
        **hints: Any of the following.

    Keyword Args:
        columns (dict): {quantity: a column's name or number from 0, or None to leave it out}, or a
            list of each column's quantity: frequency, resistance, reactance, magnitude, phase,
            impedance, s11_real, s11_imag, voltage_noise, uncertainty, time, sweep and so on.
        frequency_unit (str): The unit of a frequency that states none, such as "MHz". So too
            `phase_unit`, `admittance_unit`, `capacitance_unit`, `inductance_unit`, `altitude_unit`,
            `field_unit`, and `angle_unit` for the angle to the field and the azimuth.
        impedance_unit (str): Such as "kohm" or "dBohm"; "counts" or "dB" if it is not calibrated.
        noise_unit (str): Such as "V^2/Hz", "nV/sqrt(Hz)" or "dB re 1 V^2/Hz".
        s11_unit (str): Whether |S11| is in "dB" or "linear".
        time_unit (str): Such as "s", or "s since 2020-01-01".
        convention (str): "engineering", exp(+jωt), which is the default, or "physics".
        reference_impedance (float): That of S11, in ohms; 50 unless the file mentions another.
        circuit (str): Whether a capacitance and its loss are in "series" or in "parallel".
        port (int | str): One of several ports, by its number from 1 or its name.
        other_ports (str): Whether the other ports are "open", which is the default, or "matched".
        repeats (str): "first" keeps the first reading of a held frequency, if the others differ.
        factor (str): Whether to "multiply" or "divide" a column with a heading such as "R x1000".
        delimiter (str): The character between a table's cells, or "tab" or "space".
        decimal (str): The decimal mark, "." or ",".
        encoding (str): The text's encoding, such as "cp1251".
        sheet (str): The name of a workbook's sheet.
        time_format (str): The strptime layout of dates that do not start with the year.
        missing (Any): A number or a word that stands for no data, such as -999, or a list of them.
        synthetic (bool): True for data that was made, not measured.

    Returns:
        A Dataset over `frequency`, and over `time`, `altitude` or `sweep` for many sweeps. It holds
        `impedance` (ohm) if the file determines it, or else what it has of `impedance_magnitude`,
        `impedance_phase`, `resistance` and `reactance`; and any `voltage_noise` (V²/Hz). The
        attribute `assumptions` lists all that was assumed or left out.

    Raises:
        MissingHintError: If the file is ambiguous. The error names the hint to pass.
        InputError: If the file is damaged or too large, or a hint contradicts it.

    Examples:
        >>> import antxr as ax
        >>> ax.read_measurement(ax.examples()["synthetic-spectrum"]).impedance.units
        'ohm'
    """
    reading = Reading(path, hints, _HINTS | {role.hint for role in MEASUREMENT.values()})
    with reading.within_memory():
        source = opened(reading, "measurement", partial(header_score, reading, MEASUREMENT))
        if isinstance(source, xr.Dataset):
            return source
        if isinstance(source, Network):
            ds, comments = _from_network(reading, source), source.comments
        else:
            columns = Columns(source, MEASUREMENT)
            ds, comments = _from_columns(columns), columns.comments
        n_missing = _count_missing(reading, ds)
    subject = "Voltage noise" if list(ds) == [NOISE] else "Antenna impedance"
    summary = f"{subject}, read from {reading.path.name}."
    return reading.labelled(ds, "measurement", summary, comments).assign_attrs(n_missing=n_missing)


def _count_missing(reading: Reading, ds: xr.Dataset) -> int:
    """The number of points that are missing. It also notes signs that look wrong."""
    measured = next(iter(ds.data_vars.values())).to_numpy()
    n_missing = int(np.count_nonzero(np.isnan(measured)))
    if n_missing == measured.size:
        causes = "; ".join(note for note in reading.assumptions if "missing" in note)
        raise reading.error(f"every value in it is missing. {causes}".strip())
    if n_missing:
        reading.assume(f"{n_missing} of {measured.size} points are empty or missing, and are NaN")
    if "impedance" in ds and 2 * np.count_nonzero(measured.real < 0) > measured.size - n_missing:
        reading.assume("most resistances are negative, unlike a passive antenna's: check the signs")
    return n_missing


def _from_network(reading: Reading, network: Network) -> xr.Dataset:
    usable = {"decimal", "encoding", "synthetic", "missing", *_NETWORK_HINTS}
    hinted = hinted_reference(reading)
    if (unstated := np.isnan(network.reference).all(axis=0)).any():
        is_noted = network.kind == "s" and not hinted
        usual = reference_in_notes(reading, network.comments) if is_noted else hinted
        network.reference[:, unstated] = usual or 50
    if np.all(network.reference == hinted):
        usable.add("reference_impedance")
    if unused := sorted(reading.hints.keys() - usable):
        raise reading.error(f"files of this format state their own layout. Leave out {unused[0]}=.")
    impedance = port_impedance(reading, network)
    values = {"impedance": np.where(np.isfinite(impedance), impedance, COMPLEX_NAN)}
    to_physics(values, file_convention(reading, network.comments))
    return gridded(reading, (network.frequency, values, network.labels), reading.error)


def _from_columns(columns: Columns) -> xr.Dataset:
    reading, converter = columns.reading, Converter(columns)
    form = _read(columns)
    form = with_phase_settled(converter, with_angle_settled(columns, form))
    if re.fullmatch(r"v\w+/i\w+", columns.parse(form[0]).key):  # SPICE's V(n001)/I(V1)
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
    labels, prefer_time = _labels(converter)
    converter.check_hints()
    on_repeat = partial(columns.needs, role="sweep")
    ds = gridded(reading, (frequency, values, labels | columns.labels), on_repeat, prefer_time)
    for name in {"impedance_magnitude", "impedance_uncertainty"} & values.keys():
        ds[name].attrs["units"] = spectrum.unit(values)
    return columns.finish(ds)


def _read(columns: Columns) -> Representation:
    """Reads the columns that are needed, and returns the representation that they form."""
    form = chosen_representation(columns)
    name_calendar(columns)
    columns.keep_along(form)
    if not columns.has("frequency"):
        problem = f"no frequency was recognised for {columns.heading(form[0])!r}."
        raise columns.needs(problem, "frequency")
    extra = [*UNCERTAINTIES, *PORTS, *_DIRECTIONS, *CALENDAR]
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
    if "port" in columns.raw:
        _keep_rows_of_port(columns)
    return form


def _labels(converter: Converter) -> tuple[dict[str, np.ndarray], bool]:
    """What may label a sweep: its number, time, place and field; and whether time is preferred."""
    columns = converter.columns
    labels, prefer_time = places(converter)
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
    return labels | {name: each for name, each in found.items() if each is not None}, prefer_time


def _keep_rows_of_port(columns: Columns) -> None:
    """Keeps one port's rows, where a column says to which port or antenna each belongs."""
    labels = pd.unique(columns.raw["port"].ravel()).tolist()
    are_numbers = all(label.isdecimal() for label in labels)
    by_number = {int(x) if are_numbers else i: x for i, x in enumerate(labels, start=1)}
    port = chosen_port(columns.reading, list(by_number), {v: k for k, v in by_number.items()})
    for role in filter(columns.raw.__contains__, PORTS):
        columns.keep_rows(columns.take(role) == by_number[port])
