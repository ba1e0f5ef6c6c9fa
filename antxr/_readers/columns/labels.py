"""Labels: columns such as a sensor's number, which only tell readings apart.

No role wants them, but without them the readings of two sensors would pass for those of one. So
they become coordinates.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._results.variables import is_known
from ..._sweep.grid import place_variable

MAX_SETTINGS = 25  # A column with more different values than this is a measured quantity.
BLOCK = "_block"  # the label that counts a table's titles and repeated headers


def label_name(heading: str) -> str:
    """A coordinate's name, which is valid in netCDF and means nothing else to antxr."""
    name = "_".join(re.findall(r"[^\W_]+", heading))[:60]
    is_free = name[:1].isalpha() and not is_known(name) and name != "complex"
    return name if is_free else f"file_{name}"


def coordinate(name: str, dims: tuple[Any, ...], values: np.ndarray) -> xr.Variable:
    return place_variable(name, dims, values) if is_known(name) else xr.Variable(dims, values)


def is_setting(values: np.ndarray) -> bool:
    """Whether a few values recur, as a sensor's number does and a measured quantity does not."""
    distinct = pd.Series(values.ravel()).dropna().unique()
    is_discrete = values.dtype.kind != "f" or not np.any(distinct % 1)
    return 1 < len(distinct) <= min(MAX_SETTINGS, values.size // 2 + is_discrete)
