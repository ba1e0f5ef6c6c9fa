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
    suffix = as_path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(
            f"Cannot write a plot to {path}. End its name with .{', .'.join(FORMATS)}."
        )
    return suffix


def matplotlib_figure(plot: Any, *, size: Size = None) -> "Figure":
    """The plot as a Matplotlib figure, to adjust and then pass to `save`.

    Its Axes are in the order of the panels' letters, in the units of their labels. Its own
    `savefig` writes no Type 3 fonts either.

    Args:
        plot: Any HoloViews object: one of antxr's plots, with or without your own layers and
            options. An option that cannot be drawn is an error.
        size: "single" (85 mm) or "double" (170 mm) for a journal's column, a width such as
            "120 mm", or (width, height). Text is 8 pt at any size, and panels stack when narrow.

    >>> import antxr as ax
    >>> from antxr import plots
    >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(), [1e4, 1e5])
    >>> figure = plots.matplotlib_figure(plots.spectrum(ds), size="single")
    >>> figure.axes[1].get_ylabel()
    'reactance Im Z (Ω)'
    """
    from ._matplotlib.figure import as_matplotlib

    inches = _inches(size)
    if not isinstance(plot, Drawing):
        from ._matplotlib.from_holoviews import as_drawing

        plot = as_drawing(plot)
    with warnings.catch_warnings():
        # A user's label may hold letters that the font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return as_matplotlib(plot, *inches)


def _inches(size: Size) -> tuple[float | None, float | None]:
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
    """As PNG, PDF or SVG, or as an interactive HTML page that needs no network.

    An option that the format cannot honour is an error, whether it is given here or by `.opts`.

    Args:
        plot: Any HoloViews object, or a Matplotlib figure.
        path: Its ending chooses the format.
        overwrite: Whether to replace a file that is there.
        dpi: Of a PNG, and of the colour maps in a PDF or SVG.
        size: As for `matplotlib_figure`.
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
    """By Bokeh alone: a page saved by Panel asks a server for its styles."""
    import holoviews as hv
    from bokeh.embed import file_html
    from bokeh.models import Toolbar
    from bokeh.resources import INLINE

    from ._holoviews import as_holoviews
    from ._matplotlib.from_holoviews import finishes, require_holoviews

    plot = as_holoviews(plot) if isinstance(plot, Drawing) else require_holoviews(plot)
    if isinstance(plot, hv.HoloMap) and not isinstance(plot, hv.DynamicMap):
        plot = plot.layout()
    model = hv.render(plot, backend="bokeh")
    for toolbar in model.select({"type": Toolbar}):
        toolbar.logo = None
    note = " ".join(dict.fromkeys(each.drawing.note for each in finishes(plot)))
    return file_html(model, INLINE, "antxr", template=_PAGE, template_variables={"note": note})
