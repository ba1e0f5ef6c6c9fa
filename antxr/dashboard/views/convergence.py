"""Convergence: the paper's figures, live, with both methods."""

from math import prod
from typing import Any

import numpy as np
import xarray as xr

import antxr as ax
from antxr import plots

from ..controls.block import box, heading, note, when
from ..controls.flags import flags_line
from ..controls.form import FieldError, Values, line
from ..controls.picture import Picture, Region
from ..controls.share import Shown
from ..controls.typed_values import one, several
from ..server.session import Session
from .base import View

MAX_POINTS = 400
MAX_SEGMENTS = 200
_FIGURES = {
    "Figure 2: errors against N, uniform": "paper-fig2",
    "Figure 3: σ and Φ, uniform": "paper-fig3",
    "Figure 4: errors against N, cubic": "paper-fig4",
    "Figure 5: σ and Φ, cubic": "paper-fig5",
    "Figure 6: errors against μ": "paper-fig6",
}
_METHODS = {"collocation": "Collocation, the paper's method", "galerkin": "Galerkin, the default"}
_CONVERGED = {"type": "galerkin", "n_segments": 400, "segmentation": "graded"}
_DISTANCE = "Distance from converged Z"
_MEASURES = {"The paper's errors": "r_phi,r_z", "Condition number": "condition_number"}
_STUDIED = {"n_segments", "mu"}


class Convergence(View):
    key, title = "convergence", "Convergence"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        form, start = self.form, _values_of("paper-fig2")

        def text(key: str, label: str) -> Any:
            return form.text(key, label, start[key])

        self.controls = [
            heading("Shirokov (2018)"),
            line(form.choice("figure", "Start from", _FIGURES)),
            heading("Rod"),
            line(
                text("length", "Half-length (m)"),
                text("radius", "Radius"),
                text("frequency", "Frequency"),
            ),
            heading("Medium"),
            line(text("epsilon", "ε, across"), text("eta", "η, along"), text("mu", "or μ")),
            heading("Segments"),
            line(text("n_segments", "Number N")),
            line(
                text("segmentation", "For collocation"),
                form.text("galerkin", "For Galerkin", "graded"),
            ),
            note(
                "Give one value, a list such as 1, -1, or a range such as 1..50. μ, if given, "
                "replaces η. A segmentation is uniform, graded or cubic(MAX, MIN). The limits are "
                f"N = {MAX_SEGMENTS} and {MAX_POINTS} points.\n\n"
                "With one N and one μ you see σ and Φ along the rod. With several you see how far "
                "each method is from the converged impedance, which is Galerkin's on "
                f"{_CONVERGED['n_segments']} graded segments. On the left are the paper's "
                "measures: the error of the potential, and the distance from the closed form. "
                "That form is itself about 3 % off, so this distance does not tend to zero."
            ),
        ]
        self._notes: list[Any] = []
        self._is_study = True
        self._distance = Picture("distance", share=1.1, when=lambda: self._is_study)
        self._pictures = {method: Picture(method, least=200) for method in _METHODS}
        self._segments = Picture("segments", has_tools=False, share=0.1, least=85)
        measures = box("bar", form.buttons("measures", _MEASURES))
        self.body = [
            self.block(when(lambda: self._is_study, measures)),
            Region(
                Region(*self._pictures.values(), share=2), self._distance, least=400, across=True
            ),
            self._segments,
            self.block(lambda: self._notes),
        ]

    def react(self, key: str) -> None:
        if key == "figure":
            self.form.update(_values_of(self.form["figure"]))

    async def draw(self, values: Values) -> None:
        """Draws the paper's own curves first, and the rest once the browser has shown them."""
        recipes = {method: _recipe(values, method) for method in _METHODS}
        results = {}
        for method, recipe in recipes.items():
            results[method] = ds = await self.solve(method, recipe, for_all_visitors=True)
            self._is_study = bool(_STUDIED & ds.sizes.keys())
            self._pictures[method].draw(_figure(self.session.shown(ds), values["measures"]))
            if method == "collocation":
                await self.show_so_far()
        shown = {
            method.capitalize(): Shown.of(recipes[method], ds) for method, ds in results.items()
        }
        meshes = {method.capitalize(): _finest(ds) for method, ds in results.items()}
        self._segments.draw(plots.segments(meshes, height=None))
        self._notes = [
            note(" ".join(_condition_note(name, ds) for name, ds in meshes.items())),
            [flags_line(each.ds, f"{name} points") for name, each in shown.items()],
        ]
        if self._is_study:
            finest = {"title": "Converged", "method": _CONVERGED, "outputs": "impedance"}
            recipe = ax.Recipe(recipes["galerkin"].table | finest)
            converged = await self.solve("converged", recipe, for_all_visitors=True)
            both = {name: each.ds.assign_attrs(title=_DISTANCE) for name, each in shown.items()}
            self._distance.draw(plots.convergence(both, converged, height=None))
            shown["Converged"] = Shown.of(recipe, converged)
        self.share.offer(shown)


def _values_of(name: str) -> Values:
    """A shipped recipe, as it would be typed."""
    table = ax.Recipe.read(name).table
    given = (
        {"eta": "", "mu": "", "frequency": table["frequency"]}
        | table["antenna"]
        | table["medium"]
        | table["method"]
    )

    def typed(value: Any) -> str:
        if isinstance(value, dict):
            return f"{value['start']}..{value['stop']}"
        return ", ".join(map(str, value)) if isinstance(value, list) else str(value)

    return {key.removeprefix("half_"): typed(value) for key, value in given.items()}


def _recipe(values: Values, method: str) -> ax.Recipe:
    keys = ("epsilon", "mu" if values["mu"] else "eta")
    try:
        segmentation = several(
            {"segmentation": values["galerkin" if method == "galerkin" else "segmentation"]},
            "segmentation",
        )
    except FieldError as error:
        raise FieldError(
            "galerkin" if method == "galerkin" else "segmentation", str(error)
        ) from None
    recipe = ax.Recipe(
        {
            "title": _METHODS[method],
            "frequency": one(values, "frequency"),
            "antenna": {
                "type": "rod",
                "half_length": one(values, "length", "half_length"),
                "radius": one(values, "radius"),
            },
            "medium": {
                "type": "tensor",
                **{key: several(values, key, 41) for key in keys if values[key]},
            },
            "method": {
                "type": method,
                "n_segments": several(values, "n_segments"),
                "segmentation": segmentation,
            },
        }
    )
    parameters = recipe.medium().parameters() | recipe.method().parameters()
    if np.max(parameters["n_segments"]) > MAX_SEGMENTS:
        raise FieldError(
            "n_segments", f"This page's limit is N = {MAX_SEGMENTS}. Use antxr run for more."
        )
    if (count := prod(map(np.size, parameters.values()))) > MAX_POINTS:
        raise FieldError(
            "n_segments",
            f"These lists make {count:,} points, and this page's limit is {MAX_POINTS}.",
        )
    return recipe


def _figure(ds: xr.Dataset, measures: str) -> Any:
    sizes = ds["impedance"].sizes
    if _STUDIED & sizes.keys() or max(sizes.values(), default=1) > 6:
        return plots.errors(ds, measures=measures, height=None)
    return plots.distributions(ds, columns=4, height=None)


def _finest(ds: xr.Dataset) -> xr.Dataset:
    """The mesh with the most segments, for each segmentation."""
    ds = ds.isel(
        {dim: 0 for dim in ds["impedance"].dims if dim not in ("n_segments", "segmentation")}
    )
    return ds.sel(n_segments=ds["n_segments"].max()) if "n_segments" in ds.dims else ds


def _condition_note(method: str, finest: xr.Dataset) -> str:
    numbers = ", ".join(f"{value:.3g}" for value in finest["condition_number"].to_numpy().ravel())
    return f"{method} at N = {int(finest['n_segments'])} has condition number {numbers}."
