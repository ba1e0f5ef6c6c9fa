"""hvPlot's explorer on one variable of a Dataset."""

from typing import Any

import xarray as xr

from .._results.real import to_real
from ._drawing.arguments import entered
from ._drawing.captions import title_of
from ._drawing.series import USUAL_ABSCISSAE
from ._drawing.thinning import strides
from ._lines import abscissa, main_variable

_MOST_POINTS = 1_000_000
# Beyond this, hvPlot would show only the first rows.
_MOST_ALONG_ONE = 100_000


def explorer(ds: xr.Dataset, variable: str | None = None) -> Any:
    """hvPlot's explorer on one variable, with menus for the kind of plot and each dimension's role.

    A complex variable has a menu for its part. A dimension that is given no other role gets a
    slider. The Code tab shows the call that makes the picture.

    A variable of over a million points is first thinned to every nth point of its longest
    dimensions, and the title says so. A choice that asks for more than 24 lines, or for more marks
    than a browser can draw, is refused with a message above the plot.

    Args:
        ds: Any result, measurement or fit. If it is backed by Dask, only the points that remain
            after thinning are computed.
        variable: The name of the variable. By default it is the impedance, or else the first.

    Returns:
        An `hvplot.ui.hvGridExplorer`, which shows in a running notebook or a Panel page. Its `part`
        is "real", "imag", "magnitude" or "phase", and its `hvplot()` returns the picture.

    Raises:
        InputError: If the Dataset has no such variable, or the variable is a single value.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Rod(10, "1 mm"), ax.Medium(1, [1, -1]), "100 kHz")
        >>> panel = plots.explorer(ds, "sigma")
        >>> panel.x, panel.groupby
        ('z', ['eta'])
        >>> panel.part = "imag"
    """
    from ._holoviews.explorer import VariableExplorer

    ds = entered(ds)
    name = main_variable(ds, variable)
    sizes = {str(dim): size for dim, size in ds[name].sizes.items()}
    x = abscissa(ds.squeeze(), name, None, USUAL_ABSCISSAE)
    steps = strides(sizes, _MOST_POINTS, dict.fromkeys(sizes, _MOST_ALONG_ONE))
    return VariableExplorer(ds[name], x, steps, title_of(ds))


def parts_and_code(variable: xr.DataArray, selection: dict[Any, Any]) -> tuple[xr.Dataset, str]:
    """The real parts of these points as hvPlot takes them, and the Python that makes them."""
    source = f"ds[{variable.name!r}]" + (f".isel({selection!r})" if selection else "")
    parts = to_real(variable.isel(selection).compute()).reset_coords(drop=True)
    return parts, f"ax.to_real({source}).reset_coords(drop=True)"
