"""Charge, potential and current along the antenna, and its segments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from ._drawing.arguments import entered, labelled, listed
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing, Layer, Look, Panel, Scale
from ._drawing.graphs import Graph, checked_height, panels
from ._drawing.labels import SYMBOLS, plain, unit_of
from ._drawing.series import PART_NAMES, Series, as_closed_form, points_over, series_of
from ._drawing.style import COLOURS, HEIGHT
from ._interactive import interactive

_VARIABLES = ("sigma", "potential", "current")
_MISSING = complex(np.nan, np.nan)


@interactive
def distributions(
    ds: xr.Dataset,
    variables: Sequence[str] = ("sigma", "potential"),
    *,
    together: bool = False,
    columns: int = 2,
    height: int | None = HEIGHT,
) -> Drawing:
    """The real and imaginary parts of σ(z), Φ̃(z) or I(z): the paper's figures 3 and 5.

    A rod's σ has its closed form beside it, dashed.

    Args:
        ds: A result for a rod, a dipole or a monopole, solved with `outputs="all"`.
        variables: Any of "sigma", "potential" and "current".
        together: Whether the real and imaginary parts share one panel.
        columns: How many panels are in a row.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `ds` has no distributions, or would give more than 24 lines.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), "100 kHz")
        >>> picture = plots.distributions(ds, ["sigma", "current"], together=True)
    """
    ds = entered(ds)
    graphs = []
    for name in listed(variables, "variables"):
        if name not in _VARIABLES:
            raise unknown_name("distribution", name, _VARIABLES)
        _require(ds, name, "z")
        series = series_of(ds, name, "z")
        if name == "sigma":
            # The feed gap has no surface, and so no density of charge.
            series = [replace(each, y=np.where(each.y == 0, _MISSING, each.y)) for each in series]
        if name == "sigma" and "sigma_theory" in ds:
            series = [replace(each, label=each.label or "moment method") for each in series]
            series += as_closed_form(series_of(ds, "sigma_theory", "z"))
        parts = {
            part: [_without_rounding(each).part(part) for each in series]
            for part in ("real", "imag")
        }
        groups = {PART_NAMES[part].format(SYMBOLS[name]): shown for part, shown in parts.items()}
        if together:
            groups = {SYMBOLS[name]: _in_one_panel(parts)}
        # Near a feed gap the charge can dwarf that on the rest of the wire.
        scale = "auto" if name == "sigma" else "linear"
        graphs += [
            Graph(label, unit_of(ds[name]), shown, scale, name) for label, shown in groups.items()
        ]
    x = Axis.along(ds["z"], np.array([float(ds["z"].min()), float(ds["z"].max())]))
    return captioned(panels(graphs, x, height), ds, columns=columns)


def _in_one_panel(parts: Mapping[str, Sequence[Series]]) -> list[Series]:
    return [
        replace(each, label=PART_NAMES[part].format(each.label).strip(), colour=colour)
        for colour, (part, shown) in zip(COLOURS, parts.items(), strict=False)
        for each in shown
    ]


def _without_rounding(series: Series) -> Series:
    """Zeroes a part that is only rounding error, which would fill its panel with noise."""
    floor = 1e-12 * np.abs(series.y)
    real, imaginary = (
        np.where(np.abs(part) < floor, 0, part) for part in (series.y.real, series.y.imag)
    )
    return replace(series, y=real + 1j * imaginary)


@interactive
def segments(
    results: xr.Dataset | Mapping[str, xr.Dataset], *, height: int | None = 130
) -> Drawing:
    """The edges of a straight antenna's segments, in a row for each mesh.

    Args:
        results: A result solved with `outputs="all"`, or several by their labels.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If a result does not record its segments.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Rod(10, "1 mm"), ax.Medium(), 1e5, method=ax.Galerkin([4, 8, 16]))
        >>> picture = plots.segments(ds)
    """
    rows = {}
    datasets = labelled(results, "results")
    for name, ds in datasets.items():
        _require(ds, "segment_edge")
        for text, point in points_over(ds, "segment_edge", "edge"):
            edges = point["segment_edge"].dropna("edge").to_numpy()
            mirrored = ds.attrs.get("antenna") == "dipole"
            rows[", ".join(filter(None, [plain(name), text]))] = np.concatenate(
                [-edges[::-1] if mirrored else [], edges]
            )
    layers = []
    for index, edges in enumerate(rows.values()):
        level = np.full(len(edges), -float(index))
        columns = {
            "x": np.append(edges, edges[:1]),
            "y": np.append(level - 0.25, level[:1]),
            "x1": np.append(edges, edges[-1:]),
            "y1": np.append(level + 0.25, level[:1]),
        }
        layers.append(Layer("segments", columns, Look(COLOURS[index % len(COLOURS)], 1.5)))
    along = Axis("edges of the segments, z", "m")
    x = along.scale(along.limits(np.concatenate(list(rows.values())), 0.02))
    ticks = tuple((-float(index), label or " ") for index, label in enumerate(rows))
    y = Scale("", (0.5 - len(rows), 0.5), ticks=ticks)
    panel = Panel(layers, x, y, height=checked_height(height), grid=False)
    untitled = (ds.assign_attrs(title="")[["segment_edge"]] for ds in datasets.values())
    return captioned([panel], *untitled)


def _require(ds: xr.Dataset, *names: str) -> None:
    if not all(name in ds.variables for name in names):
        raise InputError(
            "This result has no distributions along the wire. Solve a rod, a dipole or a monopole "
            "with outputs='all'."
        )
