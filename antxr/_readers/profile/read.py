"""`read_profile`: an ionosphere's parameters against altitude or time."""

from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from ..._io.files import PathLike
from ..._io.text import TextFile
from ..._physics.constants import ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY
from ..columns.conversion import Converter
from ..columns.matching import Columns
from ..columns.time_and_place import field_strength, name_calendar, places
from ..formats.detection import opened, text_table
from ..formats.iri_listing import iri_table, is_iri_listing
from ..headings.known_names import CALENDAR, COMPONENTS, PROFILE, QUANTITIES
from ..hints import Reading
from ..tables.header_search import WITHIN_ROWS
from ..tables.table import Table
from .ion_fractions import ion_fractions, tell_oxygen_from_nitric_oxide
from .profile_grid import along_places

_HINTS = ("density_unit", "temperature_unit", "frequency_unit")
_DEFAULT_UNITS = {"magnetic_dip": "degrees", "collision_frequency": "s-1"}
_DENSITIES = ("electron_density", "ion_density", "plasma_frequency", "upper_hybrid_frequency")
_FIELDS = (("magnetic_field",), tuple(COMPONENTS), ("gyro_frequency",))
_DENSITY_PER_HZ2 = (2 * np.pi / ELEMENTARY_CHARGE) ** 2 * VACUUM_PERMITTIVITY * ELECTRON_MASS
_HZ_PER_TESLA = ELEMENTARY_CHARGE / (2 * np.pi * ELECTRON_MASS)


def read_profile(path: PathLike, **hints: Any) -> xr.Dataset:
    """Read an IRI or IGRF listing, a table (text or xlsx), CDF, netCDF, HDF5, .mat or .sav.

    The result holds, as far as the file does, `electron_density`, `magnetic_field`,
    `collision_frequency`, ion fractions such as `ion_fraction_O`, and temperatures; in SI, over
    `altitude`, `time` or both, or over `sweep` for two legs of a flight that has no times. Missing
    values are NaN. Pass it to `ColdPlasma.from_profile`.

    A plasma frequency gives the density, n = ε₀m(2πf)²/e², and three components give the field.

    Hints:
        columns: {quantity: a column's name or number}. The quantities: the names above,
            ion_density, plasma_frequency, upper_hybrid_frequency, gyro_frequency, field_x, field_y,
            field_z, ions such as "O+", altitude, time, date, latitude, longitude.
        density_unit, field_unit, temperature_unit, frequency_unit, altitude_unit, time_unit: Such
            as "cm^-3".
        delimiter, decimal, encoding, sheet, time_format, factor, missing, synthetic: As for
            `read_measurement`.
    """
    reading = Reading.of(path, hints, _HINTS)
    with reading.within_memory():
        source = opened(reading, "profile", PROFILE)
        if isinstance(source, xr.Dataset):
            return source
        columns = Columns(
            _table(reading, source) if isinstance(source, TextFile) else source, PROFILE
        )
        converter = Converter(columns)
        values = _quantities(converter, _read(columns))
        values |= ion_fractions(converter, values.get("electron_density"))
        ds = along_places(columns, *places(converter), values)
        converter.finish()
    summary = f"Ionospheric parameters, read from {reading.path.name}."
    return reading.labelled(ds, "profile", summary, columns.comments)


def _table(reading: Reading, file: TextFile) -> Table:
    if is_iri_listing(islice(file.lines(), WITHIN_ROWS)):
        return iri_table(reading, list(file.lines()))
    return text_table(reading, file, PROFILE)


def _read(columns: Columns) -> str | None:
    """Reads the columns, and returns the one that gives the density."""
    tell_oxygen_from_nitric_oxide(columns)
    name_calendar(columns)
    densities = [role for role in _DENSITIES if columns.has(role)]
    density = min(
        densities,
        key=lambda role: (role not in columns.named, columns.is_misfit(role)),
        default=None,
    )
    fields = [roles for roles in _FIELDS if all(map(columns.has, roles))]
    field = min(fields, key=lambda roles: not columns.named.keys() & roles, default=())
    main = [density] if density else list(field) or ["collision_frequency"]
    if not columns.has(main[0]):
        problem = "no electron density and no magnetic field was recognised."
        raise columns.needs(problem, "altitude", "electron_density")
    columns.along(main)
    either = (*_DENSITIES, *(role for roles in _FIELDS for role in roles))
    optional = [role for role in PROFILE if role not in (*either, *CALENDAR)]
    columns.read(main, optional + ["magnetic_field"] * (field == _FIELDS[0]), [*field, *CALENDAR])
    return density


def _quantities(converter: Converter, density: str | None) -> dict[str, np.ndarray]:
    columns, reading = converter.columns, converter.reading
    read = [role for role in QUANTITIES if role in columns.raw]
    found = {role: _quantity(converter, role, role == (density or read[0])) for role in read}
    values = {role: each for role, each in found.items() if each is not None}
    if "gyro_frequency" in columns.raw:
        if (gyro := converter.optional("gyro_frequency")) is not None:
            reading.assume(f"the magnetic field follows from {columns.heading('gyro_frequency')!r}")
            values["magnetic_field"] = abs(gyro) / _HZ_PER_TESLA
    elif (
        "magnetic_field" not in values
        and (field := field_strength(converter, not density)) is not None
    ):
        values["magnetic_field"] = field
    if density in (None, "electron_density"):
        return values
    text = columns.heading(str(density))
    if density == "ion_density":
        reading.assume(f"the electron density equals {text!r}")
        return {"electron_density": values.pop("ion_density")} | values
    squared = _not_negative(reading, text, converter.value(str(density))) ** 2
    if density == "upper_hybrid_frequency":
        if "magnetic_field" not in values:
            raise columns.needs(f"{text!r} gives no density without the field.", "magnetic_field")
        squared = _not_negative(
            reading, text, squared - (values["magnetic_field"] * _HZ_PER_TESLA) ** 2
        )
    reading.assume(f"the electron density follows from {text!r}")
    return {"electron_density": squared * _DENSITY_PER_HZ2} | values


def _quantity(converter: Converter, role: str, is_main: bool) -> np.ndarray | None:
    heading = converter.columns.heading(role)
    values = (converter.value if is_main else converter.further)(role, _DEFAULT_UNITS.get(role))
    if values is None:
        return None
    if role != "magnetic_dip":
        values = _not_negative(converter.reading, heading, values)
    if count := np.count_nonzero(np.isnan(values)):
        converter.reading.assume(f"{heading}: {count} of {values.size} values are NaN")
    return values


def _not_negative(reading: Reading, heading: str, values: np.ndarray) -> np.ndarray:
    wrong = (values < 0) | (values == np.inf)
    if count := np.count_nonzero(wrong):
        reading.assume(f"{heading}: {count} negative values are missing")
        values[wrong] = np.nan
    return values
