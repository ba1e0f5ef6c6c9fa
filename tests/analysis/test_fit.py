"""Synthetic spectra of 200 points with 1 % noise, made on four times the fit's mesh."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import antxr as ax

BAND = np.linspace(0.3e6, 10.3e6, 200)
TRUTH = {"electron_density": 1.2e11, "collision_frequency": 1e5, "sheath": 0.01}
TRUTH |= {"magnetic_field": 5e-5, "shunt_capacitance": 0, "angle": 45}
USUAL = ["electron_density", "collision_frequency", "sheath"]


def setup(**changes):
    values = TRUTH | changes
    antenna = {key: values.pop(key) for key in ("sheath", "shunt_capacitance", "angle")}
    return ax.preset("delta-probe", **antenna), ax.ColdPlasma(**values)


@cache
def exact(**changes):
    return ax.solve(*setup(**changes), BAND, method=ax.Galerkin(128), outputs="impedance").impedance


def measured(seed=0, **changes):
    real, imaginary = 0.01 * np.random.default_rng(seed).normal(size=(2, len(BAND)))
    noisy = exact(**changes) * (1 + real + 1j * imaginary)
    return xr.Dataset({"impedance": noisy}, attrs={"time_convention": "exp(-i*omega*t)"})


@pytest.mark.parametrize("has_phase", [True, False])
@pytest.mark.parametrize("factor", [30, 1 / 30])
def test_density_from_a_start_30_times_off(factor, has_phase):
    data = measured() if has_phase else abs(measured()).rename(impedance="impedance_magnitude")
    start = setup(electron_density=1.2e11 * factor, collision_frequency=1e4, sheath=0.03)
    ds = ax.fit(data, *start, free=USUAL)
    assert_allclose(ds.electron_density, 1.2e11, rtol=0.01)
    assert ds.converged and ds.determined.all() and ds.describes_data
    assert_allclose(ds.correlation, ds.correlation.values.T)
    assert_allclose(
        ds.impedance, ax.solve(*setup(**{n: ds[n].item() for n in USUAL}), BAND).impedance
    )


@pytest.mark.slow
def test_intervals_cover_the_truth():
    trials = xr.concat([measured(seed).reset_coords(drop=True) for seed in range(40)], "sweep")
    ds = ax.fit(trials, *setup(), free=USUAL)
    errors = np.array([(ds[name] - TRUTH[name]) / ds[f"{name}_std"] for name in USUAL])
    # Of 120 intervals 114 ± 2.4 should hold it; the spread shows that they are not too wide.
    assert 108 <= np.count_nonzero(abs(errors) < 1.96) <= 119
    assert np.all((errors.std(axis=1) > 0.7) & (errors.std(axis=1) < 1.3))


@pytest.mark.parametrize(
    ("name", "truth", "start"),
    [("magnetic_field", 5e-5, 2e-5), ("angle", 45, 5), ("shunt_capacitance", 5e-12, 0)],
)
def test_the_other_parameters(name, truth, start):
    data = measured(**({} if truth == TRUTH[name] else {name: truth}))
    ds = ax.fit(data, *setup(**{name: start}), free=["electron_density", name])
    assert_allclose(ds[name], truth, rtol=0.02)


def test_stated_uncertainties_set_the_interval():
    data = measured()
    narrow, wide = (
        ax.fit(data.assign(impedance_uncertainty=share * abs(exact())), *setup())
        for share in (0.02, 0.2)
    )
    assert_allclose(wide.electron_density_std / narrow.electron_density_std, 10, rtol=0.25)


def test_a_flight_gives_a_density_profile():
    data = ax.read_measurement(ax.examples()["synthetic-flight"]).isel(
        altitude=slice(None, None, 6)
    )
    ds = ax.fit(data, *setup())
    truth = ax.ionosphere("2020-03-20T12:00", 65, 19, data.altitude, f107=70).electron_density
    assert_allclose(ds.electron_density, truth, rtol=0.01)
    assert ds.synthetic == "true"


def test_it_says_what_the_data_do_not_determine():
    isotropic = {"magnetic_field": 0, "sheath": 0}
    with pytest.warns(ax.ValidityWarning, match="do not determine angle"):
        ds = ax.fit(measured(**isotropic), *setup(**isotropic), free=["electron_density", "angle"])
    assert ds.determined.values.tolist() == [True, False]


def test_it_says_when_the_model_is_wrong():
    with pytest.warns(ax.ValidityWarning, match="not noise"):
        assert not ax.fit(measured(), *setup(sheath=0, shunt_capacitance=2e-11)).describes_data


def test_an_unknown_parameter_is_refused():
    with pytest.raises(ax.InputError, match="electron_density"):
        ax.fit(measured(), *setup(), free=["density"])


def test_from_the_shell(cli, in_tmp):
    start = ["rocket-probe", "--set", "antenna.angle=45", "--free", ",".join(USUAL)]
    printed = cli("fit", "synthetic-spectrum", *start, "-o", "fit.nc", "--plot", "fit.png")
    ds = ax.load("fit.nc")
    assert_allclose(ds.electron_density, 1.2e11, rtol=0.01)
    assert f"{ds.electron_density.item():.5g} ± " in printed
    assert "synthetic" in printed
    assert (in_tmp / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert_allclose(ax.rerun(ds).impedance, ds.impedance)
