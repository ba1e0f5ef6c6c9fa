import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0

import antxr as ax


@pytest.mark.parametrize("angle", [0, 35, 90])
@pytest.mark.parametrize(("epsilon", "eta"), [(2, 0.5), (1 + 0.2j, -3 + 0.1j), (1, -3), (-2, 1)])
@pytest.mark.parametrize("centre", [(2.5, 0.4, 0.3), (0.3, 0.5, 9.0)])
def test_potential_satisfies_the_differential_equation(epsilon, eta, angle, centre):
    ds = ax.solve(ax.Dipole(1, 1e-3, angle=angle), ax.Medium(epsilon, eta), 1e5)
    x, y, z = (each + 2e-3 * np.array([-1, 0, 1]) for each in centre)
    cube = ax.potential_map(ds, x, z, y=y)

    def curvature(dim):
        line = cube.isel({other: 1 for other in "xyz" if other != dim}).values
        return line[0] - 2 * line[1] + line[2]

    terms = np.array([epsilon * curvature("x"), epsilon * curvature("y"), eta * curvature("z")])
    assert abs(terms.sum()) < 1e-3 * np.abs(terms).max()


def test_far_away_a_rod_is_a_point_charge():
    epsilon, eta = 1 + 0.1j, -4 + 0.1j
    ds = ax.solve(ax.Rod(1, 1e-3, angle=30), ax.Medium(epsilon, eta), 1e5)
    distance = np.sqrt(eta * 300**2 + epsilon * 200**2)
    expected = ds.charge / (4 * np.pi * epsilon_0 * np.sqrt(epsilon) * distance)
    assert_allclose(ax.potential_map(ds, 300, 200), expected, rtol=1e-4)


def test_potential_peaks_on_the_resonance_cone():
    plasma = ax.ColdPlasma(1e11, 5e-5, collision_frequency=1e4)
    ds = ax.solve(ax.Dipole(1, 1e-3), plasma, 8e5, outputs="impedance")
    across = abs(ax.potential_map(ds, np.linspace(1, 200, 2000), 100)).idxmax()
    assert_allclose(np.degrees(np.arctan(across / 100)), ds.resonance_cone_angle, atol=0.5)


@pytest.mark.parametrize("angle", [0, 60])
def test_lossless_map_is_the_limit_of_a_lossy_one(angle):
    grid = np.linspace(-2.03, 2.11, 30)
    lossless, lossy = (
        ax.potential_map(ax.solve(ax.Dipole(1, 1e-3, angle=angle), medium, 1e5), grid, grid)
        for medium in (ax.Medium(1, -3), ax.Medium(1 + 1e-12j, -3 + 1e-12j))
    )
    assert_allclose(lossless, lossy, atol=1e-6)


def test_map_meets_the_wires_own_potential():
    ds = ax.solve(ax.Rod(1, 1e-3), ax.Medium(2, 3), 1e5)
    assert_allclose(ax.potential_map(ds, [0, 1.001e-3], 0.3), 1, rtol=2e-3)


def test_a_sweep_is_refused(spectrum):
    with pytest.raises(ax.InputError, match="one solved point"):
        ax.potential_map(spectrum, [1, 2], [1, 2])
