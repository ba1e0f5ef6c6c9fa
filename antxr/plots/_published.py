"""Published measurements beside the model."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from .._recipes.published import published_comparisons
from ._drawing.axes import Axis
from ._drawing.description import Drawing, Layer, Look, Panel, Scale
from ._drawing.graphs import checked_height
from ._drawing.labels import plain
from ._drawing.style import COLOURS
from ._interactive import interactive

_ENDS = ["measured_low", "measured_high", "computed_low", "computed_high"]
_TEXTS = ["experiment", "quantity", "unit", "verdict", "measured", "computed", "source", "assumed"]
_ROWS = {"measured": (1.0, COLOURS[4]), "computed": (0.0, COLOURS[0])}


@interactive
def published(
    table: pd.DataFrame | None = None, *, columns: int = 2, height: int | None = 130
) -> Drawing:
    """Each published value or range above antxr's, with the verdict.

    A row whose source gives only words has no panel; a file states it in the note below.

    Args:
        table: Rows of `antxr.published_comparisons()`; by default all, solved anew.
        columns: How many panels are in a row.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `table` is another table, or none of its rows has a number.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> picture = plots.published(ax.published_comparisons().head(2))
    """
    table = published_comparisons() if table is None else table
    if not isinstance(table, pd.DataFrame) or not {*_ENDS, *_TEXTS} <= set(table.columns):
        raise InputError("table must be a result of antxr.published_comparisons().")
    has_numbers = table[_ENDS].notna().all(axis=1)
    if not has_numbers.any():
        raise InputError("None of these rows has a measured number to draw.")
    drawn = [_panel(row, checked_height(height)) for row in table[has_numbers].itertuples()]
    in_words = [
        f"{row.experiment}, {row.quantity}: measured “{row.measured}”, computed {row.computed} "
        f"({row.verdict})."
        for row in table[~has_numbers].itertuples()
    ]
    note = (
        "Each computed value rests on assumptions, which “antxr published” lists with the sources."
    )
    note = " ".join([note, *(["Reported only in words:"] if in_words else []), *in_words])
    title = "Published measurements beside antxr, whose inputs are partly assumed"
    if len(drawn) == 1:
        title = drawn[0].title
    return Drawing(drawn, title, plain(note), columns)


def _panel(row: Any, height: int | None) -> Panel:
    layers = []
    for name, (level, colour) in _ROWS.items():
        ends = np.array([getattr(row, f"{name}_{end}") for end in ("low", "high")], dtype=float)
        about = plain(row.source if name == "measured" else f"assumed: {row.assumed}")
        reason = np.array([about] * 2, dtype=object)
        columns = {"x": ends, "y": np.full(2, level), "value": ends, "reason": reason}
        tips = [(name, "@value"), ("", "@reason")]
        layers.append(Layer("line", columns, Look(colour, 4)))
        layers.append(Layer("dots", columns, Look(colour, 8), tips=tips))
    along = Axis(plain(row.quantity), plain(row.unit).replace("degree", "°"))
    # With zero in view, a gap looks as large as it is.
    x = along.scale(along.limits(np.array([0, *(getattr(row, end) for end in _ENDS)], float), 0.06))
    y = Scale("", (-0.6, 1.6), ticks=tuple((level, name) for name, (level, _) in _ROWS.items()))
    title = "\n".join(fill(plain(each), 44) for each in (row.experiment, row.verdict))
    return Panel(layers, x, y, height=height, title=title)
