import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import antxr as ax

NOON, PLACE = "2020-03-20T12:00", (65, 19)
DATES = pd.date_range(NOON, periods=3, freq="min")


@pytest.fixture(scope="module")
def heights():
    return ax.ionosphere(NOON, *PLACE, [2e5, 3e5], f107=70)


def flight(times, kilometres):
    altitude = ("time", kilometres, {"units": "km"})
    return xr.Dataset(coords={"time": times, "altitude": altitude})


@pytest.mark.parametrize("times", [[0.0, 60, 120], DATES], ids=["seconds", "dates"])
def test_a_flight_along_time_keeps_its_clock(heights, times):
    track = flight(times, [200, 300, 200])
    profile = ax.ionosphere(NOON, *PLACE, track.altitude, f107=70)
    assert_allclose(profile.electron_density, heights.electron_density[[0, 1, 0]])
    assert profile.time.variable.equals(track.time.variable)
    assert profile.model_time == np.datetime64(NOON)
    ds = ax.solve(ax.Dipole(1, 1e-3), ax.ColdPlasma.from_profile(profile), 1e6, outputs="impedance")
    assert ds.impedance.dims == ("time",)


@pytest.mark.parametrize("altitude", [[-1e5, 100, 3e5], [100, 3e5], [3e5, 3e6], 300, 0])
def test_every_altitude_is_checked(altitude):
    with pytest.raises(ax.InputError, match="20 to 2000 km"):
        ax.ionosphere(NOON, *PLACE, altitude, f107=70)


@pytest.mark.parametrize("count", [4, 301])
def test_a_grid_may_start_at_the_ground(heights, count):
    profile = ax.ionosphere(NOON, *PLACE, np.linspace(0, 3e5, count), f107=70)
    assert profile.electron_density[0] < 1e6
    assert_allclose(
        profile.electron_density.sel(altitude=[2e5, 3e5]), heights.electron_density[-2:]
    )


@pytest.mark.parametrize("when", [{"time": NOON}, {}], ids=["given", "the flight's"])
def test_a_recipe_follows_a_flight_from_the_ground(heights, when):
    medium = {"type": "ionosphere", "latitude": 65, "longitude": 19, "f107": 70} | when
    recipe = ax.Recipe({"antenna": {}, "medium": medium})
    field = recipe.medium(along=flight(DATES, [0, 300, 200])).magnetic_field
    assert_allclose(field, [np.nan, *heights.magnetic_field[::-1]])
    with pytest.raises(ax.InputError, match="lacks"):
        recipe.medium()


def test_a_flux_past_the_top_of_pyiris_index_is_noted(heights):
    from PyIRI.main_library import F107_2_IG12

    assert F107_2_IG12(295) < F107_2_IG12(298) > F107_2_IG12(301)
    assert "turns over" in ax.ionosphere(NOON, *PLACE, 1e6, f107=350).assumptions
    assert "turns over" not in heights.assumptions
