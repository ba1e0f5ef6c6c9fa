"""Chooses the columns that belong together and say the most about the impedance."""

import re
from itertools import product

import numpy as np

from ..columns.matching import Columns
from ..headings.known_names import MEASUREMENT, subject_of
from ..headings.parsing import key
from ..headings.recognition import described
from .noise import NOISE, find_by_unit, refuse_other_densities

Representation = tuple[str, ...]  # the roles of one or two columns, such as R and X
S11_SIZES = ("s11_magnitude", "return_loss", "vswr")
SIZES = ("magnitude", *S11_SIZES, "admittance_magnitude")
SERIES = ("reactance", "series_capacitance", "series_inductance")
PARALLEL = ("susceptance", "parallel_capacitance", "parallel_inductance", "parallel_reactance")
_PHASES = {"impedance": "impedance_phase", "S11": "s11_phase", "admittance": "admittance_phase"}
_RATIOS = ("dissipation", "quality", "impedance_phase", "phase")

# Those that determine the impedance, from the most direct; then those that give a part of it.
_WHOLE: tuple[Representation, ...] = (
    ("resistance", "reactance"),
    ("impedance",),
    *product(("magnitude",), ("impedance_phase", "phase")),
    ("s11_real", "s11_imag"),
    ("s11",),
    *product(S11_SIZES, ("s11_phase", "phase")),
    ("admittance",),
    ("conductance", "susceptance"),
    *product(("admittance_magnitude",), ("admittance_phase", "phase")),
    *product(SERIES, ("resistance", *_RATIOS)),
    *product(PARALLEL, ("parallel_resistance", "conductance", *_RATIOS, "resistance")),
    *product(("capacitance",), ("parallel_resistance", "conductance", "resistance", *_RATIOS)),
    *product(("resistance",), ("impedance_phase", "phase")),
)
_ALONE = ("magnitude", "admittance_magnitude", "capacitance", "parallel_capacitance", "resistance")
_PARTS = tuple(product((*_ALONE, *SERIES, "impedance_phase", "admittance_phase", "phase", NOISE)))
# What gives no impedance by itself, with the role that it lacks.
_LACKING = {**dict.fromkeys(S11_SIZES, "s11_phase"), "s11_phase": "s11_magnitude"}
_LACKING |= {"s11_real": "s11_imag", "s11_imag": "s11_real"}
_LACKING |= {"conductance": "susceptance", "susceptance": "conductance"}
_SIZE_LIKE = re.compile(r"^(?!.*(?:phase|deg)).*(?:db|mag|abs|gain|amp|\|.*\||[szy]\d\d)")
_PART_LIKE = r"^[^a-z]*[a-z][^a-z]*$|^(?:\W|neg)*(?:[dq](?![a-z])|(?:re|im)\b)|real|imag|loss|tan"


def chosen_representation(columns: Columns) -> Representation:
    """The best representation in the file: first one that the user named, then a complete one."""
    _keep_one_port(columns)
    find_by_unit(columns)
    _share_out_phases(columns)
    forms = [form for form in (*_WHOLE, *_PARTS) if _is_there(columns, form)]
    if not forms:
        raise _nothing_usable(columns)
    form = min(
        forms,
        key=lambda each: (
            -len(columns.named.keys() & each),
            each in _PARTS,
            any(map(columns.is_misfit, each)),
            "phase" in each and bool(other_phase_owners(columns, each[0])),
        ),
    )
    unusable = [role for role in columns.named if role in _LACKING and role not in form]
    if unusable and not columns.named.keys() & form:
        raise _nothing_usable(columns)
    if "phase" in form and "phase" not in columns.named:
        check_phase(columns)
    if not columns.named.keys() & form:
        _check_together(columns, form)
    return form


def _is_there(columns: Columns, form: Representation) -> bool:
    if not all(map(columns.has, form)):
        return False
    if form[0] in PARALLEL and form[1:] == ("resistance",):
        # A plain R beside Cp is Rp, but with Rs there are two solutions.
        name = columns.parsed[columns.best("resistance")[0]].key
        return name in ("r", "resistance") or "resistance" in columns.named
    return True


def _keep_one_port(columns: Columns) -> None:
    ports = {i: each.port for i, each in columns.parsed.items() if subject_of(each.role)}
    present = {port for port in ports.values() if port}
    hinted = columns.reading.hints.get("port")
    port = min(present, default=1)
    if hinted is not None and not columns.has("port"):
        port = int(str(columns.reading.choice("port", map(str, sorted(present or {1})))))
    for role, found in columns.found.items():
        if role not in columns.named:
            # With several ports, a plain |Z| may be any one's.
            allowed = (port, None) if len(present) < 2 or hinted is None else (port,)
            columns.found[role] = [i for i in found if i not in ports or ports[i] in allowed]


def _share_out_phases(columns: Columns) -> None:
    """Gives each of several plain phases to the magnitude in the column before it."""
    found = columns.found
    sizes = {index: role for role in SIZES for index in found.get(role, ())}
    is_alone = not any(_is_there(columns, form) for form in (*_WHOLE, *_PARTS))
    if (sizes or is_alone) and not any(map(columns.has, ("magnitude", "phase", *_PHASES.values()))):
        columns.recast("angle_or_phase", "phase")
    if len(found.get("phase", ())) > 1 and any(index - 1 in sizes for index in found["phase"]):
        for index in found.pop("phase"):
            if index - 1 in sizes:
                found.setdefault(_PHASES[str(subject_of(sizes[index - 1]))], []).append(index)


def other_phase_owners(columns: Columns, owner: str) -> list[str]:
    """The magnitudes besides `owner` to which a column called just "Phase" may belong."""
    if "phase" in columns.named or not columns.has("phase"):
        return []
    own = subject_of(owner) or "impedance"
    lacking = [each for each, phase in _PHASES.items() if each != own and not columns.has(phase)]
    return [role for role in SIZES if columns.has(role) and subject_of(role) in lacking]


def _unrecognised(columns: Columns) -> list[int]:
    """Columns of numbers that no role has taken."""
    taken = {index for found in columns.found.values() for index in found}
    numeric = (i for i, each in enumerate(columns.all) if each.holds in ("real", "complex"))
    return [index for index in numeric if index not in taken]


def _check_together(columns: Columns, form: Representation) -> None:
    """Asks for a hint if the columns are of different runs, or a part may have been missed."""
    if len({columns.parse(role).variation for role in form}) > 1:
        raise columns.needs("its columns belong to different runs.", *form)
    if len(form) == 1 and columns.parse(form[0]).role in ("impedance", "admittance"):
        index = columns.index(form[0])
        if len(columns.parts_of(index)) == 2 and columns.all[index].holds == "real":
            problem = f"{columns.headings[index]!r} may be two sweeps of a magnitude, or two parts."
            is_impedance = form == ("magnitude",)
            parts = ("resistance", "reactance") if is_impedance else ("conductance", "susceptance")
            raise columns.needs(problem, *parts)
    if form[0] == "resistance" and _is_lock_in(columns, form):
        problem = f"{columns.heading(form[0])!r} may be a magnitude, as a lock-in amplifier's r is"
        problem += " the length of its x and y, in volts. Name what is an impedance."
        raise columns.needs(problem, "resistance", "reactance")
    if form in _PARTS and not form[0].endswith(("magnitude", "noise")):
        # The rest of the impedance may be there under a name that is not known.
        heading = columns.parse(form[0])
        is_guess = len(heading.key) == 1 and not heading.measure.unit
        others = [i for i in _unrecognised(columns) if _may_complete(columns, i, form[0])]
        if is_guess or others:
            problem = f"of the impedance, only {columns.heading(form[0])!r} was recognised."
            pair = ("magnitude", "phase") if "phase" in form[0] else ("resistance", "reactance")
            pair = (form[0], "dissipation") if form[0].endswith(("citance", "ductance")) else pair
            raise columns.needs(f"{problem} Name it alone, or with the rest.", *pair)


def check_phase(columns: Columns) -> None:
    """Asks for a hint if a plain phase follows an unrecognised magnitude, such as a gain."""
    before = columns.index("phase") - 1
    name = key(columns.headings[before])
    if before in _unrecognised(columns) and _SIZE_LIKE.search(name) and name.lstrip("|")[:1] != "z":
        problem = f"{columns.heading('phase')!r} may be the phase of {columns.headings[before]!r}."
        raise columns.needs(f"{problem} If so, pass None for the phase.", "phase")


def _is_lock_in(columns: Columns, form: Representation) -> bool:
    """Whether an R with no unit may be a lock-in amplifier's magnitude, and no resistance."""
    if len(form) < 2 or columns.parse(form[0]).key != "r" or columns.measure(form[0]).unit:
        return False
    if form[1] != "reactance":
        return form[1] == "phase"
    phases = [*columns.found.get("phase", ()), *columns.found.get("angle_or_phase", ())]
    if not (others := [*phases, *_unrecognised(columns)][:50]):
        return False
    r, x = (columns.source.sample(columns.index(role)) for role in form)
    with np.errstate(all="ignore"):
        for y in (y for y in map(columns.source.sample, others) if y.shape == x.shape == r.shape):
            lengths = (np.hypot(x, y), x / np.cos(y), x / np.cos(np.radians(y)))
            if any(r.size and np.mean(abs(each / r - 1) < 0.01) > 0.8 for each in lengths):
                return True
    return False


def _may_complete(columns: Columns, index: int, found: str) -> bool:
    """Whether an unrecognised column may be the other half of the one part that was found."""
    title, spec = columns.all[index].titles[0], MEASUREMENT["magnitude"]
    measure, half = described(title, spec).measure, columns.parse(found)
    if measure.unit or measure.scale:
        is_alike = spec.suits(measure)
    else:
        # A column that is called a real or an imaginary part implies that there are two.
        is_half = not half.measure.unit or half.key.startswith(("z", "im", "rez", "real"))
        first = columns.source.sample(index)[:5].tolist()
        is_row_number = first in ([0, 1, 2, 3, 4], [1, 2, 3, 4, 5])
        is_alike = is_half and found in ("resistance", "reactance") and not is_row_number
    return is_alike or bool(_SIZE_LIKE.search(key(title)) or re.search(_PART_LIKE, title.lower()))


def _nothing_usable(columns: Columns) -> Exception:
    refuse_other_densities(columns, columns.headings)
    for role in filter(columns.has, _LACKING):
        text, lacking = columns.headings[columns.best(role)[0]], _LACKING[role]
        problem = f"{text!r} gives no impedance without the {lacking}. Export both parts."
        is_there = _unrecognised(columns)
        return columns.needs(problem, lacking) if is_there else columns.reading.error(problem)
    problem = "no impedance and no S11 was recognised, nor an admittance, a capacitance or noise."
    return columns.needs(problem, "frequency", "resistance", "reactance")
