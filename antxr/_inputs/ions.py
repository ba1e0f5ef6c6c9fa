"""Ion species and their mixtures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._results.variables import ion_variable
from .._sweep.grid import Sweep
from .parameters import checked

ATOMIC_WEIGHTS = {
    "H+": 1.008,
    "He+": 4.0026,
    "N+": 14.007,
    "O+": 15.999,
    "N2+": 28.014,
    "NO+": 30.006,
    "O2+": 31.998,
    "Ar+": 39.95,
    # IRI does not say which cluster ions it counts. This assumes H⁺(H₂O)₃.
    "cluster": 55.05,
}
SUM_TOLERANCE = 0.05
"""Seven percentages, each rounded to a whole number, can miss 100 by 3.5."""


def atomic_weight(ion: str) -> float:
    """The mass in atomic mass units of an ion, given by its name or by its mass number as text."""
    return ATOMIC_WEIGHTS.get(ion) or float(ion)


def mixture(ions: Any) -> dict[str, Any]:
    """A plasma's `ions` argument as fractions by ion that add up to 1. It is empty for no ions."""
    if ions is None:
        ions = "O+"
    if isinstance(ions, str | int | float):
        ions = {ions: 1}
    if not isinstance(ions, Mapping):
        raise InputError(f"ions = {ions!r:.60} must be a mapping such as {{'O+': 0.9, 'H+': 0.1}}.")
    fractions = {}
    for key, fraction in ions.items():
        ion = _ion_name(key)
        if ion in fractions:
            raise InputError(f"ions names {ion} twice. Give each ion once.")
        fractions[ion] = checked(ion_variable(ion), fraction)
        if isinstance(fractions[ion], np.ndarray):
            raise InputError(
                f"ions[{key!r}] is a list, but fractions must change in step to add up to 1. "
                "Give them as xarray.DataArrays along one shared dimension."
            )
    return _normalised(fractions) if fractions else {}


def _ion_name(key: Any) -> str:
    if key in ATOMIC_WEIGHTS:
        return key
    try:
        mass = float(key)
    except (TypeError, ValueError):
        raise unknown_name("ion", key, [*ATOMIC_WEIGHTS, "or a mass number"]) from None
    if not 1 <= mass < 1e6:
        raise InputError(f"ions has the mass number {key!r}, which must be from 1 to a million.")
    return f"{mass:.10g}"


def _normalised(fractions: dict[str, Any]) -> dict[str, Any]:
    # Raises if the grids differ, where xarray's arithmetic would drop rows in silence.
    Sweep({ion_variable(ion): fraction for ion, fraction in fractions.items()})
    total = sum(fractions.values())
    excess = np.asarray(total) - 1
    wrong = np.abs(excess) > SUM_TOLERANCE + 1e-12
    if wrong.any():
        raise InputError(
            f"The fractions in ions add up to {1 + excess[wrong][0]:g}, not to 1 (within "
            f"{SUM_TOLERANCE}). Give fractions, not percentages, and include every ion."
        )
    if not np.any(np.abs(excess) > 1e-14):
        return fractions
    with xr.set_options(keep_attrs=True):
        return {ion: fraction / total for ion, fraction in fractions.items()}
