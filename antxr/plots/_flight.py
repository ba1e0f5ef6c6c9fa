"""A flight: its spectrogram with the fitted resonances, beside the density."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from ._drawing.arguments import entered
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing, Layer, Look, Panel
from ._drawing.labels import value_text
from ._drawing.quantities import in_colour, spectra_of
from ._drawing.style import COLOURS, GREY, INK
from ._drawing.sweeps import OUTLIER_REASON, doubts, legs
from ._interactive import interactive
from ._lines import main_variable
from ._maps import colour_scale, mesh_panel
from ._profile import checked_index, intervals_remark, profile_panel

Table = dict[str, np.ndarray]

_MOST_SWEEPS = 1500
_SPARED = 0.01
_LINES = {
    "plasma_frequency": ("plasma frequency", Look(COLOURS[3], 1.3)),
    "gyro_frequency": ("gyrofrequency", Look("#B0B0B0", 1.3, "dashed")),
}


@interactive
def flight(
    ds: xr.Dataset,
    variable: str | None = None,
    *,
    selected: int | None = None,
    on_click: Callable[[int], None] | None = None,
    height: int | None = 400,
) -> Drawing:
    """A flight's spectrogram with the fitted resonances on it, beside the density.

    Altitude is vertical, and each leg has a spectrogram of its own. Where altitude cannot order
    the sweeps, time or their number does. A measurement alone gives just the spectrogram.

    Args:
        ds: A fit, a measurement or a run, over frequency and one more dimension.
        variable: What to show in place of the density.
        selected: The index of a sweep to mark.
        on_click: Called with the index of the sweep that is clicked, in a live page.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `ds` does not hold spectra over just one other dimension.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> picture = plots.flight(ax.read_measurement(ax.examples()["synthetic-flight"]))
    """
    ds, name, dim = spectra_of(entered(ds), "A flight")
    y, levels, groups = _vertical(ds, dim)
    stride = -(-ds.sizes[dim] // _MOST_SWEEPS)
    levelled = ds.assign_coords(level=(dim, levels))
    shown = {
        leg: levelled.isel({dim: np.union1d(rows[::stride], rows[-1:])}).sortby(
            ["level", "frequency"]
        )
        for leg, rows in groups.items()
    }
    drawn = _spectrograms(shown, name, y, height)
    limits = min(each.y.limits[0] for each in drawn), max(each.y.limits[1] for each in drawn)
    for at, rows in enumerate(groups.values()):
        panel = replace(drawn[at], y=y.scale(limits))
        if selected is not None:
            (chosen,) = np.arange(len(levels))[checked_index(selected, len(levels))]
            count = 2 if chosen in rows else 0
            columns = {"x": np.array(panel.x.limits[:count]), "y": np.full(count, levels[chosen])}
            panel = replace(
                panel, layers=[*panel.layers, Layer("line", columns, Look("white", 1.5))]
            )
        if on_click:
            panel = replace(panel, on_click=partial(_clicked, on_click, rows, levels[rows]))
        drawn[at] = panel

    candidates = ("electron_density", *str(ds.attrs.get("free", "")).split())
    variable = variable or next(
        (each for each in candidates if each in ds.variables and dim in ds[each].dims), None
    )
    if variable:
        panel = profile_panel(
            ds, main_variable(ds, variable), None, True, selected, on_click, height
        )
        drawn.append(replace(panel, y=y.scale(limits)) if panel.y.label == y.label else panel)
    return captioned_series(drawn, ds, name, variable, stride, len(drawn))


def captioned_series(
    drawn: list[Panel], ds: xr.Dataset, name: str, variable: str | None, stride: int, columns: int
) -> Drawing:
    """Captions a spectrogram of every `stride`th sweep of `name`, and any panel of `variable`."""
    thinning = f"one sweep in {stride} is in colour" if stride > 1 else ""
    remark = " · ".join(filter(None, [thinning, intervals_remark(ds, [str(variable)])]))
    is_signed = "phase" in name or "reactance" in name
    return captioned(drawn, ds, columns=columns, remark=remark, is_signed=is_signed)


def _clicked(
    on_click: Callable[[int], None], rows: np.ndarray, levels: np.ndarray, _: float, level: float
) -> None:
    on_click(int(rows[np.argmin(np.abs(levels - level))]))


def _vertical(ds: xr.Dataset, dim: str) -> tuple[Axis, np.ndarray, dict[str, np.ndarray]]:
    """The vertical axis, each sweep's position on it, and the sweeps of each spectrogram."""
    every = np.arange(ds.sizes[dim])
    for name in ("altitude", "time", dim):
        if name not in ds.coords or ds[name].dims != (dim,) or ds[name].dtype.kind not in "iufM":
            continue
        values, axis = ds[name].to_numpy(), Axis.along(ds[name])
        if ds[name].isnull().any():
            continue
        if values.dtype.kind == "M":
            start = ds[name].min().to_numpy()
            values = (values - start) / np.timedelta64(1, "s")
            axis = Axis(f"time after {value_text(start[()])} UTC", "s")
        else:
            axis = Axis.of(axis.name, axis.unit, values.astype(float), "linear")
        groups = {"": every}
        if name == "altitude" and (rising := legs(ds, dim)) is not None:
            groups = {"ascent": every[rising], "descent": every[~rising]}
            if "time" in ds.coords and ds["time"].dims == (dim,):
                rising = rising[np.argsort(ds["time"].to_numpy())]
            if np.count_nonzero(np.diff(rising)) > 1 and name != dim:
                continue
        if all(len(np.unique(values[rows])) == len(rows) > 1 for rows in groups.values()):
            return axis, axis.position(values), groups
    return Axis("sweep", ""), every.astype(float), {"": every}


def _spectrograms(
    shown: dict[str, xr.Dataset], name: str, y: Axis, height: int | None
) -> list[Panel]:
    """A panel for each leg, all on one colour scale, which a few spikes do not set."""
    values, colour = in_colour(list(shown.values()), name)
    colours = colour_scale(colour, colour.position(np.concatenate(values)), _SPARED)
    drawn: list[Panel] = []
    for (leg, ds), each in zip(shown.items(), values, strict=True):
        x = Axis.along(ds["frequency"])
        at = x.position(ds["frequency"]), ds["level"].to_numpy()
        panel = mesh_panel(at, (x, y), each, colour, height)
        is_last, layers = len(drawn) == len(shown) - 1, _fitted(ds, x, *at)
        if len(shown) > 1:
            # The legs share out one legend, as neither is wide enough for all of it.
            unnamed = "line" if is_last else "dots"
            layers = [replace(one, label="") if one.kind == unnamed else one for one in layers]
        drawn.append(
            replace(
                panel,
                layers=[*panel.layers, *layers],
                colours=colours,
                colour_bar=is_last,
                title=leg,
            )
        )
    return drawn


def _fitted(ds: xr.Dataset, x: Axis, frequencies: np.ndarray, levels: np.ndarray) -> list[Layer]:
    """The layers that mark the fitted resonances, and the points that the fit set aside."""
    layers = []
    for name, (label, look) in _LINES.items():
        if name in ds:
            table = resonance_table(ds, name, x, ds["level"].variable)
            trusted = _rows(table, (table["reason"] == "") & np.isfinite(table["x"]))
            layers.append(Layer("line", trusted, look, label))
    if "outlier" in ds:
        rows, columns_at = np.nonzero(ds["outlier"].transpose(..., "frequency").to_numpy() == 1)
        reason = np.full(len(rows), OUTLIER_REASON, object)
        columns = {"x": frequencies[columns_at], "y": levels[rows], "reason": reason}
        look = Look(INK, 3.5 if len(levels) < 100 else 2, marker="x")
        layers.append(Layer("dots", columns, look, "outlier", [("", "@reason")]))
    if "upper_hybrid_frequency" in ds:
        table = resonance_table(ds, "upper_hybrid_frequency", x, ds["level"].variable)
        size = 4 if len(levels) < 100 else 2
        layers += resonance_dots(ds, table, "upper hybrid", size, x.limits(frequencies, -0.03))
    return layers


def resonance_table(ds: xr.Dataset, name: str, x: Axis, levels: xr.Variable) -> Table:
    """A row for each sweep: its frequency `name` as x, its level as y, and any reason for doubt."""
    values = ds[name].variable.set_dims(levels.sizes).values
    reasons = doubts(ds, "electron_density")
    if reasons is None:
        reasons = xr.DataArray(np.array("", object))
    why = reasons.variable.set_dims(levels.sizes).values
    return {"x": x.position(values), "y": levels.values, "value": values, "reason": why}


def resonance_dots(
    ds: xr.Dataset, table: Table, label: str, size: float, band: tuple[float, float]
) -> list[Layer]:
    """Dots for the trusted rows. A fit's others are open circles, at the band's edge if beyond."""
    trusted = _rows(table, table["reason"] == "")
    layers = [Layer("dots", trusted, Look(COLOURS[1], size), label, [(label, "@value Hz")])]
    if doubts(ds, "electron_density") is not None:
        others = _rows(table, table["reason"] != "")
        others["x"] = np.nan_to_num(others["x"], nan=band[1]).clip(*band)
        look = Look(GREY, size + 2, fill="white")
        layers.append(Layer("dots", others, look, "not trusted", [("why", "@reason")]))
    return layers


def _rows(table: Table, kept: np.ndarray) -> Table:
    return {key: column[kept] for key, column in table.items()}
