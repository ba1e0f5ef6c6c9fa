"""From a kernel's spectrum K̂(p) to Galerkin's matrix, and to the potential along the wire.

K̂ is linear between the nodes of p. Its cosine transform, averaged over uniformly charged segments,
is then a sum of sine and cosine integrals. So no oscillating integrand is ever sampled. Only waves
that are far longer than the antenna take the trapezoid rule, since there that sum cancels.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import factorial, sici

from ..memory import batches, remembered
from ..wire.mesh import Mesh
from .grids import Grid, nodes

# A difference across a segment loses digits if the segment is short against its distance from the
# other. The kernel is constant across such a segment, so it is widened to this share of that.
_NARROWEST = 1e-5
# Between these wavenumbers the trapezoid rule gives way to the exact integrals.
_LONG_WAVES = (0.25, 1.0)
_POWERS = np.arange(2, 14, 2)
_SERIES = -((-1.0) ** (_POWERS // 2)) / (factorial(_POWERS) * _POWERS * (_POWERS - 1))


@remembered
def pair_integrals(mesh: Mesh, parity: int, grid: Grid, count: int) -> np.ndarray:
    """(2/π) ∫ hat_l(p) S_m(p) S_n(p) dp over (l, pair m ≥ n).

    S_m is the mean over segment m of cos(pz) for `parity` 1, and of sin(pz) for −1. The factor
    makes this the potential of a unit charge together with its image.
    """
    p = grid.unit * nodes(grid.step, count + 1)
    result = _exact_integrals(mesh, parity, p)
    exact_share = np.interp(p, _LONG_WAVES, (0, 1))
    outer, inner = np.tril_indices(mesh.size)
    wave = np.cos if parity > 0 else np.sin
    middles = (mesh.edges[1:] + mesh.edges[:-1]) / 2
    for node in np.flatnonzero(exact_share < 1):
        means = wave(p[node] * middles) * np.sinc(p[node] * mesh.lengths / (2 * np.pi))
        width = (p[node + 1] - p[max(node - 1, 0)]) / 2
        sampled = 2 / np.pi * width * means[outer] * means[inner]
        result[node] = exact_share[node] * result[node] + (1 - exact_share[node]) * sampled
    return result


def _exact_integrals(mesh: Mesh, parity: int, p: np.ndarray) -> np.ndarray:
    """`pair_integrals` in closed form, for the hats at all but the last of these nodes."""
    outer, inner = np.tril_indices(mesh.size)
    ends = np.array([mesh.edges[:-1], mesh.edges[1:]])
    # Over (end, source or image, pair).
    observer = np.stack([ends[:, outer]] * 2, axis=1)
    source = np.stack([ends[:, inner], -ends[::-1, inner]], axis=1)
    distance = np.abs(observer.mean(axis=0) - source.mean(axis=0))
    for each in (observer, source):
        widening = np.maximum(_NARROWEST * distance - (each[1] - each[0]), 0) / 2
        each += np.array([-widening, widening])
    gaps, which = np.unique(np.abs(observer[:, None] - source), return_inverse=True)
    which = which.reshape(4, 2, -1)
    scale = np.array([[1], [parity]]) / (
        np.pi * np.diff(observer, axis=0) * np.diff(source, axis=0)
    )

    result = np.empty((len(p) - 1, len(outer)))
    for some in batches(len(result), len(gaps) // 8):
        values = _against_hats(lambda at: _twice_integrated_cosine(at * gaps), p, some)
        corners = values[:, which[1]] - values[:, which[0]]
        corners += values[:, which[2]] - values[:, which[3]]
        result[some] = (corners * scale).sum(axis=1)
    return result


def sampled_potential(
    mesh: Mesh, grid: Grid, spectrum: np.ndarray, charges: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """The potential over (point, sample), from K̂ over (point, p) and the segments' charges."""
    count = spectrum.shape[1]
    parts = np.concatenate([spectrum.real, spectrum.imag])
    result = np.empty((len(charges), len(z)), complex)
    for samples in batches(len(z), count * mesh.size // 2):
        table = _sample_integrals(mesh, grid, count, z[samples].tobytes())
        for some in batches(len(charges), table.shape[1]):
            real, imag = (part[some] @ table for part in np.split(parts, 2))
            influence = (real + 1j * imag).reshape(len(real), -1, mesh.size)
            result[some, samples] = (influence @ charges[some, :, None])[..., 0]
    return result


@remembered
def _sample_integrals(mesh: Mesh, grid: Grid, count: int, samples: bytes) -> np.ndarray:
    """(2/π) ∫ hat_l(p) S_n(p) c(pz) dp over (l, sample and segment n), where c is cos or sin."""
    z, p = np.frombuffer(samples)[:, None], grid.unit * nodes(grid.step, count + 1)
    offsets = np.array([mesh.edges - z, mesh.edges + z])
    values = _against_hats(
        lambda at: _twice_integrated_sine(at[..., None, None], offsets), p, slice(0, count)
    )
    result = np.diff(values[:, 0] + mesh.parity * values[:, 1]) / (np.pi * mesh.lengths)
    return result.reshape(count, -1)


def _against_hats(
    twice_integrated: Callable[[np.ndarray], np.ndarray], p: np.ndarray, rows: slice
) -> np.ndarray:
    """∫ hat_l(p) f(p) dp for l in `rows`, from f's second antiderivative, flat at p = 0."""
    at = p[max(rows.start - 1, 0) : rows.stop + 1]
    rise = np.diff(twice_integrated(at[:, None]), axis=0)
    slopes = (rise.T / np.diff(at)).T
    return np.diff(slopes, axis=0, prepend=0) if rows.start == 0 else np.diff(slopes, axis=0)


def _twice_integrated_cosine(y: np.ndarray) -> np.ndarray:
    """The second antiderivative in p of (1 − cos pu)/p², at y = pu: y Si y + cos y − 1 − Cin y."""
    small = y < 0.3
    result, rest, square = np.empty_like(y), y[~small], y[small] ** 2
    sine, cosine = sici(rest)
    result[~small] = rest * sine + np.cos(rest) + cosine - np.log(rest) - (1 + np.euler_gamma)
    result[small] = square * np.polynomial.polynomial.polyval(square, _SERIES)
    return result


def _twice_integrated_sine(p: np.ndarray, u: np.ndarray) -> np.ndarray:
    """The second antiderivative in p of sin(pu)/p: p Si(pu) − (1 − cos pu)/u."""
    y = p * u
    return p * sici(y)[0] - 2 * np.sin(y / 2) ** 2 / np.where(u == 0, 1, u)
