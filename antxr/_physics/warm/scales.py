"""The smallest wavenumbers on which 1/ε_L varies, which a grid must resolve. They are in 1/L."""

from typing import NamedTuple

import numpy as np

from ..medium.tensor import anisotropy
from .plasma import Plasma

# Landau damping falls as exp(−ζ²), with ζ = ω/(kv), and so has died away by this ζ.
_UNDAMPED = 3.0
# Waves that are longer than both L and λ_D by this factor hold no appreciable part of any result.
_NEGLIGIBLE = 100.0
# Up to this μ, a grid that is even below k∥ still has a few nodes of k⊥ inside the cone.
_NARROW_CONE = 4.0


class Scales(NamedTuple):
    along_wire: np.ndarray
    """The smallest scale of K̂(p), for a wire at any angle. It serves for k⊥ and |k| too."""
    along_field: np.ndarray
    """The smallest scale in k∥."""


def smallest_scales(plasma: Plasma, epsilon: np.ndarray, eta: np.ndarray) -> Scales:
    """The scales at each point, given the permittivities ε and η of the plasma's cold limit."""
    speed = plasma.hottest.speed
    per_rate = 1 / (_UNDAMPED * speed)
    least = np.minimum(np.sqrt(plasma.hottest.screening), 1) / _NEGLIGIBLE
    mu = anisotropy(epsilon, eta)
    # Electrons cross a wave in one period at kv = ω, or at √(ων) where they diffuse.
    streaming = np.sqrt(plasma.omega * np.hypot(plasma.omega, plasma.collisions))
    # The thermal part of ε_L is about (kv/ω)². It rules already at small wavenumbers where the cold
    # part nearly vanishes, as η does at the plasma frequency and ε at the hybrid ones.
    along = streaming * per_rate * np.sqrt(np.minimum(np.abs(eta), 1))
    across = streaming * per_rate * np.sqrt(np.minimum(np.abs(epsilon), 1))
    # Across the field, the thermal part has a pole at the second gyroharmonic.
    from_pole = np.hypot(plasma.omega - 2 * plasma.gyro, plasma.collisions) / plasma.omega
    across *= np.sqrt(np.minimum(from_pole, 1))
    # On the resonance cone k∥ is μ times k⊥, so each of those scales implies one of the other.
    along_on_cone = np.where(np.abs(epsilon) < 1, mu * across, np.inf)
    across_on_cone = _NARROW_CONE * np.minimum(along, 1) / mu
    along_wire = np.maximum(np.min([across, along, along_on_cone, across_on_cone], axis=0), least)

    # A gyroharmonic damps the waves whose Doppler shift k∥v bridges the gap to it.
    with np.errstate(all="ignore"):
        detuning = plasma.omega - plasma.gyro * np.rint(plasma.omega / plasma.gyro)
    damped = np.fmin(streaming * per_rate, np.hypot(detuning, plasma.collisions) / speed)
    # Across the field the plasma is cold down to the gyroradius, whatever the frequency.
    cold_across = np.minimum(np.maximum(across, plasma.gyro * per_rate), 1)
    along_field = np.minimum(2 * mu * cold_across, np.maximum(damped, least / _NEGLIGIBLE))
    return Scales(along_wire, along_field)
