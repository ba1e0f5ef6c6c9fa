"""Impedance against frequency."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._results.convention import convention_of
from .._results.door import to_convention
from ._axes import Axis
from ._panel import panel
from ._series import Series, closed_form_series, series_of
from ._style import COLOURS, GREY, HEIGHT, SHADE, figure, finish, styled, title_of

FORMS = {
    "real-imag": (("real", "resistance Re Z"), ("imag", "reactance Im Z")),
    "magnitude-phase": (("magnitude", "|Z|"), ("phase", "phase of Z")),
}
_MARKS = {
    "lower_hybrid_frequency": "f LH",
    "gyro_frequency": "f ce",
    "plasma_frequency": "f pe",
    "upper_hybrid_frequency": "f UH",
}


def spectrum(
    ds: xr.Dataset,
    *,
    form: str = "real-imag",
    scale: str = "log",
    theory: bool = True,
    others: Mapping[str, xr.Dataset] | None = None,
    cursor: float | None = None,
    on_click: Callable[[float], None] | None = None,
    height: int = HEIGHT,
) -> Any:
    """Two panels of impedance, with the characteristic frequencies and hyperbolic bands marked.

    Args:
        ds: A run, a fit or a measurement over frequency.
        form: "real-imag" or "magnitude-phase".
        scale: "log", which is signed where values cross zero, or "linear".
        theory: Whether to draw the closed form too, dashed.
        others: More results by their labels, drawn in the time convention of `ds`.
        cursor: A frequency to mark, Hz.
        on_click: Called with the frequency that is clicked, in a live notebook or Panel page.
    """
    others = others or {}
    series = impedance_series(ds, "model" * bool(others))
    if theory and "impedance_theory" in ds:
        series += closed_form_series(ds, "impedance_theory", "frequency")
    if len(series) == 2 and not series[0].label:
        series[0] = replace(series[0], label=str(ds.attrs.get("method", "model")).capitalize())
    for index, (label, other) in enumerate(others.items()):
        colour = COLOURS[1 + index % (len(COLOURS) - 1)]
        converted = to_convention(other, convention_of(ds))
        series += [replace(each, colour=colour) for each in impedance_series(converted, label)]
    panels = impedance_panels(ds, series, form, scale, height, cursor)
    if on_click:
        panels = [
            styled(each, hooks=[finish, partial(_listen, frequency_axis(ds), on_click)])
            for each in panels
        ]
    return figure(panels, title_of(ds, *others.values()))


def _listen(x: Axis, on_click: Callable[[float], None], plot: Any, _: Any) -> None:
    # A hook runs again with each new frame of a live plot.
    if "tap" not in plot.state.subscribed_events:
        plot.state.on_event("tap", lambda event: on_click(x.value(event.x)))


def impedance_series(ds: xr.Dataset, label: str) -> list[Series]:
    name = next((name for name in ("impedance", "impedance_magnitude") if name in ds), None)
    if name is None or "frequency" not in ds.variables:
        raise InputError(
            "A spectrum needs an impedance and a frequency, and this Dataset lacks one."
        )
    if ds.attrs.get("antxr_kind") == "measurement":
        return series_of(ds, name, "frequency", label or "measured", style="dots")
    return series_of(ds, name, "frequency", label)


def frequency_axis(ds: xr.Dataset) -> Axis:
    return Axis.along(ds["frequency"])


def impedance_panels(
    ds: xr.Dataset,
    series: Sequence[Series],
    form: str,
    scale: str,
    height: int,
    cursor: float | None = None,
) -> list[Any]:
    """A series without a phase makes it a magnitude plot."""
    if form not in FORMS:
        raise unknown_name("form", form, FORMS)
    with_phase = [each for each in series if each.y.dtype.kind == "c"]
    parts = FORMS[form if len(with_phase) == len(series) else "magnitude-phase"]
    x = frequency_axis(ds)
    return [
        panel(
            [each.part(part) for each in (with_phase if part == "phase" else series)],
            x,
            name,
            "°" if part == "phase" else "Ω",
            scale="linear" if part == "phase" else scale,
            behind=partial(_annotations, ds, x, cursor),
            height=height,
            legend_columns=4 if max(len(each.label) for each in series) < 16 else 2,
        )
        for part, name in parts[: 2 if with_phase else 1]
    ]


def _annotations(
    ds: xr.Dataset, x: Axis, cursor: float | None, y: Axis, positions: np.ndarray
) -> list[Any]:
    frequency = np.atleast_1d(ds["frequency"].to_numpy())
    layers = []
    if bands := _hyperbolic_bands(ds):
        spans = hv.VSpans(tuple(x.position(np.array(bands).T)), label="hyperbolic")
        layers.append(
            styled(
                spans, color=SHADE, alpha=0.25, line_alpha=0, apply_ranges=False, show_legend=True
            )
        )
    # Only those that every line shares.
    marks = {
        text: float(ds[name].max())
        for name, text in _MARKS.items()
        if name in ds and ds[name].min() == ds[name].max()
    }
    marks = {text: at for text, at in marks.items() if frequency.min() <= at <= frequency.max()}
    if marks and np.isfinite(positions).any():
        at = x.position(list(marks.values()))
        layers.append(
            styled(hv.VLines(at), color=GREY, line_width=1, line_dash="dotted", apply_ranges=False)
        )
        # Neighbours can be close, so their labels differ in height or in side.
        low, high = np.nanmin(positions), np.nanmax(positions)
        raised = low * (high / low) ** 0.09 if y.is_log else low + 0.09 * (high - low)
        names = np.array(list(marks))
        heights = np.where(names == "f ce", raised, low)
        for align, chosen in (("right", names != "f UH"), ("left", names == "f UH")):
            texts = [f" {text} " for text in names[chosen]]
            if texts:
                labels = hv.Labels((at[chosen], heights[chosen], texts), ["x", "y"], "text")
                layers.append(
                    styled(labels, text_align=align, text_font_size="8pt", text_color=GREY)
                )
    if cursor is not None:
        line = hv.VLines(x.position([cursor]))
        layers.append(styled(line, color=COLOURS[1], line_width=1.5, apply_ranges=False))
    return layers


def _hyperbolic_bands(ds: xr.Dataset) -> list[tuple[float, float]]:
    """Where Re ε and Re η differ in sign, if that is the same for every line."""
    if "resonance_cone_angle" not in ds or "frequency" not in ds.dims:
        return []
    cone = ds["resonance_cone_angle"].transpose(..., "frequency").to_numpy()
    order = np.argsort(ds["frequency"].to_numpy())
    inside = np.isfinite(cone).reshape(-1, len(order))[:, order]
    if (inside != inside[0]).any():
        return []
    frequency = ds["frequency"].to_numpy()[order]
    edges = np.concatenate([frequency[:1], (frequency[1:] + frequency[:-1]) / 2, frequency[-1:]])
    changes = edges[np.flatnonzero(np.diff(inside[0], prepend=False, append=False))]
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))
