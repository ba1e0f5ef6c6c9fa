"""Datasets that users have edited, sliced and rebuilt, at each function that takes one."""

import csv
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import skrf
import xarray as xr
from numpy.testing import assert_allclose

import antxr as ax

pytestmark = pytest.mark.usefixtures("in_tmp")


@pytest.fixture(scope="module")
def result():
    return ax.Recipe.read("rocket-probe").solve()


def in_units(ds, name, unit, size):
    changed = {name: (ds[name].dims, ds[name].values / size, ds[name].attrs | {"units": unit})}
    return ds.assign_coords(changed) if name in ds.coords else ds.assign(changed)


def test_other_units_are_converted(result):
    one = result.sel(angle=45)
    edited = in_units(in_units(one, "frequency", "MHz", 1e6), "impedance", "kohm", 1e3)
    ax.export(edited, "a.s1p")
    network = skrf.Network("a.s1p")
    assert_allclose(network.f, one.frequency)
    assert_allclose(network.z[:, 0, 0], one.impedance.conj(), rtol=1e-7)
    assert_allclose(ax.rerun(edited).impedance, one.impedance, rtol=1e-8)
    assert ax.compare(one, edited).rms_relative_residual < 1e-12
    fit = ax.fit(
        edited, ax.preset("delta-probe", angle=45), ax.Recipe.read("rocket-probe").medium()
    )
    assert_allclose(fit.electron_density, 1e11, rtol=1e-4)

    catalog = ax.Catalog("catalog")
    catalog.add(edited, "edited")
    catalog.add(one, "plain")
    assert len(catalog.search(frequency="2 MHz")) == 2 and catalog.search(frequency=2).empty
    assert catalog.verify(rerun=True).empty
    both = catalog[["edited", "plain"]].impedance
    assert_allclose(abs(both).max("frequency"), float(abs(one.impedance).max()))


def test_a_unit_of_another_kind_is_refused(result):
    with pytest.raises(ax.InputError, match="impedance is given in 'S'"):
        ax.export(in_units(result.sel(angle=0), "impedance", "S", 1), "a.s1p")


def test_an_unknown_convention_is_never_guessed(result):
    bare = result.sel(angle=45).impedance.to_dataset()
    with pytest.raises(ax.InputError, match="time_convention"):
        ax.export(bare, "z.s1p")
    ax.export(bare, "z.csv")
    assert set(pd.read_csv("z.csv").time_convention) == {"unknown"}
    with pytest.raises(ax.MissingHintError, match="convention"):
        ax.read_measurement("z.csv")
    back = ax.read_measurement("z.csv", convention="physics")
    assert_allclose(back.impedance, bare.impedance)
    assert back.synthetic == "true"


def test_a_closed_form_carries_its_own_convention():
    theory = ax.closed_form(ax.Rod(10, 1e-3), ax.Medium(), [1e5, 2e5])
    ax.export(theory.to_dataset(name="impedance"), "z.s1p")
    assert_allclose(ax.read_measurement("z.s1p").impedance, theory)


def test_a_phase_and_a_reactance_change_sign_with_the_convention():
    parts = {"impedance_phase": 30.0, "reactance": 5.0, "resistance": 2.0}
    ds = xr.Dataset(parts, attrs={"time_convention": "exp(-i*omega*t)"})
    assert ax.to_convention(ds, "engineering").to_dataarray().values.tolist() == [-30, -5, 2]


def test_combined_runs_are_exported_as_synthetic(result):
    catalog = ax.Catalog("catalog")
    keys = [catalog.add(result.sel(angle=angle)) for angle in (0, 45)]
    ax.export(catalog[keys], "both.csv")
    assert ax.read_measurement("both.csv").synthetic == "true"


def test_a_synthetic_profile_makes_a_synthetic_result():
    Path("p.csv").write_text("# synthetic\nalt (km),Ne (m^-3)\n100,1e10\n200,1e11\n")
    profile, probe = ax.read_profile("p.csv"), ax.preset("delta-probe")
    for plasma in (
        ax.ColdPlasma.from_profile(profile, magnetic_field=5e-5),
        ax.ColdPlasma(profile.electron_density, 5e-5),
    ):
        ds = ax.solve(probe, plasma, 1e6, n_samples=4)
        assert ds.synthetic == ax.rerun(ds).synthetic == "true"
        assert ax.closed_form(probe, plasma, 1e6).synthetic == "true"
        assert ax.potential_map(ds.isel(altitude=0), 1, 1).synthetic == "true"
    assert "synthetic" not in ax.solve(probe, ax.ColdPlasma(1e10, 5e-5), 1e6).attrs


def test_rerun_refuses_to_forget_an_input():
    heights = {"altitude": [1e5, 2e5]}
    oxygen = xr.DataArray([0.9, 0.5], heights)
    plasma = ax.ColdPlasma(1e10, 5e-5, ions={"O+": oxygen, "H+": 1 - oxygen})
    ds = ax.solve(ax.Dipole(10, 1e-3), plasma, 1e4, outputs="impedance")
    with pytest.raises(ax.InputError, match="lost its ion_fraction_O"):
        ax.rerun(ds.drop_vars(["ion_fraction_O", "ion_fraction_H"]))


def test_rerun_of_a_stacked_result(result):
    stacked = result.stack(point=["angle", "frequency"]).isel(point=slice(None, None, 97))
    xr.testing.assert_allclose(ax.rerun(stacked), stacked)


@pytest.fixture(scope="module")
def flagged():
    """One point with flag 16 alone, and one with none."""
    ds = ax.solve(ax.Dipole(10, 1e-3), ax.Medium(), [1e6, 2e6], outputs="impedance")
    assert ds.quality_flag.values.tolist() == [0, 16]
    return ds


def test_half_a_flag_is_not_another_flag(flagged):
    for edited in (
        flagged.mean("frequency", keep_attrs=True),
        flagged[["quality_flag"]].mean("frequency"),
        flagged.interp(frequency=[1.5e6]),
        flagged.interp(frequency=[1.2e6]),
    ):
        summary = ax.flag_summary(edited)
        assert "1 blended" in summary and "short_segments" not in summary
    assert ax.flag_summary(flagged.where(flagged.quality_flag == 0)) is None
    for drop in (False, True):
        kept = flagged.where(flagged.frequency > 1.5e6, drop=drop)
        assert "1 not_quasi_static" in ax.flag_summary(kept)


@pytest.mark.slow
def test_edited_flags_pass_the_cf_checker(result):
    masked = result.where(result.quality_flag == 0)
    ax.save(masked, "where.nc")
    xr.testing.assert_identical(ax.load("where.nc"), masked)
    ax.save(result.mean("angle", keep_attrs=True), "mean.nc")
    ax.save(result.interp(angle=[22.5]), "interp.nc")
    checker = Path(sys.executable).with_name("compliance-checker")
    command = [checker, "--test=cf:1.11", "where.nc", "mean.nc", "interp.nc"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.count("All tests passed") == 3, done.stdout + done.stderr


@pytest.mark.parametrize("name", ["a\r=4+4", "a\n=4+4", "a;=4+4", "a\t@x", "\r-1", "a\r\nb"])
def test_a_name_is_one_cell_and_no_formula(spectrum, name):
    ax.export(spectrum.expand_dims(case=[name]), "a.csv")
    with Path("a.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["case"].replace("'", "") for row in rows] == [name] * 4
    pieces = rows[0]["case"].replace(";", "\n").replace("\t", "\n").splitlines()
    assert not any(piece.startswith(("=", "@", "-")) for piece in pieces)
