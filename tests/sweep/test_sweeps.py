"""The sweep rule, units, the Dataset's layout and its flags."""

import dataclasses
import warnings

import astropy.units
import numpy as np
import pint
import pytest
import xarray as xr
from helpers import impedance, run_python
from numpy.testing import assert_allclose

import antxr as ax
from antxr._units import EVERYDAY

ROD, VACUUM = ax.Rod(10, 1e-3), ax.Medium()
SWEPT = {
    "half_length": [2, 1],
    "radius": [1e-3, 2e-3],
    "gap": [0.01, 0.02],
    "angle": [50, 10],
    "sheath": [0.01, 0],
    "sheath_resistance": [1e4, np.inf],
    "shunt_capacitance": [1e-12, 0],
    "electron_density": [1e11, 1e9],
    "magnetic_field": [5e-5, 0],
    "collision_frequency": [1e4, 0],
    "ion_collision_frequency": [1e3, 0],
    "n_segments": [6, 9],
    "segmentation": ["graded", "uniform"],
    "voltage": [1, 2j],
    "frequency": [2e5, 1e5],
}


def solved(values, method):
    if np.all(np.equal(values["sheath"], 0)):  # no sheath has no resistance
        values = values | {"sheath_resistance": None}

    def made(kind):
        return kind(**{name: values[name] for name in kind.parameter_names() if name in values})

    options = {"method": made(method), "voltage": values["voltage"], "n_samples": 8}
    return ax.solve(made(ax.Dipole), made(ax.ColdPlasma), values["frequency"], **options)


@pytest.mark.parametrize("method", [ax.Collocation, ax.Galerkin])
@pytest.mark.parametrize("name", SWEPT)
def test_every_parameter_sweeps(name, method):
    first = {key: values[0] for key, values in SWEPT.items()}
    swept = solved(first | {name: SWEPT[name]}, method)
    assert swept.impedance.dims == (name,)
    assert swept[name].values.tolist() == SWEPT[name]
    for index, value in enumerate(SWEPT[name]):
        single = solved(first | {name: value}, method)
        for variable in ("impedance", "sigma", "potential", "current", "z", "r_phi_real"):
            point = swept.isel({name: index})[variable]
            assert_allclose(
                point, single[variable], rtol=1e-9, atol=1e-14 * abs(point).max().item()
            )


def test_meshes_of_different_sizes_share_a_dataset_whole(study):
    assert study.impedance.dims == ("epsilon", "eta", "n_segments", "segmentation")
    point = study.sel(epsilon=1, eta=-1, n_segments=6, segmentation="cubic(1.5, 0.5)")
    alone = ax.solve(ROD, ax.Medium(1, -1), 1e5, method=ax.Collocation(6, "cubic"))
    assert_allclose(point.segment_sigma[:6], alone.segment_sigma)
    assert_allclose(point.segment_edge[:7], alone.segment_edge)
    assert point.segment_sigma[6:].isnull().all() and point.segment_edge[7:].isnull().all()


def test_a_list_of_one_is_a_dimension_and_a_number_is_not():
    ds = ax.solve(ROD, ax.Medium(eta=[2]), 1e5)
    assert ds.impedance.dims == ("eta",)
    assert ds.frequency.dims == () and ds.mu.dims == ("eta",)


def test_mu_stands_for_a_hyperbolic_eta():
    ds = ax.solve(ROD, ax.Medium([1, -2], mu=[0.1, 2]), 1e5)
    assert_allclose(ds.eta, [[-100, -0.25], [200, 0.5]])
    assert_allclose(ds.impedance[0, 0], impedance(ROD, ax.Medium(1, -100)))


def test_data_arrays_go_in_step_and_keep_their_labels():
    altitude = {"altitude": ("altitude", [100, 200], {"units": "km"})}
    density = xr.DataArray([1e4, 1e5], altitude, attrs={"units": "cm-3"})
    ds = ax.solve(ROD, ax.ColdPlasma(density, xr.DataArray([5e-5, 4e-5], altitude)), [1e5, 2e5])
    assert ds.impedance.dims == ("altitude", "frequency")
    assert ds.altitude.units == "km"
    assert_allclose(ds.impedance[1, 0], impedance(ROD, ax.ColdPlasma(1e11, 4e-5)))


def test_data_arrays_on_different_grids_are_refused():
    density, field = (xr.DataArray([1, 2], {"altitude": grid}) for grid in ([1, 2], [1, 3]))
    with pytest.raises(ax.InputError, match="different grids"):
        ax.solve(ROD, ax.ColdPlasma(density, field), 1e5)


def test_z_gives_way_to_z_norm_when_the_length_is_swept():
    fixed, swept = (ax.solve(ax.Rod(each, 1e-3), VACUUM, 1e5, n_samples=4) for each in (2, [2, 4]))
    assert fixed.sigma.dims == ("z",) and swept.sigma.dims == ("half_length", "z_norm")
    assert_allclose(fixed.z, [-1.5, -0.5, 0.5, 1.5])
    assert_allclose(swept.z, [fixed.z, 4 * fixed.z_norm])


@pytest.mark.parametrize(
    "frequency",
    [
        "100 kHz",
        "0.1MHz",
        "1e5",
        pint.get_application_registry().Quantity(100, "kHz"),
        0.1 * astropy.units.MHz,
        xr.DataArray(100, attrs={"units": "kHz"}),
    ],
)
def test_units_are_converted(frequency):
    assert ax.solve(ROD, VACUUM, frequency).frequency == 1e5


def test_every_variable_is_described_and_impedance_only_is_a_subset():
    plasma = ax.ColdPlasma(1e9, 5e-5)
    full, short = (ax.solve(ROD, plasma, 1e5, outputs=each) for each in ("all", "impedance"))
    assert set(full) - set(short) == {
        *("charge", "r_phi_real", "r_phi_imag", "condition_number", "sigma", "sigma_theory"),
        *("potential", "current", "segment_sigma", "segment_edge", "power"),
    }
    for name in short:
        assert_allclose(short[name], full[name], rtol=1e-7)
    for name, variable in full.variables.items():
        assert variable.attrs["long_name"]
        assert "units" in variable.attrs or name in ("quality_flag", "segmentation")
    xr.testing.assert_allclose(
        ax.closed_form(ROD, plasma, 1e5).variable, full.impedance_theory.variable
    )


@pytest.mark.parametrize(
    ("bit", "words", "call"),
    [
        (1, "singular_medium", {"medium": ax.Medium([1, 0], 1)}),
        (1, "singular_medium", {"medium": ax.Medium(1, [1, np.inf])}),
        (1, "singular", {"antenna": ax.Rod(10, 1e-3, angle=[0, 45]), "medium": ax.Medium(1, -1)}),
        (2, "no_mesh", {"method": ax.Collocation([5, 4], "cubic")}),
        (4, r"\|b\| > 0.1 of its length", {"antenna": ax.Rod(10, [0.9, 1.1])}),
        (8, r"under 2\|b\|", {"antenna": ax.Rod(10, 0.1), "method": ax.Collocation([99, 101])}),
        (16, "electrical_length > 0.3", {"frequency": [1.4e6, 1.5e6]}),
        (
            32,
            "discretization_error > 0.01",
            {"antenna": ax.Dipole(10, 0.01), "method": ax.Galerkin([32, 4])},
        ),
    ],
)
def test_a_bad_point_is_flagged_and_counted_in_one_warning(bit, words, call):
    with pytest.warns(ax.ValidityWarning, match=f"1 of 2 points.*{words}") as caught:
        ds = ax.solve(**{"antenna": ROD, "medium": VACUUM, "frequency": 1e5} | call)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert ds.quality_flag.values.tolist() == [0, bit]
    assert ds.impedance.notnull().values.tolist() == [True, bit > 2]
    assert bit in ds.quality_flag.flag_masks


def test_a_sound_result_does_not_warn():
    with warnings.catch_warnings(action="error"):
        assert ax.flag_summary(ax.solve(ROD, VACUUM, 1e5)) is None


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ax.Rod(0, 1e-3), "half_length = 0.*positive"),
        (lambda: ax.Rod(1, -1e-3), "radius = -0.001.*positive"),
        (lambda: ax.Rod(np.inf, 1e-3), "finite"),
        (lambda: ax.Rod(1, [0.1, 1]), "radius = 1 m must be below half_length"),
        (lambda: ax.Dipole(1, 1e-3, gap=2), "gap"),
        (lambda: ax.Monopole(1, 1e-3, sheath=-1), "sheath"),
        (lambda: ax.Rod("10 kHz", 1e-3), "same kind as m"),
        (lambda: ax.Rod("1,5 m", 1e-3), "decimal point"),
        (lambda: ax.Rod(True, 1e-3), "not a number"),
        (lambda: ax.Medium(1 - 0.1j), "gain.*time convention"),
        (lambda: ax.Medium(1, -1, mu=1), "eta or mu"),
        (lambda: ax.Medium([]), "empty"),
        (lambda: ax.Medium([1, 2, 1]), "repeats"),
        (lambda: ax.Medium(np.nan), "epsilon"),
        (lambda: ax.Collocation(2.5), "whole number"),
        (lambda: ax.Galerkin(10**6), "1 to 2000"),
        (lambda: ax.Galerkin(segmentation="cubik"), "Choose from.*cubic"),
        (lambda: ax.ColdPlasma("1e5 cm", 0), "same kind"),
        (lambda: ax.solve(ROD, VACUUM, np.nan), "frequency"),
        (lambda: ax.solve(ROD, VACUUM, "1e5 rad/s"), "same kind as Hz"),
        (lambda: ax.solve(ROD, VACUUM, range(1, 10**12)), "above the limit"),
        (lambda: ax.solve(VACUUM, ROD, 1e5), "antenna"),
        (lambda: ax.solve(ROD, VACUUM, 1e5, outputs="impedence"), "Did you mean 'impedance'"),
        (lambda: ax.solve(ROD, ax.Medium(range(1, 10**5)), range(1, 10**5)), "TB.*chunks="),
    ],
)
def test_wrong_input_is_refused_by_name(make, words):
    with pytest.raises(ax.InputError, match=words):
        make()


def test_descriptions_are_frozen_and_copy_their_input():
    radii = np.array([1e-3, 2e-3])
    rod = ax.Rod(10, radii)
    radii[0] = 100
    assert rod == ax.Rod(10, ["1 mm", "2 mm"])
    with pytest.raises(dataclasses.FrozenInstanceError):
        rod.radius = 1


def test_progress_counts_to_the_end():
    calls = []
    impedance(ROD, VACUUM, range(1, 50_001), progress=lambda *counts: calls.append(counts))
    assert len(calls) > 1 and calls == sorted(calls) and calls[-1] == (50_000, 50_000)


def test_conventions_conjugate_relabel_and_are_idempotent(study):
    engineering = ax.to_convention(study, "engineering")
    assert engineering.time_convention == "exp(+j*omega*t)"
    for name in ("impedance", "sigma", "epsilon"):
        assert_allclose(engineering[name], study[name].values.conj())
    xr.testing.assert_identical(ax.to_convention(engineering, "engineering"), engineering)
    xr.testing.assert_identical(ax.to_convention(engineering, "physics"), study)


def test_import_and_a_plain_solve_load_nothing_optional():
    code = "import sys, antxr as ax; ax.solve(ax.Rod(1, .001), ax.Medium(), 1); print(*sys.modules)"
    heavy = "bokeh cdflib dask h5py holoviews matplotlib numba panel pint PyIRI pymsis skrf "
    heavy += "trimesh typer"
    assert not set(run_python(code).split()) & set(heavy.split())


def test_everyday_units_agree_with_pint():
    for target, factors in EVERYDAY.items():
        for unit, factor in factors.items():
            exact = (
                pint.get_application_registry().Quantity(1, unit).m_as(target.replace("-", "^-"))
            )
            assert factor == pytest.approx(exact, rel=1e-14, abs=0)
