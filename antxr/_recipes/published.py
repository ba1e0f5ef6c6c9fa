"""Published measurements, beside what antxr computes for them."""

import tomllib
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._physics.constants import KELVIN_PER_VOLT
from .._physics.medium.sheath import debye_length
from .recipe import Recipe
from .shipped import shipped


def published_comparisons() -> pd.DataFrame:
    """Published measurements beside antxr's values, which are solved anew from shipped recipes.

    The measured figures come from abstracts, archive pages and calibration files. What they do
    not give is assumed, and nothing is tuned to fit. There is a row for each quantity:

        experiment, quantity, source     what was measured, and who reports it
        measured, computed               as text, with the unit
        measured_low, measured_high      in `unit`; NaN where the source gives only words
        computed_low, computed_high      in `unit`, over the assumed cases
        verdict, note                    how the two compare
        assumed, recipes                 what antxr's value rests on
        flagged, points                  how many of the points behind it have a `quality_flag`

    >>> table = published_comparisons()
    >>> set(table[table.recipes == "published-dsx"].verdict)
    {'disagrees'}
    """
    rows = []
    for path in shipped("published").values():
        entry = tomllib.loads(path.read_text(encoding="utf-8"))
        results = [
            Recipe.read(shipped("recipes")[name]).solve(warn=False) for name in entry["recipes"]
        ]
        rows += [_compared(entry, row, results) for row in entry["rows"]]
    return pd.DataFrame(rows)


def _compared(
    entry: dict[str, Any], row: dict[str, Any], results: list[xr.Dataset]
) -> dict[str, Any]:
    chosen = [ds.sel(row.get("at", {})) for ds in results]
    values = np.concatenate([np.ravel(_QUANTITIES[row["computed_by"]](ds)) for ds in chosen])
    flags = np.concatenate([np.ravel(ds["quality_flag"]) for ds in chosen])
    measured, unit, form = row["measured"], row.get("unit", ""), f".{row.get('digits', 1)}f"
    low, high = (np.nan, np.nan) if isinstance(measured, str) else measured
    return {
        "experiment": entry["experiment"],
        "quantity": row["quantity"],
        "measured": measured if isinstance(measured, str) else _span(low, high, "g", unit),
        "computed": _span(values.min(), values.max(), form, unit),
        "verdict": row["verdict"],
        "unit": unit,
        "measured_low": low,
        "measured_high": high,
        "computed_low": values.min(),
        "computed_high": values.max(),
        "flagged": np.count_nonzero(flags),
        "points": flags.size,
        "source": entry["source"],
        "assumed": entry["assumed"],
        "note": entry.get("note", ""),
        "recipes": ", ".join(entry["recipes"]),
    }


def _span(low: float, high: float, form: str, unit: str) -> str:
    ends = dict.fromkeys(format(each, form) for each in (low, high))
    return f"{' to '.join(ends)} {unit}".strip()


def _sheath_in_debye_lengths(ds: xr.Dataset) -> xr.DataArray:
    volts = ds["electron_temperature"] / KELVIN_PER_VOLT
    return ds["sheath"] / xr.apply_ufunc(debye_length, ds["electron_density"], volts)


def _capacitance_in_pf(ds: xr.Dataset) -> xr.DataArray:
    """In parallel with the resistance: 1/Z = 1/R − iωC."""
    return -1e12 * (1 / ds["impedance"]).imag / (2 * np.pi * ds["frequency"])


def _peak_over_upper_hybrid(ds: xr.Dataset) -> xr.DataArray:
    return abs(ds["impedance"]).idxmax("frequency") / ds["upper_hybrid_frequency"]


def _exponent_of_resistance(ds: xr.Dataset) -> float:
    return np.polyfit(np.log(ds["frequency"]), np.log(ds["impedance"].real), 1)[0]


_QUANTITIES: dict[str, Callable[[xr.Dataset], Any]] = {
    "sheath_in_debye_lengths": _sheath_in_debye_lengths,
    "capacitance_in_pf": _capacitance_in_pf,
    "peak_over_upper_hybrid": _peak_over_upper_hybrid,
    "resistance_in_kohm": lambda ds: ds["impedance"].real / 1e3,
    "exponent_of_resistance": _exponent_of_resistance,
}
