"""Colour maps: a result over two parameters, and the potential around the wire."""

from textwrap import fill
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import FixedTicker

from .._errors import InputError, unknown_name
from .._results.validity import flag_reasons
from .._solve.potential_map import potential_map as potential_around
from ._axes import Axis
from ._generic import abscissa, main_variable, part_label
from ._labels import point_text, with_unit
from ._series import MAX_POINTS, PARTS
from ._style import figure, framed, styled, title_of

_MOST_MARKS = 4000


def parameter_map(
    ds: xr.Dataset,
    variable: str | None = None,
    x: str | None = None,
    y: str | None = None,
    *,
    part: str = "magnitude",
    scale: str = "log",
    height: int = 400,
) -> Any:
    """A variable over two dimensions, with their own spacing: a spectrogram, say.

    `part` is real, imag, magnitude or phase. Flagged points are dotted.
    """
    if part not in PARTS:
        raise unknown_name("part", part, PARTS)
    name = main_variable(ds, variable)
    ds = ds.squeeze([dim for dim, size in ds[name].sizes.items() if size == 1])
    if ds[name].ndim != 2 or ds[name].size > MAX_POINTS:
        raise InputError(
            f"A map needs two dimensions and at most {MAX_POINTS:,} points, and {name} runs over "
            f"{dict(ds[name].sizes)}. Select first, with ds.sel or --select NAME=VALUE."
        )
    x = abscissa(ds, name, x, preferred=("frequency",))
    y = abscissa(ds.isel(dict.fromkeys(ds[x].dims, 0)), name, y)
    ds = ds.sortby([each for each in (x, y) if ds[each].dtype.kind in "iufM"]).transpose(
        *ds[y].dims, *ds[x].dims, ...
    )
    values = ds[name].to_numpy()
    values = PARTS[part](values) if values.dtype.kind == "c" else values.astype(float)
    axes = Axis.along(ds[x]), Axis.along(ds[y])
    at = axes[0].position(ds[x]), axes[1].position(ds[y])
    label, unit = part_label(ds[name], part)
    layers = [
        _mesh(
            at,
            axes,
            values,
            Axis.of(label, unit, values, "linear" if unit == "°" else scale, signed=True),
        )
    ]
    if "quality_flag" in ds and ds["quality_flag"].dims == ds[name].dims:
        layers += _flag_marks(at, np.nan_to_num(ds["quality_flag"].to_numpy()).astype(int))
    options = axes[0].options("x") | axes[1].options("y")
    title = title_of(ds) + " · white dots are flagged" * (len(layers) > 1)
    return figure([framed(layers, height, show_legend=False, **options)], title)


def _mesh(
    at: tuple[np.ndarray, np.ndarray],
    axes: tuple[Axis, Axis],
    values: np.ndarray,
    colour: Axis,
    as_image: bool = False,
) -> Any:
    """An image is far quicker to draw, and needs an even grid."""
    shade = colour.position(values)
    finite = shade[np.isfinite(shade)] if np.isfinite(shade).any() else np.zeros(1)
    low, high = float(finite.min()), float(finite.max())
    diverging = low < 0 < high
    limits = (
        (-max(-low, high), max(-low, high)) if diverging else (low, high if high > low else low + 1)
    )
    if as_image:
        mesh = hv.Image((*at, shade, values), ["x", "y"], ["shade", "value"])
    else:
        # Cells end midway between points, on the axis as it is drawn.
        edges = [_edges(each, axis.is_log) for each, axis in zip(at, axes, strict=True)]
        mesh = hv.QuadMesh((*edges, shade, values), ["x", "y"], ["shade", "value"])
    tips = [
        (axes[0].label, "$x"),
        (axes[1].label, "$y"),
        (with_unit(colour.name, colour.unit), "@value"),
    ]
    ticks = dict(colour.ticks_within(np.array(limits)))
    bar = (
        {"ticker": FixedTicker(ticks=list(ticks)), "major_label_overrides": ticks} if ticks else {}
    )
    bar |= {
        "title_text_font_style": "normal",
        "title_text_font_size": "9pt",
        "title_standoff": 8,
        "width": 12,
    }
    look = {
        "cmap": "RdBu_r" if diverging else "viridis",
        "clim": limits,
        "padding": 0,
    }
    return styled(
        mesh, colorbar=True, clabel=colour.label, colorbar_opts=bar, hover_tooltips=tips, **look
    )


def _edges(centres: np.ndarray, is_log: bool) -> np.ndarray:
    if is_log:
        return np.exp(_edges(np.log(centres), False))
    half = np.diff(centres) / 2
    return np.concatenate([centres[:1] - half[:1], centres[:-1] + half, centres[-1:] + half[-1:]])


def _flag_marks(at: tuple[np.ndarray, np.ndarray], flags: np.ndarray) -> list[Any]:
    rows, columns = np.nonzero(flags)
    if len(rows) > _MOST_MARKS:
        # Every few columns, so that the dots shade an area without hiding it.
        kept = (columns + rows) % -(-len(rows) // _MOST_MARKS) == 0
        rows, columns = rows[kept], columns[kept]
    if not len(rows):
        return []
    reasons = {flag: flag_reasons(flag) for flag in np.unique(flags).tolist()}
    table = {
        "x": at[0][columns],
        "y": at[1][rows],
        "reason": np.array([reasons[flag] for flag in flags[rows, columns].tolist()], dtype=object),
    }
    dots = hv.Points(table, ["x", "y"], "reason")
    return [
        styled(
            dots,
            size=2,
            color="white",
            alpha=0.5,
            apply_ranges=False,
            hover_tooltips=[("flagged", "@reason")],
        )
    ]


def potential_grid(
    ds: xr.Dataset, *, extent: float | None = None, n_points: int = 160
) -> xr.DataArray:
    """`antxr.potential_map` on a square that reaches `extent` metres, or 2.5 lengths, each way."""
    extent = extent or 2.5 * _length(ds)
    grid = np.linspace(-extent, extent, n_points)
    return potential_around(ds, grid, grid)


def _length(ds: xr.Dataset) -> float:
    for name in ("length", "half_length"):
        if name in ds.variables:
            return float(ds[name].max())
    raise InputError("A potential map needs one point of a result of solve or fit.")


def potential_map(
    ds: xr.Dataset,
    potential: xr.DataArray | None = None,
    *,
    part: str = "magnitude",
    height: int = 400,
) -> Any:
    """The potential around one solved point, with the wire and its resonance cone drawn.

    The field is vertical. `potential` is a result of `antxr.potential_map` over x and z; by
    default, that of `potential_grid`.
    """
    if part not in PARTS:
        raise unknown_name("part", part, PARTS)
    length = _length(ds)
    potential = (potential_grid(ds) if potential is None else potential).transpose("z", "x")
    grid = potential["x"].to_numpy(), potential["z"].to_numpy()
    values = PARTS[part](potential.to_numpy())
    label, unit = part_label(potential, part)
    axes = Axis("across the field, x", "m"), Axis("along the field, z", "m")
    values = np.where(potential.to_numpy() == 0, np.nan, values)  # below a monopole's plane
    colour = Axis.of(label, unit, values, "linear" if part == "phase" else "log", signed=True)
    layers = [
        _mesh(
            grid,
            axes,
            values,
            colour,
            all(np.allclose(np.diff(each), each[1] - each[0]) for each in grid),
        )
    ]

    angle = np.radians(float(potential["angle"]))
    tip = length * np.array([np.sin(angle), np.cos(angle)])
    ends = np.array([0 * tip if "length" in ds.variables else -tip, tip])
    layers.append(styled(hv.Path([ends]), color="black", line_width=3, apply_ranges=False))
    ratio = (
        -potential["epsilon"].item().real / potential["eta"].item().real
        if potential["eta"].item().real
        else 0
    )
    caption = point_text(potential["frequency"])
    if ratio > 0:
        cone = np.arctan(np.sqrt(ratio))
        reach = 2 * max(np.abs(each).max() for each in grid)
        rays = [np.outer([-reach, reach], [side * np.sin(cone), np.cos(cone)]) for side in (-1, 1)]
        layers.append(
            styled(
                hv.Path(rays), color="white", line_dash="dashed", line_width=1, apply_ranges=False
            )
        )
        caption += f"; cone at {np.degrees(cone):.3g}°, dashed"
    options = axes[0].options("x") | axes[1].options("y")
    options |= {"responsive": False, "frame_height": height - 100, "frame_width": height - 100}
    square = framed(layers, None, show_legend=False, **options)
    return styled(
        square,
        title=f"{fill(title_of(ds), 48)}\n{caption}",
        fontsize={"title": "9pt", "labels": "9pt", "ticks": "8pt"},
    )
