"""Convergence: the paper's figures, live, with both methods."""

from functools import partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr

import antxr as ax
from antxr import plots

from ...plots._drawing.series import MAX_LINES
from ..controls.block import box, heading, note, when
from ..controls.flags import flags_line
from ..controls.form import FieldError, Values, line
from ..controls.picture import Picture, Region
from ..controls.results import Shown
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
_STUDIED = ("n_segments", "mu")
_ERRORS = ("r_phi_real", "r_phi_imag", "r_z_real", "r_z_imag", "condition_number")
_MOST_DISTRIBUTIONS = 6
_DISTANCE_PYTHON = """\
ds["distance"] = abs(ds.impedance / converged.impedance.reset_coords(drop=True) - 1)
ds.distance.attrs = {attrs!r}
"""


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
                f"N = {MAX_SEGMENTS}, {MAX_POINTS} points and {MAX_LINES} lines.\n\n"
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
        sweeps = [_sweeps(recipe) for recipe in recipes.values()]
        x = _abscissa(sweeps)
        self._is_study = is_study = any(name in sweeps[0] for name in _STUDIED)
        self.results.expect("Collocation", "Galerkin", *(["Converged"] if is_study else []))
        shown = {}
        for (method, recipe), sweep in zip(recipes.items(), sweeps, strict=True):
            ds = await self.solve(method, recipe, for_all_visitors=True)
            if is_study or max(sweep.values(), default=1) > _MOST_DISTRIBUTIONS:
                drawn: tuple[str, ...] = _ERRORS
                figure = partial(plots.errors, x=x, measures=values["measures"])
            else:
                drawn = ("sigma", "sigma_theory", "potential")
                figure = partial(plots.distributions, columns=4)
            self._pictures[method].draw(figure(self.session.shown(ds), height=None))
            shown[method.capitalize()] = Shown.of(recipe, ds, *drawn)
            if method == "collocation":
                await self.show_so_far()
        meshes = {name: _finest(each.ds) for name, each in shown.items()}
        self._segments.draw(plots.segments(meshes, height=None))
        self._notes = [
            note(" ".join(_condition_note(name, ds) for name, ds in meshes.items())),
            [flags_line(each.ds, f"{name} points") for name, each in shown.items()],
        ]
        if is_study:
            finest = {"title": "Converged", "method": _CONVERGED, "outputs": "impedance"}
            recipe = ax.Recipe(recipes["galerkin"].table | finest)
            ds = await self.solve("converged", recipe, for_all_visitors=True)
            both = {name: each.ds.assign_attrs(title=_DISTANCE) for name, each in shown.items()}
            self._distance.draw(plots.convergence(both, ds, x, height=None))
            converged = Shown.of(recipe, ds, "impedance")
            shown = {name: _with_distance(each, converged) for name, each in shown.items()}
            shown["Converged"] = converged
        self.offer(shown)


def _with_distance(result: Shown, converged: Shown) -> Shown:
    """The result with its distance from the converged impedance, as the right-hand plot has it."""
    attrs = {"long_name": "distance from the converged impedance", "units": "1"}
    exact = converged.ds["impedance"].reset_coords(drop=True)
    distance = abs(result.ds["impedance"] / exact - 1)
    return result._replace(
        ds=result.ds.assign(distance=(distance.dims, distance.data, attrs)),
        python=f"{converged.python}converged = ds\n\n{result.python}"
        + _DISTANCE_PYTHON.format(attrs=attrs),
        drawn=(*result.drawn, "distance"),
    )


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
        raise FieldError("n_segments", f"This page's limit is N = {MAX_SEGMENTS}.")
    if (count := prod(map(np.size, parameters.values()))) > MAX_POINTS:
        raise FieldError(
            "n_segments",
            f"These lists make {count:,} points, and this page's limit is {MAX_POINTS}.",
        )
    return recipe


def _sweeps(recipe: ax.Recipe) -> dict[str, int]:
    """The number of values of each parameter that was given as a list or a range."""
    parameters = recipe.medium().parameters() | recipe.method().parameters()
    return {name: np.size(each) for name, each in parameters.items() if np.ndim(each)}


def _abscissa(sweeps: list[dict[str, int]]) -> str | None:
    """What both methods' errors are drawn against: N or μ, whichever has more values.

    Another parameter is taken if that would leave too many lines. None if the two share no sweep.
    """
    shared = [name for name in sweeps[0] if name in sweeps[1]]
    shared.sort(key=lambda name: (name in _STUDIED, sweeps[0][name], name != "mu"), reverse=True)
    n_points = max(prod(each.values()) for each in sweeps)
    for name in shared:
        if n_points <= MAX_LINES * min(each[name] for each in sweeps):
            return name
    if n_points > MAX_LINES:
        raise FieldError(
            "n_segments", f"These lists make over {MAX_LINES} lines, which is this page's limit."
        )
    return None


def _finest(ds: xr.Dataset) -> xr.Dataset:
    """The mesh with the most segments, for each segmentation."""
    ds = ds.isel(
        {dim: 0 for dim in ds["impedance"].dims if dim not in ("n_segments", "segmentation")}
    )
    return ds.sel(n_segments=ds["n_segments"].max()) if "n_segments" in ds.dims else ds


def _condition_note(method: str, finest: xr.Dataset) -> str:
    numbers = ", ".join(f"{value:.3g}" for value in finest["condition_number"].to_numpy().ravel())
    return f"{method} at N = {int(finest['n_segments'])} has condition number {numbers}."
