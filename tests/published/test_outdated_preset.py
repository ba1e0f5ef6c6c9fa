"""A preset whose antenna changed warns of a measurement from after the change."""

import numpy as np
import pytest
import xarray as xr

import antxr as ax

PLASMA = ax.ColdPlasma("5 cm^-3", "5 nT", collision_frequency=2e3)


@pytest.fixture(scope="module")
def model():
    return ax.solve(ax.preset("wind-tnr"), PLASMA, np.geomspace(8e3, 6e4, 30), outputs="impedance")


def measured(model, date):
    ds = xr.Dataset({"impedance_magnitude": abs(model.impedance.reset_coords(drop=True))})
    return ds.assign_coords(time=np.datetime64(date, "ns"))


def test_a_fit_warns_and_keeps_the_warning(model):
    with pytest.warns(ax.ValidityWarning, match="An arm broke in 2000"):
        ds = ax.fit(measured(model, "2013-11-05"), ax.preset("wind-tnr"), PLASMA)
    assert "An arm broke in 2000" in ds.verdict


def test_a_comparison_warns_unless_the_date_is_earlier_or_the_length_was_set(model):
    late = measured(model, "2013-11-05")
    with pytest.warns(ax.ValidityWarning, match="An arm broke in 2000"):
        assert "An arm broke" in ax.compare(model, late).assumptions
    assert "assumptions" not in ax.compare(model, measured(model, "1999-12-31")).attrs
    shorter = ax.solve(ax.preset("wind-tnr", half_length=27), PLASMA, late.frequency)
    assert "assumptions" not in ax.compare(shorter, late).attrs
