"""The mean of `kernel`'s 1/R over a segment and over a panel, as compiled loops.

Let r be a corner as seen from the observer, R its distance and l a side's length, both in the
medium's inner product. Over a segment the mean is (2/l) atanh(l/(R₁ + R₂)). Over a triangle it is
that of a uniformly charged polygon (Wilton et al. 1984), a sum over the sides i → j:

    4/(e^{w/2} ν) Σ [(s/l) atanh(l/(R_i + R_j)) − h atan(s/(R_i R_j + ⟨r_i, r_j⟩ + h(R_i + R_j)))]
    n = (r₂ − r₁) × (r₃ − r₁),   ν² = ⟨n, n⟩′,   h = |r₁·n|/ν,   s = e^{w/2} ⟨r_i × r_j, n⟩′/ν

In the dual product ⟨,⟩′, α and β change places.

This is imported on first use, since numba is slow to load. Each innermost loop runs over the
observers and is vectorised, so complex arrays are held as separate real and imaginary rows.
A panel is a triangle or a parallelogram. Its sum of arctangents, one for each side, is taken as
the argument of one product, with the branch kept by counting the product's turns.
"""

import numpy as np

from ..jit import compiled, inlined
from .elementary import (
    abs_squared,
    angle,
    atanh_ratio,
    cross,
    dot,
    half_log_ratio,
    inverse,
    minus,
    point_at,
    root,
    scaled,
    wrapped_product,
)

# The terms of this many corners and sides are kept, for neighbouring panels to share.
_KEPT = 48


def segment_sums(
    w: np.ndarray, ends: np.ndarray, observers: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Returns the mean of 1/R over each segment, with shape (medium, segment, observer).

    `w` has one value for each medium, and `ends` has shape (segment, end, xyz). The other
    arguments are those of `panel_sums`.
    """
    result = np.zeros((len(w), len(ends), observers.shape[1]), dtype=complex)
    _segments(w.astype(complex), ends.copy(), _columns(observers), weights.copy(), result)
    return result


def panel_sums(
    w: complex, corners: np.ndarray, observers: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Returns the mean of 1/R over each panel, summed over each observer's points.

    Args:
        w: The medium's anisotropy, as `kernel` defines it.
        corners: Triangles or parallelograms, with shape (panel, corner, xyz), m.
        observers: Points with shape (point, observer, xyz), m.
        weights: The weight of each of an observer's points.

    Returns:
        An array with shape (panel, observer) in 1/m, which is real if w is.
    """
    loops, w = (_panels, w) if w.imag else (_real_panels, w.real)
    result = np.zeros((len(corners), observers.shape[1]), dtype=type(w))
    loops(w, corners.copy(), _columns(observers), weights.copy(), result)
    return result


def _columns(observers: np.ndarray) -> np.ndarray:
    return observers.reshape(-1, 3).T.copy()


@inlined
def _product(alpha: complex, beta: complex, a: tuple, b: tuple) -> complex:
    """Returns the medium's inner product ⟨a, b⟩."""
    return scaled(alpha, a[0] * b[0] + a[1] * b[1]) + scaled(beta, a[2] * b[2])


@inlined
def _add_points(real: np.ndarray, imag: np.ndarray, weights: np.ndarray, row: np.ndarray) -> None:
    """Adds the weighted values at each observer's points to its entry in `row`."""
    for point in range(len(weights)):
        some_real, some_imag = real[point * len(row) :], imag[point * len(row) :]
        for k in range(len(row)):
            row[k] += complex(weights[point] * some_real[k], weights[point] * some_imag[k])


@compiled("void(c16[::1], f8[:, :, ::1], f8[:, ::1], f8[::1], c16[:, :, ::1])")
def _segments(
    w: np.ndarray, ends: np.ndarray, observers: np.ndarray, weights: np.ndarray, result: np.ndarray
) -> None:
    x, y, z = observers[0], observers[1], observers[2]
    real, imag = np.empty(len(x)), np.empty(len(x))
    for medium in range(len(w)):
        alpha, beta = np.exp(w[medium]), np.exp(-w[medium])
        for n in range(len(ends)):
            a, b = point_at(ends, n, 0), point_at(ends, n, 1)
            length = root(_product(alpha, beta, minus(b, a), minus(b, a)))
            factor = scaled(inverse(length), 2.0)
            for k in range(len(x)):
                ra, rb = minus(a, (x[k], y[k], z[k])), minus(b, (x[k], y[k], z[k]))
                total = root(_product(alpha, beta, ra, ra)) + root(_product(alpha, beta, rb, rb))
                mean = factor * atanh_ratio(length, total)
                real[k], imag[k] = mean.real, mean.imag
            _add_points(real, imag, weights, result[medium, n])


@inlined
def _slot(keys: np.ndarray, last_used: np.ndarray, key: tuple, now: int) -> tuple[int, bool]:
    """Finds `key` in a cache of vectors, or else the slot used least recently and True."""
    oldest = 0
    for slot in range(len(keys)):
        if keys[slot, 0] == key[0] and keys[slot, 1] == key[1] and keys[slot, 2] == key[2]:
            last_used[slot] = now
            return slot, False
        if last_used[slot] < last_used[oldest]:
            oldest = slot
    keys[oldest, 0], keys[oldest, 1], keys[oldest, 2], last_used[oldest] = (
        key[0],
        key[1],
        key[2],
        now,
    )
    return oldest, True


@compiled("void(c16, f8[:, :, ::1], f8[:, ::1], f8[::1], c16[:, ::1])")
def _panels(
    w: complex, corners: np.ndarray, observers: np.ndarray, weights: np.ndarray, result: np.ndarray
) -> None:
    alpha, beta, root_alpha = np.exp(w), np.exp(-w), np.exp(w / 2)
    x, y, z, n_corners = observers[0], observers[1], observers[2], corners.shape[1]
    # R at each kept corner, and atanh(l/(R₁ + R₂))/l for each kept side.
    roots, logs = np.empty((_KEPT, 2, len(x))), np.empty((_KEPT, 2, len(x)))
    keys, last_used = np.full((2, _KEPT, 3), np.nan), np.full((2, _KEPT), -1)
    slots, ids, n_ids = np.empty(n_corners, np.int64), np.empty(_KEPT), 0.0
    real, imag, turns = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    phase_real, phase_imag = np.empty(len(x)), np.empty(len(x))
    aboves, unders = np.empty(len(x)), np.empty(len(x))
    for n in range(len(corners)):
        first = point_at(corners, n, 0)
        normal = cross(minus(point_at(corners, n, 1), first), minus(point_at(corners, n, 2), first))
        over_nu = inverse(root(_product(beta, alpha, normal, normal)))
        s_across, s_along = root_alpha * beta * over_nu, root_alpha * alpha * over_nu
        for i in range(n_corners):
            a = point_at(corners, n, i)
            slots[i], is_new = _slot(keys[0], last_used[0], a, n)
            if is_new:
                ids[slots[i]], n_ids = n_ids, n_ids + 1
                a_real, a_imag = roots[slots[i], 0], roots[slots[i], 1]
                for k in range(len(x)):
                    ra = minus(a, (x[k], y[k], z[k]))
                    distance = root(_product(alpha, beta, ra, ra))
                    a_real[k], a_imag[k] = distance.real, distance.imag
        real[:], imag[:], turns[:], phase_real[:], phase_imag[:] = 0, 0, 0, 1, 0
        aboves[:], unders[:] = 1, 1
        for i in range(n_corners):
            j = (i + 1) % n_corners
            a, b = point_at(corners, n, i), point_at(corners, n, j)
            side = minus(b, a)
            a_real, a_imag = roots[slots[i], 0], roots[slots[i], 1]
            b_real, b_imag = roots[slots[j], 0], roots[slots[j], 1]
            ends = min(ids[slots[i]], ids[slots[j]]), max(ids[slots[i]], ids[slots[j]]), 0.0
            slot, is_new = _slot(keys[1], last_used[1], ends, n)
            log_real, log_imag = logs[slot, 0], logs[slot, 1]
            if is_new:
                length = root(_product(alpha, beta, side, side))
                over_length = inverse(length)
                for k in range(len(x)):
                    total = complex(a_real[k] + b_real[k], a_imag[k] + b_imag[k])
                    term = over_length * atanh_ratio(length, total)
                    log_real[k], log_imag[k] = term.real, term.imag
            for k in range(len(x)):
                ra, rb = minus(a, (x[k], y[k], z[k])), minus(b, (x[k], y[k], z[k]))
                root_a, root_b = complex(a_real[k], a_imag[k]), complex(b_real[k], b_imag[k])
                s = _product(s_across, s_along, cross(ra, side), normal)
                h = scaled(over_nu, abs(dot(ra, normal)))
                below = root_a * root_b + _product(alpha, beta, ra, rb) + h * (root_a + root_b)
                term = s * complex(log_real[k], log_imag[k])
                real[k] += term.real
                imag[k] += term.imag
                # atan(s/below) = ln(above/under)/2i, with above, under = below ± is.
                above, under = below + complex(-s.imag, s.real), below - complex(-s.imag, s.real)
                phase = complex(phase_real[k], phase_imag[k])
                phase, turn = wrapped_product(phase, above * under.conjugate())
                phase_real[k], phase_imag[k] = phase.real, phase.imag
                turns[k] += turn
                aboves[k] *= abs_squared(above)
                unders[k] *= abs_squared(under)
        factor = scaled(over_nu * inverse(root_alpha), 4.0 / (n_corners - 2))
        for k in range(len(x)):
            h = scaled(over_nu, abs(dot(minus(first, (x[k], y[k], z[k])), normal)))
            phase = complex(phase_real[k], phase_imag[k])
            growth = 0.5 * half_log_ratio(aboves[k], unders[k])
            arctangents = complex(0.5 * (angle(phase) + turns[k]), -growth)
            mean = factor * (complex(real[k], imag[k]) - h * arctangents)
            real[k], imag[k] = mean.real, mean.imag
        _add_points(real, imag, weights, result[n])


@compiled("void(f8, f8[:, :, ::1], f8[:, ::1], f8[::1], f8[:, ::1])")
def _real_panels(
    w: float, corners: np.ndarray, observers: np.ndarray, weights: np.ndarray, result: np.ndarray
) -> None:
    """A real w only stretches the axes, after which the kernel is that of vacuum."""
    stretch = np.exp(np.array([w, w, -w]) / 2)
    corners, n_corners = corners * stretch, corners.shape[1]
    x, y, z = observers[0] * stretch[0], observers[1] * stretch[1], observers[2] * stretch[2]
    distances, logs, turns = np.empty((n_corners, len(x))), np.empty(len(x)), np.empty(len(x))
    phase_real, phase_imag = np.empty(len(x)), np.empty(len(x))
    for n in range(len(corners)):
        first = point_at(corners, n, 0)
        normal = cross(minus(point_at(corners, n, 1), first), minus(point_at(corners, n, 2), first))
        over_nu = 1 / np.sqrt(dot(normal, normal))
        unit = normal[0] * over_nu, normal[1] * over_nu, normal[2] * over_nu
        for i in range(n_corners):
            a, to_a = point_at(corners, n, i), distances[i]
            for k in range(len(x)):
                ra = minus(a, (x[k], y[k], z[k]))
                to_a[k] = np.sqrt(dot(ra, ra))
        logs[:], turns[:], phase_real[:], phase_imag[:] = 0, 0, 1, 0
        for i in range(n_corners):
            j = (i + 1) % n_corners
            a, b = point_at(corners, n, i), point_at(corners, n, j)
            to_a, to_b, side = distances[i], distances[j], minus(b, a)
            length, outwards = np.sqrt(dot(side, side)), cross(side, unit)
            over_length = 1 / length
            for k in range(len(x)):
                ra, rb = minus(a, (x[k], y[k], z[k])), minus(b, (x[k], y[k], z[k]))
                s, total = dot(ra, outwards), to_a[k] + to_b[k]
                logs[k] += s * over_length * half_log_ratio(total + length, abs(total - length))
                below = to_a[k] * to_b[k] + dot(ra, rb) + abs(dot(ra, unit)) * total
                phase = complex(phase_real[k], phase_imag[k])
                phase, turn = wrapped_product(phase, complex(below, s))
                phase_real[k], phase_imag[k] = phase.real, phase.imag
                turns[k] += turn
        for k in range(len(x)):
            h = abs(dot(minus(first, (x[k], y[k], z[k])), unit))
            logs[k] -= h * (angle(complex(phase_real[k], phase_imag[k])) + turns[k])
        row = result[n]
        for point in range(len(weights)):
            weight, values = (
                weights[point] * over_nu * 4 / (n_corners - 2),
                logs[point * len(row) :],
            )
            for k in range(len(row)):
                row[k] += weight * values[k]
