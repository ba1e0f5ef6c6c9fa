"""ISTP CDF, as cdflib, the independent pycdfpp and antxr itself read it."""

import cdflib
import numpy as np
import pycdfpp
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import antxr as ax

pytestmark = pytest.mark.usefixtures("in_tmp")

# A leap second lies between the first two.
TIMES = np.array(
    ["2016-12-31T23:59:59", "2017-01-01T00:00:00", "2020-03-20T12:00:00.123456789"], "M8[ns]"
)
PROBE, BAND = ax.preset("delta-probe"), np.linspace(1e6, 8e6, 30)


def plasma(density=(1e11, 2e11, 3e11)):
    return ax.ColdPlasma(
        xr.DataArray(list(density), {"time": TIMES}), 5e-5, collision_frequency=1e5
    )


@pytest.fixture(scope="module")
def flight():
    return ax.solve(PROBE, plasma(), BAND, outputs="impedance")


def follows_istp(path):
    """Checks the rules that pySPEDAS and Autoplot rely on, and that both readers agree."""
    first, second = cdflib.CDF(path), pycdfpp.load(path)
    assert second["Epoch"].type == pycdfpp.DataType.CDF_TIME_TT2000
    for name, variable in second.items():
        attrs = first.varattsget(name)
        assert {"CATDESC", "FIELDNAM", "FILLVAL", "FORMAT", "UNITS", "VAR_TYPE"} <= attrs.keys()
        assert (attrs.get("DEPEND_0") == "Epoch") == (not variable.is_nrv and name != "Epoch")
        if attrs["VAR_TYPE"] == "data":
            assert variable.shape[0] == second["Epoch"].shape[0]
            for number, size in enumerate(variable.shape[1:], start=1):
                assert second[attrs[f"DEPEND_{number}"]].shape[-1] == size
        if attrs["VAR_TYPE"] != "metadata" and name != "Epoch":
            assert variable.attributes["FILLVAL"].type() == variable.type
            assert_array_equal(np.ravel(first.varget(name)), variable.values.ravel())
    return second


def test_a_run_over_time(flight):
    ax.export(flight.isel(time=[2, 0, 1]).transpose(), "a.cdf")
    file = follows_istp("a.cdf")
    assert_array_equal(pycdfpp.to_datetime64(file["Epoch"]), TIMES)
    # 2017 began 6,209.5 days after J2000, when TT was ahead of UTC by 37 + 32.184 s.
    new_year = (6209 * 86_400 + 43_200 + 69) * 10**9 + 184 * 10**6
    assert cdflib.CDF("a.cdf").varget("Epoch")[:2].tolist() == [new_year - 2 * 10**9, new_year]
    assert_array_equal(
        file["impedance_real"].values + 1j * file["impedance_imag"].values, flight.impedance
    )
    attrs = {
        key: file["impedance_imag"].attributes[key].value
        for key in ("UNITS", "VAR_TYPE", "DEPEND_1")
    }
    assert attrs == {"UNITS": "ohm", "VAR_TYPE": "data", "DEPEND_1": "frequency"}
    assert file.attributes["time_convention"][0] == "exp(-i*omega*t)"


@pytest.mark.parametrize("convention", ["physics", "engineering"])
@pytest.mark.parametrize("times", [slice(None), slice(1)])
def test_antxr_reads_it_back(flight, convention, times):
    ds = flight.isel(time=times)
    ax.export(ax.to_convention(ds, convention), "a.cdf")
    back = ax.read_measurement("a.cdf")
    assert_array_equal(back.impedance.squeeze(), ds.impedance.squeeze())
    assert_array_equal(back.frequency, BAND)
    assert_array_equal(np.ravel(back.time), ds.time)
    assert back.synthetic == "true"


@pytest.mark.parametrize(
    ("name", "unit"), [("voltage_noise", "V2 Hz-1"), ("impedance_magnitude", "1")]
)
def test_a_measurement_with_gaps_stays_a_measurement(name, unit):
    values = [[1.0, np.nan], [3, 4], [5, 6]]
    ds = xr.Dataset(
        {name: (("altitude", "frequency"), values, {"units": unit})},
        {
            "altitude": ("altitude", [1e5, 2e5, 3e5], {"units": "m"}),
            "time": ("altitude", TIMES),
            "frequency": [1e4, 2e4],
        },
        {"creator_name": "Müller", "UNITS": "clash", "empty": ""},
    )
    ax.export(ds, "a.CDF")
    file = follows_istp("a.CDF")
    assert file[name].values[0, 1] == file[name].attributes["FILLVAL"].value[0] == -1e31
    back = ax.read_measurement("a.CDF")
    assert_array_equal(back[name], values)
    assert_array_equal(back.altitude, ds.altitude)
    assert back[name].units == unit and "synthetic" not in back.attrs


def test_a_fit(flight):
    measured = xr.Dataset({"impedance": flight.impedance.reset_coords(drop=True)})
    measured.attrs["time_convention"] = flight.time_convention
    fit = ax.fit(measured, PROBE, ax.ColdPlasma(1e11, 5e-5, collision_frequency=1e5))
    ax.export(fit, "a.cdf")
    file = follows_istp("a.cdf")
    assert_allclose(file["electron_density"].values, [1e11, 2e11, 3e11], rtol=1e-4)
    assert_array_equal(file["trusted"].values, fit.trusted)
    assert file["determined"].attributes["LABL_PTR_1"].value == "parameter"
    assert file["parameter"].values_encoded.ravel().tolist() == ["electron_density"]
    ax.export(fit, "sweeps.cdf", per_sweep=True, variables=["electron_density"])
    assert "caveat" not in follows_istp("sweeps.cdf").attributes


def test_a_structures_ports_and_axes():
    wires = {
        name: ax.Wire([0.1 * way, way], 1e-3) for name, way in zip("abc", np.eye(3), strict=True)
    }
    structure = ax.Structure(wires, {"x": ("a", "c"), "yy": ("b", "c")}, angle=30)
    ds = ax.solve(structure, plasma(), [1e6, 2e6], method=ax.Galerkin(2))
    ax.export(ds, "a.cdf")
    file = follows_istp("a.cdf")
    assert_array_equal(file["impedance_matrix_imag"].values, ds.impedance_matrix.imag)
    assert [text.strip() for text in file["port"].values_encoded.ravel()] == ["x", "yy"]
    assert_array_equal(
        ax.read_measurement("a.cdf", port="yy").impedance, ds.impedance.sel(port="yy")
    )


def test_a_dataset_without_dates_is_refused(flight, in_tmp):
    for ds, words in [
        (flight.drop_vars("time"), "has no time"),
        (flight.assign_coords(time=[0.0, 1, 2]), "needs dates"),
        (flight.assign_coords(time=[*TIMES[:2], np.datetime64("NaT", "ns")]), "a time for each"),
        (flight.assign(impedance_real=flight.impedance.real), "both be called"),
    ]:
        with pytest.raises(ax.InputError, match=words):
            ax.export(ds, "a.cdf")
    assert not list(in_tmp.iterdir())
