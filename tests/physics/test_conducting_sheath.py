"""A sheath with a resistance, against circuits, limits and the residual of its own equation."""

import numpy as np
import pytest
import xarray as xr
from helpers import impedance
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0

import antxr as ax
from antxr._solve.models import model_for

METHODS = [ax.Collocation(), ax.Galerkin()]
KINDS = [ax.Rod, ax.Dipole, ax.Monopole]
METAL = ax.Medium(1e12j)
PLASMA = ax.ColdPlasma(2e11, 5e-5, collision_frequency=2e4)


def probe(kind=ax.Dipole, **others):
    return kind(1.2, 0.0075, **{"sheath": "1 cm", "sheath_resistance": "50 kohm"} | others)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("kind", "count"), [(ax.Rod, 1), (ax.Dipole, 2), (ax.Monopole, 1)])
def test_in_a_conductor_the_sheath_is_a_resistor_across_a_capacitor(kind, count, method):
    band = np.geomspace(0.01, 1e7, 10)
    lossless = ax.solve(probe(kind, sheath_resistance=None), METAL, band, method=method)
    ds = ax.solve(probe(kind), METAL, band, method=method)
    for name in ("impedance", "impedance_theory"):
        circuit = 1 / (1 / lossless[name] + 1 / (count * 5e4))
        assert_allclose(ds[name][4:], circuit[4:], rtol=1e-6)
        assert_allclose(ds[name][0], count * 5e4, rtol=1e-4)


@pytest.mark.parametrize("n_segments", [1, 7, 130])
def test_the_resistance_holds_on_any_mesh(n_segments):
    z = impedance(probe(ax.Rod), METAL, 1, method=ax.Galerkin(n_segments))
    assert_allclose(z, 5e4, rtol=1e-4)


def test_closed_form_is_the_coaxial_circuit_in_series_with_the_thick_wire():
    band = np.geomspace(1e3, 1e7, 9)
    coaxial = 2 * np.pi * epsilon_0 * 1.2 / np.log(0.0175 / 0.0075)
    layer = 2 / (1 / 5e4 - 2j * np.pi * band * coaxial)
    outside = ax.closed_form(ax.Dipole(1.2, 0.0175, angle=30), PLASMA, band)
    assert_allclose(ax.closed_form(probe(angle=30), PLASMA, band), outside + layer, rtol=1e-8)


@pytest.mark.parametrize("kind", KINDS)
def test_the_extremes_are_a_lossless_sheath_and_a_thicker_wire(kind):
    gap = {} if kind is ax.Rod else {"gap": 0.02}
    open_, large, short = impedance(
        probe(kind, sheath_resistance=[np.inf, 1e15, 1e-6], **gap), PLASMA
    )
    assert_allclose([open_, large], impedance(probe(kind, sheath_resistance=None, **gap), PLASMA))
    assert_allclose(short, impedance(kind(1.2, 0.0175, **gap), PLASMA), rtol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_it_stays_passive(kind):
    random, count = np.random.default_rng(3), 1000

    def spread(low, high):
        return xr.DataArray(10 ** random.uniform(low, high, count), dims="trial")

    def permittivity():
        loss = spread(-6, 1) * (random.random(count) < 0.5)
        return spread(-3, 4) * (random.choice([-1, 1], count) + 1j * loss)

    sheath = {"sheath": spread(-6, -1), "sheath_resistance": spread(0, 10)}
    antenna = kind(1, 0.005, angle=spread(0, 1.95), **sheath)
    z = impedance(antenna, ax.Medium(permittivity(), permittivity()))
    assert (z.real >= -1e-9 * abs(z)).all()


def test_a_sweep_equals_its_points_and_reaches_the_bare_wire():
    ds = ax.solve(probe(sheath=[0.02, 0, 1e-16, 0.01], sheath_resistance=[1e3, 1e5]), PLASMA, 1e4)
    alone = ax.solve(probe(sheath_resistance=1e5), PLASMA, 1e4)
    for name in ("impedance", "potential", "condition_number"):
        assert_allclose(ds[name].sel(sheath=0.01, sheath_resistance=1e5), alone[name], rtol=1e-8)
    bare = impedance(ax.Dipole(1.2, 0.0075), PLASMA, 1e4)
    assert_allclose(ds.impedance.sel(sheath=0), bare, rtol=1e-8)
    assert_allclose(ds.impedance.sel(sheath=1e-16), bare, rtol=1e-4)
    assert_allclose(ax.rerun(ds.sel(sheath=0)).impedance, bare, rtol=1e-8)


@pytest.mark.parametrize("name", ["sheath", "sheath_resistance"])
def test_a_missing_row_is_flagged_and_spoils_no_other(name):
    value = getattr(probe(), name)
    ds = ax.solve(probe(**{name: xr.DataArray([np.nan, value], dims="row")}), PLASMA, 1e4)
    assert ds.quality_flag[0] == 1
    assert np.isnan([ds[key][0] for key in ("impedance", "power", "effective_length")]).all()
    assert_allclose(ds.impedance[1], impedance(probe(), PLASMA, 1e4))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"sheath": 0}, "needs a sheath"),
        ({"sheath_resistance": 0}, "positive"),
        ({"sheath_resistance": np.nan}, "positive"),
        ({"sheath_resistance": "5 pF"}, "same kind as ohm"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(ax.InputError, match=words):
        probe(**given)


def test_only_a_given_resistance_is_recorded(tmp_path):
    assert "sheath_resistance" not in ax.solve(probe(sheath_resistance=None), PLASMA, 1e4).coords
    ds = ax.solve(probe(sheath_resistance=[1e4, np.inf]), PLASMA, 1e4, n_samples=4)
    catalog = ax.Catalog(tmp_path)
    stored = catalog[catalog.add(ds)]
    assert_allclose(ax.rerun(stored).impedance, ds.impedance)


@pytest.mark.parametrize("method", METHODS)
def test_distributions_belong_to_the_conducting_sheath(method):
    ds = ax.solve(probe(ax.Rod), ax.Medium(3e3j), 1e4, method=method, voltage=2)
    middle = ds.sel(z=slice(-0.9, 0.9))
    assert_allclose(middle.potential, 2, rtol=5e-3)
    assert_allclose(middle.sigma, middle.sigma_theory, rtol=0.05)
    assert_allclose(ds.current[0], 2 / ds.impedance, rtol=5e-3)


def test_the_map_is_continuous_from_the_metal_through_the_sheath():
    ds = ax.solve(ax.Rod(10, 1e-3, sheath=0.01, sheath_resistance=1e4), ax.Medium(300j), 1e4)
    surface, inner, outer = ax.potential_map(ds, [1.001e-3, 0.01099, 0.01101], 3).values
    assert_allclose(surface, 1, atol=5e-3)
    assert_allclose(inner, outer, atol=1e-3)
    assert abs(outer - 1) > 0.3


@pytest.mark.parametrize("fidelity", ["rough", "coarse", "full", "halved"])
def test_a_model_takes_the_resistance_from_its_block(fidelity):
    antenna = probe(gap=0.015, sheath_resistance=None)
    model = model_for(antenna, METAL)
    values = antenna.parameters() | model.method.parameters() | {"voltage": 1, "frequency": 1}
    block = {name: np.array([value]) for name, value in values.items()}
    block |= {"epsilon": np.array([1e12j]), "eta": np.array([1e12j])}
    z = model.impedance(block | {"sheath_resistance": np.array([1e4, 1e5])}, fidelity)
    assert_allclose(z, [2e4, 2e5], rtol=1e-3)


def test_loss_cures_sheath_waves():
    plasma, band = ax.ColdPlasma(5e11, 5e-5, collision_frequency=3e4), np.linspace(3e6, 4.9e6, 60)
    antenna = probe(ax.Monopole, angle=45, sheath_resistance=[np.inf, 3e3])
    coarse, fine = (impedance(antenna, plasma, band, method=ax.Galerkin(n)) for n in (32, 96))
    lossless, lossy = abs(coarse / fine - 1).max(axis=1)
    assert lossless > 0.5
    assert lossy < 0.005


def test_a_fit_finds_the_resistance_of_an_antenna_that_was_given_none():
    truth = probe(ax.Monopole, sheath=0.012, sheath_resistance=3e4)
    band, finer = np.geomspace(2e4, 1e7, 60), ax.Galerkin(64)
    made = ax.solve(truth, PLASMA, band, method=finer, outputs="impedance")[["impedance"]]
    start = probe(ax.Monopole, sheath_resistance=None)
    found = ax.fit(made, start, PLASMA, free=("sheath", "sheath_resistance"))
    assert_allclose([found.sheath, found.sheath_resistance], [0.012, 3e4], rtol=1e-3)
