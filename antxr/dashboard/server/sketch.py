"""The parts of a structure that was refused, each meshed alone, so that they can still be drawn."""

from typing import Any, NamedTuple

import numpy as np

import antxr as ax

from ..._solve.structure_view import StructureView, view_of


class Sketch(NamedTuple):
    shape: StructureView
    """Each part counts as a conductor of its own."""
    extents: list[np.ndarray]
    """Each part's lowest and highest x, y and z, in metres."""


def sketch(recipe: ax.Recipe) -> Sketch:
    """Sketches a recipe's structure, whose conductors must each be a list of parts."""
    names, views, extents = [], [], []
    for conductor, parts in recipe.table["antenna"]["conductors"].items():
        for part in parts:
            antenna = {"type": "structure", "conductors": {"a": part}, "ports": {"a": ["a"]}}
            table = {"antenna": antenna, "medium": {"type": "tensor"}}
            alone: Any = ax.Recipe(table, recipe.folder).antenna()
            bounds = np.concatenate([each.bounds for each in alone.geometry.shapes])
            names.append(f"{conductor}, {part['type']}")
            views.append(view_of(alone))
            extents.append(np.array([bounds.min(axis=0), bounds.max(axis=0)]))
    shape = StructureView(
        corners=np.concatenate([each.corners for each in views]),
        radius=np.concatenate([each.radius for each in views]),
        conductor=np.repeat(np.arange(len(views)), [len(each.radius) for each in views]),
        conductors=tuple(names),
        ports={},
        field=None,
        physical_axes={},
    )
    return Sketch(shape, extents)
