"""The noise spectra of Wind/WAVES, as NASA's CDAWeb holds them in the data set WI_H1_WAV."""

from functools import partial

import numpy as np

from .named_arrays import Array, Arrays

_RECEIVERS = {"TNR": "voltage_noise", "RAD1": "voltage_noise_RAD1", "RAD2": "voltage_noise_RAD2"}


def with_wind_noise(file: Arrays) -> Arrays:
    """Adds each receiver's spectra, which the file lists as ratios to the day's least voltage."""
    by_name, arrays = {array.name: array for array in file.arrays}, list(file.arrays)
    for receiver, name in _RECEIVERS.items():
        ratio = by_name.get(f"E_VOLTAGE_{receiver}")
        least = by_name.get(f"Minimum_voltage_{receiver}")
        if ratio and least and least.axes == ratio.axes[-1:]:
            attrs, values = (
                {"UNITS": least.attrs.get("UNITS", "")},
                partial(_volts, file, ratio, least),
            )
            arrays = [each for each in arrays if each.name not in (ratio.name, least.name)]
            arrays.append(ratio._replace(name=name, attrs=attrs, values=values))
    return Arrays(file.reading, arrays, file.attrs)


def _volts(file: Arrays, ratio: Array, least: Array) -> np.ndarray:
    file.reading.assume(
        f"Wind/WAVES: the noise is ({ratio.name} × {least.name})², with no correction for "
        "the receiver's gain or the antenna's base capacitance",
        "Wind/WAVES: the frequencies are the file's own. Some analyses label the TNR channels "
        "2.2 % higher, which raises a density by 4.4 %",
    )
    volts = file._valid(ratio, ratio.values()) * file._valid(least, least.values())
    return np.where(volts > 0, volts, np.nan)
