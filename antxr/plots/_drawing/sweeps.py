"""The sweeps of a flight: which leg each is on, and whether its fit can be trusted."""

import numpy as np
import xarray as xr

OUTLIER_REASON = "an outlier, which the fit set aside"
_CHECKS = {
    "converged": "the fit did not converge",
    "describes_data": "the model does not describe the data",
    "trusted": "not trusted",
    "determined": "the data do not determine it",
}


def total_error(ds: xr.Dataset, name: str) -> xr.DataArray:
    """One standard deviation of a fitted parameter: the noise and the systematic error together."""
    return (ds[f"{name}_std"] ** 2 + ds.get(f"{name}_systematic", 0) ** 2) ** 0.5


def doubts(ds: xr.Dataset, name: str) -> xr.DataArray | None:
    """For each sweep of a fit, why `name` is not to be trusted: "" if it is."""
    if "reason" in ds and "trusted" in ds:
        said = ds["reason"].reset_coords(drop=True).fillna("").astype(str).astype(object)
        return said.where((said != "") | (ds["trusted"].variable == 1), "not trusted")
    # A file from a release without `trusted`, or a part of a fit.
    checks = {key: ds[key] for key in _CHECKS if key in ds and key != "determined"}
    if "determined" in ds and name in ds.indexes.get("parameter", ()):
        checks["determined"] = ds["determined"].sel(parameter=name)
    if not checks:
        return None
    passed = xr.broadcast(*(each.reset_coords(drop=True) == 1 for each in checks.values()))
    texts = [
        "; ".join(_CHECKS[key] for key, is_met in zip(checks, sweep, strict=True) if not is_met)
        for sweep in zip(*(each.to_numpy().ravel() for each in passed), strict=True)
    ]
    return passed[0].copy(data=np.array(texts, dtype=object).reshape(passed[0].shape))


def legs(ds: xr.Dataset, dim: str) -> np.ndarray | None:
    """Whether each sweep is on the way up; None if the flight has only one leg."""
    if "altitude" not in ds.variables or ds["altitude"].dims != (dim,):
        return None
    clock = next(
        (key for key in ("time", "sweep") if key in ds.coords and ds[key].dims == (dim,)), None
    )
    altitude = ds["altitude"].to_numpy().astype(float)
    if not clock and len(np.unique(altitude)) == len(altitude) and dim == "altitude":
        return None
    order = np.argsort(ds[clock].to_numpy(), kind="stable") if clock else np.arange(len(altitude))
    known = order[np.isfinite(altitude[order])]
    if len(known) < 3:
        return None
    # A turn counts once the altitude is back by a twentieth of its range, so noise makes none.
    heights = altitude[known]
    least, rising = np.ptp(heights) / 20, np.ones(len(known), bool)
    turn, is_rising = 0, heights[np.argmax(np.abs(heights - heights[0]) > least)] > heights[0]
    for at, height in enumerate(heights):
        gained = (height - heights[turn]) * (1 if is_rising else -1)
        rising[at] = is_rising
        if gained > 0:
            turn = at
        elif -gained > least:
            is_rising = not is_rising
            rising[turn + 1 : at + 1], turn = is_rising, at
    if rising.all() or not rising.any():
        return None
    result = np.ones(len(altitude), bool)
    result[known] = rising
    return result
