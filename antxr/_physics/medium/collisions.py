"""The electrons' momentum-transfer collision frequency."""

from collections.abc import Mapping

import numpy as np


def electron_collision_frequency(
    neutrals: Mapping[str, np.ndarray], ion_density: np.ndarray, temperature: np.ndarray
) -> np.ndarray:
    """The collision frequency in s⁻¹, from densities in m⁻³ and the electron temperature in K.

    It is the sum over the neutral gases and the ions. The rates are those of Schunk and Nagy's
    textbook Ionospheres, in cm³/s.
    """
    root = np.sqrt(temperature)
    rates = {
        "N2": 2.33e-11 * (1 - 1.21e-4 * temperature) * temperature,
        "O2": 1.82e-10 * (1 + 3.6e-2 * root) * root,
        "O": 8.9e-11 * (1 + 5.7e-4 * temperature) * root,
        "HE": 4.6e-10 * root,
        "H": 4.5e-9 * (1 - 1.35e-4 * temperature) * root,
    }
    with_ions = 54.5 * ion_density / root**3
    return 1e-6 * (with_ions + sum(rate * neutrals[gas] for gas, rate in rates.items()))
