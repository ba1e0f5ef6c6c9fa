"""A model beside a measurement."""

from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from .._errors import InputError
from ._drawing.arguments import entered
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing
from ._drawing.graphs import Graph, panels
from ._drawing.quantities import MEASURED, NOISE, Parts, parts_of, shown_parts
from ._drawing.series import Series
from ._drawing.style import COLOURS, HEIGHT, INK
from ._drawing.sweeps import OUTLIER_REASON, doubts
from ._interactive import interactive
from ._spectrum import Source, data_label, graphs_of, lines_of, marked

_RESIDUALS = {
    "real": ("Re residual / |Z|", "%"),
    "imag": ("Im residual / |Z|", "%"),
    "magnitude": ("residual / |Z|", "%"),
    "phase": ("phase residual", "°"),
}


@interactive
def comparison(
    ds: xr.Dataset, *, form: str = "real-imag", scale: str = "log", height: int | None = HEIGHT
) -> Drawing:
    """The model over the measurement, with the residuals below.

    It shows the parts that were measured, or the noise, and the model as the instrument would read
    it. A residual is the model minus the measurement, over the measured size. A fit's smooth error
    of the model is a line through them. Outliers are open circles, and set no range.

    Args:
        ds: A result of `antxr.compare` or `antxr.fit`, with at most 24 sweeps.
        form: The two panels of a complex value: "real-imag" or "magnitude-phase".
        scale: "log", which is signed where values cross zero; "linear"; or "auto".
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `ds` holds no model beside a measurement, or too many sweeps.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> data = ax.read_measurement(ax.examples()["synthetic-spectrum"])
        >>> plasma = ax.ColdPlasma(1.2e11, "50000 nT", collision_frequency=1e5)
        >>> model = ax.solve(ax.preset("delta-probe", angle=45), plasma, data.frequency)
        >>> picture = plots.comparison(ax.compare(model, data), form="magnitude-phase")
    """
    ds = entered(ds)
    is_noise = f"{NOISE}_measured" in ds
    quantity = NOISE if is_noise else "impedance"
    name = f"{quantity}_model" if f"{quantity}_model" in ds else quantity
    names = [each for each in MEASURED if each in ds and each.startswith(NOISE) == is_noise]
    measured = {part: values for each in names for part, values in parts_of(ds, each).items()}
    if not measured or name not in ds or "frequency" not in ds.variables:
        raise InputError("This Dataset holds no residuals. Pass a result of compare or fit.")
    whole = parts_of(ds, name)
    model = {part: whole[part].assign_attrs(each.attrs) for part, each in measured.items()}
    sources = [measured] if len(measured) == 4 else [[part] for part in measured]
    parts = [part for part in shown_parts(form, sources) if part in measured]
    is_fit = "free" in ds.attrs or "converged" in ds
    points = partial(_points, ds, is_alone=ds[name].size == ds["frequency"].size)
    lines = partial(lines_of, ds, label="fit" if is_fit else "model")
    graphs = graphs_of([Source(measured, points), Source(model, lines)], parts, scale)

    corrected = ds[name].copy(data=(ds[name] * ds.get("model_correction", 1)).data)
    smooth = parts_of(ds.assign({name: corrected}), name)
    residuals = []
    for part in parts:
        values = _residual(model, measured, part, measured.get("magnitude", whole["magnitude"]))
        series = [replace(each, label="") for each in points(values)]
        if "model_correction" in ds:
            size = (smooth if "magnitude" in measured else whole)["magnitude"]
            style = {"colour": INK, "flags": None, "sets_range": False}
            line = _residual(model, smooth, part, size)
            series += lines_of(ds, line, "model's smooth error", **style)
        label = ("residual / measured", "%") if is_noise else _RESIDUALS[part]
        residuals.append(Graph(*label, series, "linear", is_scattered=True))
    x = Axis.along(ds["frequency"])
    # Beside its one graph a residual is as tall; below several it is shorter.
    lower = height and (height * 2 // 3 if parts[1:] else height)
    drawn = [*marked(panels(graphs, x, height), ds, x, None), *panels(residuals, x, lower)]
    reasons = doubts(ds, "")
    why = [] if reasons is None else [each for each in reasons.to_numpy().ravel() if each]
    remark = f"not trusted: {why[0]}" if why else ""
    if why and reasons is not None and reasons.size > 1:
        remark = f"{len(why)} of {reasons.size} sweeps not trusted"
    return captioned(drawn, ds, columns=max(len(parts), 2), remark=remark, is_signed=not is_noise)


def _residual(model: Parts, data: Parts, part: str, size: xr.DataArray) -> xr.DataArray:
    """One part of the model minus the data: in degrees of phase, or in per cent of `size`."""
    difference = model[part] - data[part]
    return (difference + 180) % 360 - 180 if part == "phase" else 100 * difference / size


def _points(ds: xr.Dataset, values: xr.DataArray, is_alone: bool) -> list[Series]:
    """The values as dots, with the outliers in a series of their own."""
    series = lines_of(ds, values, data_label(ds), style="dots", flags=None)
    if len(series) == 1:
        series = [replace(series[0], colour=COLOURS[4] if is_alone else COLOURS[-1])]
    if "outlier" not in ds or not set(ds["outlier"].dims) <= set(values.dims):
        return series
    marks = values.copy(data=ds["outlier"].variable.set_dims(values.sizes).values == 1)
    kept, outliers = [], []
    for each, mark in zip(series, lines_of(ds, marks), strict=True):
        kept.append(each.where(~mark.y))
        outliers.append(each.where(mark.y))
    x, y = (np.concatenate([getattr(each, key) for each in outliers]) for key in "xy")
    reasons = np.full(len(x), OUTLIER_REASON, dtype=object)
    return [*kept, Series(x, y, "outlier", COLOURS[1], "dots", reasons=reasons, sets_range=False)]
