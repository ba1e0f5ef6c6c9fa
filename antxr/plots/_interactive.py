"""Makes a function that describes a plot into a public one, which returns a HoloViews object."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec

from ._drawing.description import Drawing

_Arguments = ParamSpec("_Arguments")


def interactive(describe: Callable[_Arguments, Drawing]) -> Callable[_Arguments, Any]:
    """Makes a function that returns a Drawing into one that returns a HoloViews object.

    The original stays as `__wrapped__`, with which a file can be written without loading HoloViews.
    """

    @wraps(describe)
    def plot(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Any:
        from ._holoviews import as_holoviews

        return as_holoviews(describe(*arguments, **options))

    plot.__signature__ = signature(describe).replace(return_annotation=Any)  # type: ignore[attr-defined]
    return plot
