"""`read_measurement`: an instrument's file as a Dataset."""

import re
from typing import Any

import numpy as np
import xarray as xr

from .._io.files import PathLike
from .._io.netcdf.load import kind_of_file, load
from .._results.door import to_convention
from .._results.provenance import TIME_CONVENTIONS
from .._units import from_text
from .columns import Columns, open_source, text_lines
from .headings import PLACE_ROLES, Role, key
from .hints import Reading
from .sweeps import gridded
from .touchstone import is_touchstone, read_touchstone

_HINTS = (
    "frequency_unit",
    "impedance_unit",
    "phase_unit",
    "s11_unit",
    "convention",
    "reference_impedance",
)
_Z, _S = "(?:z|z11|zin|impedance)", r"(?:(?:trc\d+)?s11|gamma|γ)"
_MAGNITUDE, _PHASE = "(?:mag|magnitude|abs|mod|lin|linmag)", "(?:ph|phase|arg|ang|angle|∠)"


def _part(part: str, of: str) -> str:
    return f"{part}{of}|{of}{part}"


def _ohms(names: str, names_with_unit: str = "") -> Role:
    return Role("ohm", names, names_with_unit, "impedance_unit", ("ohm", "kohm", "Mohm"))


def _angle(names: str, names_with_unit: str) -> Role:
    return Role("radian", names, names_with_unit, "phase_unit", ("deg", "rad"))


ROLES = {
    "frequency": Role(
        "Hz", "f|freq|frequency|frequencies", "", "frequency_unit", ("Hz", "kHz", "MHz", "GHz")
    ),
    "resistance": _ohms(f"r|rs|resistance|{_part('(?:re|real)', _Z)}", "re|real"),
    "reactance": _ohms(f"x|xs|reactance|{_part('(?:im|imag|imaginary)', _Z)}", "im|imag|imaginary"),
    "magnitude": _ohms(rf"\|{_Z}\||{_part(_MAGNITUDE, _Z)}", f"{_MAGNITUDE}|amplitude"),
    "phase": _angle(f"phase|phi|φ|{_part(_PHASE, _Z)}", f"{_Z}|theta|θ"),
    "impedance": _ohms(_Z),
    "s11_real": Role("1", _part("(?:re|real)", _S)),
    "s11_imag": Role("1", _part("(?:im|imag)", _S)),
    "s11_magnitude": Role(
        "1", rf"(?:\|{_S}\||{_part(_MAGNITUDE, _S)})(?:db)?|{_part('(?:db|logmag)', _S)}"
    ),
    "s11_phase": _angle(_part(_PHASE, _S), _S),
    "uncertainty": _ohms(
        f"uncertainty|{_part('(?:uncertainty|unc|err|error|std|sigma)', _Z)}|dz|δz",
        "sigma|σ|std|err|error",
    ),
    "sweep": Role("1", "sweep|sweepnumber|sweepno|scan"),
    **PLACE_ROLES,
}
_FORMS = (
    ("resistance", "reactance"),
    ("magnitude", "phase"),
    ("impedance", "phase"),
    ("s11_real", "s11_imag"),
    ("s11_magnitude", "s11_phase"),
    ("s11_magnitude", "phase"),
    ("magnitude",),
    ("impedance",),
)
_STATED_CONVENTION = re.compile(
    r"convention\W*(?:is\s+)?((?:exp|e\^)\W?\s*[+\-−]?\s*[ij]|physics|engineering)", re.IGNORECASE
)


def read_measurement(path: PathLike, **hints: Any) -> xr.Dataset:
    """Read a measured spectrum, or many: Touchstone, a table (text or xlsx), CDF or netCDF.

    The result holds `impedance` in the convention exp(−iωt), or only `impedance_magnitude`; and
    `impedance_uncertainty` if the file has it. Its attributes give the file's name and checksum,
    and every assumption. Where a file is ambiguous, a `MissingHintError` names the hint to pass.

    Hints:
        columns: {quantity: a column's name or number}, or a list of what each column holds. The
            quantities: frequency, resistance, reactance, magnitude, phase, impedance (complex),
            s11_real, s11_imag, s11_magnitude, s11_phase, uncertainty, time, altitude, sweep.
        frequency_unit, impedance_unit, phase_unit, time_unit, altitude_unit: Such as "MHz".
        s11_unit: "dB" or "linear".
        convention: "engineering", exp(+jωt), which is the default, or "physics".
        reference_impedance: Of a table's S11; 50 ohm by default.
        delimiter, decimal, encoding, sheet, time_format: How a table is written.
        missing: A number that stands for no data, such as -999.
        synthetic: True for data that was made, not measured.
    """
    reading = Reading.of(path, hints, _HINTS)
    if kind_of_file(reading.path) == "measurement":
        return to_convention(load(reading.path), "physics")
    lines = text_lines(reading)
    if lines is not None and is_touchstone(reading, lines):
        if unused := [
            name
            for name in reading.hints
            if name not in ("convention", "decimal", "encoding", "synthetic")
        ]:
            raise reading.error(f"Touchstone files state their own layout. Leave out {unused[0]}=.")
        frequency, impedance = read_touchstone(reading, lines)
        ds = gridded(reading, frequency, {"impedance": impedance}, {})
        comments = "\n".join(line.strip("! \t") for line in lines[:50] if line.lstrip()[:1] == "!")
        statement = ""
    else:
        source = open_source(reading, lines, ROLES)
        ds = _from_columns(Columns(source, ROLES))
        comments = f"{source.comments}\n{source.constant('caveat')}"
        statement = "".join(
            f"convention {text}\n" for text in source.constant("time_convention").split("\n")
        )
        statement += comments
        if source.constant("antxr_kind") in ("run", "fit"):
            comments = f"synthetic: computed by antxr, not measured\n{comments}"

    measured = ds["impedance" if "impedance" in ds else "impedance_magnitude"]
    n_missing = int((~np.isfinite(measured)).sum())
    if n_missing == measured.size:
        raise reading.error("every impedance in it is missing.")
    if n_missing:
        reading.assume(f"{n_missing} of {measured.size} points are empty or missing, and are NaN")
    convention = _convention(reading, statement) if "impedance" in ds else "physics"
    ds.attrs = reading.attributes(
        "measurement", f"Antenna impedance, read from {reading.path.name}.", comments
    )
    ds.attrs |= {"n_missing": n_missing, "time_convention": TIME_CONVENTIONS[convention]}
    return to_convention(ds, "physics")


def _convention(reading: Reading, text: str) -> str:
    stated = {
        "physics" if re.search("[-−]|physics", found.lower()) else "engineering"
        for found in _STATED_CONVENTION.findall(text)
    }
    hinted = reading.choice("convention", TIME_CONVENTIONS)
    if hinted and stated and hinted not in stated:
        raise reading.error(
            f"it states the {stated.pop()} convention, and convention={hinted!r} contradicts it."
        )
    if not hinted and len(stated) > 1:
        raise reading.needs("convention", "it names both time conventions.", TIME_CONVENTIONS)
    if not hinted and not stated:
        reading.assume("the file is in the instruments' convention, exp(+j*omega*t) (convention=)")
    return hinted or (stated.pop() if stated else "engineering")


def _from_columns(columns: Columns) -> xr.Dataset:
    forms = [form for form in _FORMS if set(form) <= columns.found.keys()]
    # A form that the user named comes before one that was merely recognised.
    form = max(forms, key=lambda each: len(columns.named.keys() & each), default=None)
    if form is None or "frequency" not in columns.found:
        lacking = "no impedance and no S11" if form is None else "no frequency"
        example = "{'frequency': ..., 'resistance': ..., 'reactance': ...}"
        raise columns.needs(f"{lacking} was recognised.", example)
    raw = columns.read(["frequency", *form], ["uncertainty", "sweep", *PLACE_ROLES])
    frequency = columns.in_si("frequency", raw["frequency"])

    in_ohms = [role for role in raw if ROLES[role].unit == "ohm"]
    # A bare column is in ohms, unless it stands beside one in another unit.
    plain = all((columns.unit(role) or "ohm").lower() in ("ohm", "ohms", "ω") for role in in_ohms)
    ohms = {role: columns.in_si(role, raw[role], "ohm" if plain else None) for role in in_ohms}
    for role in {"magnitude", "impedance", "uncertainty"} & ohms.keys():
        if ohms[role].dtype.kind != "c" and np.any(ohms[role] < 0):
            raise columns.reading.error(
                f"{columns.heading(role)!r} has the negative value {np.nanmin(raw[role]):g}. If it "
                "stands for no data, pass it as missing=."
            )
    values = _impedance(columns, form, raw | ohms)
    if "uncertainty" in ohms:
        values["impedance_uncertainty"] = ohms["uncertainty"]
    labels = columns.places(raw) | ({"sweep": raw["sweep"]} if "sweep" in raw else {})
    return gridded(columns.reading, frequency, values, labels)


def _impedance(
    columns: Columns, form: tuple[str, ...], values: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    first = values[form[0]]
    if first.dtype.kind == "c":
        return {"impedance": first}
    if form[0] == "impedance":
        columns.reading.assume(
            f"{columns.heading('impedance')!r} is the magnitude of the impedance"
        )
    if len(form) == 1:
        return {"impedance_magnitude": first}
    if form[1].endswith("phase"):
        size = _s11_size(columns, first) if form[0] == "s11_magnitude" else first
        value = size * np.exp(1j * columns.in_si(form[1], values[form[1]]))
    else:
        value = first + 1j * values[form[1]]
    if form[0].startswith("s11"):
        with np.errstate(all="ignore"):
            value = _reference(columns) * (1 + value) / (1 - value)
    return {"impedance": np.where(np.isfinite(value), value, complex(np.nan, np.nan))}


def _s11_size(columns: Columns, values: np.ndarray) -> np.ndarray:
    heading, reading = columns.heading("s11_magnitude"), columns.reading
    stated = "dB" if re.search("db|logmag", key(heading)) else None
    unit = reading.choice("s11_unit", ["dB", "linear"]) or stated
    if unit is None and np.any((values < 0) | (values > 1.5)):
        raise reading.needs(
            "s11_unit", f"{heading!r} states no unit, and is not from 0 to 1.", ["dB", "linear"]
        )
    if unit is None:
        reading.assume(f"{heading!r} is linear, not in dB (s11_unit=)")
    return 10 ** (values / 20) if unit == "dB" else values


def _reference(columns: Columns) -> float:
    reading = columns.reading
    given = reading.hints.get("reference_impedance")
    if given is None:
        mention = r"(?:z0|zref|reference(?: impedance)?)\W{1,6}(\d+(?:\.\d+)?)"
        stated = set(map(float, re.findall(mention, columns.source.comments, re.IGNORECASE)))
        if stated - {50}:
            choices = [f"{value:g}" for value in sorted({50, *stated})]
            raise reading.needs("reference_impedance", "its comments mention a reference.", choices)
        reading.assume("S11 is referred to 50 ohm (reference_impedance=)")
    value = from_text("reference_impedance", str(50 if given is None else given), "ohm")
    if isinstance(value, complex) or not 0 < value < np.inf:
        raise reading.error(f"reference_impedance = {given!r} must be positive and finite.")
    return value
