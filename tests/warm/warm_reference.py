"""The warm model written plainly: SciPy's special functions, and quadrature by brute force.

It shares no numerical code with the fast path, and is far slower. It samples 1/ε_L,
so it needs enough collisions to broaden every wave. Each function takes one point of a `Plasma`.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ive, j1, wofz, y1

from antxr._physics.warm.plasma import Plasma, Population
from antxr._physics.wire.mesh import Mesh

# Beyond this k⊥ρ the field is left out.
_LARGEST_GYRORADIUS = 12


def permittivity(point: Plasma, across: np.ndarray, along: np.ndarray) -> np.ndarray:
    """The longitudinal permittivity ε_L at these k⊥ and k∥, which have one shape."""
    square = across**2 + along**2
    result = 1 + (point.ions_across * across**2 + point.ions_along * along**2) / square
    frequency = point.omega + 1j * point.collisions
    for each in point.populations:
        h = _response(point, each, across, along)
        collisional = 1 + 1j * point.collisions * (h - 1) / frequency
        result = result + each.screening * h / square / collisional
    return result


def kernel(point: Plasma, p: float, angle: float, radius: float, n_points: int = 160) -> complex:
    """K̂(p) for a wire at `angle` degrees to the field, by the midpoint rule in ln κ and in φ."""
    edges = np.linspace(
        np.log(1e-3 * min(p, 1 / radius)), np.log(1e4 * max(p, 1 / radius)), 2 * n_points
    )
    kappa = np.exp((edges[1:] + edges[:-1]) / 2)[:, None]
    n_turns = n_points // 4 if angle and point.gyro else 1
    phi = (np.arange(n_turns) + 0.5) * np.pi / n_turns
    theta, square, t = np.radians(angle), kappa**2 + p**2, kappa * radius
    along = np.abs(p * np.cos(theta) + kappa * np.sin(theta) * np.cos(phi))
    epsilon = permittivity(point, np.sqrt(np.maximum(square - along**2, 0)), along)
    form = 4 / (np.pi**2 * t**2 * (j1(t) ** 2 + y1(t) ** 2))
    return 2 * (edges[1] - edges[0]) * (kappa**2 * form / square / epsilon).mean(axis=1).sum()


def matrix(
    point: Plasma, mesh: Mesh, angle: float, radius: float, n_kernels: int = 60
) -> np.ndarray:
    """A_mn of a bare wire, for a mesh with no very short segment.

    K̂ is a spline through `n_kernels` values, and the oscillating integral over p is sampled.
    """
    known = np.geomspace(1e-3, 300 / mesh.lengths.min(), n_kernels)
    spline = CubicSpline(np.log(known), [kernel(point, p, angle, radius) for p in known])
    edges = np.concatenate([np.geomspace(1e-6, 5, 400), np.arange(5.2, known[-1], 0.2)])
    p, middle = (edges[1:] + edges[:-1]) / 2, (mesh.edges[1:] + mesh.edges[:-1])[:, None] / 2
    wave = np.cos if mesh.parity > 0 else np.sin
    means = wave(p * middle) * np.sinc(p * mesh.lengths[:, None] / (2 * np.pi))
    return 2 / np.pi * (means * (spline(np.log(p)) * np.diff(edges))) @ means.T


def _response(
    point: Plasma, population: Population, across: np.ndarray, along: np.ndarray
) -> np.ndarray:
    """H, which is χ (k λ_D)² without collisions."""
    frequency, speed = point.omega + 1j * point.collisions, population.speed
    result = _dispersion(frequency / (np.hypot(across, along) * speed))[1]
    magnetised = across * speed < _LARGEST_GYRORADIUS * np.sqrt(2) * point.gyro
    size, doppler = (
        across[magnetised] * speed / (np.sqrt(2) * point.gyro),
        along[magnetised] * speed,
    )
    total = np.zeros(len(size), complex)
    most = 5 * _LARGEST_GYRORADIUS + 8
    for n in range(-most, most + 1):
        needed = abs(n) <= 5 * size + 8
        z, w = _dispersion((frequency - n * point.gyro) / doppler[needed])
        total[needed] += ive(n, size[needed] ** 2) * (w + n * point.gyro / doppler[needed] * z)
    result[magnetised] = total
    return result


def _dispersion(zeta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Z(ζ) and W = 1 + ζZ. For a large ζ that sum cancels, so W is taken from its series."""
    z, x = 1j * np.sqrt(np.pi) * wofz(zeta), 1 / (2 * zeta**2)
    series = -x * (1 + 3 * x * (1 + 5 * x * (1 + 7 * x * (1 + 9 * x))))
    return z, np.where(np.abs(zeta) > 12, series, 1 + zeta * z)
