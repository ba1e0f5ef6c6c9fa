"""Any variable against any of its dimensions."""

from collections.abc import Sequence

import xarray as xr

from .._errors import InputError, unknown_name
from ._drawing.arguments import entered
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing
from ._drawing.graphs import Graph, panels
from ._drawing.labels import SYMBOLS, name_of, unit_of
from ._drawing.quantities import FORMS, MEASURED, SPECTRA
from ._drawing.series import PART_NAMES, USUAL_ABSCISSAE, series_of
from ._drawing.style import HEIGHT
from ._interactive import interactive


def main_variable(ds: xr.Dataset, name: str | None = None) -> str:
    """Checks the name of the variable to draw; by default that is the spectrum, or the first."""
    names = [str(each) for each, values in ds.items() if values.dtype.kind in "biufc"]
    if name is None and not names:
        raise InputError("This Dataset holds no numbers to plot.")
    if name in ds.coords and ds[name].dtype.kind in "iufc" and name not in ds.dims:
        return str(name)
    if name is None:
        preferred = (*SPECTRA, "impedance_model", *MEASURED, "electron_density")
        return next((each for each in preferred if each in names), names[0])
    if name not in names:
        raise unknown_name("variable", name, names)
    return name


def abscissa(ds: xr.Dataset, name: str, x: str | None, preferred: Sequence[str] = ()) -> str:
    """Checks `x`; by default it is the first preferred dimension that is swept, or the longest."""
    dims = [str(dim) for dim in ds[name].dims]
    if not dims:
        raise InputError(f"{name} is a single value, so there is nothing to plot it against.")
    if x is None:
        long = [dim for dim in preferred if dim in dims and ds.sizes[dim] > 1]
        return long[0] if long else max(reversed(dims), key=ds.sizes.__getitem__)
    along = [str(key) for key, each in ds.coords.items() if each.ndim == 1 and each.dims[0] in dims]
    if x not in (*dims, *along):
        raise unknown_name(f"dimension of {name}", x, dict.fromkeys([*dims, *along]))
    return x


def part_label(array: xr.DataArray, part: str) -> tuple[str, str]:
    """The name and the unit of one part of a variable."""
    if array.dtype.kind != "c":
        return name_of(array), unit_of(array)
    name = PART_NAMES[part].format(SYMBOLS.get(str(array.name), name_of(array)))
    return name, "°" if part == "phase" else unit_of(array)


@interactive
def lines(
    ds: xr.Dataset,
    variable: str | None = None,
    x: str | None = None,
    *,
    form: str = "real-imag",
    scale: str = "auto",
    height: int | None = HEIGHT,
) -> Drawing:
    """Any variable against one dimension, with a line for each point of the others.

    Args:
        ds: Any Dataset.
        variable: Its name; by default the impedance, or else the first.
        x: The dimension or coordinate to plot against; by default z, frequency or the longest.
        form: The two panels of a complex value: "real-imag" or "magnitude-phase".
        scale: "log", which is signed where values cross zero; "linear"; or "auto".
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If a name is unknown, or there would be more than 24 lines.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), [1e4, 1e5, 1e6])
        >>> picture = plots.lines(ds, "electrical_length")
    """
    if form not in FORMS:
        raise unknown_name("form", form, FORMS)
    ds = entered(ds)
    name = main_variable(ds, variable)
    x = abscissa(ds, name, x, preferred=USUAL_ABSCISSAE)
    # Measured points and separate runs are not joined by a line.
    is_joined = ds.attrs.get("antxr_kind") != "measurement" and "run" not in ds[x].dims
    is_dense = is_joined and ds[x].size > 12
    series = series_of(ds, name, x, style="solid" if is_dense else "dots")
    graphs = [
        Graph(
            *part_label(ds[name], part),
            [each.part(part) for each in series],
            "linear" if part == "phase" else scale,
            family=name,
        )
        for part in (FORMS[form] if ds[name].dtype.kind == "c" else ["real"])
    ]
    return captioned(panels(graphs, Axis.along(ds[x]), height), ds)
