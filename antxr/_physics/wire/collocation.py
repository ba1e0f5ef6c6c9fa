"""The paper's method: pulses (21), matched at midpoints (23), with the kernel on the axis (15)."""

from dataclasses import dataclass

import numpy as np

from ..medium.tensor import complex_log
from ..memory import batches
from .mesh import Mesh


def kernel_integral(distance: np.ndarray, log_radius: np.ndarray) -> np.ndarray:
    """∫ du/√(u² + b²) = asinh(u/b), which covers every case of the paper's (28).

    In this form a lossless hyperbolic medium, |Im ln b| = π/2, gets the limit Re b → 0⁺, and the
    function continues analytically past it while |b| < |u|.
    """
    reach = np.abs(distance)
    root = np.sqrt(reach**2 + np.exp(log_radius) ** 2)
    return np.sign(distance) * (complex_log(reach + root) - log_radius)


@dataclass(frozen=True)
class CollocationKernel:
    """The `Kernel` 1/√(u² + b²), with the potential taken at the segments' midpoints."""

    mesh: Mesh

    @property
    def analytic_below(self) -> float:
        # The branch points of asinh lie where |b| is the distance from a midpoint to an edge.
        return float(np.log(self.mesh.whole_lengths.min() / 2))

    @property
    def unknown_scale(self) -> np.ndarray:
        # The unknowns of (27) are densities.
        return self.mesh.whole_lengths

    def matrix(self, log_radius: np.ndarray, parity: int) -> np.ndarray:
        return self._influence(log_radius, self.mesh.midpoints, parity)

    def potential(self, log_radius: np.ndarray, charges: np.ndarray, z: np.ndarray) -> np.ndarray:
        """The potential Φ̃ of the paper's (29), over (point, sample)."""
        result = np.empty((len(log_radius), len(z)), dtype=complex)
        for samples in batches(len(z), self.mesh.size):
            for points in batches(len(log_radius), self.mesh.size * len(z[samples])):
                influence = self._influence(log_radius[points], z[samples], self.mesh.parity)
                result[points, samples] = np.einsum("pzn,pn->pz", influence, charges[points])
        return result

    def _influence(self, log_radius: np.ndarray, z: np.ndarray, parity: int) -> np.ndarray:
        """The potential at each z of a unit charge on each segment and `parity` on its image."""
        edges, radius = self.mesh.edges, log_radius[:, None, None]
        integral = kernel_integral(edges - z[:, None], radius)
        integral += parity * kernel_integral(edges + z[:, None], radius)
        return np.diff(integral, axis=-1) / self.mesh.lengths
