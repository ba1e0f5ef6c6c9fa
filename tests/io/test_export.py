"""Exports of several ports, of measured parts and of fits; and structures in a catalog."""

import numpy as np
import pandas as pd
import pytest
import skrf
import xarray as xr
from helpers import DATA
from numpy.testing import assert_allclose

import antxr as ax

pytestmark = pytest.mark.usefixtures("in_tmp")

MEDIUM, BAND = ax.Medium(2, -3 + 0.1j), [1e6, 2e6, 3e6]


def booms(count, length=1.0, **options):
    """Wires of different lengths around a ball, so that no two entries of Z are alike."""
    wires = {}
    for index in range(count):
        way = np.array([np.cos(index), np.sin(index), 0.1 * index])
        wires[f"w{index}"] = ax.Wire([0.15 * way, (length + index) * way], 1e-3)
    ports = {f"p{name}": (name, "bus") for name in wires}
    structure = ax.Structure(wires | {"bus": ax.Sphere(0.1)}, ports, angle=30)
    return ax.solve(structure, MEDIUM, BAND, method=ax.Galerkin(4, n_panels=20), **options)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_touchstone_of_several_ports(count):
    ds = booms(count, outputs="impedance")
    # Lopsided, so that a transposed matrix would show.
    ds.impedance_matrix.loc[{"driven_port": "pw0", "open_port": "pw1"}] *= 2
    ax.export(ds, f"a.s{count}p")
    network = skrf.Network(f"a.s{count}p")
    expected = ds.impedance_matrix.transpose("frequency", "open_port", "driven_port").conj()
    assert_allclose(network.z, expected, rtol=1e-6)
    assert network.port_names == ds.port.values.tolist()
    back = ax.read_measurement(f"a.s{count}p", port=2)
    assert_allclose(back.impedance, ds.impedance.sel(port="pw1"), rtol=1e-6)
    assert back.synthetic == "true"


def test_the_suffix_must_suit_the_ports(spectrum):
    ds = booms(2, outputs="impedance")
    for result, name, words in [
        (ds, "a.s1p", ".s2p"),
        (ds, "a.s3p", ".s2p"),
        (spectrum, "a.s2p", ".s1p"),
    ]:
        with pytest.raises(ax.InputError, match=words):
            ax.export(result, name)
    ax.export(ds.sel(port="pw1"), "a.s1p")
    assert_allclose(ax.read_measurement("a.s1p").impedance, ds.impedance.sel(port="pw1"))


def test_a_structures_table_has_a_row_for_each_port_and_frequency():
    ds = booms(2)
    ax.export(ds, "a.csv")
    assert len(pd.read_csv("a.csv")) == 6
    assert_allclose(
        ax.read_measurement("a.csv", port="pw1").impedance, ds.impedance.sel(port="pw1")
    )
    ax.export(ds, "h.csv", variables=["effective_length"])
    assert len(pd.read_csv("h.csv")) == 18


def test_structures_in_a_catalog():
    catalog = ax.Catalog("runs")
    results = {"short": booms(2), "long": booms(2, 2.0), "one": booms(1)}
    for name, ds in results.items():
        catalog.add(ds, name)
    catalog.add(results["short"].sel(port="pw1", frequency=2e6), "slice")
    assert len(catalog.search(antenna="structure", angle=30, azimuth=0, n_panels=20)) == 4
    assert catalog.verify(rerun=True).empty
    for names in (["short", "long"], ["short", "one"]):
        both = catalog[names]
        for name in names:
            part = both.impedance.sel(run=name, port="pw0")
            assert_allclose(part, np.atleast_2d(results[name].impedance.T)[0])


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("impedance_magnitude", "ohm"),
        ("impedance_magnitude", "1"),
        ("impedance_phase", "degree"),
        ("resistance", "ohm"),
        ("reactance", "ohm"),
    ],
)
@pytest.mark.parametrize("convention", ["physics", "engineering"])
def test_one_measured_part_reads_back_and_is_cataloged(spectrum, name, units, convention):
    values = ("frequency", [10.0, 20, 30, 40], {"units": units})
    ds = xr.Dataset({name: values}, {"frequency": spectrum.frequency.variable})
    ds.attrs["time_convention"] = spectrum.time_convention
    ax.export(ax.to_convention(ds, convention), "a.csv")
    back = ax.read_measurement("a.csv")
    assert back[name].values.tolist() == [10, 20, 30, 40] and back[name].units == units

    catalog = ax.Catalog("runs")
    keys = [catalog.add("a.csv"), catalog.add(spectrum)]
    assert catalog.search(kind="measurement")["dimensions"].item() == "frequency: 4"
    if units == "1":
        with pytest.raises(ax.InputError, match="units"):
            catalog[keys]
    else:
        assert catalog[keys][name].notnull().all()


def test_a_fit_as_one_row_a_sweep(cli):
    plasma = ax.ColdPlasma(
        xr.DataArray([1e11, 2e11], {"altitude": [2e5, 3e5]}), 5e-5, collision_frequency=1e5
    )
    probe = ax.preset("delta-probe")
    made = ax.solve(probe, plasma, np.linspace(1e6, 8e6, 40), outputs="impedance")
    ax.save(ax.fit(made, probe, ax.ColdPlasma(1e10, 5e-5, collision_frequency=1e5)), "fit.nc")
    cli("export", "fit.nc", "-o", "fit.csv", "--per-sweep")
    table = pd.read_csv("fit.csv")
    assert table["altitude (m)"].tolist() == [2e5, 3e5]
    assert_allclose(table["electron_density (m-3)"], [1e11, 2e11], rtol=1e-4)
    assert {"trusted", "electron_density_std (m-3)", "n_outliers"} <= set(table)
    assert "synthetic" in table.caveat[0]


def test_a_caveat_names_what_it_is_about():
    """The fit stands in for one to a real spectrum, once its mark is taken off."""
    fit = ax.load(DATA / "fit-0.2.0.nc")
    for owner in (fit, *fit.variables.values()):
        owner.attrs.pop("synthetic", None)
    ax.export(fit, "fit.csv")
    (caveat,) = set(pd.read_csv("fit.csv").caveat)
    named = caveat.partition("only ")[2].split(", ")
    assert {"impedance_real", "impedance_model_imag"} <= set(named) and "measured" not in caveat
    assert ax.read_measurement("fit.csv").synthetic == "true"
    ax.export(fit, "data.csv", variables=["impedance_measured"])
    assert "caveat" not in pd.read_csv("data.csv")


def test_combined_entries_each_have_their_own_caveat(spectrum):
    catalog = ax.Catalog("runs")
    catalog.add(spectrum, "model")
    measured = xr.Dataset({"impedance": spectrum.impedance.reset_coords(drop=True)})
    catalog.add(measured.assign_attrs(time_convention=spectrum.time_convention), "real")
    catalog.add(ax.examples()["synthetic-spectrum"], "made up")
    ax.export(catalog[["model", "real", "made up"]], "a.csv")
    caveats = pd.read_csv("a.csv").fillna({"caveat": ""}).groupby("run").caveat.unique()
    assert caveats.map(list).to_dict() == {
        "model": ["synthetic: computed by antxr and not measured"],
        "real": [""],
        "made up": ["synthetic data"],
    }
