"""The paper's error measures against any parameter."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from ._axes import Axis
from ._generic import abscissa
from ._panel import panel
from ._series import Series, series_of
from ._style import HEIGHT, figure, title_of

_MEASURES = {
    "r_phi": ("potential residual r_Φ", {"r_phi_real": "Re", "r_phi_imag": "Im"}),
    "r_z": ("|r_Z|, from the closed form", {"r_z_real": "Re", "r_z_imag": "Im"}),
    "condition_number": ("condition number", {"condition_number": ""}),
    "discretization_error": ("discretization error", {"discretization_error": ""}),
}


def errors(
    ds: xr.Dataset,
    x: str | None = None,
    measures: Sequence[str] = ("r_phi", "r_z"),
    *,
    scale: str = "linear",
    columns: int = 2,
    height: int = HEIGHT,
) -> Any:
    """r_Φ and |r_Z| against N, μ or any `x`: the paper's figures 2, 4 and 6.

    Real parts are solid and imaginary parts dashed. `measures` may also name condition_number
    and discretization_error; those that the result lacks are left out.
    """
    if "r_z_imag" not in ds:
        raise InputError("This Dataset holds no error measures. Pass a result of solve.")
    x = abscissa(ds, "r_z_imag", x, preferred=("n_segments", "mu"))
    panels = []
    for measure in measures:
        if measure not in _MEASURES:
            raise unknown_name("error measure", measure, _MEASURES)
        label, variables = _MEASURES[measure]
        series: list[Series] = []
        for (name, part), style in zip(variables.items(), ("solid", "dashed"), strict=False):
            for each in series_of(ds, name, x, style=style) if name in ds else ():
                series.append(
                    replace(
                        each, y=np.abs(each.y), label=", ".join(filter(None, [part, each.label]))
                    )
                )
        # A lossless medium has no resistance, and no imaginary potential, to be wrong about.
        series = [each for each in series if np.any(each.y > 1e-13)] or series[:1]
        if series:
            panels.append(panel(series, Axis.along(ds[x]), label, "", scale=scale, height=height))
    if not panels:
        raise InputError(
            f"This result holds none of {', '.join(measures)}. Solve with outputs='all'."
        )
    return figure(panels, title_of(ds), columns)
