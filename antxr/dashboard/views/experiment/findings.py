"""What is said beside a fit: the values, the verdict, and how the file was read."""

from collections.abc import Iterator
from textwrap import shorten
from typing import Any

import xarray as xr
from scipy.constants import Boltzmann, elementary_charge

from ....plots._drawing.labels import estimate_text, typeset, unit_of, value_text
from ....plots._drawing.sweeps import total_error
from ...controls.block import Element, box, element, facts, heading, note
from ...controls.flags import flags_line

_LONGEST_UNFOLDED = 100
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
    result = box("fit-values", facts(_result_rows(sweep)), *_estimates(sweep))
    verdict = note(_AS_TYPED) if whole is None else _verdict(whole)
    return [heading("Result"), verdict, result, flags_line(sweep), *reading]


def _verdict(fit: xr.Dataset) -> Element | None:
    """One line, which unfolds to all that the fit has to say."""
    trusted, verdict = fit["trusted"], fit.attrs.get("verdict", "")
    summary = f"{int(trusted.sum()):,} of {trusted.size:,} sweeps are trusted."
    if not verdict:
        return note(summary) if trusted.size > 1 else None
    head = element("summary", summary if trusted.size > 1 else "The fit's own remarks")
    return element("details", head, note(verdict), class_="remark verdict")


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
        doubt = box("wrong", f"no: {sweep['reason'].item()}")
        yield "trusted", "yes; ± is one standard deviation" if sweep["trusted"] else doubt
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
    yield "assumed", _folded_if_long(assumed)
    if "calibration" in attrs:
        yield "calibrated", attrs["calibration"]
    if "source_comments" in attrs:
        yield "comments", _folded_if_long(attrs["source_comments"][:2000])


def _folded_if_long(text: str) -> Element | str:
    if len(text) <= _LONGEST_UNFOLDED:
        return text
    summary = element("summary", shorten(text, _LONGEST_UNFOLDED // 2, placeholder=" …"))
    return element("details", summary, text, class_="remark")
