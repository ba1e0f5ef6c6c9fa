"""The potential of a point charge in an anisotropic medium, and the field's axes.

With z along the field, w = ln(√η/√ε), α = e^w and β = e^−w, a unit charge has the potential
1/(4π ε0 ε e^{w/2} R), where R² = ⟨r, r⟩ and ⟨r, r′⟩ = α(xx′ + yy′) + β zz′. Re R² is never
negative, so principal branches serve everywhere.
"""

import numpy as np

from ..medium.tensor import complex_log, passive_root

Direction = tuple[float, float]
"""The field's angle and azimuth, in degrees."""

# A lossless hyperbolic medium is the limit of a lossy one: this much loss picks each branch.
EDGE = np.pi / 2 - 1e-7


def log_anisotropy(epsilon: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Returns w = ln(√η/√ε), which is 0 in an isotropic medium.

    It is exactly real in a lossless elliptic medium, and |Im w| is π/2 in a hyperbolic one.
    """
    w = complex_log(passive_root(eta)) - complex_log(passive_root(epsilon))
    return w.real + 1j * w.imag.clip(-EDGE, EDGE)


def field_frame(angle: float, azimuth: float) -> np.ndarray:
    """Returns three rows of unit vectors in the structure's axes, of which the last is the field.

    The field is `angle` degrees from +z, and `azimuth` degrees from +x towards +y.
    """
    sine, cosine = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    x, y = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    return np.array([[cosine * x, cosine * y, -sine], [-y, x, 0], [sine * x, sine * y, cosine]])
