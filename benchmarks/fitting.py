"""One fit against three sweeps of NEC-2."""

from collections.abc import Iterator
from functools import partial

from numpy.testing import assert_allclose

import antxr as ax

from . import baselines
from .measure import Figure, in_turns


def figures() -> Iterator[Figure]:
    fit = partial(
        ax.fit,
        ax.read_measurement(ax.examples()["synthetic-spectrum"]),
        ax.preset("delta-probe", angle=45, sheath=0.003),
        ax.ColdPlasma(30 * 1.2e11, 5e-5, collision_frequency=1e4),
        free=("electron_density", "collision_frequency", "sheath"),
    )
    assert_allclose(fit().electron_density, 1.2e11, rtol=0.01)
    mine, sweep = in_turns(fit, partial(baselines.nec_dipole, 200))
    name, detail = "Fit of 200 synthetic points, in PyNEC sweeps", f"{mine:.2f} s, {sweep:.2f} s"
    yield Figure(name, mine / sweep, "sweeps", at_most=3, detail=detail)
