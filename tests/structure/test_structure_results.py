"""A structure is an antenna like the others: sweeps, files, reruns, maps and fits."""

import json

import numpy as np
import pytest
import trimesh
import xarray as xr
from numpy.testing import assert_allclose
from structures import VACUUM, alone, cubesat, solved

import antxr as ax
from antxr._physics.memory import forget
from antxr._solve.structure_view import view_of

QUICK = ax.Galerkin(6, n_panels=60)
PLASMA = ax.ColdPlasma(1e11, 5e-5, collision_frequency=2e4)
BAND = [1e6, 3e6, 5e6]


def two_probes(**options):
    bus = trimesh.creation.box((0.1, 0.1, 0.3))
    conductors = {
        "long": cubesat().conductors["probe"],
        "short": ax.Wire([(0, 0, 0.16), (0, 0, 0.8)], 0.005),
        "bus": ax.Surface(bus.vertices, bus.faces),
    }
    return ax.Structure(conductors, {"x": ("long", "bus"), "z": ("short", "bus")}, **options)


@pytest.fixture(scope="module")
def study():
    return ax.solve(two_probes(angle=[0, 40], sheath=[0, 0.01]), PLASMA, BAND, method=QUICK)


def test_the_layout_with_one_port_and_with_two(study):
    swept = ("angle", "sheath", "frequency")
    assert study.impedance.dims == study.power.dims == (*swept, "port")
    assert study.impedance_matrix.dims == (*swept, "driven_port", "open_port")
    assert study.effective_length.dims == (*swept, "port", "axis")
    assert study.element_sigma.dims == (*swept, "port", "element")
    assert study.element_corners.dims == ("angle", "element", "corner", "axis")
    assert study.quality_flag.dims == swept
    assert json.loads(study.attrs["geometry"])["conductors"]["bus"][0]["type"] == "surface"
    one = solved(cubesat(), n_panels=60)
    assert (one.port.item(), one.impedance.dims) == ("feed", ())
    assert "element_sigma" not in one


def test_a_wires_result_knows_nothing_of_panels():
    assert "n_panels" not in ax.solve(ax.Rod(1, 0.01), VACUUM, 1e6, method=ax.Galerkin(8, "graded"))


@pytest.mark.parametrize(
    "chosen", [{}, {"frequency": 1, "sheath": 1}, {"port": 1, "angle": [1]}], ids=str
)
def test_a_saved_slice_reruns_to_the_same_numbers(study, chosen, tmp_path):
    ax.save(study.isel(chosen), tmp_path / "slice.nc")
    forget()
    again = ax.rerun(ax.load(tmp_path / "slice.nc"))
    for name in ("impedance", "impedance_matrix", "effective_length", "discretization_error"):
        assert_allclose(again[name], study[name].isel(chosen, missing_dims="ignore"), 1e-7, 1e-12)
    assert again.attrs["geometry_checksum"] == study.attrs["geometry_checksum"]


def test_chunks_change_nothing(study):
    structure = two_probes(angle=[0, 40], sheath=[0, 0.01])
    lazy = ax.solve(structure, PLASMA, BAND, method=QUICK, chunks=1)
    xr.testing.assert_allclose(lazy.compute(), study, rtol=1e-7, atol=1e-20)


def test_a_lost_geometry_is_refused(study):
    with pytest.raises(ax.InputError, match="geometry attribute"):
        ax.rerun(study.assign_attrs(geometry="{"))


def test_the_mesh_sweeps_and_converges():
    reports = []
    method = ax.Galerkin([4, 16], ["graded", "cubic"], [200, 400])
    ds = ax.solve(cubesat(), VACUUM, 1e6, method=method, progress=lambda *n: reports.append(n))
    assert reports[-1] == (8, 8)
    assert (ds.quality_flag.sel(n_segments=4, segmentation="cubic") == 2).all()
    graded = ds.sel(segmentation="graded")
    errors = abs(graded.impedance / 16_440j - 1)
    assert (errors < graded.discretization_error).all()
    assert errors[1, 1] < errors[0, 0] / 5
    assert (graded.element_sigma.notnull() == graded.element_area.notnull()).all()


def test_missing_and_singular_points_spoil_only_themselves():
    def along(*values):
        return xr.DataArray(list(values), dims="sample")

    structure = cubesat(angle=along(30, np.nan, 30, 30), sheath=along(0.01, 0.01, np.nan, 0.01))
    ds = ax.solve(structure, ax.Medium(along(2, 2, 2, 0), 3), 1e6, method=QUICK)
    assert (ds.quality_flag[1:] == 1).all()
    assert ds.impedance[1:].isnull().all()
    single = ax.solve(cubesat(angle=30, sheath=0.01), ax.Medium(2, 3), 1e6, method=QUICK)
    assert_allclose(ds.impedance[0], single.impedance)


def test_the_flag_follows_the_error(study):
    assert (((study.quality_flag & 32) > 0) == (study.discretization_error > 0.01)).all()


@pytest.mark.parametrize("axes", ["structure", "field"])
def test_the_map_of_a_sphere_in_any_plane(axes):
    ds = solved(alone(ax.Sphere(0.5), angle=40, azimuth=110), ax.Medium(1, 4), n_panels=200)
    u, v = xr.DataArray([-30.0, 20], dims="u"), xr.DataArray([10.0, 25, 40], dims="v")
    x, y, z = u + 0 * v, v + 0 * u, u / 2 - v
    found = ax.potential_map(ds, x, z, y=y, axes=axes).transpose("u", "v")
    along = (
        z
        if axes == "field"
        else sum(a * b for a, b in zip(view_of(ds).field, (x, y, z), strict=True))
    )
    charge = 1j / (2e6 * np.pi * ds.impedance.item()) / (4 * np.pi * 8.8541878188e-12)
    expected = charge / np.sqrt(4 * (x**2 + y**2 + z**2 - along**2) + along**2)
    assert_allclose(found, expected.transpose("u", "v"), rtol=1e-3)
    assert ax.potential_map(ds, 0.1, 0.2, axes=axes) == pytest.approx(1)


def test_the_map_meets_each_conductors_potential():
    ds = ax.solve(cubesat(), ax.Medium(2, 5j), 1e6, voltage=2, method=ax.Galerkin(16, n_panels=300))
    in_bus, by_bus, in_probe = ax.potential_map(ds, [0, -0.0501, 0.6], 0).values
    assert_allclose(in_probe - in_bus, 2)
    assert_allclose(by_bus, in_bus, rtol=0.05)


def test_the_map_has_cones_from_the_body_and_from_the_tip():
    ds = solved(cubesat(angle=0), ax.Medium(1, -1 + 0.002j), n_segments=16, n_panels=200)
    x = np.linspace(2.5, 4.6, 211)
    slope = abs(ax.potential_map(ds, x, 3).differentiate("x"))
    for low, high, source in ((2.5, 3.5, 3.0), (3.8, 4.6, 4.25)):
        peak = slope.sel(x=slice(low, high))
        assert abs(peak.idxmax() - source) < 0.22
        assert peak.max() > 5 * slope.sel(x=3.65, method="nearest")


def test_the_map_needs_one_port(study):
    point = study.isel(angle=0, sheath=0, frequency=0)
    with pytest.raises(ax.InputError, match="port"):
        ax.potential_map(point, 1, 1)
    inside = ax.potential_map(point.sel(port="z", axis="x", conductor="bus"), 0, [0, 0.5])
    assert_allclose(inside.diff("z"), 1)


def test_a_view_has_the_elements_of_the_charge(study):
    point = study.isel(angle=1, sheath=0, frequency=0, port=0)
    view = view_of(point)
    assert len(view.corners) == point.element_sigma.count()
    assert_allclose(view_of(point[["impedance"]]).corners, view.corners)
    assert_allclose(view.field, [np.sin(np.radians(40)), 0, np.cos(np.radians(40))])
    assert_allclose([view.physical_axes[name] for name in "xz"], [(1, 0, 0), (0, 0, 1)])
    assert view_of(study).field is None


def test_a_sheath_that_reaches_a_body_along_a_wire_is_flagged():
    conductors = {
        "wire": ax.Wire([(0.06, 0, -0.1), (0.06, 0, 0.1)], 5e-4),
        "bus": ax.Box((0.1,) * 3),
    }
    structure = ax.Structure(conductors, {"feed": ("wire", "bus")}, sheath=[0, 0.005, 0.015])
    ds = ax.solve(structure, VACUUM, 1e6, method=QUICK)
    assert (ds.quality_flag & 4).values.tolist() == [0, 0, 4]


def test_a_fit_finds_the_density_on_a_chosen_port():
    structure, band = two_probes(angle=40, sheath=0.01), np.linspace(2.5e6, 5e6, 40)
    truth = ax.solve(structure, PLASMA, band, method=ax.Galerkin(12, n_panels=120))
    guess = ax.ColdPlasma(2e11, 5e-5, collision_frequency=2e4)
    result = ax.fit(truth.sel(port="z")[["impedance"]], structure, guess, port="z", method=QUICK)
    assert_allclose(result.electron_density, 1e11, rtol=0.01)


def forest(n_wires):
    """A short probe beside a grounded row of wires, most of them short too."""
    lengths = np.where(np.arange(n_wires - 1) % 50, 0.01, 1)
    row = [ax.Wire([(n / 10, 0, 0), (n / 10, 0, top)], 1e-4) for n, top in enumerate(lengths)]
    probe = ax.Wire([(0, 0.1, 0), (0, 0.1, 0.01)], 1e-4)
    return ax.Structure({"probe": probe, "row": row}, {"feed": ("probe", "row")})


@pytest.mark.slow
def test_too_many_wires_for_the_default_mesh_get_segments_by_length():
    ds = ax.solve(forest(250), VACUUM, 1e3)
    assert (ds.segmentation.item(), ds.n_segments.item()) == ("by_length", 32)
    assert (ds.element_conductor == "probe").sum() == 32
    assert (ds.element_conductor == "row").sum() == 5 * 32 + 244 * 4
    even = solved(forest(250), frequency=1e3, n_segments=10)
    assert abs(ds.impedance / even.impedance - 1) < even.discretization_error
    assert ds.quality_flag == 0
    assert_allclose(ax.rerun(ds).impedance, ds.impedance, rtol=1e-9)
    assert len(view_of(forest(250)).corners) == ds.sizes["element"]


def test_a_mesh_that_fits_or_that_was_asked_for_is_not_changed():
    assert len(view_of(forest(187)).corners) == 187 * 32
    with pytest.raises(ax.InputError, match=r"10,000 elements.*'by_length'"):
        solved(forest(250), n_segments=40)
