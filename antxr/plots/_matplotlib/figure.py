"""Lays a Drawing out as a Matplotlib figure, at a journal's size."""

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ..._errors import InputError
from .._drawing.description import Drawing, Panel
from .._drawing.scene import eye_axes
from .._drawing.style import HEIGHT, INK
from .panel import FONT_SIZE, FONT_SIZES, draw_panel

# Journals refuse Matplotlib's default, Type 3. Unhinted, text is as wide in a PNG as in a PDF.
SETTINGS: Any = {
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "hatch.linewidth": 0.5,
    "text.hinting": "no_hinting",
}
_WIDE, _ALONE, _NARROWEST_PANEL = 170 / 25.4, 130 / 25.4, 2.0
_MARGIN = 0.05


class JournalFigure(Figure):
    """A figure whose own `savefig` writes no Type 3 fonts."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with mpl.rc_context(SETTINGS):
            super().savefig(*arguments, **options)


def as_matplotlib(drawing: Drawing, width: float | None, height: float | None) -> Figure:
    """Sets the title and one legend over lettered panels, and the note below. Sizes are inches."""
    count = len(drawing.panels)
    if width is None:
        width = (
            drawing.width / 96
            if drawing.width
            else _WIDE
            if min(count, drawing.columns) > 1
            else _ALONE
        )
    columns = int(np.clip(width // _NARROWEST_PANEL, 1, min(count, drawing.columns)))
    rows = [drawing.panels[first : first + columns] for first in range(0, count, columns)]
    heights = [max(_height(panel, width / columns) for panel in row) for row in rows]

    figure = JournalFigure((width, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(rows), columns, height_ratios=heights)
    handles: dict[str, Any] = {}
    for index, panel in enumerate(drawing.panels):
        axes = figure.add_subplot(grid[divmod(index, columns)])
        with mpl.rc_context(SETTINGS):
            draw_panel(axes, panel, width / columns)
        if panel.legend and not axes.get_legend():
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
                handles.setdefault(label, handle)
        left = drawing.panels[index - 1]
        is_repeated = index % columns and panel.y.label and panel.y == left.y
        if is_repeated and not (left.colours and left.colour_bar):
            axes.yaxis.label.set_visible(False)
        if count > 1:
            _letter(axes, index, panel)

    title_size, legend_size = (
        max(panel.font_sizes.get(key, FONT_SIZES[key]) for panel in drawing.panels)
        for key in ("title", "legend")
    )
    room = width - 2 * _MARGIN
    title = _wrapped(drawing.title, room, title_size)
    note = _wrapped(drawing.note, room, FONT_SIZE - 1)
    labels = sorted(handles, key=lambda label: label in ("flagged", "hyperbolic", "off the scale"))
    n_columns = _legend_columns([_width(label, legend_size) for label in labels], room)
    above_legend = _MARGIN + len(title) * title_size / 56
    top = above_legend + (0.04 + legend_size / 51 * -(-len(labels) // n_columns) if labels else 0)
    bottom = 2 * _MARGIN + len(note) * 0.125 if note else 0
    total = height or top + sum(heights) + bottom
    if total - top - bottom < 0.7 * len(rows):
        raise InputError(
            f"A height of {25.4 * total:.0f} mm leaves too little for the panels, beside the "
            "title, the legend and the note. Give a greater size, or the width alone."
        )
    figure.set_size_inches(width, total)
    figure.set_layout_engine("constrained", rect=(0, bottom / total, 1, 1 - (top + bottom) / total))
    heading = figure.suptitle("\n".join(title), y=1 - _MARGIN / total, fontsize=title_size)
    footing = figure.supxlabel(
        "\n".join(note),
        x=_MARGIN / width,
        y=_MARGIN / total,
        ha="left",
        fontsize=FONT_SIZE - 1,
        color=INK,
    )
    heading.set_in_layout(False)
    footing.set_in_layout(False)
    if labels:
        # Matplotlib fills a legend by columns, and a reader takes it by rows.
        labels = [label for first in range(n_columns) for label in labels[first::n_columns]]
        figure.legend(
            [handles[label] for label in labels],
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, 1 - above_legend / total),
            ncols=n_columns,
            fontsize=legend_size,
            frameon=False,
            borderaxespad=0,
            borderpad=0.2,
            labelspacing=0.35,
            handletextpad=0.6,
            columnspacing=1.4,
        )
    return figure


def _width(text: str, size: float) -> float:
    """The width in inches of the text, at this size in points."""
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, False)[0] / 72


def _height(panel: Panel, width: float) -> float:
    """The height that suits a panel of this width, both in inches."""
    if panel.scene:
        across, up = np.ptp(panel.scene.points() @ eye_axes(panel.scene.view)[:2].T, axis=0)
        margin = 0.18 * max(across, up)
        return (width - 0.7 * bool(panel.colours)) * min((up + margin) / (across + margin), 1.1)
    if panel.equal_scales:
        shape = np.ptp(panel.y.limits) / np.ptp(panel.x.limits) if panel.colours else 1
        return (width - 1.3) * min(shape, 1.5) + 0.55
    return max(0.45 * width + 0.45, 1.7) * (panel.height or HEIGHT) / HEIGHT + 0.4


def _letter(axes: Any, index: int, panel: Panel) -> None:
    letter = ascii_lowercase[index % 26] * (1 + index // 26)

    def cell(_: Any) -> Any:
        return axes.get_position(original=True).transformed(axes.figure.transFigure)

    # A scene's Axes shrink to its shape, which would take its letter out of line.
    place = {
        "xycoords": cell if panel.scene else "axes fraction",
        "textcoords": "offset points",
        "ha": "right",
    }
    axes.annotate(f"({letter})", (0, 1), (-3, 6), fontsize=FONT_SIZE + 1, weight="bold", **place)
    if panel.title:
        axes.set_title(
            panel.title, loc="left", fontsize=FONT_SIZE, pad=16 if panel.frequencies else 6
        )


def _wrapped(text: str, room: float, size: float) -> list[str]:
    """Breaks text into lines of `room` inches: between a title's parts or parameters if it can."""
    lines: list[str] = []
    for paragraph in text.splitlines():
        lines.append("")
        clauses = paragraph.replace("; ", ";\n").replace(" · ", " ·\n").splitlines()
        for piece in (
            word
            for each in clauses
            for word in ([each] if _width(each, size) < room / 1.5 else each.split())
        ):
            longer = f"{lines[-1]} {piece}".strip()
            if lines[-1] and _width(longer, size) > 0.99 * room:
                lines.append(piece)
            else:
                lines[-1] = longer
    return [line.removesuffix(" ·") for line in lines]


def _legend_columns(widths: Sequence[float], room: float) -> int:
    """The fewest columns that give the legend its fewest rows."""
    handle = 4 * FONT_SIZE / 72
    fitting = [
        count
        for count in range(1, len(widths) + 1)
        if sum(max(widths[first::count]) + handle for first in range(count)) <= room + handle / 3
    ]
    return min(fitting, key=lambda count: (-(-len(widths) // count), count), default=1)
