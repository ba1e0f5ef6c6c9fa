"""What is said beside a fit: the values, the verdict, and how the file was read."""

from collections.abc import Iterator
from itertools import islice
from textwrap import shorten
from typing import Any

import numpy as np
import xarray as xr
from scipy.constants import Boltzmann, elementary_charge

from ...plots._drawing.labels import estimate_text, typeset, unit_of, value_text
from ...plots._drawing.sweeps import total_error
from .block import Element, box, element, facts, grid, heading, note
from .flags import flags_line
from .messages import for_the_page

_LONGEST_UNFOLDED = 100
_MOST_ROWS = 100
_AS_TYPED = (
    "The model has the values on the left, but for an angle or a field that the file gives. "
    "Fit adjusts the free and shared ones."
)


def findings(
    measurement: xr.Dataset, sweep: xr.Dataset | None = None, whole: xr.Dataset | None = None
) -> list[Any]:
    """The elements of the panel.

    `sweep` is one sweep of a fit or a comparison, if there is one yet, and `whole` is the fit.
    """
    rows = _reading_rows(measurement, measurement if sweep is None else sweep)
    reading = [heading("How the file was read"), facts(rows, "reading")]
    if sweep is None:
        return reading
    verdict = note(_AS_TYPED) if whole is None else _verdict(whole)
    return [heading("Result"), verdict, *_of_one_sweep(sweep), *reading]


def saved_findings(fit: xr.Dataset) -> list[Any]:
    """What a saved fit found: all of it for one sweep, and for several a row for each."""
    if fit["trusted"].size > 1:
        details = _table_of_sweeps(fit)
    else:
        details = _of_one_sweep(fit.squeeze(fit["trusted"].dims))
    return [heading("Result"), _verdict(fit), *details]


def _of_one_sweep(sweep: xr.Dataset) -> list[Any]:
    if not sweep["n_points"] and "reason" in sweep:
        return [box("fit-values wrong", f"This sweep has no fit: {sweep['reason'].item()}.")]
    return [box("fit-values", facts(_result_rows(sweep)), *_estimates(sweep)), flags_line(sweep)]


def _table_of_sweeps(fit: xr.Dataset) -> list[Any]:
    """The density, or else the first fitted value, of each sweep, with its error and its trust."""
    names = fit["parameter"].to_numpy().tolist()
    name = "electron_density" if "electron_density" in names else names[0]
    dims = fit["trusted"].dims
    columns = {"value": fit[name], "error": total_error(fit, name), "trusted": fit["trusted"]}
    table = xr.Dataset(columns | {"reason": fit["reason"]})
    rows = []
    for index in islice(np.ndindex(*fit["trusted"].shape), _MOST_ROWS):
        sweep = table.isel(dict(zip(dims, index, strict=True)))
        place = ", ".join(value_text(sweep[dim].to_numpy()[()], unit_of(fit[dim])) for dim in dims)
        estimate = estimate_text(sweep["value"], sweep["error"]) if sweep["value"].notnull() else ""
        rows.append((place, estimate, _trust(sweep, "yes")))
    headings = (", ".join(map(str, dims)), _words(name), "trusted")
    is_cut = len(rows) < fit["trusted"].size
    more = f"These are the first {_MOST_ROWS}. Choose any other on the left." if is_cut else ""
    return [box("fit-values", grid(headings, rows)), note(more)]


def _trust(sweep: xr.Dataset, if_trusted: str) -> Element | str:
    if sweep["trusted"]:
        return if_trusted
    return box("wrong", f"no: {for_the_page(sweep['reason'].item())}")


def _verdict(fit: xr.Dataset) -> Element | None:
    """One line, which unfolds to all that the fit has to say."""
    trusted, verdict = fit["trusted"], fit.attrs.get("verdict", "")
    summary = f"{int(trusted.sum()):,} of {trusted.size:,} sweeps are trusted."
    if not verdict:
        return note(summary) if trusted.size > 1 else None
    head = element("summary", summary if trusted.size > 1 else "The fit's own remarks")
    return element("details", head, note(for_the_page(verdict)), class_="remark verdict")


def _words(name: str) -> str:
    return name.replace("_", " ")


def _estimates(sweep: xr.Dataset) -> Iterator[Element]:
    """Each fitted value with its total error, and below that the error's two parts."""
    for name in sweep["parameter"].to_numpy().tolist() if "parameter" in sweep.dims else ():
        unit = unit_of(sweep[name])
        noise, systematic = (
            typeset(value_text(float(f"{float(sweep.get(name + suffix, 0)):.2g}"), unit))
            for suffix in ("_std", "_systematic")
        )
        is_determined = sweep["determined"].sel(parameter=name)
        in_volts = (
            f" = {float(sweep[name]) * Boltzmann / elementary_charge:.3g} eV" if unit == "K" else ""
        )
        yield box(
            f"estimate value-{name}",
            element("b", _words(name)),
            " ",
            element("span", estimate_text(sweep[name], total_error(sweep, name)), class_="total"),
            in_volts,
            box(
                "note",
                element("span", f"noise ± {noise},"),
                " ",
                element("span", f"systematic ± {systematic}"),
            ),
            box("wrong", "" if is_determined else "not determined"),
        )


def _result_rows(sweep: xr.Dataset) -> Iterator[tuple[str, Any]]:
    if "trusted" in sweep:
        yield "trusted", _trust(sweep, "yes; ± is one standard deviation")
    misfit, count = float(sweep["median_relative_residual"]), int(sweep["n_points"])
    yield "misfit", f"{100 * misfit:.3g} %, the median of {count} points"
    if sweep.get("model_error", xr.DataArray()).notnull():
        yield "model", f"{100 * float(sweep['model_error']):.2g} % of smooth error"
    if "outlier" in sweep and sweep["outlier"].any():
        yield "outliers", f"{int(sweep['outlier'].sum())} set aside"


def _reading_rows(measurement: xr.Dataset, result: xr.Dataset) -> Iterator[tuple[str, Any]]:
    attrs = measurement.attrs
    yield (
        "file",
        attrs.get("source_file", "") + (" (synthetic data)" if "synthetic" in attrs else ""),
    )
    names = ", ".join(_words(str(name)) for name in measurement)
    sweeps = [
        f"{n} sweeps along {dim}" for dim, n in measurement.sizes.items() if dim != "frequency"
    ]
    count = f"{measurement['frequency'].size} frequencies"
    yield "holds", f"{names}, at {', in '.join([count, *sweeps])}"
    assumed = result.attrs.get("assumptions") or attrs.get("assumptions", "nothing")
    yield "assumed", _folded_if_long(for_the_page(assumed))
    if "calibration" in attrs:
        yield "calibrated", attrs["calibration"]
    if "source_comments" in attrs:
        yield "comments", _folded_if_long(attrs["source_comments"][:2000])


def _folded_if_long(text: str) -> Element | str:
    if len(text) <= _LONGEST_UNFOLDED:
        return text
    summary = element("summary", shorten(text, _LONGEST_UNFOLDED // 2, placeholder=" …"))
    return element("details", summary, text, class_="remark")
