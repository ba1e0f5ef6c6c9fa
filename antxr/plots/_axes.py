"""Axes, with a signed logarithm for values that span decades and cross zero."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from .._errors import unknown_name
from ._labels import name_of, power_of_ten, prefixed, unit_of, value_text, with_unit

SCALES = ("auto", "linear", "log")
_MOST_DECADES = 5


@dataclass(frozen=True)
class Axis:
    name: str
    unit: str
    divisor: float = 1.0
    prefix: str = ""
    """The divisor, as it is written before the unit."""
    is_log: bool = False
    threshold: float | None = None
    """Of a signed logarithm, which is linear below it."""
    ticks: tuple[tuple[float, str], ...] = ()

    @classmethod
    def of(
        cls, name: str, unit: str, values: np.ndarray, scale: str = "auto", signed: bool = False
    ) -> Self:
        """A "log" axis is signed if it has to be, or if `signed` asks for it."""
        if scale not in SCALES:
            raise unknown_name("scale", scale, SCALES)
        if values.dtype.kind == "M":
            return cls(name, "UTC")
        values = values[np.isfinite(values)]
        sizes = np.abs(values[values != 0])
        if not sizes.size:
            return cls(name, unit)
        largest = float(sizes.max())
        if scale == "linear" or (scale == "auto" and largest < 30 * np.median(sizes)):
            return cls(name, unit, *_scaling(largest, unit))
        is_positive = values.min() > 0
        if is_positive and not signed:
            typical = float(np.median(sizes)) if unit == "Hz" else 1.0
            return cls(name, unit, *_scaling(typical, unit), is_log=True)
        top = int(np.ceil(np.log10(largest)))
        lowest = top - (_MOST_DECADES + 3 if is_positive else _MOST_DECADES)
        bottom = int(np.clip(np.floor(np.log10(np.quantile(sizes, 0.05))), lowest, top - 1))
        step = 2 if (top - bottom) * (values.min() < 0 < values.max()) > 4 else 1
        ticks = [(0.0, "0")]
        for exponent in range(bottom + step - 1, top + 1, step):
            at = float(_signed_log(np.array(10.0 ** (exponent - bottom))))
            ticks += [(at, power_of_ten(exponent)), (-at, "−" + power_of_ten(exponent))]
        return cls(name, unit, threshold=10.0**bottom, ticks=tuple(sorted(ticks)))

    @classmethod
    def along(cls, coordinate: xr.DataArray, values: np.ndarray | None = None) -> Self:
        """Logarithmic if the points are spaced more that way than evenly."""
        values = coordinate.to_numpy() if values is None else values
        name, unit = name_of(coordinate), unit_of(coordinate)
        if values.dtype.kind == "M":
            return cls.of(name, unit, values)
        if values.dtype.kind not in "iufb":
            labels = dict.fromkeys(value_text(each) for each in values.ravel())
            return cls(name, unit, ticks=tuple(enumerate(labels)))
        sizes = np.unique(np.abs(values[np.isfinite(values) & (values != 0)]).astype(float))
        is_log = len(sizes) > 2 and sizes[-1] > 8 * sizes[0] and np.median(sizes) < 0.3 * sizes[-1]
        return cls.of(name, unit, values.astype(float), "log" if is_log else "linear")

    @property
    def label(self) -> str:
        return with_unit(self.name, (self.prefix + self.unit).strip())

    def position(self, values: Any) -> np.ndarray:
        values = np.asarray(values)
        if values.dtype.kind == "M":
            return values
        if values.dtype.kind not in "iufb":
            places = {text: at for at, text in self.ticks}
            return np.array([places[value_text(each)] for each in values], dtype=float)
        values = np.where(np.isfinite(values), values, np.nan)
        return (
            values / self.divisor
            if self.threshold is None
            else _signed_log(values / self.threshold)
        )

    def value(self, position: float) -> float:
        """The inverse of `position`, for numbers."""
        if self.threshold is None:
            return position * self.divisor
        return float(self.threshold * np.sinh(position * np.log(10)) / 5)

    def options(self, which: str, positions: np.ndarray | None = None) -> dict[str, Any]:
        """For HoloViews; `which` is "x" or "y". Ticks are kept to the span of `positions`."""
        result: dict[str, Any] = {f"{which}label": self.label, f"log{which}": self.is_log}
        if self.ticks:
            result[f"{which}ticks"] = self.ticks_within(positions)
        return result

    def limits(self, positions: np.ndarray, margin: float) -> tuple[Any, Any]:
        """Around the positions, with this share of their span to spare on each side."""
        known = positions[np.isfinite(positions)]
        known = np.log(known[known > 0]) if self.is_log else known
        if not known.size:
            return (0.1, 10) if self.is_log else (-1, 1)
        low, high = known.min(), known.max()
        if known.dtype.kind == "M":
            spare = max((high - low) * margin, np.timedelta64(1, "ms"))
        else:
            spare = (high - low) * margin or abs(high) / 10 or 1
        ends = np.array([low - spare, high + spare])
        return tuple(np.exp(ends) if self.is_log else ends)

    def ticks_within(self, positions: np.ndarray | None) -> list[tuple[float, str]]:
        if positions is None or not np.isfinite(positions).any():
            return list(self.ticks)
        low, high = np.nanmin(positions), np.nanmax(positions)
        margin = 0.05 * (high - low)
        inside = [tick for tick in self.ticks if low - margin <= tick[0] <= high + margin]
        return inside if len(inside) > 1 else list(self.ticks)


def _scaling(size: float, unit: str) -> tuple[float, str]:
    """A divisor and its prefix: that of SI where the unit takes one, or else a power of ten."""
    divisor, scaled = prefixed(size, unit)
    if divisor == 1 and size >= 1e5:
        exponent = int(np.log10(size))
        return 10.0**exponent, power_of_ten(exponent) + " "
    return divisor, scaled.removesuffix(unit)


def _signed_log(ratio: np.ndarray) -> np.ndarray:
    """About 1 at a ratio of 1, and one more for each decade."""
    return np.arcsinh(5 * ratio) / np.log(10)
