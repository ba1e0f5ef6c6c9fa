"""Checks the solver for imported surfaces on awkward models, for docs/structures.md.

Each one's capacitance in vacuum is set beside a random walk's, which uses no part of antxr.
Names of models may be given. NASA's two are included if ANTXR_SAMPLE_FILES names their folder.
"""

import os
import sys
import warnings
from pathlib import Path

import numba
import numpy as np
import trimesh
from scipy.constants import epsilon_0

import antxr as ax

sys.path.append(str(Path(__file__).parents[1] / "tests" / "structure"))
from awkward_models import MODELS, random_satellite

WALKS = 400_000
SEEDS = range(100, 108)


@numba.njit(fastmath=True)
def squared_distance(p, corners, n):
    """From a point to triangle n: to its plane if the point is over it, and else to a side."""
    ax_, ay, az = corners[n, 0]
    ux, uy, uz = corners[n, 1, 0] - ax_, corners[n, 1, 1] - ay, corners[n, 1, 2] - az
    vx, vy, vz = corners[n, 2, 0] - ax_, corners[n, 2, 1] - ay, corners[n, 2, 2] - az
    nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
    least, is_over = 1e300, True
    for i in range(3):
        j = (i + 1) % 3
        sx = corners[n, j, 0] - corners[n, i, 0]
        sy = corners[n, j, 1] - corners[n, i, 1]
        sz = corners[n, j, 2] - corners[n, i, 2]
        x, y, z = p[0] - corners[n, i, 0], p[1] - corners[n, i, 1], p[2] - corners[n, i, 2]
        if (sy * z - sz * y) * nx + (sz * x - sx * z) * ny + (sx * y - sy * x) * nz <= 0:
            is_over = False
            t = min(max((x * sx + y * sy + z * sz) / (sx * sx + sy * sy + sz * sz), 0.0), 1.0)
            least = min(least, (x - t * sx) ** 2 + (y - t * sy) ** 2 + (z - t * sz) ** 2)
    return (x * nx + y * ny + z * nz) ** 2 / (nx * nx + ny * ny + nz * nz) if is_over else least


@numba.njit(fastmath=True)
def free_radius(p, corners, boxes, stack):
    """At least half the distance to the nearest triangle, and no more than the whole."""
    best, bound, waiting = 1e300, 1e300, 1
    stack[0] = 1
    while waiting:
        waiting -= 1
        node, gap = stack[waiting], 0.0
        for k in range(3):
            gap += max(boxes[node, 0, k] - p[k], p[k] - boxes[node, 1, k], 0.0) ** 2
        if gap > best / 4:
            bound = min(bound, gap)
        elif node >= len(corners):
            best = min(best, squared_distance(p, corners, node - len(corners)))
        else:
            nearer = 0.0
            for k in range(3):
                low = boxes[2 * node, 0, k] + boxes[2 * node, 1, k] - 2 * p[k]
                high = boxes[2 * node + 1, 0, k] + boxes[2 * node + 1, 1, k] - 2 * p[k]
                nearer += low * low - high * high
            stack[waiting], stack[waiting + 1] = 2 * node + (nearer < 0), 2 * node + (nearer >= 0)
            waiting += 2
    return np.sqrt(min(best, bound))


@numba.njit(fastmath=True)
def share_absorbed(corners, boxes, walks):
    """Walk on spheres (Muller 1956), from the unit sphere around the triangles."""
    np.random.seed(1)
    hits, stack, p, step = 0, np.empty(64, np.int64), np.zeros(3), np.zeros(3)
    for _ in range(walks):
        p[:], radius = 0.0, 1.0
        while radius > 3e-6:
            z, turn = 2 * np.random.random() - 1, 2 * np.pi * np.random.random()
            across = np.sqrt(1 - z * z)
            step[0], step[1], step[2] = across * np.cos(turn), across * np.sin(turn), z
            for k in range(3):
                p[k] += radius * step[k]
            r = np.sqrt(p[0] ** 2 + p[1] ** 2 + p[2] ** 2)
            if r > 1.0001:
                if np.random.random() > 1 / r:
                    break
                # It comes back to the unit sphere, at a point drawn from Poisson's kernel.
                distance = 1 / (1 / (r + 1) + np.random.random() * 2 / (r * r - 1))
                cosine = min((r * r + 1 - distance**2) / (2 * r), 1.0)
                aside = np.cross(p, np.random.randn(3))
                p[:] = cosine * p / r + np.sqrt((1 - cosine**2) / (aside**2).sum()) * aside
            radius = free_radius(p, corners, boxes, stack)
        else:
            hits += 1
    return hits / walks


def walked_capacitance(mesh):
    """Returns the capacitance in farads, and its relative standard error."""
    corners = mesh.triangles[mesh.area_faces > 0] - mesh.bounds.mean(axis=0)
    radius = np.linalg.norm(corners, axis=2).max()
    depth = int(np.ceil(np.log2(len(corners))))
    corners = corners[np.arange(2**depth) * len(corners) // 2**depth] / radius
    boxes = [np.zeros((1, 2, 3))]
    for level in range(depth + 1):
        nodes = corners.reshape(2**level, -1, 3, 3)
        boxes.append(np.stack([nodes.min(axis=(1, 2)), nodes.max(axis=(1, 2))], axis=1))
        centres, rows = nodes.mean(axis=2), np.arange(len(nodes))
        order = centres[rows, :, np.ptp(centres, axis=1).argmax(axis=1)].argsort(axis=1)
        corners = nodes[rows[:, None], order].reshape(-1, 3, 3)
    share = share_absorbed(corners, np.concatenate(boxes), WALKS)
    return 4 * np.pi * epsilon_0 * radius * share, np.sqrt((1 - share) / (share * WALKS))


def check_in_vacuum(name, mesh):
    structure = ax.Structure({"body": ax.Surface(mesh.vertices, mesh.faces)}, {"p": ("body", None)})
    ds = ax.solve(structure, ax.Medium(), 1e3)
    walked, noise = walked_capacitance(mesh)
    error = ds.capacitance_matrix.item().real / walked - 1
    print(
        f"{name:<18}{len(mesh.faces):>7} triangles {walked * 1e12:9.5g} pF ± {noise:.2%}   "
        f"error {error:+.2%}   estimate {ds.discretization_error.item():.2%}"
    )


def models():
    yield from MODELS.items()
    for seed in SEEDS:
        yield f"satellite-{seed}", lambda seed=seed: random_satellite(seed)
    if folder := os.environ.get("ANTXR_SAMPLE_FILES"):
        for path in sorted(Path(folder).glob("nasa-42/*.obj")):
            yield path.stem, lambda path=path: trimesh.load_mesh(path, skip_materials=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ax.ValidityWarning)
    for name, make in models():
        if name in sys.argv[1:] or not sys.argv[1:]:
            check_in_vacuum(name, make())
