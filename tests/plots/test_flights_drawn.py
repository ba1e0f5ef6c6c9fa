"""Profiles and spectrograms of a flight."""

import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from bokeh.events import Tap
from bokeh.models import Plot
from drawn import axes_of, layers, line
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots

KILOMETRES = np.array([100.0, 150, 200, 250, 200, 150, 100])
DENSITY = np.array([1e9, 1e10, 1e11, 2e11, 9e15, np.nan, 2e9])


@pytest.fixture
def fit():
    """Made up, in a fit's form: sweep 4 is wrong, 5 is empty, and 0 is barely determined."""
    band = np.linspace(1e6, 6e6, 11)
    reasons = np.array(["", "", "", "", "saturated", "empty", ""])
    return xr.Dataset(
        {
            "impedance_magnitude_measured": (
                ("time", "frequency"),
                np.outer(np.arange(1, 8), band),
            ),
            "outlier": (("time", "frequency"), np.outer(np.arange(7) == 1, band == 2e6)),
            "electron_density": ("time", DENSITY),
            "electron_density_std": ("time", DENSITY * [2, *[0.03] * 6]),
            "electron_density_systematic": ("time", DENSITY * 0.04),
            "upper_hybrid_frequency": ("time", 9 * np.sqrt(DENSITY) + 1e6),
            "converged": ("time", np.ones(7, bool)),
            "trusted": ("time", reasons == ""),
            "reason": ("time", reasons),
        },
        {
            "time": np.datetime64("2024-01-02T10", "ns") + np.arange(7) * np.timedelta64(30, "s"),
            "altitude": ("time", 1e3 * KILOMETRES, {"units": "m"}),
            "frequency": band,
        },
        {"free": "electron_density"},
    )


def test_legs_and_failed_sweeps_look_different(fit):
    plot = plots.profile(fit, upright=True)
    (axes,) = axes_of(plot)
    assert_allclose(line(axes, "ascent"), [DENSITY[:4], KILOMETRES[:4]])
    assert_allclose(line(axes, "descent"), [[2e9], [100]])
    assert axes.get_xlim()[1] < 1e12
    assert_allclose(line(axes, "off the scale")[1], [200])
    assert_allclose(line(axes, "not fitted")[1], [150])
    assert "saturated" in layers(plot, hv.Scatter, "not trusted")[0]["reason"]
    assert list(layers(plot, hv.Scatter, "not fitted")[0]["reason"]) == ["empty"]


def test_an_interval_that_reaches_zero_runs_off_a_log_axis(fit):
    plot = plots.profile(fit)
    (axes,) = axes_of(plot)
    _, ascent, _ = layers(plot, hv.Segments)
    assert axes.get_yscale() == "log"
    assert 0 < ascent["y"][0] < axes.get_ylim()[0]
    assert_allclose(ascent["y1"][1:], DENSITY[1:4] * (1 + 1.96 * 0.05))


def test_a_released_fit_has_reasons_too(fit):
    old = fit.drop_vars(["trusted", "reason"]).assign(describes_data=fit.trusted)
    (doubted,) = layers(plots.profile(old), hv.Scatter, "not trusted")
    assert set(doubted["reason"]) == {"the model does not describe the data"}


def test_noise_in_the_altitude_makes_no_leg():
    altitude = np.linspace(100, 300, 200) + 3 * np.sin(np.arange(200))
    ds = xr.Dataset({"electron_density": ("sweep", altitude)}, {"altitude": ("sweep", altitude)})
    assert [each.label for each in layers(plots.profile(ds, upright=True), hv.Curve)] == [""]


def test_each_leg_has_its_spectrogram_beside_the_density(fit):
    ascent, descent, density = axes_of(plots.plot(fit))
    assert ascent.get_ylim() == descent.get_ylim() == density.get_ylim()
    assert density.get_ylabel() == "altitude (km)"
    assert_allclose(
        ascent.lines[1].get_data(), [fit.upper_hybrid_frequency[:4] / 1e6, KILOMETRES[:4]]
    )
    assert_allclose(ascent.lines[0].get_data(), [[2], [150]])
    assert_allclose(line(descent, "not trusted"), [[5.85, 5.85], [150, 200]])
    mesh = layers(plots.flight(fit), hv.QuadMesh)[1]
    assert_allclose(
        mesh.dimension_values("value", flat=False), fit.impedance_magnitude_measured[:3:-1]
    )


def test_a_click_names_its_sweep(fit):
    clicked = []
    figures = hv.render(plots.flight(fit, on_click=clicked.append, selected=2)).select(
        {"type": Plot}
    )
    by_title = {each.title.text: each for each in figures}
    for title, x, y in [("ascent", 3, 160), ("descent", 3, 160), ("", 1.9e9, 104), ("", 1e9, 98)]:
        by_title[title]._trigger_event(Tap(by_title[title], x=x, y=y))
    assert clicked == [1, 5, 6, 0]


def test_sweeps_that_altitude_cannot_order_go_by_time(fit):
    measurement = fit[["impedance_magnitude_measured"]].rename(
        impedance_magnitude_measured="impedance_magnitude"
    )
    (axes,) = axes_of(plots.flight(measurement.assign_coords(altitude=("time", np.zeros(7)))))
    assert axes.get_ylabel() == "time after 2024-01-02 10:00:00 UTC (s)"
    assert axes.get_ylim() == (-15, 195)
    with pytest.raises(ax.InputError, match="would hide points"):
        plots.parameter_map(measurement, y="altitude")
