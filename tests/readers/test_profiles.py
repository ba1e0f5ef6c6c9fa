import runpy
import socket
import sys

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT
from numpy.testing import assert_allclose

import antxr as ax

PLACE = {"time": "2020-03-20T12:00", "latitude": 65, "longitude": 19, "f107": 70}
# Made up, in the layout of IRI's listings.
LISTING = """\
  H   ELECTRON DENSITY   TEMPERATURES         ION PERCENTAGES{times}    1E16m-2
 km  Ne/cm-3 Ne/NmF2 Tn/K  Ti/K  Te/K  O+  N+  H+ He+ O2+ NO+ Clust TEC t/%
 100.0   20000 0.100   200    -1    -1{low}  -1  -1.0  -1
 200.0      -1 -1.00   800   810  1500{high}  -1  -1.0  -1
 300.0  200000 1.000   900  1000  2000{high}  -1  -1.0  -1
"""


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **hints):
        (tmp_path / "profile.txt").write_text(text)
        return ax.read_profile(tmp_path / "profile.txt", **hints)

    return write_and_read


@pytest.mark.parametrize("scale", [1, 10])
def test_iri_listing_in_percent_or_percent_times_ten(read, scale):
    low, high = (
        "".join(f"{scale * share:4d}" for share in shares)
        for shares in ([0, 0, 0, 0, 30, 70], [100, 0, 0, 0, 0, 0])
    )
    ds = read(LISTING.format(times="*10" * (scale > 1), low=low, high=high))
    assert_allclose(ds.altitude, [1e5, 2e5, 3e5])
    assert_allclose(ds.electron_density, [2e10, np.nan, 2e11])
    assert_allclose(ds.electron_temperature, [np.nan, 1500, 2000])
    assert_allclose(ds.ion_fraction_NO, [0.7, 0, 0])
    assert_allclose(ds.ion_fraction_O, [0, 1, 1])


def test_a_density_with_no_unit_needs_a_hint(read):
    text = "alt_km,Ne\n100,2e4\n200,3e4\n"
    with pytest.raises(ax.MissingHintError, match="density_unit="):
        read(text)
    assert_allclose(read(text, density_unit="cm^-3").electron_density, [2e10, 3e10])


def test_capitals_and_dates_with_month_names(read):
    text = "UTC,NE (CM-3),NU (S-1)\n2 Jan 2024 10:00,2e4,5\n2 Jan 2024 11:00,3e4,6\n"
    with pytest.raises(ax.MissingHintError, match="time_format="):
        read(text)
    ds = read(text, time_format="%d %b %Y %H:%M")
    assert ds.collision_frequency.sel(time="2024-01-02T11:00") == 6


def test_profiles_on_different_grids_with_missing_rows(read):
    density = read("alt_km,Ne (m-3)\n100,1e11\n150,\n200,2e11\n400,3e11\n")
    field = read("height (km),B (nT)\n300,40000\n100,50000\n")
    plasma = ax.ColdPlasma.from_profile(density, magnetic_field=field, collision_frequency=1e4)
    ds = ax.solve(ax.Dipole(1, 1e-3), plasma, 1e6, outputs="impedance")
    assert ds.impedance.notnull().values.tolist() == [True, False, True, False]
    assert ((ds.quality_flag & 1) == ds.impedance.isnull()).all()
    alone = ax.solve(ax.Dipole(1, 1e-3), ax.ColdPlasma(2e11, 4.5e-5, collision_frequency=1e4), 1e6)
    assert_allclose(ds.impedance.sel(altitude=2e5), alone.impedance)
    with pytest.raises(ax.InputError, match="magnetic_field="):
        ax.ColdPlasma.from_profile(density)


def test_published_listings(samples):
    day, night, field = (
        ax.read_profile(samples / "stanford-vlf" / f"{name}.txt")
        for name in ("IRI_HAARPsummerday", "IRI_HAARPwinternight", "HAARPgeomag")
    )
    at = day.sel(altitude=300e3)
    assert_allclose(
        [at.electron_density, at.ion_fraction_O, at.electron_temperature], [4.55712e11, 0.98, 2615]
    )
    at = field.sel(altitude=300e3)
    assert_allclose([at.magnetic_field, at.magnetic_dip], [49230.8e-9, 75.8])
    plasma = ax.ColdPlasma.from_profile([night, field])
    ds = ax.solve(ax.preset("delta-probe"), plasma, 1e6, outputs="impedance")
    assert ds.impedance.sel(altitude=300e3).notnull()
    assert ((ds.quality_flag & 1) == ds.impedance.isnull()).all()


def test_satellite_cdf_with_a_wrong_fill_value(samples):
    density = ax.read_profile(next(samples.glob("cdflib/*.cdf"))).electron_density
    assert density.sizes == {"time": 2716}
    assert density.isnull().sum() == 1
    assert 1e9 < density.median() < 1e13


@pytest.fixture
def offline(monkeypatch):
    def refuse(*_):
        pytest.fail("it called the network")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def test_model_ionosphere(offline, tmp_path):
    ds = ax.ionosphere(**PLACE, altitude=["100 km", "300 km"])
    assert_allclose(ds.electron_density[1], 1.46e11, rtol=4e-3)
    assert_allclose(ds.magnetic_field[1], 46513e-9, rtol=1e-4)
    assert 1e4 < ds.collision_frequency[0] < 1e5
    assert 1e2 < ds.collision_frequency[1] < 1e3
    assert "O+" in ds.assumptions
    ax.save(ds, tmp_path / "a.nc")
    xr.testing.assert_identical(ax.read_profile(tmp_path / "a.nc"), ds)


def test_a_trajectory_gives_each_place_its_own_values(offline):
    times = ["2020-03-20T12:00", "2020-03-20T12:10"]
    path = ax.ionosphere(times, [65, 10], [19, 40], [3e5, 1.8e5], f107=70)
    alone = ax.ionosphere(times[1], 10, 40, 1.8e5, f107=70)
    assert path.sizes == {"time": 2}
    xr.testing.assert_allclose(path.isel(time=1), alone)


def test_kilometres_given_as_metres_are_refused():
    with pytest.raises(ax.InputError, match="300 km"):
        ax.ionosphere(**PLACE, altitude=300)


def test_the_script_makes_the_shipped_examples(offline, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["make_examples.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "scripts/make_examples.py"), run_name="__main__")
    for name, path in ax.examples().items():
        shipped = ax.read_measurement(path)
        made = ax.read_measurement(tmp_path / "examples" / path.name)
        xr.testing.assert_allclose(made, shipped, rtol=2e-4)
        assert "synthetic" in name
        assert "SYNTHETIC" in shipped.source_comments
