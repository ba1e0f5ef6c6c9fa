"""The fast solver against the direct one, which is its reference."""

import numpy as np
import pytest
from helpers import impedance, permittivities
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import antxr as ax
from antxr._physics.memory import forget
from antxr._physics.wire.direct import DirectSolver
from antxr._physics.wire.points import Inputs, Points
from antxr._physics.wire.shapes import DIPOLE, MONOPOLE, ROD
from antxr._physics.wire.solution import solve_points


@pytest.mark.parametrize("method", ["collocation", "galerkin"])
@pytest.mark.parametrize("n_samples", [None, 40])
@settings(max_examples=60)
@given(
    shape=st.sampled_from([ROD, DIPOLE, MONOPOLE]),
    mesh=st.sampled_from([(1, "uniform"), (30, "uniform"), (9, "cubic"), (32, "graded")]),
    media=st.lists(st.tuples(permittivities, permittivities), min_size=1, max_size=4),
    radius=st.sampled_from([1e-7, 1e-4, 3e-3, 0.1]),
    sheath=st.sampled_from([0, 0, 0.5, 5]),
    resistance=st.sampled_from([np.inf, 1e3, 1e6]),
    angle=st.sampled_from([0, 90]) | st.floats(0, 90),
)
def test_fast_agrees_with_direct(
    method, n_samples, shape, mesh, media, radius, sheath, resistance, angle
):
    epsilon, eta = np.array(media).T
    values = (1.0, radius, angle, sheath * radius, 0.0, epsilon, eta, 0.0, 1e5, 1.0, resistance)
    points = Points.of(Inputs(*map(np.atleast_1d, values)))
    arguments = (shape, method, shape.mesh(*mesh, 0.01), points, n_samples)
    fast, direct = solve_points(*arguments), solve_points(*arguments, DirectSolver)
    assert_allclose(fast["impedance"], direct["impedance"], rtol=1e-7)
    assert (fast["quality_flag"] == direct["quality_flag"]).all()
    if n_samples:
        for name in ("sigma", "potential", "current", "condition_number"):
            sound = ~points.singular
            for mine, theirs in zip(fast[name][sound], direct[name][sound], strict=True):
                assert np.abs(mine - theirs).max() <= 1e-7 * np.abs(theirs).max()


@pytest.mark.parametrize("method", [ax.Collocation(), ax.Galerkin()])
@pytest.mark.parametrize("sheath", [0, 0.01])
def test_a_point_does_not_depend_on_the_rest_of_its_sweep(method, sheath):
    antenna = ax.Dipole(1.2, 0.0075, angle=30, sheath=sheath)
    plasma, band = ax.ColdPlasma(1e11, 5e-5, collision_frequency=1e3), np.geomspace(1e3, 1e7, 3000)
    together = impedance(antenna, plasma, band, method=method)
    for index in range(0, len(band), 333):
        forget()
        alone = ax.solve(antenna, plasma, band[index], method=method, n_samples=2).impedance
        assert_allclose(alone, together[index], rtol=1e-9)
