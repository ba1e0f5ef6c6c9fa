"""The permittivity, the quadrature and the matrix, each against something independent."""

import numpy as np
import pytest
import warm_reference as reference
from numpy.testing import assert_allclose
from scipy.constants import Boltzmann, epsilon_0
from scipy.integrate import quad
from scipy.special import j0, k0e, k1e, wofz
from warm_cases import KELVIN_PER_VOLT, points

from antxr._physics.medium.plasma import Ion
from antxr._physics.medium.plasma import permittivity as cold_permittivity
from antxr._physics.warm import grids, response, segments
from antxr._physics.warm.cell_means import hat_integrals
from antxr._physics.warm.kernel import Wire, kernel_spectrum
from antxr._physics.wire.galerkin import GalerkinKernel
from antxr._physics.wire.mesh import Mesh


def fast_response(point, across, along):
    frequency = complex(point.omega, point.collisions)
    arrays = np.array([along], float), np.array([across], float)
    return response.magnetised(frequency, point.gyro, point.hottest.speed, *arrays).item()


@pytest.mark.parametrize(
    ("frequency", "across", "along", "expected"),
    [
        (2e6, 30, 10, -2.400286 + 1.159850j),
        (3.2e6, 50, 5, -0.889051 + 0.089507j),
        (1e6, 5, 20, -4.775294 + 11.070923j),
    ],
)
def test_the_permittivity_is_that_of_whampyr_and_isrspectrum(frequency, across, along, expected):
    point = points(frequency, 1e11, 5e-5, 2000).at(0)
    fast = 1 + point.screening * fast_response(point, across, along) / (across**2 + along**2)
    plain = reference.permittivity(point, np.array([across]), np.array([along]))
    assert_allclose([fast, plain.item()], expected, rtol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_response_is_gordeyevs_integral(seed):
    random = np.random.default_rng(seed)
    collisions = random.choice([0, 3e5])
    point = points(random.uniform(0.3e6, 6e6), 1e11, 5e-5, 2000, collisions=collisions).at(0)
    across, along = 10 ** random.uniform([0, 0.5], [2.7, 2])
    frequency = complex(point.omega, collisions) / point.gyro
    radius = point.hottest.speed / point.gyro

    def integrand(turn):
        orbit = (across * radius) ** 2 * (1 - np.cos(turn)) / 2 + (along * radius * turn) ** 2 / 4
        return np.exp(1j * frequency * turn - orbit)

    end = 12 / (along * radius)
    turns = np.arange(np.pi, end, np.pi)
    integral = quad(integrand, 0, end, points=turns, complex_func=True, limit=2000)[0]
    assert_allclose(fast_response(point, across, along), 1 + 1j * frequency * integral, rtol=1e-5)


@pytest.mark.parametrize("harmonic", [0.01, 0.6, 2.003, 3.98, 7.5])
@pytest.mark.parametrize("collisions", [0, 0.02])
def test_the_sum_over_turns_is_the_sum_over_harmonics(harmonic, collisions):
    across, along = np.sqrt(2) * np.array([10.0, 40]), np.geomspace(1e-5, 30, 60)
    arguments = complex(harmonic, collisions), 1.0, 1.0, along, across
    exact = response.magnetised(*arguments)
    field_free = response.unmagnetised(arguments[0] / np.hypot(across[:, None], along))
    error = abs(response.weakly_magnetised(*arguments) - exact).max()
    assert error < 0.02 * abs(field_free - exact).max()


def test_the_dispersion_function_is_scipys():
    random = np.random.default_rng(1)
    zeta = random.uniform(-12, 12, 4000) + 1j * random.choice([0, 1], 4000) * random.uniform(
        0, 9, 4000
    )
    expected = 1 + 1j * np.sqrt(np.pi) * zeta * wofz(zeta)
    assert_allclose(response.unmagnetised(zeta), expected, rtol=1e-8)


@pytest.mark.parametrize("root", [3.0, 3.21, 3.37, 3.49])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_undamped_wave_gives_its_residue_wherever_it_lies_in_a_cell(root, sign):
    x = np.arange(0, 8, 0.5)
    values = sign * (x - root - 1e-9) * (x + 2)
    integrals = hat_integrals(values[:, None] + 0j, x)[:, 0]
    assert_allclose(integrals.imag.sum(), -np.pi / (root + 2), rtol=1e-7)
    assert_allclose(integrals.imag @ x / integrals.imag.sum(), root, rtol=1e-7)


def fast_kernel(plasma, angle, radius, step, **options):
    wire = Wire(np.array([angle], float), np.array([radius]), np.ones(1))
    parts = kernel_spectrum(plasma, wire, grids.Grid(step, 0), 1e-3, **options)[0]
    return grids.wire_nodes(step, parts.shape[1]), parts[0] - 1j * parts[1], parts[2]


@pytest.mark.parametrize("angle", [0, 37, 90])
def test_the_weights_add_up_to_the_exterior_kernel_of_a_vacuum(angle):
    p, kernel, _ = fast_kernel(points(1e6, 1e-9, 5e-5, 2000), angle, 0.01, 0.1)
    t = 0.01 * p[p < 3000]
    assert_allclose(kernel[: len(t)], 2 * k0e(t) / (t * k1e(t)), rtol=5e-3)


@pytest.mark.parametrize(
    ("frequency", "angle", "options"),
    [
        (1e6, 40, {}),
        (2.9e6, 0, {}),
        (2.2e6, 90, {"halo": (0.2, 9000)}),
        (3e3, 60, {"ions": (1.0, 16.0)}),
    ],
)
@pytest.mark.slow
def test_the_kernel_is_the_direct_integral(frequency, angle, options):
    plasma = points(frequency, 1e11, 5e-5, 1500, collisions=2 * frequency, **options)
    p, kernel, _ = fast_kernel(plasma, angle, 0.005, 0.07)
    for node in (8, 40, 70):
        expected = reference.kernel(plasma.at(0), p[node], angle, 0.005, n_points=240)
        assert_allclose(kernel[node], expected, rtol=4e-3)


@pytest.mark.parametrize("half_gap", [None, 0.01])
@pytest.mark.parametrize("field", [0, 5e-5])
def test_the_matrix_is_the_direct_integral(half_gap, field):
    plasma, mesh = points(2e6, 1e11, field, 1500, collisions=3e6), Mesh(6, "uniform", half_gap)
    p, kernel, _ = fast_kernel(plasma, 0, 0.005, 0.07)
    triangle = kernel @ segments.pair_integrals(mesh, mesh.parity, grids.Grid(0.07, 0), len(p))
    expected = reference.matrix(plasma.at(0), mesh, 0, 0.005)
    error = GalerkinKernel(mesh).symmetric(triangle[None])[0] - expected
    assert abs(error).max() < 2e-3 * abs(expected).max()


@pytest.mark.slow
def test_very_short_segments_keep_their_digits():
    mesh, radius = Mesh(240, "graded", 0.01), 0.01
    p = grids.wire_nodes(0.1, int(grids.wire_counts(np.array(radius), 0.1, mesh.lengths.min())))
    t = p * radius
    triangle = (
        2 * k0e(t) / (t * k1e(t)) @ segments.pair_integrals(mesh, -1, grids.Grid(0.1, 0), len(p))
    )
    exact = GalerkinKernel(mesh).triangle(np.log([radius]) + 0j, -1)[0].real
    assert mesh.lengths.min() < 1e-7
    # The grid's own error rings along the wire at a level that does not fall with distance.
    assert_allclose(triangle, exact, rtol=5e-3, atol=0.01)


@pytest.mark.parametrize(
    ("length", "radius", "frequency", "density", "kelvin", "halo", "impedance", "noise"),
    [
        pytest.param(0.3, 2e-4, 1e6, 5.8427e11, 1690.4, (0, 0), 2410.5 + 57074j, None, id="Maj"),
        pytest.param(
            *(50, 1.9e-4, 19444, 12.28e6, 9.91 * KELVIN_PER_VOLT),
            *((0.026 / 1.026, 6.57 * 9.91 * KELVIN_PER_VOLT), 2070 + 60694j, 1.355e-14),
            id="qtn-proj",
        ),
    ],
)
def test_a_transparent_wire_with_a_uniform_charge_is_that_of_two_public_codes(
    length, radius, frequency, density, kelvin, halo, impedance, noise
):
    """Both follow Meyer-Vernet and Perche (1989)."""
    plasma = points(frequency, density, 0, kelvin, length=length, halo=halo)
    p, kernel, heated = fast_kernel(
        plasma, 0, radius / length, 0.05, form_factor=lambda t: j0(t) ** 2
    )
    table = segments.pair_integrals(Mesh(1, "uniform", 0.0), -1, grids.Grid(0.05, 0), len(p))[:, 0]
    ohms = 1 / (2 * np.pi * frequency * 2 * np.pi * epsilon_0 * length)
    found = 1j * ohms * kernel @ table
    assert_allclose([found.real, found.imag], [impedance.real, impedance.imag], rtol=3e-3)
    if noise:
        assert_allclose(4 * Boltzmann * ohms * heated @ table, noise, rtol=3e-3)


def test_long_waves_see_the_cold_tensor():
    point = points(2e5, 1e11, 5e-5, 2000, collisions=1e4, ions=(16.0,)).at(0)
    epsilon, eta, _ = cold_permittivity(2e5, 1e11, 5e-5, 1e4, [Ion(16.0, 1)], 1e4)
    found = reference.permittivity(point, np.array([3e-4]), np.array([4e-4]))
    assert_allclose(found, (9 * epsilon + 16 * eta) / 25, rtol=1e-6)
