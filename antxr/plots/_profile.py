"""Parameters along a flight."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from ._drawing.arguments import entered, listed
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing, Layer, Look, Panel
from ._drawing.graphs import Graph, panels, range_values, turned, value_axes
from ._drawing.labels import name_of, unit_of
from ._drawing.series import Series, series_of
from ._drawing.style import COLOURS, GREY, HEIGHT, INK
from ._drawing.sweeps import doubts, legs, total_error
from ._interactive import interactive
from ._lines import abscissa, main_variable

_USUAL = ("electron_density", "magnetic_field", "collision_frequency")
_Z_95 = 1.96
_RING = Look(INK, 13, fill="none")


@interactive
def profile(
    ds: xr.Dataset,
    variables: Sequence[str] | None = None,
    *,
    x: str | None = None,
    upright: bool = False,
    selected: int | None = None,
    on_click: Callable[[int], None] | None = None,
    height: int | None = HEIGHT,
) -> Drawing:
    """Parameters against altitude or time: a profile's, or a fit's with their 95 % intervals.

    An interval counts the noise and the systematic error. A sweep that is not trusted is an open
    circle, with the reason on hover, and does not set the range. A flight's legs differ in colour.

    Args:
        ds: A profile, or a fit of several sweeps.
        variables: Their names; by default a fit's free parameters, or a profile's plasma.
        x: The coordinate to plot against; by default altitude or time.
        upright: Whether that is the vertical axis. It is then the altitude, if there is one.
        selected: The index of a sweep to mark.
        on_click: Called with the index of the sweep that is clicked, in a live page.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If a variable is unknown, complex or a single value.

    Examples:
        >>> from antxr import plots
        >>> import xarray as xr
        >>> density = {"electron_density": ("altitude", [1e10, 1e11, 3e11])}
        >>> picture = plots.profile(xr.Dataset(density, {"altitude": [1e5, 2e5, 3e5]}))
    """
    ds = entered(ds)
    if variables is None:
        free = [name for name in str(ds.attrs.get("free", "")).split() if name in ds]
        variables = free or [name for name in _USUAL if name in ds.data_vars]
    names = listed(variables or [main_variable(ds)], "variables")
    drawn = [
        profile_panel(ds, main_variable(ds, name), x, upright, selected, on_click, height)
        for name in names
    ]
    columns = 3 if upright and len(drawn) in (3, 5, 6) else 2
    return captioned(
        drawn, ds, columns=columns, remark=intervals_remark(ds, names), is_signed=False
    )


def intervals_remark(ds: xr.Dataset, names: Sequence[str]) -> str:
    return "bars are 95 % intervals" if any(f"{name}_std" in ds for name in names) else ""


def profile_panel(
    ds: xr.Dataset,
    name: str,
    x: str | None,
    upright: bool,
    selected: int | None,
    on_click: Callable[[int], None] | None,
    height: int | None,
) -> Panel:
    """One variable's panel, with the arguments of `profile`."""
    if ds[name].dtype.kind == "c":
        raise InputError(f"{name} is complex. Draw it with kind='lines'.")
    if x is None and upright and "altitude" in ds.coords and ds["altitude"].ndim == 1:
        x = "altitude" if ds["altitude"].dims[0] in ds[name].dims else None
    x = abscissa(ds, name, x, preferred=("altitude", "time"))
    series = _series(ds, name, x)
    sure = range_values(Graph("", "", series))
    positive = sure[sure > 0]
    is_log = positive.size and np.ptp(np.log10(positive)) > 1.5
    along = Axis.along(ds[x])
    graph = Graph(name_of(ds[name]), unit_of(ds[name]), series, "log" if is_log else "linear")
    (panel,) = panels([graph], along, height)
    if ds[name].ndim == 1:
        (axis,) = value_axes([graph])
        places = along.position(ds[x]), axis.position(ds[name].to_numpy().astype(float))
        panel = _with_sweeps(panel, *places, doubts(ds, name), selected, on_click)
    return turned(panel) if upright else panel


def _series(ds: xr.Dataset, name: str, x: str) -> list[Series]:
    """The points that are not trusted, and then the trusted ones of each line and leg."""
    is_fit = f"{name}_std" in ds
    lines = series_of(ds, name, x, style="dots" if is_fit else "solid")

    def beside(values: xr.DataArray) -> list[np.ndarray]:
        """Puts other values of the sweeps in the order of the lines' points."""
        numbers = ds[name].copy(data=np.arange(ds[name].size).reshape(ds[name].shape))
        flat = values.variable.set_dims(ds[name].sizes).values.ravel()
        return [flat[each.y] for each in series_of(ds.assign({name: numbers}), name, x)]

    if is_fit:
        spread = total_error(ds, name) * _Z_95
        lines = [replace(each, spread=bar) for each, bar in zip(lines, beside(spread), strict=True)]
    if is_fit and (reasons := doubts(ds, name)) is not None:
        lines = [
            replace(each, reasons=why) for each, why in zip(lines, beside(reasons), strict=True)
        ]
    if len(lines) == 1 and (rising := legs(ds, str(ds[x].dims[0]))) is not None:
        (up,) = beside(xr.DataArray(rising, dims=ds[x].dims))
        # The legs often agree, and the later must not hide the earlier.
        smaller: dict[str, Any] = {"marker": "square", "is_thin": True}
        lines = [
            replace(lines[0].where(up), label="ascent"),
            replace(lines[0].where(~up), label="descent", colour=COLOURS[1], **smaller),
        ]
    if lines[0].reasons is None:
        return lines
    is_sure = [np.asarray(each.reasons == "") for each in lines]
    trusted = [
        replace(each.where(kept), reasons=None, label=each.label or "fit")
        for each, kept in zip(lines, is_sure, strict=True)
    ]
    others = [each.where(~kept) for each, kept in zip(lines, is_sure, strict=True)]
    at, y, bars, why = (
        np.concatenate([getattr(each, key) for each in others])
        for key in ("x", "y", "spread", "reasons")
    )
    doubted = Series(at, y, "not trusted", GREY, "dots", spread=bars, reasons=why, sets_range=False)
    return [doubted, *trusted]


def _with_sweeps(
    panel: Panel,
    x: np.ndarray,
    y: np.ndarray,
    reasons: xr.DataArray | None,
    selected: int | None,
    on_click: Callable[[int], None] | None,
) -> Panel:
    """Adds a cross at the edge for each sweep with no value, a ring for `selected`, and clicks."""
    scaled = np.log if panel.y.is_log else np.asarray
    low, high = scaled(panel.y.limits)
    edge = (np.exp if panel.y.is_log else float)(low + 0.02 * (high - low))
    layers, is_missing = list(panel.layers), np.isnan(y)
    y = np.where(is_missing, edge, y).clip(*panel.y.limits)
    if reasons is not None:
        columns = {"x": x, "y": y, "reason": np.broadcast_to(reasons, x.shape)}
        columns = {key: each[is_missing] for key, each in columns.items()}
        look = Look(GREY, 7, marker="x")
        layers.append(Layer("dots", columns, look, "not fitted", [("why", "@reason")]))
    if selected is not None:
        at = checked_index(selected, len(x))
        layers.append(Layer("dots", {"x": x[at], "y": y[at]}, _RING))

    def clicked(click_x: float, click_y: float) -> None:
        # Bokeh gives a time in milliseconds.
        numbers = _milliseconds if x.dtype.kind == "M" else np.log if panel.x.is_log else np.asarray
        across = numbers(x) - (click_x if x.dtype.kind == "M" else numbers(click_x))
        across = across / np.ptp(numbers(np.array(panel.x.limits)))
        distance = np.hypot(across, (scaled(y) - scaled(click_y)) / (high - low))
        if on_click and np.isfinite(distance).any():
            on_click(int(np.nanargmin(distance)))

    return replace(panel, layers=layers, on_click=clicked if on_click else None)


def _milliseconds(times: Any) -> np.ndarray:
    return (times - np.datetime64(0, "ms")) / np.timedelta64(1, "ms")


def checked_index(selected: int, count: int) -> list[int]:
    if not isinstance(selected, int | np.integer) or not -count <= selected < count:
        raise InputError(f"selected = {selected!r} must be the index of one of the {count} sweeps.")
    return [selected]
