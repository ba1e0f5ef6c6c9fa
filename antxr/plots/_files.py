"""Writes a plot to a file."""

import io
import warnings
from typing import Any

from .._errors import InputError
from .._io.files import PathLike, as_path, replacing

FORMATS = ("png", "pdf", "svg", "html")


def format_of(path: PathLike) -> str:
    suffix = as_path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(
            f"Cannot write a plot to {path}. End its name with .{', .'.join(FORMATS)}."
        )
    return suffix


def save(plot: Any, path: PathLike, *, overwrite: bool = False, dpi: int = 150) -> None:
    """As PNG, PDF or SVG, or as an interactive HTML page that needs no network."""
    suffix = format_of(path)
    with replacing(path, overwrite) as partial:
        if suffix == "html":
            import panel as pn
            from bokeh.resources import INLINE

            page = io.StringIO()
            pane = pn.pane.HoloViews(plot, backend="bokeh", sizing_mode="stretch_width")
            pane.save(page, title="antxr", resources=INLINE, progress=False)
            partial.write_text(page.getvalue(), encoding="utf-8")
        else:
            from ._static import matplotlib_figure

            # A user's label may hold letters that the font lacks.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")
                # HoloViews gives a line against dates its style twice.
                warnings.filterwarnings("ignore", "linestyle is redundantly")
                matplotlib_figure(plot).savefig(partial, format=suffix, dpi=dpi)
