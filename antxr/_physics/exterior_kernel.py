"""The potential on a cylinder with no field inside it, as a sum of real exponentials.

    K(u) = ∫₀^∞ F(pb) exp(−p|u|) dp,    F(t) = 4/(π² t² H₁⁽¹⁾(t) H₁⁽²⁾(t))

The trapezoid rule in ln p gives K = Σ w_j exp(−p_j|u|). The rates p_j = exp(j·STEP) lie on one
lattice for every b, so only the weights depend on the medium.
"""

import numpy as np

from .memory import remembered

# F has poles 0.63 from the path in a lossless hyperbolic medium, so the rule's error is about
# exp(−2π·0.63/STEP): 1e-7 at a step of 1/4, and 1e-14 at this one.
STEP = 0.125
# Both tails fall as exp(−|ln p|) and are summed in closed form, which leaves exp(−2·margin).
_MARGIN = 13.0
# F needs Hankel functions only for 1e-7 < |t| < 1e3.
_HANKEL_NODES = np.arange(-129, 56)


def lattice(log_radius: np.ndarray, shortest_segment: float) -> range:
    """The indices j that resolve every scale between the segments, the radii and the length."""
    largest = max(0.0, log_radius.real.max())
    smallest = min(np.log(shortest_segment), log_radius.real.min())
    return range(int((-largest - _MARGIN) / STEP), int((_MARGIN - smallest) / STEP))


def rates(nodes: range) -> np.ndarray:
    return np.exp(STEP * np.arange(nodes.start, nodes.stop))


def weights(log_radius: np.ndarray, nodes: range) -> np.ndarray:
    """w_j over (point, node)."""
    shifts = np.rint(log_radius.real / STEP).astype(int)
    # Radii a whole number of steps apart share their values of F; rounding lets them meet.
    offsets = np.round(log_radius.real - STEP * shifts, 13) + 1j * log_radius.imag
    tables = np.array([_hankel_factors(offset) for offset in offsets.tolist()])
    position = np.arange(nodes.start, nodes.stop) + shifts[:, None] - _HANKEL_NODES[0]
    factor = np.take_along_axis(tables, position.clip(0, len(_HANKEL_NODES) - 1), axis=1)

    rate = rates(nodes)
    point, node = np.nonzero(position >= len(_HANKEL_NODES))
    inverse_t = np.exp(-log_radius)[point] / rate[node]
    factor[point, node] = 2 / np.pi * inverse_t * (1 - 3 / 8 * inverse_t**2)

    result = STEP * rate * factor
    result[:, [0, -1]] /= -np.expm1(-STEP)
    return result


@remembered
def _hankel_factors(offset: complex) -> np.ndarray:
    # Imported here to keep SciPy out of the cost of importing antxr.
    from scipy.special import hankel1e, hankel2e

    t = np.exp(STEP * _HANKEL_NODES + offset)
    factor = 4 / (np.pi**2 * t**2 * hankel1e(1, t) * hankel2e(1, t))
    return factor if offset.imag else factor.real.astype(complex)
