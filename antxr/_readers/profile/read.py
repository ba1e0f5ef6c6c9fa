"""`read_profile`: an ionosphere's parameters against altitude or time."""

from functools import partial
from typing import Any, cast

import numpy as np
import xarray as xr

from ..._io.files import PathLike
from ..._physics.constants import ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY
from ..columns.conversion import Converter
from ..columns.matching import Columns, header_score
from ..columns.time_and_place import field_strength, name_calendar, places
from ..formats.detection import opened
from ..headings.known_names import CALENDAR, COMPONENTS, IONS, PROFILE, QUANTITIES
from ..hints import Reading
from ..source import Source
from .ion_fractions import ion_fractions, tell_oxygen_from_nitric_oxide
from .profile_grid import along_places

_DEFAULT_UNITS = {"magnetic_dip": "degrees", "collision_frequency": "s-1"}
_DENSITIES = ("electron_density", "ion_density", "plasma_frequency", "upper_hybrid_frequency")
_FIELDS = (("magnetic_field",), tuple(COMPONENTS), ("gyro_frequency",))
_TEMPERATURES = ("parallel_temperature", "perpendicular_temperature")
_DENSITY_PER_HZ2 = (2 * np.pi / ELEMENTARY_CHARGE) ** 2 * VACUUM_PERMITTIVITY * ELECTRON_MASS
_HZ_PER_TESLA = ELEMENTARY_CHARGE / (2 * np.pi * ELECTRON_MASS)


def read_profile(path: PathLike, **hints: Any) -> xr.Dataset:
    """Read an ionosphere's parameters against altitude or time, for `ColdPlasma.from_profile`.

    Args:
        path: An IRI or IGRF listing, a table (text, xlsx, HAPI), CDF, netCDF, HDF5, .mat or .sav.
        **hints: They supply what a file lacks, and never override it. Besides those below, there
            are `factor`, `delimiter`, `decimal`, `encoding`, `sheet`, `time_format`, `missing` and
            `synthetic`, as for `read_measurement`.

    Keyword Args:
        columns (dict): {quantity: a column's name or number from 0, or None to leave it out}. A
            quantity is a variable of the result, an ion such as "O+", or what one follows from:
            ion_density, proton_density, plasma_frequency, gyro_frequency, field_x and so on.
        density_unit (str): The unit of a density that states none, such as "cm^-3". So too
            `field_unit`, `temperature_unit`, `frequency_unit`, `altitude_unit` and `time_unit`.

    Returns:
        A Dataset of what the file has of `electron_density` (m⁻³), `magnetic_field` (T),
        `collision_frequency` (s⁻¹), temperatures (K) and ion fractions such as `ion_fraction_O`.
        It lies over `altitude`, `time` or both, or over `sweep` for two legs with no times.

    Raises:
        MissingHintError: If the file is ambiguous. The error names the hint to pass.
        InputError: If the file is damaged or too large, or a hint contradicts it.

    Examples:
        >>> import antxr as ax
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "profile.csv")
        ...     _ = path.write_text("alt (km),Ne (cm-3)\\n100,2e4\\n200,9e4")
        ...     ax.read_profile(path).electron_density.values
        array([2.e+10, 9.e+10])
    """
    reading = Reading(path, hints, [role.hint for role in PROFILE.values()])
    with reading.within_memory():
        source = opened(reading, "profile", partial(header_score, reading, PROFILE))
        if isinstance(source, xr.Dataset):
            return source
        columns = Columns(cast(Source, source), PROFILE)
        converter = Converter(columns)
        values = _quantities(converter, _read(columns))
        values |= ion_fractions(converter, values.get("electron_density"))
        ds = along_places(columns, *places(converter), values)
        converter.check_hints()
        ds = columns.finish(ds)
    summary = f"Ionospheric parameters, read from {reading.path.name}."
    return reading.labelled(ds, "profile", summary, columns.comments)


def _read(columns: Columns) -> str | None:
    """Reads the columns, and returns the role that gives the density."""
    tell_oxygen_from_nitric_oxide(columns)
    name_calendar(columns)
    densities = [role for role in _DENSITIES if columns.has(role)]
    densities.sort(key=lambda role: (role not in columns.named, columns.is_misfit(role)))
    fields = [roles for roles in _FIELDS if all(map(columns.has, roles))]
    field = min(fields, key=lambda roles: not columns.named.keys() & roles, default=())
    if "proton_density" in columns.named or (not densities and _has_only_protons(columns, field)):
        densities.insert(0, "proton_density")
    density = densities[0] if densities else None
    main = [density] if density else list(field) or ["collision_frequency"]
    if not columns.has(main[0]):
        problem = "no electron density and no magnetic field was recognised."
        raise columns.needs(problem, "altitude", "electron_density")
    columns.keep_along(main)
    extra = [*CALENDAR, *_TEMPERATURES, "alpha_density"]
    others = (*_DENSITIES, "proton_density", *(role for each in _FIELDS for role in each), *extra)
    optional = [role for role in PROFILE if role not in others]
    columns.read(main, [*optional, *(field if field == _FIELDS[0] else ())], [*field, *extra])
    return density


def _has_only_protons(columns: Columns, field: tuple[str, ...]) -> bool:
    """Whether there is one density of protons, at the field's times, and no heavier ion's."""
    protons = columns.best("proton_density")
    if len(protons) != 1 or not columns.measure("proton_density").unit:
        return False
    companions = columns.source.companions(protons, columns.found.get("magnetic_field", ()))
    has_field = all(companions & set(columns.found[role]) for role in field)
    return has_field and not any(map(columns.has, IONS))


def _quantities(converter: Converter, density: str | None) -> dict[str, np.ndarray]:
    columns, reading = converter.columns, converter.reading
    read = [role for role in QUANTITIES if role in columns.raw]
    found = {role: _quantity(converter, role, role == (density or read[0])) for role in read}
    values = {role: each for role, each in found.items() if each is not None}
    if "gyro_frequency" in columns.raw:
        if (gyro := converter.optional("gyro_frequency")) is not None:
            reading.assume(f"the magnetic field follows from {columns.heading('gyro_frequency')!r}")
            values["magnetic_field"] = abs(gyro) / _HZ_PER_TESLA
    elif "magnetic_field" not in values:
        field = field_strength(converter, is_required=not density)
        values |= {} if field is None else {"magnetic_field": field}
    is_wanted = "electron_temperature" not in (*values, *columns.left_out)
    if is_wanted and all(role in columns.raw for role in _TEMPERATURES):
        along, across = map(converter.optional, _TEMPERATURES)
        if along is not None and across is not None:
            reading.assume("the electron temperature is (T∥ + 2 T⊥)/3")
            along, across = (_not_negative(reading, "temperature", x) for x in (along, across))
            values["electron_temperature"] = (along + 2 * across) / 3
    if density in (None, "electron_density"):
        return values
    return {"electron_density": _electron_density(converter, str(density), values)} | values


def _electron_density(converter: Converter, role: str, values: dict[str, np.ndarray]) -> np.ndarray:
    """The density in m⁻³: the ions' charge, or ε₀m(2πf_pe)²/e² with f_pe² = f_UH² − f_ce²."""
    columns, reading, text = converter.columns, converter.reading, converter.columns.heading(role)
    if role == "ion_density":
        reading.assume(f"the electron density equals {text!r}")
        return values.pop(role)
    measured = _not_negative(reading, text, converter.value(role))
    if role == "proton_density":
        alphas = converter.optional("alpha_density")
        added = "" if alphas is None else f" plus twice {columns.heading('alpha_density')!r}"
        reading.assume(f"the electron density equals {text!r}{added}")
        return measured + (0 if alphas is None else 2 * _not_negative(reading, "alphas", alphas))
    squared = measured**2
    if role == "upper_hybrid_frequency":
        if "magnetic_field" not in values:
            raise columns.needs(f"{text!r} gives no density without the field.", "magnetic_field")
        gyro = values["magnetic_field"] * _HZ_PER_TESLA
        squared = _not_negative(reading, text, squared - gyro**2)
    reading.assume(f"the electron density follows from {text!r}")
    return squared * _DENSITY_PER_HZ2


def _quantity(converter: Converter, role: str, is_main: bool) -> np.ndarray | None:
    heading = converter.columns.heading(role)
    values = (converter.value if is_main else converter.value_if_plain)(
        role, _DEFAULT_UNITS.get(role)
    )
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
