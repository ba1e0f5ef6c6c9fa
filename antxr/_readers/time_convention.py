"""Whether a file is in exp(−iωt), the physics convention, or exp(+jωt), the engineering one."""

import re

import numpy as np

from .._results.provenance import TIME_CONVENTIONS
from .hints import Reading

_OMEGA = r"(?:w|ω|\\?omega|2 ?\*? ?(?:pi|π) ?\*? ?f)"
_STATED = re.compile(
    r"convention\W*(?:is\s+)?(?:(?:exp|e\^)\W?\s*([+\-−]?)\s*[ij]|(physics|engineering))"
    rf"|(?:exp|e ?\^) ?[({{\[]? ?([+\-−]?) ?[ij] ?\*? ?{_OMEGA} ?\*? ?t"
    r"|(physics|engineering) (?:time |sign )?convention",
    re.IGNORECASE,
)
_UNKNOWN = re.compile(r"convention\W*unknown", re.IGNORECASE)


def file_convention(reading: Reading, text: str) -> str:
    """The convention that `text` states or the hint gives, or else that of instruments."""
    stated = {
        "physics" if re.search("[-−]|physics", "".join(found).lower()) else "engineering"
        for found in _STATED.findall(text)
    }
    hinted = reading.choice("convention", TIME_CONVENTIONS)
    if hinted and stated and hinted not in stated:
        problem = f"it states the {stated.pop()} convention, and convention={hinted!r} contradicts"
        raise reading.error(f"{problem} it. Leave out the hint.")
    if hinted:
        return hinted
    if len(stated) > 1:
        raise reading.needs("convention", "it names both time conventions.", TIME_CONVENTIONS)
    if _UNKNOWN.search(text):
        raise reading.needs("convention", "its time convention is unknown.", TIME_CONVENTIONS)
    if not stated:
        reading.assume("the file is in the instruments' convention, exp(+j*omega*t) (convention=)")
    return stated.pop() if stated else "engineering"


def to_physics(values: dict[str, np.ndarray], convention: str) -> None:
    """Converts to exp(−iωt) in place, since a copy may take hundreds of megabytes."""
    for name, each in values.items() if convention != "physics" else ():
        if name == "impedance":
            np.conjugate(each, out=each)
        elif name in ("impedance_phase", "reactance"):
            np.negative(each, out=each)
