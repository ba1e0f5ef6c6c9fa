"""The wavenumber grids. Their nodes are k_j = sinh(j·step): even below 1, and geometric above.

The unit of wavenumber is 1/L, or a smaller one where the plasma has longer waves than the antenna
is long. A short antenna's resistance and noise come wholly from those waves.
"""

from typing import NamedTuple

import numpy as np

LARGEST_REACH = 1e3
"""All wavenumbers beyond k s = this hold under 0.1 % of a wire's kernel, and share one node."""
# A grid's length is a multiple of this, so that similar plasmas and sheaths share their weights.
_QUANTUM = 4
# A grid is made finer at small wavenumbers by powers of this factor, so that plasmas share grids.
_STRETCH = 8
_MOST_STRETCHES = 6


class Grid(NamedTuple):
    """What a kernel's spectrum is sampled on: p_j = unit · sinh(j·step)."""

    step: float
    stretches: int
    """How many times the grid is made finer at small wavenumbers."""

    @property
    def unit(self) -> float:
        """The wavenumber below which the grid is even, in 1/L. It is a whole number of steps."""
        return float(np.exp(-self.step * extra_nodes(self.stretches, self.step)))


def step_for(n_segments: int) -> float:
    """A finer mesh gets a finer grid. Its error then falls as 1/N, and its size grows as N."""
    return 0.8 / np.sqrt(max(n_segments, 8))


def table_bytes(n_segments: int, radius: float, has_field: bool) -> int:
    """An upper bound on the memory that the tables of one mesh take while they are made."""
    step = step_for(n_segments)
    along_wire = int(wire_counts(np.array(radius), step, n_segments**-3.0))
    pairs = 8 * (along_wire + 100) * n_segments**2
    box = 24 * int(count_to_reach(np.array(LARGEST_REACH / radius), step)) ** 3
    return pairs + box if has_field else pairs


def nodes(step: float, count: int) -> np.ndarray:
    """The first `count` nodes, from k = 0."""
    return np.sinh(step * np.arange(count))


def wire_nodes(step: float, count: int) -> np.ndarray:
    """The wavenumbers p for K̂(p). It grows as −ln p, and is infinite at the first of them.

    The trapezoid rule integrates a logarithm exactly if it is given the value at p₁/2π there
    (Navot 1962).
    """
    result = nodes(step, count)
    result[0] = result[1] / (2 * np.pi)
    return result


def count_to_reach(wavenumber: np.ndarray, step: float) -> np.ndarray:
    """How many nodes a grid needs for its last one to lie past this wavenumber."""
    return _QUANTUM * np.ceil((np.arcsinh(wavenumber) / step + 1) / _QUANTUM).astype(int)


def wire_counts(radius: np.ndarray, step: float, shortest_segment: float) -> np.ndarray:
    """How many nodes of p resolve both the sheath's radius and the shortest segment."""
    return count_to_reach(np.maximum(LARGEST_REACH / radius, 30 / shortest_segment), step)


class Box(NamedTuple):
    """A grid in (k⊥, k∥). It has `size` nodes in k⊥, and `extra` more in k∥."""

    step: float
    size: int
    extra: int

    @property
    def across(self) -> np.ndarray:
        return nodes(self.step, self.size)

    @property
    def along(self) -> np.ndarray:
        """Scaled down by a whole number of steps, so its geometric part meets that of `across`."""
        return np.exp(-self.step * self.extra) * nodes(self.step, self.size + self.extra + 1)[1:]


def stretches_for(wavenumber: np.ndarray) -> np.ndarray:
    """How often a grid that is even below 1 must be stretched, to be geometric from this on."""
    with np.errstate(divide="ignore"):
        stretches = np.ceil(-np.log(wavenumber) / np.log(_STRETCH))
    return stretches.clip(0, _MOST_STRETCHES).astype(int)


def extra_nodes(stretches: int, step: float) -> int:
    """How many nodes these stretches add to a grid."""
    return stretches * round(np.log(_STRETCH) / step)
