"""A series of spectra in colour, with time running across: a measured day, say."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import xarray as xr

from ._drawing.arguments import entered
from ._drawing.axes import Axis
from ._drawing.description import Drawing, Layer, Look, Panel
from ._drawing.graphs import turned
from ._drawing.labels import value_text
from ._drawing.quantities import in_colour, spectra_of
from ._drawing.style import HEIGHT
from ._drawing.sweeps import doubts
from ._flight import captioned_series, resonance_dots, resonance_table
from ._interactive import interactive
from ._lines import main_variable
from ._maps import mesh_panel
from ._profile import checked_index, profile_panel

_MOST_SWEEPS = 3000
_SPARED = 0.01
# A pause of this many usual steps is a gap in the data, and is left blank.
_GAP = 3
_ELAPSED = "elapsed"


@interactive
def spectrogram(
    ds: xr.Dataset,
    variable: str | None = None,
    *,
    columns: int = 1,
    selected: int | None = None,
    on_click: Callable[[int], None] | None = None,
    height: int | None = HEIGHT,
) -> Drawing:
    """Noise or impedance in colour, against time and frequency.

    For a fit, the fitted plasma frequency is drawn over it, and a second panel shows the density.
    Sweeps that are not trusted are open circles. Missing values and gaps in time are blank. The
    colour bar leaves out 1 % of the values at each end.

    Args:
        ds: A measurement, a comparison, a fit or a run, over frequency and one more dimension.
            The horizontal axis is its time if it has one, and otherwise that dimension.
        variable: What the second panel shows, in place of the fitted density.
        columns: 1 puts the second panel below the first, and 2 beside it.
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
        >>> picture = plots.spectrogram(ax.read_measurement(ax.examples()["synthetic-flight"]))
    """
    ds, name, dim = spectra_of(entered(ds), "A spectrogram")
    ds = ds.assign_coords({_ELAPSED: _horizontal(ds, dim)})
    x = Axis.along(ds[_ELAPSED])
    places = x.position(ds[_ELAPSED])
    stride = -(-len(places) // _MOST_SWEEPS)
    shown = ds.isel({dim: np.argsort(places)[::stride]}).sortby("frequency")
    values, colour = in_colour([shown], name)
    y = Axis.along(shown["frequency"])
    across, shades = _with_gaps(x.position(shown[_ELAPSED]), values[0], x.is_log)
    panel = mesh_panel(
        (across, y.position(shown["frequency"])), (x, y), shades.T, colour, height, _SPARED
    )

    layers = [*panel.layers]
    if "plasma_frequency" in ds:
        table = resonance_table(ds, "plasma_frequency", y, xr.Variable(dim, places))
        is_fit = doubts(ds, "electron_density") is not None
        label = "fitted plasma frequency" if is_fit else "plasma frequency"
        band = y.limits(np.array(panel.y.limits), -0.02)
        dots = resonance_dots(ds, table, label, 4 if len(places) < 200 else 1.6, band)
        layers += turned(Panel(dots)).layers
    if selected is not None:
        at = places[checked_index(selected, len(places))]
        layers.append(Layer("rules", {"x": at}, Look("white", 1.5)))
    drawn = [replace(panel, layers=layers)]
    if on_click:
        drawn[0] = replace(
            drawn[0], on_click=lambda at, _: on_click(int(np.abs(places - at).argmin()))
        )

    if variable or dim in ds.get("electron_density_std", xr.DataArray()).dims:
        variable = main_variable(ds, variable or "electron_density")
        below = profile_panel(ds, variable, _ELAPSED, False, selected, on_click, height)
        drawn.append(replace(below, x=panel.x))
    return captioned_series(drawn, ds, name, variable, stride, columns)


def _horizontal(ds: xr.Dataset, dim: str) -> xr.Variable:
    """A distinct number for each sweep, with its label: the time if possible, else the index."""
    for name in ("time", dim):
        if name not in ds.coords or ds[name].dims != (dim,) or ds[name].dtype.kind not in "iufM":
            continue
        coordinate = ds[name].variable
        if coordinate.isnull().any() or len(np.unique(coordinate)) < coordinate.size:
            continue
        if coordinate.dtype.kind != "M":
            return xr.Variable(dim, coordinate.values, {"long_name": name} | coordinate.attrs)
        times = coordinate.to_numpy()
        if np.ptp(times) < np.timedelta64(1, "h"):
            start, step, unit = times.min(), np.timedelta64(1, "s"), "s"
            label = f"time after {value_text(start)} UTC"
        else:
            start, step, unit = times.min().astype("datetime64[D]"), np.timedelta64(1, "h"), "h"
            label = f"time after {start} 00:00 UTC"
        return xr.Variable(dim, (times - start) / step, {"long_name": label, "units": unit})
    return xr.Variable(dim, np.arange(ds.sizes[dim]), {"long_name": "sweep"})


def _with_gaps(
    places: np.ndarray, values: np.ndarray, is_log: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Puts a blank sweep at each end of a gap, so that its neighbours are not stretched over it.

    `places` rise, and `values` are over (sweep, frequency).
    """
    if is_log:
        return places, values
    steps = np.diff(places)
    usual = np.median(steps)
    gaps = np.flatnonzero(steps > _GAP * usual)
    ends = np.stack([places[gaps] + usual, places[gaps + 1] - usual], axis=1).ravel()
    before = np.repeat(gaps + 1, 2)
    return np.insert(places, before, ends), np.insert(values, before, np.nan, axis=0)
