"""A warm plasma is a medium like the others: inputs, sweeps, files, recipes and the catalog."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from warm_cases import IONOSPHERE, KELVIN_PER_VOLT, PROBE, QUICK, spectrum

import antxr as ax
from antxr._physics.memory import forget
from antxr._physics.warm import geometry, kernel, means, response

BAND = [1e6, 3e6, 4.2e6]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"electron_temperature": 0.1}, "write '0.1 eV'"),
        ({"electron_temperature": "0.1"}, "write '0.1 eV'"),
        ({"electron_temperature": ["0.1 eV", 0.2]}, "write '0.1 eV'"),
        ({"electron_temperature": np.array([0.1, 2000])}, "write '0.1 eV'"),
        ({"electron_temperature": xr.DataArray([0.1], dims="row")}, "units='eV'"),
        ({"electron_temperature": "-1 eV"}, "not negative"),
        ({"electron_temperature": "1 m"}, "same kind as K"),
        ({"halo_fraction": 0.1}, "halo needs its temperature"),
        ({"halo_fraction": 5, "halo_temperature": "1 eV"}, "from 0 to 1"),
        ({"halo_fraction": 0.1, "halo_temperature": 60}, "halo_temperature = 60"),
    ],
)
def test_bad_inputs(arguments, words):
    with pytest.raises(ax.InputError, match=words):
        replace(IONOSPHERE, **arguments)


def test_a_low_temperature_with_its_unit_survives_a_copy():
    plasma = replace(ax.WarmPlasma(1e11, 0, ["1e-4 eV", "50 K"]), electron_density=2e11)
    assert_allclose(plasma.electron_temperature, [1e-4 * KELVIN_PER_VOLT, 50])
    assert spectrum(PROBE, plasma, 1e6, QUICK).impedance.dims == ("electron_temperature",)


def test_what_is_still_cold_says_so():
    structure = ax.Structure({"ball": ax.Sphere(1)}, {"feed": ("ball", None)})
    with pytest.raises(ax.InputError, match=r"Structure .* Use a ColdPlasma"):
        ax.solve(structure, IONOSPHERE, 1e6)
    with pytest.raises(ax.InputError, match=r"Collocation .* use Galerkin"):
        ax.solve(PROBE, IONOSPHERE, 1e6, method=ax.Collocation())
    with pytest.raises(ax.InputError, match=r"potential_map .* with a ColdPlasma"):
        ax.potential_map(spectrum(PROBE, IONOSPHERE, 1e6, QUICK), [1, 2], [1, 2])


@pytest.mark.parametrize("chunks", [None, "auto"])
def test_a_grid_that_is_too_large_is_refused_before_any_work(chunks, monkeypatch):
    monkeypatch.setattr(kernel, "isotropic_means", None)
    with pytest.raises(ax.InputError, match=r"n_segments = 1500 needs .* GB"):
        ax.solve(PROBE, IONOSPHERE, 1e6, method=ax.Galerkin([8, 1500]), chunks=chunks)


def test_a_result_keeps_every_cold_variable():
    cold_plasma = ax.ColdPlasma(2e11, 4.6e-5, collision_frequency=3e3)
    for outputs in ("all", "impedance"):
        cold, warm = (
            ax.solve(PROBE, each, BAND, method=QUICK, outputs=outputs, n_samples=10)
            for each in (cold_plasma, IONOSPHERE)
        )
        added = {"debye_length", "voltage_noise", "electron_temperature", "halo_fraction"}
        added.add("noise_error")
        assert set(warm.variables) == set(cold.variables) | added
        for name in ("epsilon", "eta", "impedance_theory"):
            assert warm[name].variable.identical(cold[name].variable)
    assert ax.closed_form(PROBE, IONOSPHERE, BAND).variable.equals(cold.impedance_theory.variable)


def test_each_point_of_a_sweep_is_what_it_is_alone():
    antenna = ax.Dipole(1.2, 0.0075, angle=[0, 130], sheath=[0, 0.02], sheath_resistance=None)
    plasma = ax.WarmPlasma(
        [0, 1e11, 3e11], [0, 4e-5], [0, 1500], halo_fraction=[0, 0.1], halo_temperature="1 eV"
    )
    ds = spectrum(antenna, plasma, BAND, QUICK)
    lazy = ax.solve(antenna, plasma, BAND, method=QUICK, outputs="impedance", chunks={"sheath": 1})
    assert_allclose(lazy.impedance, ds.impedance, rtol=1e-9)
    random = np.random.default_rng(0)
    for _ in range(25):
        point = ds.isel({dim: random.integers(size) for dim, size in ds.sizes.items()})
        again = ax.rerun(point)
        for name in ("impedance", "voltage_noise", "discretization_error"):
            assert_allclose(again[name], point[name], rtol=1e-7, err_msg=name)


def test_sweeps_over_angle_and_density_reuse_what_does_not_change(monkeypatch):
    calls = {}

    def count(module, name):
        function = getattr(module, name)

        def counted(*arguments):
            calls[name] = calls.get(name, 0) + 1
            return function(*arguments)

        monkeypatch.setattr(module, name, counted)

    def work(antenna, plasma):
        forget()
        calls.clear()
        spectrum(antenna, plasma, BAND[:2], QUICK)
        return dict(calls)

    count(response, "magnetised"), count(means, "_fill_parts"), count(geometry, "_plane_integrals")
    single = work(PROBE, IONOSPHERE)
    angles = work(replace(PROBE, angle=[10, 20, 30]), IONOSPHERE)
    assert angles == single | {"_plane_integrals": 3 * single["_plane_integrals"]}
    densities = work(PROBE, replace(IONOSPHERE, electron_density=[2e11, 3e11, 4e11]))
    assert densities | {"_fill_parts": 0} == single | {"_fill_parts": 0}


def test_a_missing_temperature_is_a_flagged_point():
    rows = {"altitude": [1e5, 2e5, 3e5]}
    profile = xr.Dataset(
        {
            "electron_density": ("altitude", [1e11, 2e11, 3e11]),
            "electron_temperature": ("altitude", [800, np.nan, 1500], {"units": "K"}),
        },
        rows,
    )
    plasma = ax.WarmPlasma.from_profile(profile, magnetic_field=5e-5)
    ds = ax.solve(PROBE, plasma, 2e6, method=QUICK, n_samples=10)
    assert (ds.quality_flag & 1).values.tolist() == [0, 1, 0]
    assert ds.voltage_noise.isnull().values.tolist() == [False, True, False]
    with pytest.raises(ax.InputError, match="holds no electron_temperature"):
        ax.WarmPlasma.from_profile(profile[["electron_density"]], magnetic_field=5e-5)


def test_the_floating_sheath_takes_the_plasmas_own_temperature():
    plasma = replace(IONOSPHERE, electron_temperature=["0.1 eV", "0.2 eV"])
    found = ax.floating_sheath(PROBE, plasma)
    cold = ax.floating_sheath(PROBE, ax.ColdPlasma(2e11, 4.6e-5), ["0.1 eV", "0.2 eV"])
    assert found.sheath.equals(cold.sheath)
    ds = spectrum(replace(PROBE, sheath=found.sheath), plasma, 2e6, QUICK)
    assert ds.impedance.dims == ("electron_temperature",)
    assert_allclose(ds.debye_length, found.debye_length)


def test_a_cold_plasma_leaves_a_users_temperature_in_its_own_unit():
    volts = xr.DataArray([0.1, 0.2], dims="electron_temperature", attrs={"units": "eV"})
    sheath = xr.DataArray([0.01, 0.02], {"electron_temperature": volts})
    ds = spectrum(replace(PROBE, sheath=sheath), ax.ColdPlasma(2e11, 0), 1e6)
    assert ds.electron_temperature.variable.equals(volts.variable)


def test_files_and_the_catalog(in_tmp):
    plasma = replace(IONOSPHERE, halo_fraction=0.05, halo_temperature=["1 eV", "2 eV"])
    done = []
    ds = ax.solve(
        PROBE, plasma, BAND, method=QUICK, n_samples=8, progress=lambda *n: done.append(n)
    )
    assert done[-1] == (6, 6)
    ax.save(ds, "warm.nc")
    xr.testing.assert_identical(ax.load("warm.nc"), ds)
    xr.testing.assert_allclose(ax.rerun(ax.load("warm.nc")), ds)
    with pytest.raises(ax.InputError, match="lost its halo_temperature"):
        ax.rerun(ds.isel(halo_temperature=0, drop=True))
    catalog = ax.Catalog("results")
    catalog.add(ds, name="warm")
    catalog.add(spectrum(PROBE, ax.ColdPlasma(2e11, 4.6e-5), BAND), name="cold")
    for terms in (
        {"medium": "WarmPlasma"},
        {"electron_temperature": "0.1 eV"},
        {"halo_temperature": ("1.5 eV", None)},
        {"debye_length": ("1 mm", "1 cm")},
    ):
        assert len(catalog.search(**terms)) == 1
    assert len(catalog.search(electron_temperature="0.2 eV")) == 0
    assert not len(catalog.verify(rerun=True))


RECIPE = """
frequency = ["1 MHz", "3 MHz"]
outputs = "impedance"
antenna = { preset = "delta-probe" }
sheath = {}
"""
MODEL_IONOSPHERE = (
    'time = "2020-03-20T12:00", latitude = 69, longitude = 16, altitude = "250 km", f107 = 120'
)


@pytest.mark.parametrize(
    "medium",
    [
        'type = "warm_plasma", electron_density = 2e11, magnetic_field = 0, '
        'electron_temperature = "0.1 eV"',
        'type = "profile", path = "rows.csv", warm = true',
        'type = "profile", path = "rows.csv", electron_temperature = "0.1 eV"',
        f'type = "ionosphere", {MODEL_IONOSPHERE}, electron_temperature = 1160.45',
    ],
)
def test_recipes(medium, cli, in_tmp):
    columns = "altitude (km),Ne (m-3),B (nT),Te (K)"
    (in_tmp / "rows.csv").write_text(f"{columns}\n200,2e11,46000,1160.45\n")
    (in_tmp / "warm.toml").write_text(f"{RECIPE}medium = {{ {medium} }}")
    cli("run", "warm.toml")
    ds, script = ax.load("warm.nc"), {}
    assert (ds.medium, ds.n_segments, ds.segmentation) == ("warm_plasma", 64, "quadratic")
    assert_allclose(ds.electron_temperature, 1160.45, rtol=1e-5)
    exec(ax.Recipe.read("warm.toml").to_python(), script)
    assert_allclose(script["ds"].impedance, ds.impedance)


@pytest.mark.parametrize(
    ("medium", "words"),
    [
        ('type = "cold_plasma", electron_temperature = 2000', 'Make its type "warm_plasma"'),
        ('type = "warm_plasma", electron_density = 1, magnetic_field = 0', "lacks electron_temp"),
        ('type = "profile", path = "x.csv", warm = "yes"', "true or false"),
    ],
)
def test_bad_recipes(medium, words):
    with pytest.raises(ax.InputError, match=words):
        ax.Recipe(tomllib.loads(f"{RECIPE}medium = {{ {medium} }}")).medium()


def test_a_script_defines_the_infinity_that_it_uses():
    table = {
        "frequency": 1e6,
        "antenna": {"preset": "delta-probe", "sheath": 0.01, "sheath_resistance": [1e4, np.inf]},
        "medium": {"type": "tensor"},
    }
    script = {}
    exec(ax.Recipe(table).to_python(), script)
    assert script["ds"].sheath_resistance.values.tolist() == [1e4, np.inf]
