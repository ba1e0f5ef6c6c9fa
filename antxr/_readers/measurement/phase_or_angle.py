"""Settles, from the numbers, what a column called "Phase" or "Angle" belongs to."""

import numpy as np

from ..columns.conversion import Converter
from ..columns.matching import Columns
from ..headings.parsing import key
from .impedance import from_polar
from .reflection import from_s11, s11_size
from .representations import S11_SIZES, Representation, check_phase, other_phase_owners

_PLAIN = "angle_or_phase"
_WITHOUT_PHASE = (("magnitude",), ("admittance_magnitude",), ("capacitance",))


def with_angle_settled(columns: Columns, form: Representation) -> Representation:
    """Settles a plain "Angle" by its numbers, wherever its column stands.

    A negative one is a phase, and one that is constant through each sweep is the angle to the
    field. A positive one that varies may be either, and needs a hint if a phase is lacking.
    """
    is_guess = form == ("phase",) and columns.parse("phase").role == _PLAIN and not columns.named
    role = "phase" if is_guess else _PLAIN
    if role not in columns.raw or columns.is_misfit(role):
        return form
    text, values, reading = columns.heading(role), columns.raw[role], columns.reading
    if not columns.measure(role).unit and np.any(abs(values) > 2 * np.pi):
        columns.state_unit(role, "degrees")
    is_phase = bool(np.any(values * columns.parse(role).sign < 0) or np.any(values < 0))
    is_field = _is_exported(columns, role, form) or form == ("voltage_noise",)
    is_field = is_field or (not is_phase and _is_one_per_sweep(values, columns.raw["frequency"]))
    lacks_phase = form in _WITHOUT_PHASE and not columns.has("phase")
    if (is_guess and not is_phase) or (lacks_phase and not is_phase and not is_field):
        problem = f"{text!r} may be the phase, or the angle to the field. Name it as one of them."
        raise columns.needs(problem, "phase", "angle")
    if is_field and "angle" not in (*columns.raw, *columns.left_out) and "ang" in key(text):
        reading.assume(f"{text!r} is the angle to the field, and no phase (columns=)")
        columns.recast(role, "angle")
    if is_field or not lacks_phase:
        return form
    if not columns.measure(role).unit and "phase_unit" not in reading.hints:
        reading.assume(f"{text!r} may be the phase, but states no unit (phase_unit=)")
        return form
    reading.assume(f"{text!r} is the phase, and not the angle to the field (columns=)")
    columns.recast(role, "phase")
    check_phase(columns)
    return (*form, "phase")


def _is_one_per_sweep(values: np.ndarray, frequency: np.ndarray) -> bool:
    n_points = np.broadcast(values, frequency).size
    n_values, n_frequencies = len(np.unique(values)), len(np.unique(frequency))
    if n_values == 1:
        return n_points > 1
    return n_frequencies > 1 and n_values * n_frequencies <= 1.5 * n_points and n_values < n_points


def _is_exported(columns: Columns, role: str, form: Representation) -> bool:
    """Whether the headings are those that `export` writes."""
    names = (columns.heading("frequency"), columns.heading(role), columns.heading(form[0])[:10])
    return names == ("frequency (Hz)", "angle (degree)", "impedance_")


def with_phase_settled(converter: Converter, form: Representation) -> Representation:
    """Settles whether a plain phase is that of Z, Y or S11, where several magnitudes stand."""
    columns = converter.columns
    others = other_phase_owners(columns, form[0]) if "phase" in form else []
    if not others:
        return form
    sizes = [role for role in (form[0], *others) if role in columns.raw]
    reflected = next((role for role in sizes if role in S11_SIZES), None)
    if reflected and "magnitude" in sizes and (owner := _owner(converter, reflected)):
        claim = f"{columns.heading('phase')!r} is the phase of {columns.heading(owner)!r}"
        columns.reading.assume(f"{claim}, since |Z| and S11 then agree")
        return (owner, "phase")
    own, phase = columns.index(form[0]), columns.index("phase")
    if own + 1 == phase and all(columns.best(role)[0] > phase for role in others):
        columns.reading.assume(f"{columns.heading('phase')!r} belongs to the column before it")
        return form
    names = " or ".join(repr(columns.headings[columns.best(x)[0]]) for x in (form[0], *others))
    other = "admittance_phase" if others == ["admittance_magnitude"] else "s11_phase"
    problem = f"{columns.heading('phase')!r} may be the phase of {names}. Name it as one of them."
    raise columns.needs(problem, "impedance_phase", other)


def _owner(converter: Converter, reflected: str) -> str | None:
    """Whether the phase is of |Z| or of |S11|: only one lets the two agree. None if unclear."""
    columns = converter.columns
    kept, unused = dict(columns.raw), set(columns.unused)
    columns.raw = {role: values.copy() for role, values in kept.items()}
    phase, size = converter.value("phase"), converter.value("magnitude", "ohm")
    reflection = s11_size(converter, reflected)
    with np.errstate(all="ignore"):
        reference = from_s11(converter, np.zeros(1))  # With S11 = 0, Z is the reference.
        s11, impedance = from_polar(reflection, phase), from_polar(size, phase)
        ratios = {reflected: abs(reference * (1 + s11) / (1 - s11)) / size}
        implied = abs((impedance - reference) / (impedance + reference))
        ratios["magnitude"] = np.log(implied) / np.log(reflection)
    columns.raw, columns.unused = kept, unused
    agreeing = [role for role, ratio in ratios.items() if np.mean(abs(ratio - 1) < 0.05) > 0.8]
    return agreeing[0] if len(agreeing) == 1 else None
