"""Settles, from the numbers, what a column called "Phase" or "Angle" belongs to."""

import numpy as np

from ..columns.conversion import Converter
from ..columns.matching import Columns
from .impedance import turned
from .reflection import from_s11, s11_size
from .representations import S11_SIZES, Form, check_phase, rivals_for_phase

_LOOSE = "angle_or_phase"
_WITHOUT_PHASE = (("magnitude",), ("admittance_magnitude",), ("capacitance",))


def with_angle_settled(converter: Converter, form: Form) -> Form:
    """A plain "Angle" is the impedance's phase, or the angle to the field."""
    columns, reading = converter.columns, converter.reading
    is_guess = form == ("phase",) and columns.parse("phase").role == _LOOSE and not columns.named
    if is_guess and not _varies_or_is_negative(columns, "phase"):
        problem = f"{columns.heading('phase')!r} may be the angle to the field, and no phase."
        raise columns.needs(problem, "magnitude", "phase")
    if _LOOSE not in columns.raw or columns.is_misfit(_LOOSE):
        return form
    text, values = columns.heading(_LOOSE), columns.raw[_LOOSE]
    if not columns.measure(_LOOSE).unit and np.any(abs(values) > 2 * np.pi):
        columns.state_unit(_LOOSE, "degrees")
    if not _is_phase(columns, form):
        if "angle" not in (*columns.raw, *columns.left_out) and "ang" in columns.parse(_LOOSE).key:
            reading.assume(f"{text!r} is the angle to the field, and no phase (columns=)")
            columns.recast(_LOOSE, "angle")
        return form
    if form not in _WITHOUT_PHASE or columns.has("phase"):
        return form
    if not columns.measure(_LOOSE).unit and "phase_unit" not in reading.hints:
        reading.assume(f"{text!r} may be the phase, but states no unit (phase_unit=)")
        return form
    reading.assume(f"{text!r} is the phase, and not the angle to the field (columns=)")
    columns.recast(_LOOSE, "phase")
    check_phase(columns)
    return (*form, "phase")


def _varies_or_is_negative(columns: Columns, role: str) -> bool:
    """An angle to the field is positive, and usually one for a whole sweep."""
    values, frequency = columns.raw[role], columns.raw["frequency"]
    n_points = np.broadcast(values, frequency).size
    n_values, n_frequencies = len(np.unique(values)), len(np.unique(frequency))
    return bool(np.any(values < 0)) or (n_values > 1 and n_values * n_frequencies > 1.5 * n_points)


def _is_phase(columns: Columns, form: Form) -> bool:
    if form == ("voltage_noise",):
        return False
    # As `export` writes them, these are antxr's own names.
    own_names = ("frequency (Hz)", "angle (degree)")
    is_own = (columns.heading("frequency"), columns.heading(_LOOSE)) == own_names
    if is_own and columns.heading(form[0]).startswith("impedance_"):
        return False
    values, position = columns.raw[_LOOSE], columns.index(_LOOSE)
    follows = any(position - 1 in columns.found.get(role, ()) for role in (*form, "magnitude"))
    if _varies_or_is_negative(columns, _LOOSE):
        return bool(np.any(values < 0)) or follows or position > columns.index(form[0])
    # No measured phase is the same at many frequencies.
    is_short = values.shape == columns.raw["frequency"].shape and values.size < 4
    return follows and is_short and len(form) == 1 and len(np.unique(values)) == 1


def with_phase_settled(converter: Converter, form: Form) -> Form:
    """Beside both |Z| and |S11|, a plain phase is the one's for which the two agree."""
    columns = converter.columns
    rivals = rivals_for_phase(columns, form[0]) if "phase" in form else []
    if not rivals:
        return form
    sizes = [role for role in (form[0], *rivals) if role in columns.raw]
    reflected = next((role for role in sizes if role in S11_SIZES), None)
    if reflected and "magnitude" in sizes and (owner := _owner(converter, reflected)):
        columns.reading.assume(
            f"{columns.heading('phase')!r} is the phase of {columns.heading(owner)!r}, since "
            "|Z| and S11 then agree"
        )
        return (owner, "phase")
    own, phase = columns.index(form[0]), columns.index("phase")
    if own + 1 == phase and all(columns.best(role)[0] > phase for role in rivals):
        columns.reading.assume(f"{columns.heading('phase')!r} belongs to the column before it")
        return form
    names = " or ".join(
        repr(columns.headings[columns.best(role)[0]]) for role in (form[0], *rivals)
    )
    rival = "admittance_phase" if rivals == ["admittance_magnitude"] else "s11_phase"
    problem = f"{columns.heading('phase')!r} may be the phase of {names}. Name it as one of them."
    raise columns.needs(problem, "impedance_phase", rival)


def _owner(converter: Converter, reflected: str) -> str | None:
    columns = converter.columns
    kept, unused = dict(columns.raw), set(columns.unused)
    columns.raw = {role: values.copy() for role, values in kept.items()}
    phase, size = converter.value("phase"), converter.value("magnitude", "ohm")
    reflection = s11_size(converter, reflected)
    with np.errstate(all="ignore"):
        # With S11 = 0, Z is the reference.
        reference = from_s11(converter, np.zeros(1))
        s11, impedance = turned(reflection, phase), turned(size, phase)
        misses = {
            reflected: abs(reference * (1 + s11) / (1 - s11)) / size,
            "magnitude": np.log(abs((impedance - reference) / (impedance + reference)))
            / np.log(reflection),
        }
    columns.raw, columns.unused = kept, unused
    agreeing = [role for role, ratio in misses.items() if np.mean(abs(ratio - 1) < 0.05) > 0.8]
    return agreeing[0] if len(agreeing) == 1 else None
