import pytest
import xarray as xr

import antxr as ax


@pytest.mark.parametrize("given", [("vacuum",), ("open", "short", "load")])
def test_noise_is_not_corrected_as_an_impedance_would_be(given):
    values = ("frequency", [1e-14, 2e-14], {"units": "V2 Hz-1"})
    noise = xr.Dataset({"voltage_noise": values}, {"frequency": [1e4, 3e4]})
    antenna = ax.Dipole(50, "0.2 mm") if "vacuum" in given else None
    with pytest.raises(ax.InputError, match="is of noise"):
        ax.calibrate(noise, antenna=antenna, **dict.fromkeys(given, noise))
