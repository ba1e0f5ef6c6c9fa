"""What is said beside a fit: the values, the verdict, and how the file was read."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from ....plots._drawing.labels import estimate_text, typeset, unit_of, value_text
from ...controls.block import Element, box, element, facts, heading, note


def findings(sweep: xr.Dataset | None, verdict: str, measurement: xr.Dataset) -> list[Any]:
    """`sweep` is one of a fit or a comparison, if there is one yet."""
    rows = _reading_rows(measurement, measurement if sweep is None else sweep)
    reading = [heading("How the file was read"), facts(rows, "reading")]
    if sweep is None:
        return reading
    result = box("fit-values", facts(_result_rows(sweep)), *_estimates(sweep))
    return [heading("Result"), result, note(verdict), *reading]


def _words(name: str) -> str:
    return name.replace("_", " ")


def _estimates(sweep: xr.Dataset) -> Iterator[Element]:
    for name in sweep["parameter"].to_numpy().tolist() if "parameter" in sweep.dims else ():
        remarks = ["not determined"] * (not sweep["determined"].sel(parameter=name))
        if (systematic := float(sweep.get(f"{name}_systematic", 0))) > 0:
            size = value_text(float(f"{systematic:.2g}"), unit_of(sweep[name]))
            remarks.append(f"and ± {typeset(size)} systematic")
        value = element("span", estimate_text(sweep[name], sweep[f"{name}_std"]))
        yield box(
            f"estimate value-{name}",
            element("b", _words(name)),
            " ",
            value,
            note(", ".join(remarks)),
        )


def _result_rows(sweep: xr.Dataset) -> Iterator[tuple[str, Any]]:
    if "trusted" in sweep:
        doubt = box("wrong", f"no: {sweep['reason'].item()}")
        yield "trusted", "yes; ± is one standard deviation" if sweep["trusted"] else doubt
    misfit, count = float(sweep["median_relative_residual"]), int(sweep["n_points"])
    yield "misfit", f"{100 * misfit:.3g} %, the median of {count} points"
    if "outlier" in sweep and sweep["outlier"].any():
        yield "outliers", f"{int(sweep['outlier'].sum())} set aside"


def _reading_rows(measurement: xr.Dataset, result: xr.Dataset) -> Iterator[tuple[str, str]]:
    attrs = measurement.attrs
    yield "file", attrs.get("source_file", "") + " (synthetic data)" * ("synthetic" in attrs)
    names = ", ".join(_words(str(name)) for name in measurement)
    sweeps = [
        f"{n} sweeps along {dim}" for dim, n in measurement.sizes.items() if dim != "frequency"
    ]
    count = f"{measurement['frequency'].size} frequencies"
    yield "holds", f"{names}, at {', in '.join([count, *sweeps])}"
    yield "assumed", result.attrs.get("assumptions") or attrs.get("assumptions", "nothing")
    if "calibration" in attrs:
        yield "calibrated", attrs["calibration"]
    if "source_comments" in attrs:
        yield "comments", attrs["source_comments"][:400]
