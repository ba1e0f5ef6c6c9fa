"""`combine(by=...)` against one `solve` over the same lists."""

from inspect import unwrap
from itertools import product

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots

BAND = [1e6, 2e6]


def rod(epsilon=1, mu=0.5, n_segments=4, segmentation="uniform", **options):
    method = ax.Collocation(n_segments, segmentation)
    options = {"frequency": 1e5, "n_samples": 6} | options
    return ax.solve(ax.Rod(1, 1e-3), ax.Medium(epsilon, mu=mu), method=method, **options)


def tensor(epsilon=1, eta=-100):
    return ax.solve(ax.Dipole(1, 1e-3), ax.Medium(epsilon, eta), BAND, outputs="impedance")


def dipole(half_length=1, radius=1e-3, electron_density=1e11, frequency=BAND):
    plasma = ax.ColdPlasma(electron_density, 5e-5, collision_frequency=1e4)
    antenna = ax.Dipole(half_length, radius)
    return ax.solve(antenna, plasma, frequency, method=ax.Galerkin(4), n_samples=4)


def warm(electron_temperature):
    plasma = ax.WarmPlasma(5e6, 0, electron_temperature)
    return ax.solve(ax.Dipole(20, 1e-3), plasma, 3e4, method=ax.Galerkin(4), outputs="impedance")


def booms(angle=0, n_segments=2, length=1):
    wires = {
        name: ax.Wire([0.1 * way, length * way], 1e-3)
        for name, way in zip("abc", np.eye(3), strict=True)
    }
    structure = ax.Structure(wires, {"x": ("a", "c"), "y": ("b", "c")}, angle=angle)
    return ax.solve(structure, ax.Medium(2, -3 + 0.1j), BAND, method=ax.Galerkin(n_segments))


def combined(tmp_path, results, by):
    catalog = ax.Catalog(tmp_path / "runs")
    for number, ds in enumerate(results):
        catalog.add(ds, f"run {number}")
    return catalog.combine(catalog.search(), by=by)


def each_point(solve, lists):
    points = list(product(*lists.values()))
    return [solve(**dict(zip(lists, point, strict=True))) for point in reversed(points)]


def assert_as_solved(ds, solved):
    xr.testing.assert_allclose(ds, solved, rtol=1e-9, atol=1e-20)
    for name, each in solved.variables.items():
        assert (ds[name].dims, ds[name].dtype.kind) == (each.dims, each.dtype.kind), name
        np.testing.assert_equal(ds[name].attrs, each.attrs)
    unstamped = {"history": "", "date_created": ""}
    assert ds.attrs | unstamped == solved.attrs | unstamped


STUDIES = {
    "the paper's": (
        rod,
        {"mu": [0.5, 2], "segmentation": ["graded", "uniform"], "n_segments": [3, 6]},
    ),
    "eta follows": (rod, {"epsilon": [1, 2]}),
    "mu follows": (tensor, {"epsilon": [1, 2]}),
    "isotropic": (lambda epsilon: tensor(epsilon, None), {"epsilon": [1, 2]}),
    "complex": (tensor, {"epsilon": [1, 1 + 0.5j], "eta": [-2 + 0.1j, 3]}),
    "lengths": (dipole, {"half_length": [1, 2], "electron_density": [1e10, 1e11]}),
    "the gap follows": (dipole, {"radius": [1e-3, 2e-3]}),
    "warm": (warm, {"electron_temperature": [1e5, 2e5]}),
    "structures": (booms, {"angle": [0, 40], "n_segments": [2, 3]}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_it_is_what_one_solve_gives(name, tmp_path):
    solve, lists = STUDIES[name]
    ds = combined(tmp_path, each_point(solve, lists), list(lists))
    assert_as_solved(ds, solve(**lists))


def test_runs_that_sweep_a_parameter_are_joined_along_it(tmp_path):
    runs = [
        dipole(frequency=[3e6, 1e6]),
        dipole(frequency=2e6),
        dipole(2, frequency=[1e6, 2e6, 3e6]),
    ]
    ds = combined(tmp_path, runs, ["frequency", "half_length"])
    assert_as_solved(ds, dipole([1, 2], frequency=[1e6, 2e6, 3e6]))


def test_values_that_differ_by_rounding_are_one(tmp_path):
    runs = [rod(0.3), rod(0.1 * 3, n_segments=6)]
    assert combined(tmp_path, runs, ["epsilon", "n_segments"]).impedance.shape == (1, 2)


def test_a_missing_combination_is_nan_and_the_rest_still_verifies(tmp_path):
    ds = combined(tmp_path, [rod(1, 0.5), rod(2, 2)], ["epsilon", "mu"])
    whole = rod([1, 2], [0.5, 2])
    assert ds.impedance.isnull().values.tolist() == [[False, True], [True, False]]
    assert ds.missing_combinations == 2 and ds.quality_flag.dtype == np.int16
    xr.testing.assert_allclose(ds.sigma, whole.sigma.where(ds.impedance.notnull()), atol=1e-20)
    catalog = ax.Catalog(tmp_path / "joined")
    catalog.add(ds, "holes")
    catalog.add(ds.assign(impedance=1.01 * ds.impedance.variable), "wrong")
    assert catalog.verify(rerun=True)["name"].tolist() == ["wrong"]


@pytest.mark.parametrize(
    ("runs", "by", "words"),
    [
        (
            lambda: [rod(), rod(2, n_segments=6)],
            "epsilon",
            r"n_segments \([46] in 'run .', [46] in",
        ),
        (lambda: [rod(), rod(2, frequency=BAND)], "epsilon", "frequency"),
        (lambda: [rod(), rod(2, n_samples=8)], "epsilon", "n_samples"),
        (lambda: [rod(), rod(2, outputs="impedance")], "epsilon", "differ in outputs"),
        (lambda: [rod(), tensor(2)], "epsilon", "differ in antenna"),
        (lambda: [booms(), booms(40, length=2)], "angle", "differ in geometry"),
        (lambda: [rod(), rod().assign_attrs(title="x")], "mu", "both at mu = 0.5.*attribute title"),
        (lambda: [rod([1, 2]), rod([2, 3])], "epsilon", "both at epsilon = 2"),
        (lambda: [tensor(1, 4), tensor(1, -4)], "mu", "both at mu = 0.5. They differ in eta"),
        (lambda: [rod(), rod(2)], ["epsilon", "eta", "mu"], "mu follows"),
        (lambda: [dipole()], "epsilon", "varies along frequency"),
        (lambda: [rod()], "epsilom", "Did you mean 'epsilon'"),
    ],
)
def test_the_error_names_the_difference(tmp_path, runs, by, words):
    with pytest.raises(ax.InputError, match=words):
        combined(tmp_path, runs(), by)


def test_inputs_follow_a_label_as_they_do_in_a_profile(tmp_path):
    density = xr.DataArray(
        [1e10, 1e11], dims="altitude", coords={"altitude": ("altitude", [1e5, 2e5], {"units": "m"})}
    )
    runs = [dipole(electron_density=each) for each in density]
    assert_as_solved(combined(tmp_path, runs, "altitude"), dipole(electron_density=density))


def test_methods_can_be_compared(tmp_path):
    methods = [ax.Collocation(4, "uniform"), ax.Galerkin(4, "uniform")]
    runs = [
        ax.solve(ax.Rod(1, 1e-3), ax.Medium(), 1e5, method=each, n_samples=4) for each in methods
    ]
    ds = combined(tmp_path, runs, "method")
    assert_allclose(
        ds.impedance.sel(method=["collocation", "galerkin"]), [r.impedance for r in runs]
    )
    assert ds.discretization_error.isnull().values.tolist() == [True, False]
    assert (ds.antxr_kind, ds.computed) == ("dataset", "true")


def test_a_parameter_of_one_medium_is_nan_in_the_other(tmp_path):
    cold = ax.solve(
        ax.Dipole(20, 1e-3), ax.ColdPlasma(5e6, 0), 3e4, method=ax.Galerkin(4), outputs="impedance"
    )
    ds = combined(tmp_path, [warm(1e5), cold], "medium")
    assert_allclose(
        ds.electron_temperature.sel(medium=["cold_plasma", "warm_plasma"]), [np.nan, 1e5]
    )


def test_the_last_ions_fraction_follows(tmp_path):
    def solve(share):
        plasma = ax.ColdPlasma(1e11, 5e-5, ions={"H+": share, "O+": 1 - share})
        return ax.solve(ax.Dipole(1, 1e-3), plasma, 1e4, outputs="impedance")

    ds = combined(tmp_path, [solve(0.5), solve(0.1)], "ion_fraction_H")
    assert_allclose(ds.ion_fraction_O, [0.9, 0.5])
    assert_allclose(ds.impedance, [solve(0.1).impedance, solve(0.5).impedance])


def test_measurements_are_joined_over_time_in_one_convention(tmp_path):
    first = ax.read_measurement(ax.examples()["synthetic-spectrum"])
    times = np.array(["2020-03-20T12:00", "2020-03-20T11:00"], "M8[ns]")
    runs = [first, ax.to_convention(first, "engineering")]
    runs = [ds.assign_coords(time=time) for ds, time in zip(runs, times, strict=True)]
    ds = combined(tmp_path, runs, "time")
    assert list(ds.time.values) == sorted(times)
    assert_allclose(ds.impedance, [first.impedance] * 2)
    assert (ds.antxr_kind, ds.synthetic) == ("measurement", "true")


def test_from_the_shell(cli):
    catalog = ax.Catalog("runs")
    for ds in (rod(1), rod(2), rod(2, 2), rod(3, n_segments=6)):
        catalog.add(ds)
    arguments = ("catalog", "combine", "runs", "--by", "epsilon,mu", "-o", "all.nc")
    assert "n_segments" in cli(*arguments, status=2)
    assert "1 of its points" in cli(*arguments, "--where", "n_segments=4,5")
    assert_allclose(ax.load("all.nc").impedance.sel(mu=0.5), rod([1, 2]).impedance)


@pytest.mark.parametrize(
    ("solve", "lists", "x", "n_lines"),
    [
        (tensor, {"eta": [-30, -1, -100]}, "eta", 1),
        (rod, {"mu": [2, 0.1, 0.5]}, "mu", 1),
        (rod, {"epsilon": [1, 2], "n_segments": [6, 3, 4]}, "n_segments", 2),
    ],
)
def test_without_by_the_plot_goes_against_what_differs(tmp_path, solve, lists, x, n_lines):
    runs = [ds.isel(frequency=0, missing_dims="ignore") for ds in each_point(solve, lists)]
    drawing = unwrap(plots.plot)(combined(tmp_path, runs, None))
    expected = solve(**lists).isel(frequency=0, missing_dims="ignore").sortby(x)
    for drawn, wanted in zip(
        drawing.panels, unwrap(plots.lines)(expected, x=x).panels, strict=True
    ):
        assert drawn.x.label == wanted.x.label
        assert len(drawn.layers) == len(wanted.layers) >= n_lines
        for ours, theirs in zip(drawn.layers, wanted.layers, strict=True):
            for column in "xy":
                assert_allclose(ours.columns[column], theirs.columns[column])
