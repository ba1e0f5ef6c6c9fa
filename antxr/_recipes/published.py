"""Sets published measurements beside what antxr computes for them.

Each file in catalogs/published is one experiment. It names the recipes to solve, and has a row for
each measured quantity: either a range of values, or the direction of an antenna's effective axis.
"""

import tomllib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._physics.constants import KELVIN_PER_VOLT
from .._physics.medium.sheath import debye_length
from .recipe import Recipe
from .shipped import shipped


def published_comparisons() -> pd.DataFrame:
    """Compares published measurements with antxr's values, solved anew from shipped recipes.

    The measured figures come from abstracts, archive pages and calibration files. What they do not
    give is assumed, and nothing is tuned to fit.

    Returns:
        A table with a row for each quantity, and these columns:

        - `experiment`, `quantity`, `source`: what was measured, and who reports it.
        - `measured`, `computed`: the two values as text, with the unit.
        - `measured_low`, `measured_high`: in `unit`; NaN where the source gives only words.
        - `computed_low`, `computed_high`: in `unit`, over the assumed cases.
        - `verdict`, `note`: how the two compare.
        - `assumed`, `recipes`: what antxr's value rests on.
        - `flagged`, `points`: how many of the points behind it have a `quality_flag`.

        For an effective axis, the numbers are its tilt from the wire in degrees.

    Examples:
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


class _Value(NamedTuple):
    """A measured or computed value: as text, and as a range where it has numbers."""

    text: str
    low: float = np.nan
    high: float = np.nan


def _compared(
    entry: dict[str, Any], row: dict[str, Any], results: list[xr.Dataset]
) -> dict[str, Any]:
    chosen = [ds.sel(row.get("at", {})) for ds in results]
    measured, computed = _axes(row, *chosen) if "measured_axis" in row else _ranges(row, chosen)
    flags = np.concatenate([np.ravel(ds["quality_flag"]) for ds in chosen])
    return {
        "experiment": entry["experiment"],
        "quantity": row["quantity"],
        "measured": measured.text,
        "computed": computed.text,
        "verdict": row["verdict"],
        "unit": row.get("unit", ""),
        "measured_low": measured.low,
        "measured_high": measured.high,
        "computed_low": computed.low,
        "computed_high": computed.high,
        "flagged": np.count_nonzero(flags),
        "points": flags.size,
        "source": entry["source"],
        "assumed": entry["assumed"],
        "note": entry.get("note", ""),
        "recipes": ", ".join(entry["recipes"]),
    }


def _ranges(row: dict[str, Any], results: list[xr.Dataset]) -> tuple[_Value, _Value]:
    """Returns the measured range, and the range of the same quantity over the results."""

    def span(values: Any, form: str) -> _Value:
        low, high = np.min(values), np.max(values)
        ends = dict.fromkeys(format(each, form) for each in (low, high))
        return _Value(f"{' to '.join(ends)} {row.get('unit', '')}".strip(), low, high)

    values = np.concatenate([np.ravel(_QUANTITIES[row["computed_by"]](ds)) for ds in results])
    measured = row["measured"]
    return (
        _Value(measured) if isinstance(measured, str) else span(measured, "g"),
        span(values, f".{row.get('digits', 1)}f"),
    )


def _axes(row: dict[str, Any], ds: xr.Dataset) -> tuple[_Value, _Value]:
    """Returns the measured and the computed effective axis, each with its tilt from the wire.

    A direction is a polar angle and an azimuth (θ, φ), in degrees.
    """

    def with_tilt(axis: Sequence[float], more: str = "") -> _Value:
        tilt = _degrees_apart(axis, row["wire"])
        text = f"θ {axis[0]:.1f}°, φ {axis[1]:.1f}°: {tilt:.1f}° from the wire{more}"
        return _Value(text, tilt, tilt)

    x, y, z = ds["effective_length"].to_numpy().real
    found = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)]).tolist()
    miss = _degrees_apart(found, row["measured_axis"])
    return with_tilt(row["measured_axis"]), with_tilt(found, f", {miss:.1f}° from the measured")


def _degrees_apart(first: Sequence[float], second: Sequence[float]) -> float:
    """Returns the angle between two directions (θ, φ), by the spherical law of cosines."""
    polar, azimuth = np.radians([first, second]).T
    cosine = np.cos(polar).prod() + np.sin(polar).prod() * np.cos(azimuth[0] - azimuth[1])
    return float(np.degrees(np.arccos(min(cosine, 1.0))))


def _sheath_in_debye_lengths(ds: xr.Dataset) -> xr.DataArray:
    """Returns the sheath's thickness over the Debye length, λ_D = √(ε0 k T/(n e²))."""
    volts = ds["electron_temperature"] / KELVIN_PER_VOLT
    return ds["sheath"] / xr.apply_ufunc(debye_length, ds["electron_density"], volts)


def _capacitance_in_pf(ds: xr.Dataset) -> xr.DataArray:
    """Returns C of the parallel equivalent circuit, 1/Z = 1/R − iωC, in picofarads."""
    return -1e12 * (1 / ds["impedance"]).imag / (2 * np.pi * ds["frequency"])


def _peak_over_upper_hybrid(ds: xr.Dataset) -> xr.DataArray:
    """Returns the frequency at which |Z| is greatest, over the upper hybrid frequency."""
    return abs(ds["impedance"]).idxmax("frequency") / ds["upper_hybrid_frequency"]


def _exponent_of_resistance(ds: xr.Dataset) -> float:
    """Returns p of the power law Re Z ∝ f^p, by least squares on the logarithms."""
    return np.polyfit(np.log(ds["frequency"]), np.log(ds["impedance"].real), 1)[0]


_QUANTITIES: dict[str, Callable[[xr.Dataset], Any]] = {
    "sheath_in_debye_lengths": _sheath_in_debye_lengths,
    "capacitance_in_pf": _capacitance_in_pf,
    "peak_over_upper_hybrid": _peak_over_upper_hybrid,
    "resistance_in_kohm": lambda ds: ds["impedance"].real / 1e3,
    "exponent_of_resistance": _exponent_of_resistance,
}
