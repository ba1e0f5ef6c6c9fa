"""Structures against reference values, closed forms, the straight antennas and symmetries."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
import xarray as xr
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from scipy.special import elliprf
from structures import (
    CASES,
    HYPERBOLIC,
    VACUUM,
    alone,
    capacitance,
    cubesat,
    error_of,
    medium_of,
    solved,
    structure_of,
)

import antxr as ax

EACH_CASE = pytest.mark.parametrize(
    "case", CASES, ids=[f"{case['name']} {case['epsilon']} {case['eta']}" for case in CASES]
)


def random_media(seed, count, largest=2):
    """Half of them lossless, with every pair of signs."""
    rng = np.random.default_rng(seed)
    sizes = 10 ** rng.uniform(0, largest, (2, count))
    losses = 10 ** rng.uniform(-4, 0, (2, count)) * (np.arange(count) % 2)
    return sizes * (rng.choice([-1, 1], (2, count)) + 1j * losses)


def in_step(epsilon, eta):
    return ax.Medium(xr.DataArray(epsilon, dims="case"), xr.DataArray(eta, dims="case"))


def two_arms(upper, lower, radius=1e-3, **options):
    conductors = {"upper": ax.Wire(upper, radius), "lower": ax.Wire(lower, radius)}
    return ax.Structure(conductors, {"feed": ("upper", "lower")}, **options)


@EACH_CASE
def test_reference_values_on_a_fine_mesh(case):
    ds = solved(structure_of(case), medium_of(case), n_segments=48, n_panels=900)
    assert error_of(case, ds) < case["within"]


@EACH_CASE
def test_reference_values_at_the_defaults(case):
    ds = solved(structure_of(case), medium_of(case))
    assert error_of(case, ds) < case["within"] + ds.discretization_error
    if abs(complex(*case["eta"]) / complex(*case["epsilon"])) < 10:
        assert ds.discretization_error < 0.02


@pytest.mark.parametrize(
    ("part", "exact"),
    [
        (ax.Box((1, 1, 1)), 0.660678),
        (ax.Plate([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]), 0.366787),
        (ax.Sphere(2, (1, 2, 3)), 2),
        (ax.Cylinder((0, 0, 0), (1e-6, 1e-6, 0), 1), 2 / np.pi),
    ],
    ids=["cube", "plate", "sphere", "disc"],
)
def test_exact_capacitances(part, exact):
    ds = solved(alone(part))
    assert abs(capacitance(ds) / exact - 1) < min(1e-3, ds.discretization_error)


def test_a_polygon_of_any_shape():
    turns = np.arange(24) * np.pi / 12
    radius = np.sqrt(np.pi / 12 / np.sin(np.pi / 12))  # for the area of the unit disc
    disc = solved(
        alone(ax.Plate(radius * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])))
    )
    assert_allclose(capacitance(disc), 2 / np.pi, rtol=2e-3)
    bent = solved(
        alone(ax.Plate([(x, y, 0) for x, y in [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]]))
    )
    halves = [[(0, 0), (2, 0), (2, 1), (0, 1)], [(0, 1), (1, 1), (1, 2), (0, 2)]]
    joined = solved(alone(*(ax.Plate([(x, y, 0) for x, y in half]) for half in halves)))
    assert abs(bent.impedance / joined.impedance - 1) < bent.discretization_error < 0.01


@pytest.mark.parametrize("seed", range(3))
def test_ellipsoids_in_random_media(seed):
    rng = np.random.default_rng(seed)
    axes, angle, azimuth = rng.uniform(0.5, 1.5, 3), rng.uniform(0, 180), rng.uniform(0, 360)
    ball = trimesh.creation.icosphere(4)
    turn = Rotation.from_euler("yz", [angle, azimuth], degrees=True)
    body = ax.Surface(turn.apply(ball.vertices * axes), ball.faces)
    epsilon, eta = random_media(seed, 6, largest=1.5)
    ds = solved(alone(body, angle=angle, azimuth=azimuth), in_step(epsilon, eta))
    # A trace of loss picks the branches.
    alpha = np.sqrt(eta + 1e-9j) / np.sqrt(epsilon + 1e-9j)
    squares = np.outer(axes**2, alpha) / [alpha**0, alpha**0, alpha**2]
    assert_allclose(capacitance(ds), epsilon * np.sqrt(alpha) / elliprf(*squares), rtol=5e-3)


def test_a_wire_on_a_sphere_against_kelvins_image():
    sphere, radius, foot, tip = 0.5, 1e-3, 0.502, 1.5
    t = np.linspace(0, 1, 121)
    edges = foot + (tip - foot) * (1 - np.cos(np.pi * t)) / 2
    nodes, weights = np.polynomial.legendre.leggauss(8)
    z = edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2
    # Tubes of charge, tested on the tube, with the image −R/z at R²/z in the grounded sphere.
    across = 2 * radius * np.sin(np.pi / 2 * ((np.arange(48) + 0.5) / 48) ** 3)
    shares = 3 * ((np.arange(48) + 0.5) / 48) ** 2 / 48
    apart = (edges[:, None] - edges)[..., None]
    twice = (apart * np.arcsinh(apart / across) - np.hypot(apart, across)) @ (shares / shares.sum())
    direct = -np.diff(np.diff(twice, axis=0), axis=1) / np.outer(np.diff(edges), np.diff(edges))
    image = sphere / np.hypot(z[:, :, None, None] * z - sphere**2, sphere * radius)
    matrix = direct - np.einsum("aibj,i,j->ab", image, weights, weights) / 4
    drawn = sphere / z @ weights / 2
    # With ±1 on the two: the sphere's centre holds the charge that its images leave over.
    system = matrix + np.outer(1 - drawn, 1 - drawn) / sphere
    exact = np.linalg.solve(system, np.ones(120)).sum()

    conductors = {"wire": ax.Wire([(0, 0, foot), (0, 0, tip)], radius), "ball": ax.Sphere(sphere)}
    ds = solved(ax.Structure(conductors, {"feed": ("wire", "ball")}))
    assert_allclose(capacitance(ds), exact, rtol=2e-3)


@pytest.mark.parametrize(
    "options", [{}, {"sheath": 0.02, "sheath_resistance": 1e6, "shunt_capacitance": 3e-12}]
)
def test_two_collinear_wires_are_a_dipole(options):
    media, angles = in_step(*random_media(7, 8)), [0, 35, 90]
    arms = two_arms([(0, 0, 0.01), (0, 0, 2)], [(0, 0, -0.01), (0, 0, -2)], angle=angles, **options)
    dipole = ax.solve(ax.Dipole(2, 1e-3, gap=0.02, angle=angles, **options), media, 1e6)
    ds = solved(arms, media, outputs="all")
    for name in ("impedance", "power"):
        assert_allclose(ds[name], dipole[name], rtol=1e-7)
    assert_allclose(ds.effective_length.sel(axis="z"), dipole.effective_length, rtol=0.011)
    assert_allclose(ds.electrical_length, dipole.electrical_length)


@pytest.mark.parametrize("medium", [VACUUM, HYPERBOLIC])
def test_a_wire_over_a_wide_plate_is_a_monopole(medium):
    plate = ax.Plate([(-30, -30, 0), (30, -30, 0), (30, 30, 0), (-30, 30, 0)])
    wire = ax.Wire([(0, 0, 0.01), (0, 0, 1)], 1e-3)
    ds = solved(ax.Structure({"wire": wire, "plate": plate}, {"feed": ("wire", "plate")}), medium)
    monopole = ax.solve(ax.Monopole(1, 1e-3, gap=0.01), medium, 1e6)
    assert_allclose(ds.impedance, monopole.impedance, rtol=5e-3)


@pytest.mark.parametrize("aside", [0, 1e-5], ids=["in line", "a rounding error out of line"])
@pytest.mark.parametrize("sheath", [0, 0.02])
def test_splitting_a_wire_changes_nothing(aside, sheath):
    whole = cubesat(sheath=sheath)
    probe = ax.Wire([(0.0575, 0, 0), (0.4, aside, 0), (1.25, 0, 0)], "7.5 mm")
    split = replace(whole, conductors={**whole.conductors, "probe": probe})
    one, two = (solved(each, ax.Medium(2, [6, -1]), n_panels=200) for each in (whole, split))
    assert (abs(two.impedance / one.impedance - 1) < one.discretization_error / 2).all()


def test_turning_with_the_field_and_moving_change_nothing():
    def placed(turn, shift):
        x, y, z = turn.apply([0.5, 0.3, 0.66**0.5])
        at = lambda *points: turn.apply(points) + shift  # noqa: E731
        conductors = {
            "probe": ax.Wire(at((0.21, 0, 0), (1, 0, 0), (1, 0.5, 0.2)), 0.005),
            "body": [
                ax.Cylinder(*at((0, 0, -0.5), (0, 0, 0.5)), 0.2),
                ax.Plate(at((0, 0.2, 0), (0, 0.8, 0), (0, 0.8, 0.4), (0, 0.2, 0.4))),
            ],
        }
        direction = {"angle": np.degrees(np.arccos(z)), "azimuth": np.degrees(np.arctan2(y, x))}
        structure = ax.Structure(conductors, {"feed": ("probe", "body")}, sheath=0.01, **direction)
        return solved(structure, HYPERBOLIC, n_segments=16, n_panels=300)

    turn = Rotation.from_rotvec([0.4, -1.1, 2.0])
    first, turned = placed(Rotation.identity(), 0), placed(turn, 0)
    moved = placed(Rotation.identity(), [100, -20, 3])
    allowed = float(max(first.discretization_error, turned.discretization_error))
    assert allowed < 0.03
    length = first.effective_length.values
    for other, expected in ((moved, length), (turned, turn.as_matrix() @ length)):
        assert_allclose(other.impedance, first.impedance, rtol=allowed)
        assert np.linalg.norm(other.effective_length - expected) < allowed * np.linalg.norm(length)


def test_the_matrix_is_symmetric_and_no_resistance_is_negative_without_a_flag():
    conductors = {
        **cubesat().conductors,
        "whip": ax.Wire([(0, 0, 0.16), (0, 0, 0.6), (0, 0.4, 0.8)], 0.002),
        "floating": ax.Sphere(0.05, (0, -0.4, 0)),
    }
    ports = {"a": ("probe", "bus"), "b": ("whip", "bus")}
    structure = ax.Structure(conductors, ports, angle=70, azimuth=35, sheath=[0, 0.01])
    ds = solved(structure, in_step(*random_media(8, 300, 3)), 1e3, n_segments=10, n_panels=160)
    matrix = ds.impedance_matrix.values
    assert_allclose(matrix, matrix.swapaxes(-1, -2), rtol=1e-7)
    assert (ds.quality_flag == 0).sum() > 50
    assert (ds.impedance.real.where(ds.quality_flag == 0, 0) >= 0).all()
    assert (ds.impedance.real < 0).mean() < 0.005


def test_the_mutual_impedance_peaks_on_the_resonance_cone():
    ds = ax.Recipe.read("resonance-cone").solve()
    mutual = abs(ds.impedance_matrix.sel(driven_port="sender", open_port="receiver"))
    assert abs(mutual.idxmax("angle") - ds.resonance_cone_angle) < 1
    assert mutual.max() > 100 * mutual.sel(angle=90)


def test_far_dipoles_couple_through_their_effective_lengths():
    bent = [(0.02, 0, 0), (0.5, 0, 0), (0.5, 0.3, 0.3)]
    far, conductors = np.array([30.0, 40, 120]), {}
    for name, points in {"a": np.array(bent), "b": -np.array(bent)}.items():
        conductors[name], conductors[name * 2] = ax.Wire(points, 1e-3), ax.Wire(points + far, 1e-3)
    ds = solved(ax.Structure(conductors, {"near": ("a", "b"), "far": ("aa", "bb")}), VACUUM, 1e3)
    h, r = ds.effective_length.values[0], np.linalg.norm(far)
    coupling = (h @ h - 3 * (h @ far / r) ** 2) / r**3 / (4 * np.pi * 8.8541878188e-12)
    assert_allclose(ds.impedance_matrix[0, 1], 1j * coupling / (2e3 * np.pi), rtol=1e-3)


def test_a_sphere_in_its_sheath_is_two_capacitors_and_a_resistor():
    epsilon, frequency, resistance = -4 + 1j, 1e6, 2e3
    ball = alone(ax.Sphere(0.2), sheath=0.05, sheath_resistance=[resistance, np.inf])
    ds = solved(ball, ax.Medium(epsilon), frequency)
    unit = 1j / (2 * np.pi * frequency * 4 * np.pi * 8.8541878188e-12)
    layer, outside = unit * (1 / 0.2 - 1 / 0.25), unit / (0.25 * epsilon)
    assert_allclose(
        ds.impedance, 1 / (1 / layer + np.array([1 / resistance, 0])) + outside, rtol=3e-3
    )


def test_a_floating_conductor_is_neutral_and_the_charges_add_up():
    conductors = {**cubesat().conductors, "floating": ax.Sphere(0.1, (0.7, 0.15, 0))}
    structure = ax.Structure(conductors, {"feed": ("probe", "bus")}, angle=30)
    ds = ax.solve(structure, HYPERBOLIC, 1e6, voltage=2j, method=ax.Galerkin(12, n_panels=200))
    charges, fed = ds.element_sigma * ds.element_area, 1j * 2j / (2e6 * np.pi * ds.impedance)
    totals = [charges.where(ds.element_conductor == name).sum() / fed for name in conductors]
    assert_allclose(totals, [1, -1, 0], atol=1e-9)
    moment = (charges * ds.element_corners.mean("corner")).sum("element") / fed
    assert_allclose(moment, ds.effective_length, atol=1e-9)
    elastance = np.linalg.inv(ds.capacitance_matrix.values)
    assert_allclose(1j / (2e6 * np.pi) * (elastance @ [1, -1, 0] @ [1, -1, 0]), ds.impedance)


def test_cassinis_body_tilts_the_axes_as_in_flight():
    def unit(theta, phi):
        theta, phi = np.radians(theta), np.radians(phi)
        return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]).T

    physical = unit([107.5, 107.5, 37], [24.8, 155.2, 90])
    flown = unit([108.3, 107.8, 29.3], [17, 163.8, 90.6])
    lengths = solved(ax.preset("cassini-rpws"), VACUUM, 1e4).effective_length.real.values
    tilt, measured = lengths / np.linalg.norm(lengths, axis=1)[:, None] - physical, flown - physical
    cosines = (
        (tilt * measured).sum(1) / np.linalg.norm(tilt, axis=1) / np.linalg.norm(measured, axis=1)
    )
    assert (cosines > 0.95).all()
