"""How the rod, the dipole and the monopole differ, as seen from their half at z > 0."""

from dataclasses import dataclass

import numpy as np

from .mesh import Mesh


@dataclass(frozen=True)
class Shape:
    """The symmetry of one kind of straight antenna."""

    name: str
    potential: float
    """The potential of the conductor at z > 0, over the driving voltage."""
    charge: int
    """The charge Q that defines the impedance, over the charge on z > 0."""
    gap_share: float | None
    """The part of the gap that lies at z > 0; None for an unbroken conductor."""
    two_sided: bool
    """Whether z < 0 belongs to the antenna, and is not an image in a conducting plane."""

    @property
    def is_rod(self) -> bool:
        return self.gap_share is None

    def mesh(self, n_segments: int, segmentation: str, gap_over_length: float) -> Mesh:
        half_gap = None if self.gap_share is None else self.gap_share * gap_over_length
        return Mesh(n_segments, segmentation, half_gap)

    def samples(self, count: int) -> np.ndarray:
        """z/L at the middles of `count` equal steps along the antenna."""
        odd = np.arange(1, 2 * count, 2)
        return (odd - count) / count if self.two_sided else odd / (2 * count)


ROD = Shape("rod", potential=1.0, charge=2, gap_share=None, two_sided=True)
DIPOLE = Shape("dipole", potential=0.5, charge=1, gap_share=0.5, two_sided=True)
MONOPOLE = Shape("monopole", potential=1.0, charge=1, gap_share=1.0, two_sided=False)
