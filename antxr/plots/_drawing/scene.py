"""Bodies, wires and arrows in three dimensions, and their orthographic view.

`_holoviews/scene.js` repeats `projected` in the browser, to turn the view with the mouse.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Arrow(NamedTuple):
    start: np.ndarray
    end: np.ndarray
    text: str = ""
    """The label at its tip."""
    colour: str = "black"
    dash: str = "solid"


@dataclass(frozen=True)
class Scene:
    """Triangles, wires and arrows about the origin, in metres."""

    corners: np.ndarray
    """Over (element, 3 corners, xyz). A wire's segment repeats its end as the third corner."""
    widths: np.ndarray
    """The width of each wire's segment, in pixels; 0 for a triangle."""
    shades: np.ndarray
    """From 0 to 1 along the palette; NaN is bare metal."""
    tips: Sequence[str]
    arrows: Sequence[Arrow]
    view: tuple[float, float]
    """The eye's azimuth from +x, and its elevation, in degrees."""

    def points(self) -> np.ndarray:
        ends = [end for arrow in self.arrows for end in (arrow.start, arrow.end)]
        return np.concatenate([self.corners.reshape(-1, 3), np.reshape(ends, (-1, 3))])


class Projection(NamedTuple):
    order: np.ndarray
    """The elements' indices, from far to near."""
    outlines: np.ndarray
    """Over (element in that order, corner, xy)."""
    colours: np.ndarray
    """Over (element in that order, rgb), from 0 to 1."""


METAL = (0.74, 0.76, 0.79)
# Mild, so that a colour can still be read from the bar. The lamp is in the eye's own axes.
AMBIENT, LAMP = 0.75, (-0.36, 0.48, 0.8)


def eye_axes(view: tuple[float, float]) -> np.ndarray:
    """The eye's unit vectors, as rows: rightwards, upwards, and towards the eye."""
    (cos_a, cos_e), (sin_a, sin_e) = np.cos(np.radians(view)), np.sin(np.radians(view))
    return np.array(
        [
            [-sin_a, cos_a, 0],
            [-sin_e * cos_a, -sin_e * sin_a, cos_e],
            [cos_e * cos_a, cos_e * sin_a, sin_e],
        ]
    )


def unlit_colours(scene: Scene, palette: np.ndarray) -> np.ndarray:
    """Each element's colour before shading. It and `palette` are rows of red, green and blue."""
    steps = np.rint(np.nan_to_num(scene.shades).clip(0, 1) * (len(palette) - 1)).astype(int)
    metal = np.outer(np.where(scene.widths > 0, 0.45, 1), METAL)
    return np.where(np.isnan(scene.shades)[:, None], metal, palette[steps])


def projected(scene: Scene, palette: np.ndarray) -> Projection:
    """The orthographic view, with Lambert shading, sorted for the painter's algorithm."""
    seen = scene.corners @ eye_axes(scene.view).T
    normals = np.cross(seen[:, 1] - seen[:, 0], seen[:, 2] - seen[:, 0])
    facing = np.abs(normals @ LAMP) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    light = AMBIENT + (1 - AMBIENT) * np.where(scene.widths > 0, 0.5, facing)
    order = np.argsort(seen[:, :, 2].sum(axis=1), kind="stable")
    colours = unlit_colours(scene, palette) * light[:, None]
    return Projection(order, seen[order, :, :2], colours[order])
