"""A model ionosphere at a place and time, from PyIRI, IGRF and NRLMSIS."""

import warnings
from importlib.metadata import PackageNotFoundError, version
from math import prod
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError, missing_extra
from .._inputs.parameters import Parameter, checked
from .._physics.medium.collisions import electron_collision_frequency
from .._results.admission import in_si
from .._results.provenance import global_attributes
from .._sweep.grid import place_variable, variable

MAX_POINTS = 100_000
MAX_PLACES = 5000
ALTITUDES = (20e3, 2000e3)
"""The least and the greatest height of the model, in metres."""
_YEARS = (1900, 2029)
# PyIRI turns F10.7 into the index IG12 by IRI's parabola, whose top lies at this flux.
_TURNING_FLUX = 298
_PLACES_AT_ONCE = 100
_ASSUMPTIONS = (
    "PyIRI gives no ion composition: ColdPlasma takes all O+ unless ions= is passed",
    "PyIRI gives no temperatures: for collisions, electrons are at the neutral temperature",
    "f107 stands for the daily flux and its 81-day mean, and ap for every Ap index",
    "collisions are with N2, O2, O, He, H and ions, at the rates of Schunk and Nagy",
    "these are climatological models, not measurements",
)


def ionosphere(
    time: Any,
    latitude: Parameter,
    longitude: Parameter,
    altitude: Parameter,
    *,
    f107: float,
    ap: float = 4,
) -> xr.Dataset:
    """Models the electron density, magnetic field and collision frequency at a place and time.

    The density is PyIRI's, with the CCIR coefficients, and the field is IGRF's. The collisions are
    with the ions and with the neutral gas of NRLMSIS. It needs the `ionosphere` extra, and no
    network.

    A list of altitudes gives a height profile. For a trajectory, pass DataArrays along one
    dimension; or lists of one length for time, latitude and longitude, and for altitude if it
    changes. With one time and the altitudes of a flight along `time`, the result keeps the flight's
    times, and that one is `model_time`.

    Args:
        time: UTC, as ISO text or a datetime, in the years 1900 to 2029.
        latitude: Geodetic, degrees north.
        longitude: Degrees east.
        altitude: Metres, or text such as "300 km"; from 20 to 2000 km. A grid or a flight may start
            at the ground.
        f107: The solar radio flux at 10.7 cm, in solar flux units, from 50 to 400. PyIRI's
            index of solar activity peaks near 300, and falls again beyond it.
        ap: The daily geomagnetic index, from 0 to 400.

    Returns:
        A profile for `ColdPlasma.from_profile`. It has `electron_density` (m⁻³), `magnetic_field`
        (T), `magnetic_dip` (degrees, positive downward), `collision_frequency` (s⁻¹),
        `neutral_temperature` (K) and `neutral_density` (m⁻³). Its `assumptions` attribute lists
        what the models leave open.

    Raises:
        InputError: If the extra is not installed, a value is out of range, or there are more than
            100,000 points or 5,000 places and times.

    Examples:
        >>> import antxr as ax
        >>> profile = ax.ionosphere("2020-03-20T12:00", 69.3, 16.0, [100e3, 300e3], f107=70)
        >>> profile.electron_density.dims, (profile.magnetic_field.values * 1e6).round().tolist()
        (('altitude',), [51.0, 47.0])
        >>> plasma = ax.ColdPlasma.from_profile(profile)
    """
    for name, value, low, high in (("f107", f107, 50, 400), ("ap", ap, 0, 400)):
        if not isinstance(value, Real) or not low <= float(value) <= high:
            raise InputError(f"{name} = {value!r:.60} must be one number from {low} to {high}.")
    try:
        source = ", ".join(f"{name} {version(name)}" for name in ("PyIRI", "ppigrf", "pymsis"))
    except PackageNotFoundError:
        raise missing_extra("ionosphere", "ionosphere") from None
    ds, place = _coordinates(time, latitude=latitude, longitude=longitude, altitude=altitude)
    points = pd.DataFrame(
        {name: each.set_dims(ds.sizes).values.ravel() for name, each in place.items()}
    )
    points["altitude"] /= 1000  # All three models take kilometres.
    if len(points.drop_duplicates(["time", "latitude", "longitude"])) > MAX_PLACES:
        raise InputError(
            f"ionosphere takes at most {MAX_PLACES:,} places and times. Thin them out."
        )

    values = _field(points) | {"electron_density": _electron_density(points, f107)}
    values |= _collisions(points, values["electron_density"], f107, ap)
    for name, each in values.items():
        ds[name] = variable(name, map(str, ds.sizes), each.reshape(list(ds.sizes.values())))
    summary = "Density from PyIRI (CCIR), field from IGRF, and collisions from NRLMSIS neutrals."
    ds.attrs = global_attributes("profile", "Model ionosphere", summary, "ionosphere")
    ds.attrs |= {"source": source, "f107": float(f107), "ap": float(ap)}
    notes = [f"F10.7 = {f107:g}, ap = {ap:g}", *_ASSUMPTIONS]
    if f107 > _TURNING_FLUX:
        notes.append("PyIRI's solar index turns over near F10.7 = 300, and falls beyond it")
    return ds.assign_attrs(assumptions="\n".join(notes))


def _coordinates(time: Any, **place: Parameter) -> tuple[xr.Dataset, dict[str, xr.Variable]]:
    """Returns a Dataset of only the result's coordinates, and the time and place to model."""
    times = _times(time)
    lists = [
        name
        for name, value in place.items()
        if np.ndim(value) == 1 and not isinstance(value, xr.DataArray)
    ]
    if times.ndim == 1 and {"latitude", "longitude"} <= set(lists):
        for name in lists:
            if len(place[name]) != len(times):
                raise InputError(f"A trajectory needs as many values of {name} as of time.")
            place[name] = xr.DataArray(
                [checked(name, each) for each in place[name]], dims=times.dims
            )
    arrays = {"time": times}
    for name, value in place.items():
        value = checked(name, value)
        if not isinstance(value, xr.DataArray):
            value = xr.DataArray(value, dims=[name] if np.ndim(value) else [])
        arrays[name] = value
    try:
        xr.align(*arrays.values(), join="exact")
    except ValueError as error:
        raise InputError(
            f"Time and place run along one dimension on different grids: {error}"
        ) from None
    _check_altitudes(arrays["altitude"].to_numpy())
    coords = {str(dim): each[dim].variable for each in arrays.values() for dim in each.indexes}
    dims = {dim for each in arrays.values() for dim in each.dims}
    variables = {
        name: place_variable(name, map(str, each.dims), each.to_numpy())
        for name, each in arrays.items()
    }
    for name, each in variables.items():
        # One moment may stand for a whole flight along time, which then keeps its own clock.
        if name in dims and (each.dims != (name,) or _labels_differ(name, coords.get(name), each)):
            each.attrs = {k: v for k, v in each.attrs.items() if k != "standard_name"}
            coords[f"model_{name}"] = each
            each.attrs["long_name"] = f"{name} of the model"
        else:
            coords[name] = each
    ds = xr.Dataset(coords=coords)
    if (count := prod(ds.sizes.values())) > MAX_POINTS:
        raise InputError(
            f"ionosphere takes at most {MAX_POINTS:,} points, and {dict(ds.sizes)} makes "
            f"{count:,}. For a trajectory, pass DataArrays along one dimension."
        )
    return ds, variables


def _check_altitudes(heights: np.ndarray) -> None:
    """Refuses heights beyond the model's, and those that were probably meant as kilometres.

    Heights under 20 km are accepted only as the start of a climb, which shows in some of them lying
    between 2 and 20 km. A number up to 2000 without those may well be in kilometres.
    """
    low, high = ALTITUDES
    wrong = (heights < 0) | (heights > high)
    if not (heights >= low).any():
        wrong |= heights < low
    elif not ((heights > high / 1000) & (heights < low)).any():
        wrong |= (heights > 0) & (heights < low)
    if wrong.any():
        raise InputError(
            f"altitude has the value {heights[wrong].flat[0]:g} m, but the model ionosphere is for "
            "heights from 20 to 2000 km, and the climb to them from the ground. Bare numbers are "
            "metres: write 300e3, or '300 km'. Leave out the part of a flight that lies beyond."
        )


def _labels_differ(name: str, labels: xr.Variable | None, values: xr.Variable) -> bool:
    """Tells whether a dimension already has labels, other than the values given to the model."""
    if labels is None:
        return False
    labels = in_si(name, labels.to_base_variable())
    return (labels.dtype.kind == "M") != (values.dtype.kind == "M") or not labels.equals(values)


def _times(time: Any) -> xr.DataArray:
    """Parses the times to datetime64 in UTC, and refuses those that IGRF does not cover."""
    values = np.asarray(time)
    try:
        if values.dtype.kind in "biufc" or (values.ndim > 1 and not isinstance(time, xr.DataArray)):
            raise ValueError
        parsed = pd.to_datetime(values.ravel(), format="ISO8601", utc=True).tz_localize(None)
    except (ValueError, TypeError):
        raise InputError(
            f"time = {time!r:.60} must be like '2020-03-20T12:00', or a list of such."
        ) from None
    if not np.all((parsed.year >= _YEARS[0]) & (parsed.year <= _YEARS[1])):
        raise InputError(
            f"time must lie in the years {_YEARS[0]} to {_YEARS[1]}, which IGRF covers."
        )
    values = parsed.to_numpy().astype("datetime64[ns]").reshape(values.shape)
    if isinstance(time, xr.DataArray):
        return time.copy(data=values)
    return xr.DataArray(values, dims=["time"] if values.ndim else [])


def _electron_density(points: pd.DataFrame, f107: float) -> np.ndarray:
    """Returns PyIRI's density in m⁻³ at each row of time, latitude, longitude and altitude (km).

    PyIRI computes the parameters of the F2, F1 and E layers for every pair of a time and a place on
    one day. Only the pairs on the diagonal are wanted, and the density at each one's altitudes is
    rebuilt from its layers.
    """
    import PyIRI
    from PyIRI import main_library as iri

    result = np.empty(len(points))
    for day, on_day in points.groupby(points["time"].dt.floor("D")):
        places = list(on_day.groupby(["time", "latitude", "longitude"]))
        for start in range(0, len(places), _PLACES_AT_ONCE):
            keys, members = zip(*places[start : start + _PLACES_AT_ONCE], strict=True)
            times, latitudes, longitudes = zip(*keys, strict=True)
            hours = np.array([(each - day) / pd.Timedelta(hours=1) for each in times])
            # PyIRI scales its F1 layer by the highest Sun on the grid that it is given. Points
            # around the tropics make that the globe's, so that no value depends on the others.
            ring = np.meshgrid(np.arange(-180.0, 180, 30), [-20.0, 0, 20])
            grid = [
                np.append(own, extra)
                for own, extra in zip((longitudes, latitudes), ring, strict=True)
            ]
            with warnings.catch_warnings(action="ignore"):
                layers = iri.IRI_density_1day(
                    day.year,
                    day.month,
                    day.day,
                    hours,
                    *grid,
                    np.array([300.0]),
                    f107,
                    PyIRI.coeff_dir,
                )[:3]
                for index, rows in enumerate(members):
                    here = [
                        {
                            key: each[index : index + 1, index : index + 1]
                            for key, each in layer.items()
                        }
                        for layer in layers
                    ]
                    profile = iri.reconstruct_density_from_parameters_1level(
                        *here, rows["altitude"].to_numpy()
                    )
                    result[rows.index] = profile.ravel()
    return result


def _field(points: pd.DataFrame) -> dict[str, np.ndarray]:
    """Returns IGRF's field in tesla, and its dip below the horizontal in degrees, at each row."""
    import ppigrf

    parts = np.empty((3, len(points)))
    for day, rows in points.groupby(points["time"].dt.floor("D")):
        # At a pole itself, east has no direction and ppigrf divides by zero.
        latitude = rows["latitude"].clip(-89.9999, 89.9999).to_numpy()
        place = (rows["longitude"].to_numpy(), latitude, rows["altitude"].to_numpy())
        parts[:, rows.index] = np.concatenate(ppigrf.igrf(*place, day.to_pydatetime()))
    east, north, up = parts
    return {
        "magnetic_field": 1e-9 * np.linalg.norm(parts, axis=0),
        "magnetic_dip": np.degrees(np.arctan2(-up, np.hypot(east, north))),
    }


def _collisions(
    points: pd.DataFrame, density: np.ndarray, f107: float, ap: float
) -> dict[str, np.ndarray]:
    """Returns the electrons' collision frequency (s⁻¹) at each row, with the neutral gas behind it.

    NRLMSIS gives the density of each gas (m⁻³) and the temperature (K), which the electrons are
    assumed to share. `electron_collision_frequency` holds the rates.
    """
    import pymsis

    place = (points[name].to_numpy() for name in ("time", "longitude", "latitude", "altitude"))
    # Given all three indices, pymsis downloads nothing.
    flux, aps = np.full(len(points), f107), np.full((len(points), 7), ap)
    output = pymsis.calculate(*place, f107s=flux, f107as=flux, aps=aps).reshape(len(points), -1)
    # A gas that the model leaves out at some height is NaN there.
    columns = {each.name: np.nan_to_num(output[:, each]).astype(float) for each in pymsis.Variable}
    temperature = columns["TEMPERATURE"]
    return {
        "collision_frequency": electron_collision_frequency(columns, density, temperature),
        "neutral_temperature": temperature,
        "neutral_density": np.sum(
            [columns[gas] for gas in ("N2", "O2", "O", "HE", "H", "AR", "N")], axis=0
        ),
    }
