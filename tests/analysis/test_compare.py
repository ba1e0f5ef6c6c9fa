import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import antxr as ax

PROBE = ax.Monopole(1, 1e-3)
BAND = np.geomspace(1e6, 7e6, 9)


def model(frequency, density=1e11):
    plasma = ax.ColdPlasma(density, 5e-5, collision_frequency=1e5)
    return ax.solve(PROBE, plasma, frequency, outputs="impedance")


def test_a_misfit_for_each_point_of_the_other_dimensions():
    measurement = model(BAND)
    measurement["impedance"] = measurement.impedance * 1.25
    ds = ax.compare(model(BAND, [5e10, 1e11]), ax.to_convention(measurement, "engineering"))
    assert ds.rms_relative_residual.dims == ("electron_density",)
    assert_allclose(ds.rms_relative_residual.sel(electron_density=1e11), 0.2)
    assert_allclose(ds.residual, ds.impedance_model - measurement.impedance)


def test_float32_frequencies_lose_no_point():
    measurement = model(BAND / 3).assign_coords(frequency=(BAND / 3).astype(np.float32))
    ds = ax.compare(model(BAND / 3), measurement)
    assert (ds.n_points, ds.n_interpolated, ds.rms_residual) == (len(BAND), 0, 0)


def test_it_interpolates_and_never_extrapolates():
    known = model([5e6, 6e6])
    ds = ax.compare(known, model([4.9e6, 5.25e6, 6.1e6]))
    between = 0.75 * known.impedance[0] + 0.25 * known.impedance[1]
    assert_allclose(ds.impedance_model, [np.nan, between, np.nan])
    assert (ds.n_points, ds.n_outside_model) == (1, 2)
    with pytest.raises(ax.InputError, match="covers"):
        ax.compare(known, model([1e6, 2e6]))


def test_magnitudes_along_a_shared_dimension():
    density = xr.DataArray([1e10, 5e10, 1e11], {"altitude": [1e5, 2e5, 3e5]})
    flight = model(BAND, density)
    measurement = abs(flight.impedance[:0:-1]).to_dataset(name="impedance_magnitude")
    ds = ax.compare(flight, measurement)
    assert ds.rms_residual.sizes == {"altitude": 2}
    assert_allclose(ds.rms_residual, 0, atol=1e-9)


HEIGHTS = xr.DataArray([1e10, 5e10, 1e11], {"altitude": [1e5, 2e5, 3e5]})


def test_one_sweep_meets_the_model_at_its_own_altitude():
    flight = model(BAND, HEIGHTS)
    in_km = flight.assign_coords(altitude=("altitude", [100, 200, 300], {"units": "km"}))
    ds = ax.compare(in_km, flight.isel(altitude=1))
    assert (ds.rms_residual, ds.altitude, ds.electron_density) == (0, 2e5, 5e10)
    with pytest.raises(ax.InputError, match="the model does not"):
        ax.compare(flight.isel(altitude=[0, 2]), flight.isel(altitude=1))


def test_a_model_never_takes_the_measurements_label():
    flight = model(BAND, HEIGHTS)
    with pytest.raises(ax.InputError, match="altitude = 100000"):
        ax.compare(flight.isel(altitude=0), flight.isel(altitude=1))
    ds = ax.compare(flight.isel(altitude=0), flight)
    assert ds.model_altitude == 1e5 and ds.altitude.values.tolist() == [1e5, 2e5, 3e5]
    assert (ds.rms_residual == 0).values.tolist() == [True, False, False]


def test_both_legs_of_a_flight_meet_one_profile():
    flight = model(BAND, HEIGHTS)
    legs = flight.isel(altitude=xr.DataArray([0, 2, 2, 1], {"time": [0, 1, 2, 3]}))
    ds = ax.compare(flight, legs)
    assert ds.rms_residual.dims == ("time",) and not ds.rms_residual.any()
    assert not ax.compare(legs, legs).rms_residual.any()


@pytest.mark.parametrize(
    ("name", "part", "offset"),
    [
        ("resistance", np.real, 3),
        ("reactance", np.imag, 3),
        ("impedance_phase", lambda z: np.angle(z, deg=True), 363),
    ],
)
def test_each_quantity_alone(name, part, offset):
    known = model(BAND)
    data = xr.Dataset(
        {name: ("frequency", part(known.impedance.values) - offset)},
        {"frequency": BAND},
        {"time_convention": known.time_convention},
    )
    ds = ax.compare(known, ax.to_convention(data, "engineering"))
    assert_allclose(ds.residual, 3)
    if name != "resistance":
        with pytest.raises(ax.InputError, match="time_convention"):
            ax.compare(known, data.drop_attrs())


def test_the_synthetic_label_passes_from_either_side():
    real = model(BAND).impedance.reset_coords(drop=True).to_dataset()
    real.attrs["time_convention"] = "exp(-i*omega*t)"
    assert "synthetic" not in ax.compare(model(BAND), real).attrs
    assert ax.compare(model(BAND).assign_attrs(synthetic="true"), real).synthetic == "true"
    assert ax.compare(model(BAND), real.assign_attrs(synthetic="true")).synthetic == "true"
