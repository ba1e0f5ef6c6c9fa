"""The weights that sum cell means of 1/ε_L to K̂(p). They depend on the antenna alone.

A weight is the integral of F(κs)/(π k²) times a node's hat function over the plane of wave vectors
whose component along the wire is p. The form factor

    F(t) = 4/(π² t² (J₁(t)² + Y₁(t)²))

is that of the exterior kernel, so a cold plasma gives back the cold model. It stands for electrons
that are reflected at a sharp sheath edge.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import j1, roots_sh_legendre, y1

from ..jit import compiled, inlined
from ..memory import remembered
from .grids import Box, nodes, wire_nodes

FormFactor = Callable[[np.ndarray], np.ndarray]

ISOTROPIC_REFINEMENT = 2
"""The grid in |k| is this much finer than the others, since it costs little."""

_GAUSS = (0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3))
_TABLE_SIZE = 1024
# No step of the quadrature is over this share of the scale on which its integrand varies.
_LONGEST_INTERVAL = 0.4


def reflecting_wire(t: np.ndarray) -> np.ndarray:
    """F(t), which is 1 at t = 0 and falls as 2/(πt)."""
    t = np.clip(t, 1e-100, 1e100)
    return 4 / np.pi**2 / ((t * j1(t)) ** 2 + (t * y1(t)) ** 2)


@remembered
def isotropic_weights(
    step: float, count: int, radius: float, form_factor: FormFactor = reflecting_wire
) -> np.ndarray:
    """The weights over (p, |k|) for K̂(p) = ∫ F(s√(k² − p²)) d(k²)/(k² ε_L) from k = p upwards.

    The last node takes the weight of all wavenumbers beyond it.
    """
    p = wire_nodes(step, count)[:, None]
    x = nodes(step / ISOTROPIC_REFINEMENT, ISOTROPIC_REFINEMENT * count) ** 2
    edges = np.concatenate([x, x[-1] * 2.0 ** np.arange(1, 20)])
    kappa = np.sqrt(np.maximum(edges - p**2, 0))
    low, width = kappa[:, :-1], np.diff(kappa)
    whole, rising = np.zeros((2, *width.shape))
    table = _form_table(form_factor)
    # Where ps is large, F falls steeply across the first cell, so this rule has more points.
    for position, share in zip(*roots_sh_legendre(4), strict=True):
        inside = low + position * width
        t, square = radius * inside, inside**2 + p**2
        weight = np.interp(t / (1 + t), np.linspace(0, 1, len(table)), table)
        weight *= 2 * share * inside * width / square
        whole += weight
        rising += weight * ((square - edges[:-1]) / np.diff(edges)).clip(0, 1)
    # The cell that holds the first p is wider than p, and its logarithm is taken exactly.
    whole[0, 0], rising[0, 0] = np.log(x[1] / p[0, 0] ** 2), 1 - p[0, 0] ** 2 / x[1]
    result = whole - rising
    result[:, 1:] += rising[:, :-1]
    result[:, len(x) - 1] = result[:, len(x) - 1 :].sum(axis=1)
    return result[:, : len(x)].copy()


@remembered
def anisotropic_weights(box: Box, angle: float, radius: float) -> np.ndarray:
    """Quadrature weights over (p, node of the box), for a wire at 0 to 90° to the field."""
    # Neither is left exactly zero, so that each line of the grid is crossed somewhere.
    sine, cosine = (max(np.sin(np.radians(each)), 1e-14) for each in (angle, 90 - angle))
    p, table = wire_nodes(box.step, box.size), _form_table(reflecting_wire)
    weights = _plane_integrals(p, box.along, box.across, sine, cosine, radius, table)
    return weights.reshape(len(p), -1)


@remembered
def _form_table(form_factor: FormFactor) -> np.ndarray:
    """F at even steps of t/(1 + t), from 0 to 1."""
    share = np.arange(_TABLE_SIZE) / _TABLE_SIZE
    return np.append(form_factor(share / (1 - share)), 0.0)


@inlined
def _interval(p: float, kappa: float, radius: float) -> float:
    """The longest step at this κ: 1/k² varies on the scale k, and F on the scale κ or 1/s."""
    return _LONGEST_INTERVAL * min(max(p, kappa), max(kappa, 1 / radius))


@inlined
def _line_integrals(
    p: float,
    t: float,
    k_x: float,
    x: np.ndarray,
    radius: float,
    table: np.ndarray,
    result: np.ndarray,
) -> int:
    """∫ hat_j(k_x² + k_y²) F/k² dk_y over k_y > 0, for each node j from the one returned."""
    first = min(int(np.searchsorted(x, k_x**2, side="right")), len(x) - 1) - 1
    result[first], k_y = 0.0, 0.0
    for cell in range(first, len(x) - 1):
        end, whole, rising = np.sqrt(x[cell + 1] - k_x**2), 0.0, 0.0
        while k_y < end:
            stop = min(end, k_y + _interval(p, max(abs(t), k_y), radius))
            for position in _GAUSS:
                inside = (k_y + position * (stop - k_y)) ** 2
                size = radius * np.sqrt(t * t + inside)
                place = _TABLE_SIZE * size / (1 + size)
                index = min(int(place), _TABLE_SIZE - 1)
                form = table[index] + (place - index) * (table[index + 1] - table[index])
                weight = (stop - k_y) / 2 * form / (p * p + t * t + inside)
                whole += weight
                rising += weight * (k_x**2 + inside - x[cell])
            k_y = stop
        rising /= x[cell + 1] - x[cell]
        result[cell] += whole - rising
        result[cell + 1] = rising
    return first


@compiled("f8[:, :, ::1](f8[::1], f8[::1], f8[::1], f8, f8, f8, f8[::1])")
def _plane_integrals(
    wire: np.ndarray,
    along: np.ndarray,
    across: np.ndarray,
    sine: float,
    cosine: float,
    radius: float,
    table: np.ndarray,
) -> np.ndarray:
    """The weights over (p, k⊥, k∥).

    The plane across the wire has the coordinate t in the plane of the wire and the field, and k_y
    out of it. Then k∥ = p cos θ − t sin θ, and k⊥² = k_x² + k_y² with k_x = p sin θ + t cos θ.
    The quadrature in t is split wherever k∥ or k_x crosses a node.
    """
    result, x = np.empty((len(wire), len(across), len(along))), across**2
    line = np.empty(len(x))
    signed_along = np.concatenate((-along, along))
    signed_across = np.concatenate((-across, across))
    for row, p in enumerate(wire):
        plane = np.zeros((len(along), len(across)))
        at_along, at_across = (
            (p * cosine - signed_along) / sine,
            (signed_across - p * sine) / cosine,
        )
        t, last = max(at_along.min(), at_across.min()), min(at_along.max(), at_across.max())
        for end in np.sort(np.concatenate((at_along, at_across, np.zeros(1)))):
            while t < min(end, last):
                stop = min(end, t + _interval(p, abs(t), radius))
                # Most steps end at the next node, and are so short that their middle will do.
                count = 1 if stop - t < _interval(p, abs(t), radius) / 4 else 2
                for point in range(count):
                    inside = t + (0.5 if count == 1 else _GAUSS[point]) * (stop - t)
                    k_x, k_z = p * sine + inside * cosine, abs(p * cosine - inside * sine)
                    first = _line_integrals(p, inside, k_x, x, radius, table, line)
                    above = min(max(np.searchsorted(along, k_z), 1), len(along) - 1)
                    share = max(k_z - along[above - 1], 0.0) / (along[above] - along[above - 1])
                    weight = 2 * (stop - t) / (count * np.pi)
                    for node in range(first, len(x)):
                        plane[above - 1, node] += weight * (1 - share) * line[node]
                        plane[above, node] += weight * share * line[node]
                t = stop
        result[row] = plane.T
    return result
