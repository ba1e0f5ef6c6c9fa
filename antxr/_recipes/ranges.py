"""Expands a recipe's ranges: { start, stop, num, scale } and { start, stop, step }."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._errors import InputError, unknown_name
from .._inputs.parameters import checked, refuse_long_range

_KEYS = ("start", "stop", "num", "scale", "step")


def expanded(name: str, value: Any) -> Any:
    """Returns the values of a range, in SI and with both ends. Anything else is left as it is."""
    if not isinstance(value, Mapping):
        return value
    for key in value:
        if key not in _KEYS:
            raise unknown_name(f"key in the range of {name}", key, _KEYS)
    if "start" not in value or "stop" not in value or name == "segmentation":
        raise InputError(f"A range of {name} needs numbers for start and stop.")
    start, stop = checked(name, value["start"]), checked(name, value["stop"])
    if np.ndim(start) or np.ndim(stop):
        raise InputError(f"start and stop of {name} must be single values.")
    if "num" not in value:
        return _whole_numbers(name, value)
    num, scale = value["num"], value.get("scale", "linear")
    if type(num) is not int or num < 1 or "step" in value:
        raise InputError(f"num = {num!r} in {name} must be a whole number from 1, without step.")
    refuse_long_range(name, num)
    if scale == "linear":
        return np.linspace(start, stop, num)
    if scale != "log":
        raise unknown_name(f"scale of {name}", scale, ["linear", "log"])
    # The ends may be complex, and must then lie less than a right angle apart.
    if not np.real(np.sign(start) * np.conj(np.sign(stop))) > 0:
        raise InputError(f"A log range of {name} needs a start and stop of one sign, and not zero.")
    return np.geomspace(start, stop, num)


def _whole_numbers(name: str, value: Mapping[str, Any]) -> range:
    start, stop, step = value["start"], value["stop"], value.get("step", 1)
    if "scale" in value or not all(type(each) is int for each in (start, stop, step)) or not step:
        raise InputError(
            f"The range of {name} needs num, its number of points. Only a range of whole numbers "
            "can do without."
        )
    return range(start, stop + (1 if step > 0 else -1), step)


def as_python(name: str, value: Any) -> str:
    """Writes the Python expression for the values that `expanded` returns."""
    values = expanded(name, value)
    if not isinstance(values, np.ndarray):
        return repr(values)
    function = "geomspace" if value.get("scale") == "log" else "linspace"
    start, stop = checked(name, value["start"]), checked(name, value["stop"])
    return f"np.{function}({start!r}, {stop!r}, {len(values)})"
