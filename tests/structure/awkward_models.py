"""Synthetic CAD models, in metres, with the features that defeat mesh simplification."""

from itertools import product

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation
from trimesh.util import concatenate


def box(size, centre=(0, 0, 0)):
    return trimesh.creation.box(size).apply_translation(centre)


def rod(start, end, radius, sections=8):
    return trimesh.creation.cylinder(radius, segment=[start, end], sections=sections)


def turned(mesh, rotation):
    return trimesh.Trimesh(rotation.apply(np.array(mesh.vertices)), mesh.faces, process=False)


def dish(radius, depth):
    r = np.linspace(0, 1, 9)
    return trimesh.creation.revolve(np.column_stack([radius * r, depth * r**2]), sections=32)


def long_booms():
    """Most of the capacitance is in booms that have almost none of the area."""
    booms = [rod((0, 0, 0), tip, 1e-3) for tip in [(5, 0, 0), (-3, 4, 0), (-1, -2, 4)]]
    return concatenate([box((0.3, 0.3, 0.3)), *booms])


def wire_grid():
    """Its bars are too many for each to have a patch, and a sheet in its place is 4 % off."""
    steps = np.linspace(-0.5, 0.5, 21)
    bars = [box((1, 2e-4, 2e-4), (0, at, 0)) for at in steps]
    return concatenate(bars + [box((2e-4, 1, 2e-4), (at, 0, 0)) for at in steps])


def truss():
    ring = [(0, 0.1), (0.087, -0.05), (-0.087, -0.05)]
    bars = [rod((x, y, 0), (x, y, 4), 3e-3, 6) for x, y in ring]
    for bay, side in product(range(20), range(3)):
        bars.append(rod((*ring[side], 0.2 * bay), (*ring[side - 1], 0.2 * bay + 0.2), 1e-3, 4))
    return concatenate([*bars, box((0.5, 0.5, 0.5), (0, 0, -0.25))])


def heap_of_parts():
    rng = np.random.default_rng(0)
    parts = [box(rng.uniform(0.02, 0.4, 3), rng.normal(0, 0.2, 3)) for _ in range(300)]
    return concatenate([turned(each, Rotation.from_rotvec(rng.normal(size=3))) for each in parts])


def fins():
    sheets = [box((0.4, 0.3, 5e-4), (0, 0, z)) for z in np.linspace(0, 0.3, 40)]
    return concatenate([*sheets, rod((0, 0, -0.1), (0, 0, 0.4), 0.02)])


def bed_of_needles():
    places = product(np.linspace(-0.14, 0.14, 7), repeat=2)
    needles = [box((1e-3, 1e-3, 1), (x, y, 0.6)) for x, y in places]
    return concatenate([box((0.3, 0.3, 0.3)), *needles])


def full_of_electronics():
    """A skin that lacks one wall, around boards with far more area than its own."""
    skin = box((0.2, 0.2, 0.3))
    skin.update_faces(skin.face_normals[:, 2] < 0.5)
    boards = [box((0.19, 0.19, 1e-3), (0, 0, z)) for z in np.linspace(-0.14, 0.1, 60)]
    return concatenate([skin, *boards])


def tilted_wings():
    wings = [box((2, 0.6, 1e-3), (x, 0, 0)) for x in (-1.5, 1.5)]
    wings = [turned(each, Rotation.from_rotvec([0.6, 0, 0])) for each in wings]
    whole = concatenate([box((0.6, 0.6, 0.9)), rod((-1, 0, 0), (1, 0, 0), 0.01), *wings])
    return turned(whole, Rotation.from_rotvec([0.4, -1.1, 2.0]))


def loose_triangles():
    """A torus whose triangles do not meet, with one in ten missing and half of them flipped."""
    rng = np.random.default_rng(1)
    corners = trimesh.creation.torus(1, 0.2).triangles
    corners = (corners + rng.normal(0, 2e-3, corners.shape))[rng.random(len(corners)) > 0.1]
    corners[::2] = corners[::2, ::-1].copy()
    faces = np.arange(3 * len(corners)).reshape(-1, 3)
    return trimesh.Trimesh(corners.reshape(-1, 3), faces, process=False)


def random_satellite(seed):
    """A bus with wings, booms, dishes and boxes, which overlap it and each other."""
    rng = np.random.default_rng(seed)
    size = rng.uniform(0.3, 1.5, 3)
    parts = [box(size) if seed % 2 else trimesh.creation.cylinder(size[0] / 2, size[2])]
    for _ in range(rng.integers(1, 4)):
        length, width = rng.uniform(1, 4), rng.uniform(0.2, 1)
        wing = box((length, width, 10 ** rng.uniform(-4, -1.5)), (length / 2 + 0.2, 0, 0))
        parts.append(turned(wing, Rotation.from_euler("xz", rng.uniform(0, 2 * np.pi, 2))))
    for _ in range(rng.integers(0, 5)):
        parts.append(rod((0, 0, 0), rng.normal(0, 2, 3), 10 ** rng.uniform(-3, -1.5)))
    for _ in range(rng.integers(0, 3)):
        bowl = dish(rng.uniform(0.2, 0.8), 0.2).apply_translation((0, 0, size.min() / 2))
        parts.append(turned(bowl, Rotation.from_rotvec(rng.normal(size=3))))
    for _ in range(rng.integers(5, 80)):
        parts.append(box(10 ** rng.uniform(-2, -0.6, 3), size * rng.uniform(-0.55, 0.55, 3)))
    return concatenate(parts)


MODELS = {
    make.__name__: make
    for make in (
        long_booms,
        wire_grid,
        truss,
        heap_of_parts,
        fins,
        bed_of_needles,
        full_of_electronics,
        tilted_wings,
        loose_triangles,
    )
}
