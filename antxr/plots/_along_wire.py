"""Charge, potential and current along the antenna, and its segments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from ._axes import Axis
from ._labels import SYMBOLS, plain, unit_of
from ._panel import panel
from ._series import PART_NAMES, Series, closed_form_series, points_over, series_of
from ._style import COLOURS, HEIGHT, figure, framed, styled, title_of

_VARIABLES = ("sigma", "potential", "current")


def distributions(
    ds: xr.Dataset,
    variables: Sequence[str] = ("sigma", "potential"),
    *,
    together: bool = False,
    columns: int = 2,
    height: int = HEIGHT,
) -> Any:
    """The real and imaginary parts of σ(z), Φ̃(z) or I(z): the paper's figures 3 and 5.

    A rod's σ has its closed form beside it, dashed. `together` puts both parts in one panel.
    """
    _require_distributions(ds)
    x = Axis.along(ds["z"], np.array([float(ds["z"].min()), float(ds["z"].max())]))
    panels = []
    for name in variables:
        if name not in _VARIABLES:
            raise unknown_name("distribution", name, _VARIABLES)
        series = series_of(ds, name, "z")
        if name == "sigma" and "sigma_theory" in ds:
            series = [replace(each, label=each.label or "moment method") for each in series]
            series += closed_form_series(ds, "sigma_theory", "z")
        parts = {
            part: [_without_rounding(each).part(part) for each in series]
            for part in ("real", "imag")
        }
        groups = {PART_NAMES[part].format(SYMBOLS[name]): shown for part, shown in parts.items()}
        if together:
            groups = {
                SYMBOLS[name]: [
                    replace(
                        each, label=f"{PART_NAMES[part].format(each.label)}".strip(), colour=colour
                    )
                    for colour, (part, shown) in zip(COLOURS, parts.items(), strict=False)
                    for each in shown
                ]
            }
        for label, shown in groups.items():
            # Near a feed gap the charge can dwarf that on the rest of the wire.
            scale = "auto" if name == "sigma" else "linear"
            unit, n_columns = unit_of(ds[name]), 2 if together else 1 + (columns < 3)
            panels.append(
                panel(shown, x, label, unit, scale=scale, height=height, legend_columns=n_columns)
            )
    return figure(panels, title_of(ds), columns)


def _without_rounding(series: Series) -> Series:
    """A part that is only rounding would otherwise fill its panel with noise."""
    floor = 1e-12 * np.abs(series.y)
    real, imaginary = (
        np.where(np.abs(part) < floor, 0, part) for part in (series.y.real, series.y.imag)
    )
    return replace(series, y=real + 1j * imaginary)


def segments(results: xr.Dataset | Mapping[str, xr.Dataset], *, height: int = 130) -> Any:
    """The edges of the segments: a row for each point of a result, or of several by label."""
    rows = {}
    for name, ds in ({"": results} if isinstance(results, xr.Dataset) else results).items():
        _require_distributions(ds)
        for text, point in points_over(ds, "segment_edge", "edge"):
            edges = point["segment_edge"].dropna("edge").to_numpy()
            mirrored = ds.attrs.get("antenna") == "dipole"
            rows[", ".join(filter(None, [plain(name), text]))] = np.concatenate(
                [-edges[::-1] if mirrored else [], edges]
            )
    layers = []
    for index, edges in enumerate(rows.values()):
        level, colour = np.full(len(edges), -float(index)), COLOURS[index % len(COLOURS)]
        ends = (
            np.append(edges, edges[:1]),
            np.append(level - 0.25, level[:1]),
            np.append(edges, edges[-1:]),
            np.append(level + 0.25, level[:1]),
        )
        layers.append(styled(hv.Segments(ends), color=colour, line_width=1.5))
    ticks = [(-float(index), label or " ") for index, label in enumerate(rows)]
    return framed(
        layers,
        height,
        xlabel="edges of the segments, z (m)",
        ylabel="",
        yticks=ticks,
        ylim=(0.5 - len(rows), 0.5),
    )


def _require_distributions(ds: xr.Dataset) -> None:
    if "sigma" not in ds:
        raise InputError(
            "This result has no distributions along the wire. Solve with outputs='all'."
        )
