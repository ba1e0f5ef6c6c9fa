"""A Scene on a Bokeh figure, turned by dragging. It needs no server and no further library."""

from pathlib import Path
from typing import Any

import numpy as np
from bokeh import palettes
from bokeh.models import ColumnDataSource, CustomJS, HoverTool, LinearColorMapper
from bokeh.models.annotations import ColorBar

from .._drawing.description import Panel
from .._drawing.scene import AMBIENT, LAMP, Scene, eye_axes, projected, unlit_colours
from .._drawing.style import channels, hexadecimal

_PALETTES = {
    "YlOrRd": palettes.interp_palette(palettes.YlOrRd9[::-1], 256),
    "RdBu_r": palettes.interp_palette(palettes.RdBu11, 256),
}
_CODE = Path(__file__).with_name("scene.js").read_text(encoding="utf-8")


class SceneView:
    """The glyphs of one scene. Python draws the first view, which shows before any script runs."""

    def __init__(self, figure: Any) -> None:
        self._model, self._shapes, self._arrows, self._ends = (ColumnDataSource() for _ in range(4))
        self._shown: Scene | None = None
        self._count = 0
        self._bar = ColorBar(color_mapper=LinearColorMapper(palette=_PALETTES["YlOrRd"]))
        shapes = figure.patches(
            "xs", "ys", source=self._shapes, color="colour", line_width="width", line_join="round"
        )
        arrows = {"source": self._arrows, "color": "colour"}
        figure.segment("x0", "y0", "x", "y", line_width=2, line_dash={"field": "dash"}, **arrows)
        figure.scatter("x", "y", marker="triangle", size=9, angle="angle", **arrows)
        figure.text(
            "x",
            "y",
            "text",
            x_offset="dx",
            y_offset="dy",
            anchor="center",
            text_font_size="10pt",
            **arrows,
        )
        figure.add_layout(self._bar, "right")
        figure.add_tools(
            HoverTool(renderers=[shapes], tooltips=[("", "@tip")], limit=1, visible=False)
        )
        sources = {
            "model": self._model,
            "shapes": self._shapes,
            "arrows": self._arrows,
            "ends": self._ends,
        }
        turn = CustomJS(args=sources | {"ambient": AMBIENT, "lamp": list(LAMP)}, code=_CODE)
        for event in ("panstart", "pan", "press", "mousemove", "pressup"):
            figure.js_on_event(event, turn)
        self._model.js_on_change("tags", turn)

    def show(self, figure: Any, panel: Panel) -> None:
        scene = panel.scene
        assert scene is not None
        figure.axis.visible, figure.outline_line_alpha, figure.toolbar.active_drag = False, 0, None
        palette = _PALETTES[panel.colours.palette if panel.colours else "YlOrRd"]
        self._bar.visible = panel.colours is not None
        if panel.colours:
            low, high = panel.colours.limits
            self._bar.color_mapper.update(palette=palette, low=low, high=high)
            self._bar.title = panel.colours.label
        if scene is self._shown:
            return
        self._shown, self._count = scene, self._count + 1
        widths = np.maximum(scene.widths, 0.6)
        flat = np.hstack([scene.corners.reshape(-1, 9), unlit_colours(scene, channels(palette))])
        self._model.data = {
            f"c{at}": column.astype(np.float32) for at, column in enumerate(flat.T)
        } | {
            "width": widths,
            "is_wire": (scene.widths > 0).astype(np.uint8),
            "tip": list(scene.tips),
        }

        view = projected(scene, channels(palette))
        self._shapes.data = {
            "xs": view.outlines[:, :, 0].round(6).tolist(),
            "ys": view.outlines[:, :, 1].round(6).tolist(),
            "colour": hexadecimal(view.colours),
            "width": widths[view.order],
            "tip": [scene.tips[at] for at in view.order],
        }
        ends = np.reshape([(each.start, each.end) for each in scene.arrows], (-1, 2, 3))
        self._ends.data = {"ends": ends.reshape(-1, 6).tolist()}
        (x0, y0), (x, y) = (ends @ eye_axes(scene.view)[:2].T).transpose(1, 2, 0)
        heading = np.arctan2(y - y0, x - x0)
        self._arrows.data = {
            "x0": x0,
            "y0": y0,
            "x": x,
            "y": y,
            "angle": heading - np.pi / 2,
            "dx": 15 * np.cos(heading),
            "dy": -15 * np.sin(heading),
            **{
                key: [getattr(each, key) for each in scene.arrows]
                for key in ("text", "colour", "dash")
            },
        }
        # Last, as this tells the browser to turn a new frame as the user has turned the old one.
        self._model.tags = [list(map(float, scene.view)), self._count]
