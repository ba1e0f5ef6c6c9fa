"""The potential on a cylinder with no field inside it, as a sum of real exponentials.

    K(u) = ∫₀^∞ F(pb) exp(−p|u|) dp,    F(t) = 4/(π² t² H₁⁽¹⁾(t) H₁⁽²⁾(t))

The trapezoid rule in ln p gives K = Σ w_j exp(−p_j|u|). The rates p_j = exp(j·STEP) lie on one
lattice for every b, so only the weights depend on the medium.
"""

import numpy as np

from ..memory import remembered

# F has poles 0.63 from the path in a lossless hyperbolic medium, so the rule's error is about
# exp(−2π·0.63/STEP): 1e-7 at a step of 1/4, and 1e-14 at this one.
STEP = 0.125
# Both tails fall as exp(−|ln p|) and are summed in closed form, which leaves exp(−2·margin).
_MARGIN = 13.0
# F is tabulated for 1e-8 < |t| < 1e7. Below that it is 1, and above it falls as 1/t.
_TABLE = np.arange(-148, 130)
_TABLE_T = np.exp(STEP * _TABLE)
# Series give F to 1e-13 in these parts of the table, far quicker than Hankel functions would.
_SMALL, _LARGE = _TABLE_T < 2, _TABLE_T > 18
_K = np.arange(14)
_HARMONIC = np.cumsum(1 / (_K + 1))
# Over (t, k): the power series of J₁ and of the sum in Y₁, and the asymptotic one of H₁⁽¹⁾H₁⁽²⁾.
_J_TERMS = (_TABLE_T[_SMALL, None] / 2) ** (2 * _K + 1) * np.cumprod(
    np.append(1.0, -1 / (_K * (_K + 1))[1:])
)
_Y_TERMS = _J_TERMS * (2 * _HARMONIC - 1 / (_K + 1))
_FAR_TERMS = (2 * _TABLE_T[_LARGE, None]) ** (-2.0 * _K) * np.cumprod(
    np.append(1.0, [(1 - 0.5 / k) * (4 - (2 * k - 1) ** 2) for k in _K[1:]])
)


def lattice(log_radius: np.ndarray, shortest_segment: float) -> range:
    """The indices j that resolve every scale between the segments, the radii and the length."""
    largest = max(0.0, log_radius.real.max())
    smallest = min(np.log(shortest_segment), log_radius.real.min())
    return range(int((-largest - _MARGIN) / STEP), int((_MARGIN - smallest) / STEP))


def rates(nodes: range) -> np.ndarray:
    """The decay rates p_j at these indices of the lattice, in units of 1/L."""
    return np.exp(STEP * np.arange(nodes.start, nodes.stop))


def weights(log_radius: np.ndarray, nodes: range) -> np.ndarray:
    """The trapezoid rule's weights w_j = STEP · p_j F(p_j b), over (point, node)."""
    shifts = np.rint(log_radius.real / STEP).astype(int)
    # Radii a whole number of steps apart share their values of F; rounding lets them meet.
    offsets = np.round(log_radius.real - STEP * shifts, 13) + 1j * log_radius.imag
    tables = np.array([_factors(offset) for offset in offsets.tolist()])
    # Beyond the table's end p·F(pb) no longer changes.
    index = np.minimum(np.arange(nodes.start, nodes.stop), _TABLE[-1] - shifts[:, None])
    position = np.maximum(index + (shifts[:, None] - _TABLE[0]), 0)
    position += len(_TABLE) * np.arange(len(tables))[:, None]
    result = tables.take(position)
    result *= STEP * np.exp(STEP * index)
    result[:, [0, -1]] /= -np.expm1(-STEP)
    return result


@remembered
def _factors(offset: complex) -> np.ndarray:
    """F(t) at the table's values of t, each multiplied by exp(offset)."""
    # Imported here to keep SciPy out of the cost of importing antxr.
    from scipy.special import hankel1e, hankel2e

    t, odd_powers = _TABLE_T * np.exp(offset), np.exp((2 * _K + 1) * offset)
    logarithm = STEP * _TABLE[_SMALL] + (offset + np.euler_gamma - np.log(2))
    first = _J_TERMS @ odd_powers
    second = (2 * (logarithm * first - 1 / t[_SMALL]) - _Y_TERMS @ odd_powers) / np.pi
    middle = t[~(_SMALL | _LARGE)]
    products = [
        first**2 + second**2,
        hankel1e(1, middle) * hankel2e(1, middle),
        2 / np.pi / t[_LARGE] * (_FAR_TERMS @ np.exp(-2 * _K * offset)),
    ]
    factor = 4 / np.pi**2 / (t**2 * np.concatenate(products))
    return factor if offset.imag else factor.real.astype(complex)
