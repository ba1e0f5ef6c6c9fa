"""Writes a plot to a file, or hands it over as a Matplotlib figure."""

import sys
import warnings
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

from .. import _units as units
from .._errors import InputError
from .._io.files import PathLike, as_path, replacing
from ._drawing.description import Drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg", "html")
COLUMN_WIDTHS = {"single": "85 mm", "double": "170 mm"}
Size = str | Sequence[str] | None
DPI = 150
_MOST_PIXELS = 100_000_000
_PAGE = """
{% block inner_body %}{{ super() }}
<p style="font: 9pt sans-serif; margin: 8px">{{ note | e }}</p>
{% endblock %}
"""


def format_of(path: PathLike) -> str:
    """The format that the path's ending names."""
    suffix = as_path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(
            f"Cannot write a plot to {path}. End its name with .{', .'.join(FORMATS)}."
        )
    return suffix


def matplotlib_figure(plot: Any, *, size: Size = None) -> "Figure":
    """Draws the plot as a Matplotlib figure, to adjust and then pass to `save`.

    antxr's own layers are drawn from the description that they carry. Anything else is drawn by
    HoloViews' Matplotlib back end.

    Args:
        plot: Any HoloViews object: one of antxr's plots, with or without your own layers and
            options, or one made by hvPlot.
        size: "single" (85 mm) or "double" (170 mm) for a journal's column, a width such as "120
            mm", or (width, height). Text is 8 pt at any size, and panels stack when narrow.

    Returns:
        The figure. Its Axes are in the order of the panels' letters, and in the units of their
        labels. Its own `savefig` writes no Type 3 fonts.

    Raises:
        InputError: If the plot has an element or an option that Matplotlib cannot draw.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), [1e4, 1e5, 1e6])
        >>> figure = plots.matplotlib_figure(plots.spectrum(ds), size="single")
        >>> figure.axes[1].get_ylabel()
        'reactance Im Z (Ω)'
    """
    from ._matplotlib.figure import as_matplotlib

    inches = _inches(size)
    if not isinstance(plot, Drawing):
        from ._matplotlib.composition import composed

        plot = composed(plot)
    with warnings.catch_warnings():
        # A user's label may hold letters that the font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return as_matplotlib(plot, *inches)


def _inches(size: Size) -> tuple[float | None, float | None]:
    """The width and the height in inches, each None if it is not given."""
    if size is None:
        return None, None
    sides = [size] if isinstance(size, str) or not isinstance(size, Sequence) else list(size)
    sides = [COLUMN_WIDTHS.get(each, each) if isinstance(each, str) else "" for each in sides]
    try:
        inches = [units.from_text("size", each, "m").real / 0.0254 for each in sides]
    except InputError:
        inches = []
    if len(inches) not in (1, 2) or not all(1.5 <= each <= 40 for each in inches):
        raise InputError(
            f"size = {size!r} must be 'single', 'double', a width with its unit such as '120 mm', "
            "or a width and a height. Each is from 40 mm to 1 m."
        )
    return inches[0], (inches[1] if inches[1:] else None)


def save(
    plot: Any, path: PathLike, *, overwrite: bool = False, dpi: int = DPI, size: Size = None
) -> None:
    """Writes the plot as PNG, PDF or SVG, or as an interactive HTML page that needs no network.

    Args:
        plot: Any HoloViews object, or a Matplotlib figure.
        path: The file to write. Its ending chooses the format.
        overwrite: Whether to replace a file that is there.
        dpi: The dots per inch of a PNG, and of the colour maps in a PDF or SVG.
        size: The figure's size, as for `matplotlib_figure`.

    Raises:
        InputError: If the file exists, or the format cannot honour an option, whether that is given
            here or by `.opts`.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> from tempfile import TemporaryDirectory
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), [1e4, 1e5, 1e6])
        >>> with TemporaryDirectory() as folder:
        ...     plots.save(plots.spectrum(ds), f"{folder}/z.pdf", size="single")
    """
    suffix = format_of(path)
    is_figure = isinstance(plot, getattr(sys.modules.get("matplotlib.figure"), "Figure", ()))
    if not isinstance(dpi, Real) or not 10 <= dpi <= 2400:
        raise InputError(f"dpi = {dpi!r} must be a number from 10 to 2400.")
    if suffix == "html" and (is_figure or size is not None or dpi != DPI):
        what = "a Matplotlib figure" if is_figure else "dpi" if size is None else "size"
        raise InputError(
            f"An HTML page fits its window, and cannot take {what}. Save a PDF, SVG or PNG."
        )
    if is_figure and size is not None:
        raise InputError("This figure has its size already. Give size to matplotlib_figure.")
    with replacing(path, overwrite) as partial:
        if suffix == "html":
            partial.write_text(_page(plot), encoding="utf-8")
            return
        from matplotlib import rc_context

        from ._matplotlib.figure import SETTINGS

        figure = plot if is_figure else matplotlib_figure(plot, size=size)
        if figure.get_size_inches().prod() * dpi**2 > _MOST_PIXELS:
            raise InputError(f"At dpi = {dpi} this has over {_MOST_PIXELS:,} pixels. Lower it.")
        with warnings.catch_warnings(), rc_context(SETTINGS):
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(partial, format=suffix, dpi=dpi)


def _page(plot: Any) -> str:
    """The plot as HTML, made by Bokeh alone: a page saved by Panel asks a server for its styles."""
    import holoviews as hv
    from bokeh.embed import file_html
    from bokeh.models import Toolbar
    from bokeh.resources import INLINE

    from ._holoviews import as_holoviews
    from ._matplotlib.composition import attached, require_holoviews

    plot = as_holoviews(plot) if isinstance(plot, Drawing) else require_holoviews(plot)
    if isinstance(plot, hv.HoloMap) and not isinstance(plot, hv.DynamicMap):
        plot = plot.layout()
    model = hv.render(plot, backend="bokeh")
    for toolbar in model.select({"type": Toolbar}):
        toolbar.logo = None
    note = " ".join(dict.fromkeys(each.drawing.note for each in attached(plot)))
    return file_html(model, INLINE, "antxr", template=_PAGE, template_variables={"note": note})
