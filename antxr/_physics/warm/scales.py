"""The smallest wavenumbers on which 1/ε_L varies, which a grid must resolve. They are in 1/L."""

import numpy as np

from .plasma import Plasma

# Landau damping falls as exp(−ζ²), with ζ = ω/(kv), and so has died away by this ζ.
_UNDAMPED = 3.0
# Waves that are longer than both L and λ_D by this factor hold no appreciable part of any result.
_NEGLIGIBLE = 100.0


def smallest_wavenumber(plasma: Plasma, epsilon: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """The |k| below which the plasma is cold, given the permittivities of its cold limit.

    The thermal part of ε_L is about (kv/ω)², with the gyrofrequency for ω if that is higher. It is
    small below this wavenumber, both against 1 and against a cold part that nearly vanishes, as it
    does at the plasma and hybrid frequencies.
    """
    hottest = plasma.hottest
    plasma_frequency = hottest.speed * np.sqrt(hottest.screening / 2)
    frequency = np.maximum(_streaming_rate(plasma), np.minimum(plasma.gyro, plasma_frequency))
    cold_part = np.minimum(np.minimum(np.abs(epsilon), np.abs(eta)), 1)
    wavenumber = frequency * np.sqrt(cold_part) / (_UNDAMPED * hottest.speed)
    return np.maximum(wavenumber, _longest_wave(plasma))


def smallest_along_field(plasma: Plasma) -> np.ndarray:
    """The k∥ below which electrons that stream along the field no longer damp a wave."""
    wavenumber = _streaming_rate(plasma) / (_UNDAMPED * plasma.hottest.speed)
    return np.maximum(wavenumber, _longest_wave(plasma) / _NEGLIGIBLE)


def _streaming_rate(plasma: Plasma) -> np.ndarray:
    """The kv at which electrons cross a wave in one period: ω, or √(ων) where they diffuse."""
    return np.sqrt(plasma.omega * np.hypot(plasma.omega, plasma.collisions))


def _longest_wave(plasma: Plasma) -> np.ndarray:
    return np.minimum(np.sqrt(plasma.hottest.screening), 1) / _NEGLIGIBLE
