"""Fits a range of a measurement's sweeps, and keeps those that are finished when it is stopped."""

from contextlib import suppress
from functools import partial
from math import prod
from typing import Any

import xarray as xr

import antxr as ax

from ...._analysis.fitting.inference.verdict import NOT_REACHED
from ...._analysis.fitting.run.checkpoint import StoppedFit
from ...controls.block import Element, box, button
from ...controls.form import FieldError, Values, line
from ...controls.typed_values import whole
from ...controls.upload import folder_for
from ...server.tasks import fitted
from ..base import StoppedError, View

MAX_FITTED_SWEEPS = 2000


class Fitting:
    """The controls for the range of sweeps, and the state of the fit that was begun last."""

    def __init__(self, view: View) -> None:
        self._view = view
        self.controls = line(
            view.form.text("first", "Fit from sweep", hint="the first"),
            view.form.text("last", "to sweep", hint="the last"),
        )
        self._folder = folder_for(self)
        self._inputs: Any = None
        self._n_begun = 0
        self._n_finished = 0
        self.is_cut_short = False
        """Whether the visitor has stopped it, so that its result has only the finished sweeps."""

    def selection(self, sizes: dict[str, int], values: Values) -> dict[str, slice]:
        """The sweeps to fit, as an argument of `isel`; empty for all of them."""
        count, selection = prod(sizes.values()), {}
        if len(sizes) == 1 and (values["first"] or values["last"]):
            first = sweep_number(values, "first", count) or 1
            last = sweep_number(values, "last", count) or count
            if last < first:
                raise FieldError("last", "The last sweep to fit must not come before the first.")
            count, selection = last - first + 1, dict.fromkeys(sizes, slice(first - 1, last))
        if count > MAX_FITTED_SWEEPS:
            advice = " Choose a range under Measurement." if len(sizes) == 1 else ""
            raise FieldError("last", f"This page fits up to {MAX_FITTED_SWEEPS:,} sweeps.{advice}")
        return selection

    def resume_button(self) -> Element | None:
        def resume() -> None:
            self.is_cut_short = False
            self._view.refresh()

        fit = self._view.results.get("Fit")
        if not (self.is_cut_short and fit):
            return None
        is_finished = fit.ds["reason"] != NOT_REACHED
        done = f"Stopped after {int(is_finished.sum()):,} of {is_finished.size:,}."
        return box("bar", done, button("Fit the rest", resume))

    async def fit(self, inputs: Any, measurement: xr.Dataset, recipe: ax.Recipe) -> xr.Dataset:
        """The fit of these sweeps. It raises StoppedError if a Stop leaves none finished."""
        view = self._view
        if inputs != self._inputs:
            self._begin(inputs)
        # With a shared parameter, no sweep is finished before all of them are.
        is_flight = any(n > 1 for dim, n in measurement.sizes.items() if dim != "frequency")
        is_divisible = is_flight and not recipe.table["fit"]["shared"]
        checkpoint = str(self._folder / f"{self._n_begun}.checkpoint") if is_divisible else None
        if not self.is_cut_short:
            job = partial(fitted, measurement, recipe, checkpoint)
            steps = "sweeps" if is_flight else ""
            try:
                return await view.work_apart("fit", inputs, job, "Fitting", True, steps)
            except StoppedError:
                self._n_finished = max(self._n_finished, view.progress[0] if view.progress else 0)
                if not (is_divisible and self._n_finished):
                    raise
            self.is_cut_short = True
            view.carry_on()
        job = partial(fitted, measurement, recipe, StoppedFit(checkpoint))
        so_far = self._n_begun, self._n_finished
        return await view.work_apart("finished", so_far, job, "Gathering the finished sweeps")

    def _begin(self, inputs: Any) -> None:
        for path in self._folder.iterdir():
            with suppress(OSError):  # on Windows, the last worker may still hold it
                path.unlink()
        self._inputs = inputs
        self._n_begun += 1
        self._n_finished = 0
        self.is_cut_short = False


def sweep_number(values: Values, key: str, count: int) -> int | None:
    """The number in this control, counted from 1; None if it is empty."""
    if not values[key]:
        return None
    try:
        return whole(values, key, 1, count)
    except FieldError:
        raise FieldError(key, f"Give a sweep's number, from 1 to {count:,}.") from None
