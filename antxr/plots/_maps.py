"""A result over two parameters, in colour."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._results.validity import flag_reasons
from ._drawing.arguments import MAX_POINTS, entered
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing, Layer, Look, Panel, Scale
from ._drawing.graphs import checked_height
from ._drawing.labels import with_unit
from ._drawing.series import PARTS
from ._interactive import interactive
from ._lines import abscissa, main_variable, part_label

_MOST_HATCHED_CELLS = 200


@interactive
def parameter_map(
    ds: xr.Dataset,
    variable: str | None = None,
    x: str | None = None,
    y: str | None = None,
    *,
    part: str = "magnitude",
    scale: str = "log",
    height: int | None = 400,
) -> Drawing:
    """Any variable in colour over two dimensions, which keep their own spacing.

    Flagged regions are hatched.

    Args:
        ds: Any Dataset.
        variable: Its name; by default the impedance, or else the first.
        x: The horizontal coordinate; by default frequency, or the longest.
        y: The vertical coordinate; by default the other dimension.
        part: Of a complex variable: "real", "imag", "magnitude" or "phase".
        scale: "log", which is signed where values cross zero; "linear"; or "auto".
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If the variable does not run over two dimensions, has over two million points,
            or a coordinate repeats a value.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> antenna = ax.Dipole(10, "1 mm", angle=[0, 30, 60, 90])
        >>> ds = ax.solve(antenna, ax.Medium(1, 3), [1e4, 1e5, 1e6])
        >>> picture = plots.parameter_map(ds, part="imag")
    """
    ds = entered(ds)
    name = main_variable(ds, variable)
    ds = ds.squeeze([dim for dim, size in ds[name].sizes.items() if size == 1])
    if ds[name].ndim != 2 or ds[name].size > MAX_POINTS:
        raise InputError(
            f"A map needs two dimensions and at most {MAX_POINTS:,} points, and {name} runs over "
            f"{dict(ds[name].sizes)}. Select first, with ds.sel or --select NAME=VALUE."
        )
    x = abscissa(ds, name, x, preferred=("frequency",))
    y = abscissa(ds.isel(dict.fromkeys(ds[x].dims, 0)), name, y)
    for each in (x, y):
        if ds[each].isnull().any() or len(np.unique(ds[each])) < ds[each].size:
            raise InputError(
                f"{each} has repeated or missing values, so a map over it would hide points. Plot "
                "against another coordinate, or draw a flight with kind='flight'."
            )
    ds = ds.sortby([each for each in (x, y) if ds[each].dtype.kind in "iufM"]).transpose(
        *ds[y].dims, *ds[x].dims, ...
    )
    values = part_of(ds[name].to_numpy(), part)
    axes = Axis.along(ds[x]), Axis.along(ds[y])
    at = axes[0].position(ds[x]), axes[1].position(ds[y])
    label, unit = part_label(ds[name], part)
    colour = Axis.of(label, unit, values, "linear" if unit == "°" else scale, signed=True)
    panel = mesh_panel(at, axes, values, colour, height)
    remark = ""
    if "quality_flag" in ds and set(ds["quality_flag"].dims) <= set(ds[name].dims):
        flags = ds["quality_flag"].variable.set_dims(ds[name].sizes).values
        hatch = _hatch(panel.layers[0], np.nan_to_num(flags).astype(int))
        panel = replace(panel, layers=[*panel.layers, hatch])
        remark = "" if hatch.is_empty else "hatched where flagged"
    return captioned([panel], ds, remark=remark, is_signed=not label.startswith("|"))


def part_of(values: np.ndarray, part: str) -> np.ndarray:
    if part not in PARTS:
        raise unknown_name("part", part, PARTS)
    return PARTS[part](values) if values.dtype.kind == "c" else values.astype(float)


def colour_scale(colour: Axis, shades: np.ndarray, spared: float = 0) -> Scale:
    """The colour bar for these shades, which diverges if their signs differ.

    The share `spared` of them, at each end, does not set its range.
    """
    finite = shades[np.isfinite(shades)] if np.isfinite(shades).any() else np.zeros(1)
    low, high = map(float, np.quantile(finite, [spared, 1 - spared]))
    if low < 0 < high:
        return replace(colour.scale((-max(-low, high), max(-low, high))), palette="RdBu_r")
    return colour.scale((low, high if high > low else low + 1))


def mesh_panel(
    at: Sequence[np.ndarray],
    axes: Sequence[Axis],
    values: np.ndarray,
    colour: Axis,
    height: int | None,
    spared: float = 0,
) -> Panel:
    """A panel of coloured cells. `values` are over (y, x), at the rising positions `at`."""
    # Cells end midway between points, on the axis as it is drawn.
    edges = [_edges(each, axis.is_log) for each, axis in zip(at, axes, strict=True)]
    shades = colour.position(values)
    tips = [
        (axis.label, f"${key}") for axis, key in zip(axes, "xy", strict=True) if axis.unit != "UTC"
    ]
    tips.append((with_unit(colour.name, colour.unit), "@value"))
    mesh = Layer(
        "mesh", {"x": edges[0], "y": edges[1], "shade": shades, "value": values}, tips=tips
    )
    x, y = (axis.scale((each[0], each[-1])) for axis, each in zip(axes, edges, strict=True))
    colours = colour_scale(colour, shades, spared)
    return Panel([mesh], x, y, colours, checked_height(height), grid=False)


def _edges(centres: np.ndarray, is_log: bool) -> np.ndarray:
    if is_log:
        return np.exp(_edges(np.log(centres), False))
    half = np.diff(centres) / 2
    return np.concatenate([centres[:1] - half[:1], centres[:-1] + half, centres[-1:] + half[-1:]])


def _hatch(mesh: Layer, flags: np.ndarray) -> Layer:
    """Hatches each run of like flags in a row. On a fine grid, cells are taken in blocks."""
    edges = [mesh.columns["y"], mesh.columns["x"]]
    for axis, size in enumerate(flags.shape):
        starts = np.arange(0, size, -(-size // _MOST_HATCHED_CELLS))
        flags = np.bitwise_or.reduceat(flags, starts, axis)
        edges[axis] = edges[axis][np.append(starts, size)]
    rows, changes = np.nonzero(np.diff(flags, axis=1, prepend=0, append=0))
    opens = np.flatnonzero(np.pad(flags, [(0, 0), (0, 1)])[rows, changes])
    rows, starts, ends = rows[opens], changes[opens], changes[opens + 1]
    reasons = {flag: flag_reasons(flag) for flag in np.unique(flags).tolist()}
    columns = {
        "x": edges[1][starts],
        "y": edges[0][rows],
        "x1": edges[1][ends],
        "y1": edges[0][rows + 1],
        "reason": np.array([reasons[flag] for flag in flags[rows, starts].tolist()], dtype=object),
    }
    return Layer("hatch", columns, Look("white", alpha=0.8), tips=[("flagged", "@reason")])
