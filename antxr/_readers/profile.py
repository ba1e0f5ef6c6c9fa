"""`read_profile`: an ionosphere's parameters against altitude or time."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._inputs.ions import ATOMIC_WEIGHTS, SUM_TOLERANCE
from .._io.files import PathLike
from .._io.netcdf.load import kind_of_file, load
from .._results.variables import ion_variable
from .._sweep.grid import place_variable, variable
from .columns import Columns, open_source, text_lines
from .headings import PLACE_ROLES, Role, key, unit_factor
from .hints import Reading
from .iri_listing import iri_table

_HINTS = ("density_unit", "field_unit", "temperature_unit")


def _density(names: str, names_with_unit: str = "") -> Role:
    return Role("m-3", names, names_with_unit, "density_unit", ("cm^-3", "m^-3"))


def _temperature(names: str) -> Role:
    return Role("K", names, "", "temperature_unit", ("K", "eV"))


_QUANTITIES = {
    "electron_density": _density("ne|electrondensity|edensity|plasmadensity", "n|density"),
    "ion_density": _density("ni|iondensity"),
    "magnetic_field": Role(
        "T", r"b|\|b\||bmag|btot|btotal|magneticfield", "f|field", "field_unit", ("nT", "T", "G")
    ),
    "magnetic_dip": Role("degree", "dip|magneticdip"),
    "collision_frequency": Role("s-1", "nu|nue|ν|(?:electron)?collisionfrequency"),
    "electron_temperature": _temperature("te|electrontemperature"),
    "ion_temperature": _temperature("ti|iontemperature"),
    "neutral_temperature": _temperature("tn|neutraltemperature"),
    "neutral_density": _density("nn|neutraldensity"),
}
_IONS = {
    ion: Role(
        "1", f"(?:n|f|fraction)?{re.escape(key(ion))}(?:fraction|density)?|{key(ion_variable(ion))}"
    )
    for ion in ATOMIC_WEIGHTS
} | {"cluster": Role("1", "clust|cluster|ionfractioncluster")}
# Whole names go first: NO+ is not n(O+).
ROLES = _QUANTITIES | {"NO+": _IONS["NO+"]} | _IONS | PLACE_ROLES
_DEFAULT_UNITS = {"magnetic_dip": "degrees", "collision_frequency": "s-1"}


def read_profile(path: PathLike, **hints: Any) -> xr.Dataset:
    """Read an IRI or IGRF listing, a table (text or xlsx), a CDF file or a netCDF file.

    The result holds, as far as the file does, `electron_density`, `magnetic_field`,
    `collision_frequency`, ion fractions such as `ion_fraction_O`, and temperatures; in SI, over
    `altitude` or `time`. Missing values are NaN. Pass it to `ColdPlasma.from_profile`.

    Hints:
        columns: {quantity: a column's name or number}. The quantities: the names above,
            ion_density, ions such as "O+", altitude, time, latitude, longitude.
        density_unit, field_unit, temperature_unit, altitude_unit, time_unit: Such as "cm^-3".
        delimiter, decimal, encoding, sheet, time_format, missing, synthetic: As for
            `read_measurement`.
    """
    reading = Reading.of(path, hints, _HINTS)
    if kind_of_file(reading.path) == "profile":
        return load(reading.path)
    lines = text_lines(reading)
    source = (lines and iri_table(reading, lines)) or open_source(reading, lines, ROLES)
    columns = Columns(source, ROLES)
    density = (
        "ion_density"
        if "ion_density" in columns.named or "electron_density" not in columns.found
        else "electron_density"
    )
    main = [
        role for role in (density, "magnetic_field", "collision_frequency") if role in columns.found
    ]
    if not main:
        example = "{'altitude': ..., 'electron_density': ...}"
        raise columns.needs("no electron density and no magnetic field was recognised.", example)
    others = [role for role in ROLES if role not in (main[0], "electron_density", "ion_density")]
    raw = columns.read(main[:1], others)

    values = {role: _quantity(columns, role, raw[role]) for role in _QUANTITIES if role in raw}
    if "ion_density" in values:
        reading.assume(f"the electron density equals {columns.heading('ion_density')!r}")
        values = {"electron_density": values.pop("ion_density")} | values
    values |= _ion_fractions(columns, raw, values.get("electron_density"))
    ds = _along_places(columns, columns.places(raw), values)
    summary = f"Ionospheric parameters, read from {reading.path.name}."
    ds.attrs = reading.attributes("profile", summary, source.comments)
    return ds


def _quantity(columns: Columns, role: str, raw: np.ndarray) -> np.ndarray:
    values = columns.in_si(role, raw, _DEFAULT_UNITS.get(role))
    if role != "magnetic_dip" and (count := np.count_nonzero(values < 0)):
        columns.reading.assume(f"{columns.heading(role)}: {count} negative values are missing")
        values = np.where(values < 0, np.nan, values)
    if count := np.count_nonzero(np.isnan(values)):
        columns.reading.assume(f"{columns.heading(role)}: {count} of {len(values)} values are NaN")
    return values


def _ion_fractions(
    columns: Columns, raw: dict[str, np.ndarray], density: np.ndarray | None
) -> dict[str, np.ndarray]:
    """From densities, or from fractions, percentages or percentages times ten."""
    amounts = {ion: np.where(raw[ion] < 0, np.nan, raw[ion]) for ion in _IONS if ion in raw}
    total = np.nansum(list(amounts.values()), axis=0) if amounts else np.zeros(1)
    if not np.any(total > 0):
        return {}
    scales = {ion: unit_factor(columns.unit(ion) or "1", "m-3") for ion in amounts}
    if density is not None and all(scales.values()):
        with np.errstate(all="ignore"):
            return {ion_variable(ion): amounts[ion] * scales[ion] / density for ion in amounts}
    typical = float(np.median(total[total > 0]))
    for whole in (1, 100, 1000):
        if abs(typical / whole - 1) <= 2 * SUM_TOLERANCE:
            columns.reading.assume(f"the ion columns add up to about {whole}, which is the whole")
            return {ion_variable(ion): amount / whole for ion, amount in amounts.items()}
    leave_out = "{" + ", ".join(f"{ion!r}: None" for ion in amounts) + "}"
    problem = f"the ion columns add up to {typical:g}, not to 1, 100 or 1000; they can be left out."
    raise columns.needs(problem, leave_out)


def _along_places(
    columns: Columns, places: dict[str, np.ndarray], values: dict[str, np.ndarray]
) -> xr.Dataset:
    known = {name: pd.Index(places[name]) for name in ("time", "altitude") if name in places}
    if not known:
        raise columns.needs("no altitude and no time was recognised.", "{'altitude': ...}")
    usable = [
        name for name, index in known.items() if index.dropna().is_unique and index.notna().any()
    ]
    if not usable:
        name, index = next(iter(known.items()))
        raise columns.reading.error(
            f"the {name} {index[index.duplicated()][0]} is repeated. A profile needs one row for "
            "each altitude or time: split the file, or add a column of times."
        )
    dim, index = usable[0], known[usable[0]]
    if index.hasnans:
        columns.reading.assume(f"{index.isna().sum()} rows with no {dim} are left out")
    rows = np.argsort(places[dim])[: index.notna().sum()]
    return xr.Dataset(
        {name: variable(name, [dim], each[rows]) for name, each in values.items()},
        {name: place_variable(name, [dim], each[rows]) for name, each in places.items()},
    )
