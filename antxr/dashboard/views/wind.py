"""The fit to a day of Wind's noise spectra, computed beforehand, for the Published view."""

import json
from functools import cache
from typing import Any

import numpy as np

from ..._recipes.shipped import shipped
from ...plots._drawing.axes import Axis
from ...plots._drawing.description import Drawing
from ...plots._drawing.graphs import Graph, panels
from ...plots._drawing.series import Series
from ...plots._drawing.style import COLOURS, GREY
from ...plots._holoviews import as_holoviews
from ..controls.block import Element, box, facts, heading, note


@cache
def wind_result() -> dict[str, Any]:
    """The shipped result; empty in an installation that lacks it."""
    path = shipped("published", "*.json").get("wind-result")
    return json.loads(path.read_text(encoding="utf-8")) if path else {}


def wind_text(result: dict[str, Any]) -> list[Element]:
    """The title, the figures and the credit of Wind's fitted day."""
    return [
        heading(result["title"]),
        box("beforehand", "Computed beforehand, and not on this server."),
        facts(result["figures"]),
        note(f"{result['note']}\n{result['credit']}"),
    ]


def wind_picture(result: dict[str, Any]) -> Any:
    """The fitted density through the day."""
    hour, fitted = (np.array(result["series"][key], dtype=float) for key in ("hour", "fitted"))
    trusted = np.array(result["series"]["trusted"], dtype=bool)
    why = np.full(len(hour), "not trusted", dtype=object)
    doubted = Series(hour, fitted, "not trusted", GREY, "dots", reasons=why, sets_range=False)
    series = [
        doubted.where(~trusted),
        Series(hour, fitted, "fitted to the noise, and trusted", COLOURS[0], "dots").where(trusted),
    ]
    graph = Graph("electron density", "cm⁻³", series, "linear")
    return as_holoviews(Drawing(panels([graph], Axis("time of day, UTC", "h"), None)))
