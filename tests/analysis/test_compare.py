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
