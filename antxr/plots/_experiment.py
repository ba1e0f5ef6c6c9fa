"""A model beside a measurement, and parameters along a flight."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from ._axes import Axis
from ._generic import abscissa, main_variable
from ._labels import name_of, unit_of
from ._panel import panel
from ._series import series_of
from ._spectrum import frequency_axis, impedance_panels
from ._style import COLOURS, HEIGHT, figure, title_of


def comparison(
    ds: xr.Dataset, *, form: str = "real-imag", scale: str = "log", height: int = HEIGHT
) -> Any:
    """A result of `compare` or `fit`: the model over the measurement, and the residuals below."""
    if "relative_residual" not in ds:
        raise InputError("This Dataset holds no residuals. Pass a result of compare or fit.")
    is_fit, has_phase = "impedance_model" not in ds, "impedance_measured" in ds
    model = series_of(
        ds, "impedance" if is_fit else "impedance_model", "frequency", "fit" if is_fit else "model"
    )
    name = "impedance_measured" if has_phase else "impedance_magnitude_measured"
    measured = series_of(
        ds.drop_attrs(deep=False).assign_attrs(synthetic=ds.attrs.get("synthetic")),
        name,
        "frequency",
        "measured",
        style="dots",
        flags=None,
    )
    if len(measured) == 1:
        measured = [replace(measured[0], colour=COLOURS[4] if len(model) == 1 else COLOURS[-1])]
    if not has_phase:
        model = [each.part("magnitude") for each in model]
    panels = impedance_panels(ds, [*measured, *model], form, scale, height)

    residuals = series_of(ds, "relative_residual", "frequency", style="dots")
    labels = (
        {"real": "Re residual / |Z|", "imag": "Im residual / |Z|"}
        if has_phase
        else {"real": "residual / |Z|"}
    )
    for part, label in labels.items():
        shown = [replace(each, y=100 * each.y).part(part) for each in residuals]
        panels.append(
            panel(
                shown,
                frequency_axis(ds),
                label,
                "%",
                scale="linear",
                legend=False,
                height=height * 2 // 3 if has_phase else height,
            )
        )
    return figure(panels, title_of(ds))


def profile(ds: xr.Dataset, variables: Sequence[str] | None = None, *, height: int = HEIGHT) -> Any:
    """Parameters against altitude or time: a profile's, or a fit's with their 95 % intervals."""
    if variables is None:
        usual = ("electron_density", "magnetic_field", "collision_frequency")
        variables = str(ds.attrs.get("free", "")).split() or [
            name for name in usual if name in ds.data_vars
        ]
    variables = variables or [main_variable(ds, None)]
    panels = []
    for name in (main_variable(ds, each) for each in variables):
        x = abscissa(ds, name, None, preferred=("altitude", "time"))
        label = "fit, with 95 % interval" if f"{name}_std" in ds else ""
        series = series_of(ds, name, x, label, style="dots" if label else "solid")
        if label:
            spreads = series_of(ds, f"{name}_std", x)
            series = [
                replace(each, spread=1.96 * spread.y)
                for each, spread in zip(series, spreads, strict=True)
            ]
        positive = ds[name].to_numpy()[ds[name].to_numpy() > 0]
        scale = "log" if positive.size and np.ptp(np.log10(positive)) > 1.5 else "linear"
        panels.append(
            panel(
                series,
                Axis.along(ds[x]),
                name_of(ds[name]),
                unit_of(ds[name]),
                scale=scale,
                height=height,
            )
        )
    return figure(panels, title_of(ds))
