"""The noise spectra of Wind/WAVES, as NASA's CDAWeb holds them in the data set WI_H1_WAV."""

from functools import partial

import numpy as np

from ..hints import Reading
from .named_arrays import Array, decoded

_RECEIVERS = {"TNR": "voltage_noise", "RAD1": "voltage_noise_RAD1", "RAD2": "voltage_noise_RAD2"}


def with_wind_noise(reading: Reading, arrays: list[Array]) -> list[Array]:
    """Restores each receiver's spectra, which the file lists as ratios to the day's minimum."""
    by_name = {array.name: array for array in arrays}
    for receiver, name in _RECEIVERS.items():
        ratio, least = (by_name.get(f"{x}_{receiver}") for x in ("E_VOLTAGE", "Minimum_voltage"))
        if ratio and least and least.axes == ratio.axes[-1:]:
            attrs = {"UNITS": least.attrs.get("UNITS", "")}
            values = partial(_volts, reading, ratio, least)
            arrays = [each for each in arrays if each.name not in (ratio.name, least.name)]
            arrays.append(ratio._replace(name=name, attrs=attrs, values=values))
    return arrays


def _volts(reading: Reading, ratio: Array, least: Array) -> np.ndarray:
    reading.assume(
        f"Wind/WAVES: the noise is ({ratio.name} × {least.name})², with no correction for the "
        "receiver's gain or the antenna's base capacitance",
        "Wind/WAVES: the frequencies are the file's own. Some analyses label the TNR channels "
        "2.2 % higher, which raises a density by 4.4 %",
    )
    volts = decoded(reading, ratio) * decoded(reading, least)
    return np.where(volts > 0, volts, np.nan)
