"""Reads and calibrates the measurement that a command is given."""

from pathlib import Path
from typing import Any

import xarray as xr

from .._analysis.calibrate import calibrate
from .._errors import InputError, MissingHintError
from .._readers.measurement import read_measurement
from .._recipes.shipped import examples
from .options import settings


def measurement_at(path: Path, hints: list[str] | None) -> xr.Dataset:
    """Reads a file, or the shipped example of that name, with the hints from the shell."""
    source = path if path.exists() else examples().get(str(path), path)
    try:
        return read_measurement(source, **settings(hints))
    except MissingHintError as error:
        form = "columns.QUANTITY=NAME" if error.hint == "columns" else f"{error.hint}=VALUE"
        raise InputError(f"{error} In the shell: --hint {form}") from None


def calibrated(
    data: xr.Dataset,
    files: dict[str, Path | None],
    hints: list[str] | None,
    load_impedance: str,
    described: dict[str, Any],
) -> xr.Dataset:
    """Calibrates `data` with the sweeps in `files`: open, short and load, or else vacuum.

    `described` holds the antenna, port and method, which only the vacuum sweep needs.
    """
    arguments: dict[str, Any] = {
        name: measurement_at(path, hints) for name, path in files.items() if path
    }
    if "vacuum" in arguments:
        arguments |= described
    return calibrate(data, load_impedance=load_impedance, **arguments)
