"""Bodies that are close to each other, and slots that a sheath fills."""

import numpy as np
import pytest
import trimesh
from awkward_models import box
from numpy.testing import assert_allclose
from structures import alone, solved

import antxr as ax
from antxr._physics.structure.patches.slots import wetting
from scripts.audit.cases import drawn_case

PLATES = [((1, 1, 0.01), (0, 0, z)) for z in (0.01, -0.01)]
NO_TARGETS = np.empty((0, 3))
FINS = [((0.01, 0.1, 0.1), (0.012 * n - 0.042, 0, 0)) for n in range(8)]


def triangles(*boxes):
    return trimesh.util.concatenate([box(*each) for each in boxes])


def surface(*boxes):
    mesh = triangles(*boxes)
    return ax.Surface(mesh.vertices, mesh.faces)


def pair(first, second, **options):
    return ax.Structure({"a": first, "b": second}, {"feed": ("a", "b")}, **options)


def picofarads(ds):
    return 1e12 / (2 * np.pi * ds.frequency * ds.impedance.imag)


@pytest.mark.parametrize("second", [surface(PLATES[1]), ax.Box(*PLATES[1])], ids=["CAD", "box"])
def test_close_plates_hold_their_charge_on_the_faces_that_meet(second):
    """ε0 S/d is 885 pF, and the fringes add the rest, as two `Box`es of 3,500 triangles show."""
    ds = solved(pair(surface(PLATES[0]), second))
    assert abs(picofarads(ds) / 932.2 - 1) < ds.discretization_error < 0.01
    assert ds.quality_flag == 0


@pytest.mark.slow
def test_cones_that_bounce_in_a_gap_leave_the_resistance_flagged():
    """With 1,400 panels, as `Box`es or as CAD, the resistance is 12 % higher."""
    case = drawn_case(5, 220)
    ds = ax.solve(case.antenna(), case.medium(), case.frequency[2], outputs="impedance")
    assert ds.discretization_error < 0.01 and ds.quality_flag == 32


@pytest.mark.slow
def test_a_floating_panel_in_a_gap_takes_opposite_charges_on_its_faces():
    """A conductor that fills half of a gap halves it."""
    outer = [surface(((1, 1, 0.01), (0, 0, z))) for z in (0.015, -0.015)]
    conductors = {"a": outer[0], "b": outer[1], "panel": surface(((1, 1, 0.01), (0, 0, 0)))}
    ds = solved(ax.Structure(conductors, {"feed": ("a", "b")}))
    assert 885 < picofarads(ds) < 932


@pytest.mark.parametrize("fins", [[surface(*FINS)], [ax.Box(*each) for each in FINS]])
@pytest.mark.slow
def test_a_sheath_that_fills_the_slots_makes_fins_a_block(fins):
    found, block = (
        solved(alone(*parts, sheath=[0.002, 0.02]), ax.Medium(-50 + 1j), n_panels=250)
        for parts in (fins, [ax.Box((0.094, 0.1, 0.1))])
    )
    assert_allclose(found.impedance, block.impedance, rtol=0.015)


def test_the_wet_area_is_the_walls_until_the_sheath_fills_the_slots_and_then_the_blocks():
    found = wetting(triangles(*FINS).triangles, NO_TARGETS)
    walls, block = 8 * (0.02 + 0.004), 0.02 + 0.4 * 0.094
    assert_allclose(
        found.area * found.share(np.array([9e-4, 11e-4, 1])), [walls, block, block], 0.01
    )


def test_square_corners_and_hidden_parts_bury_nothing():
    """So a bus with wings keeps all of its area."""
    parts = ((1, 1, 1), (0, 0, 0)), ((0.02, 3, 0.5), (0, 0, 0)), ((0.1, 0.1, 0.1), (0.3, 0, 0))
    found = wetting(triangles(*parts).triangles, NO_TARGETS)
    assert found.share(np.array([0.1])) == 1
    assert_allclose(found.area, 6 + 4 * 0.52, rtol=0.01)


def test_a_cavity_is_wet_if_it_holds_another_conductor():
    tube = trimesh.creation.revolve([(0, 0), (0.02, 0), (0.02, 2), (0.015, 2)], sections=64)
    found = wetting(tube.triangles, np.array([(0, 0, 1.0)]))
    assert_allclose(found.area, 2 * tube.area, rtol=0.01)


def test_sheaths_that_crowd_a_gap_are_flagged_where_they_matter():
    """Between plates w apart, Z goes as w + 2(ε − 1)d."""
    structure = pair(*(ax.Box(*each) for each in PLATES), sheath=[0, 1e-5, 1e-3, 0.02])
    ds = solved(structure, ax.Medium([1, 10]), n_panels=200)
    exact = 1 + 2 * (ds.epsilon - 1) * np.minimum(ds.sheath / 0.01, 0.5)
    is_wrong = abs(ds.impedance / ds.impedance.sel(sheath=0) / exact - 1) > 0.05
    assert is_wrong.sum() == 2
    assert ((ds.quality_flag & 512 > 0) == is_wrong).all()


def test_a_sheath_that_reaches_the_next_wire_is_flagged():
    wires = [ax.Wire([(x, 0, 0), (x, 0, 1)], 0.001) for x in (0, 0.02)]
    ds = solved(pair(*wires, sheath=[0.005, 0.03]), ax.Medium(-3 + 1j))
    assert (ds.quality_flag & 4).values.tolist() == [0, 4]
