"""Axes, with a signed logarithm for values that span decades and cross zero."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from ..._errors import unknown_name
from .description import Scale
from .labels import name_of, power_of_ten, prefixed, tick_texts, unit_of, value_text, with_unit

SCALES = ("auto", "linear", "log")
_MOST_DECADES = 5


@dataclass(frozen=True)
class Axis:
    """Turns values into positions: divided by a unit's prefix, or through a signed logarithm."""

    name: str
    unit: str
    divisor: float = 1.0
    prefix: str = ""
    """The divisor, as it is written before the unit."""
    is_log: bool = False
    threshold: float | None = None
    """Set for a signed logarithm, which is linear below it."""
    ticks: tuple[tuple[float, str], ...] = ()

    @classmethod
    def of(
        cls, name: str, unit: str, values: np.ndarray, scale: str = "auto", signed: bool = False
    ) -> Self:
        """The axis for these values. A "log" one is signed if they need it, or `signed` asks."""
        if scale not in SCALES:
            raise unknown_name("scale", scale, SCALES)
        if values.dtype.kind == "M":
            return cls(name, "UTC")
        values = values[np.isfinite(values)]
        sizes = np.abs(values[values != 0])
        if not sizes.size:
            return cls(name, unit)
        largest = float(sizes.max())
        is_narrow = largest < 2 * sizes.min() and not values.min() <= 0 <= values.max()
        if scale == "linear" or is_narrow or (scale == "auto" and largest < 30 * np.median(sizes)):
            return cls(name, unit, *_scaling(largest, unit))
        is_positive = values.min() > 0
        if is_positive and not signed:
            typical = float(np.median(sizes)) if unit == "Hz" else 1.0
            return cls(name, unit, *_scaling(typical, unit), is_log=True)
        top = int(np.ceil(np.log10(largest)))
        lowest = top - (_MOST_DECADES + 3 if is_positive else _MOST_DECADES)
        bottom = int(
            np.clip(
                np.floor(np.log10(np.quantile(sizes, 0 if is_positive else 0.05))), lowest, top - 1
            )
        )
        return cls(name, unit, threshold=10.0**bottom)

    @classmethod
    def along(cls, coordinate: xr.DataArray, values: np.ndarray | None = None) -> Self:
        """The axis for a coordinate: logarithmic if its points are spaced more so than evenly."""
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
        if self.threshold is None:
            return values / self.divisor
        return signed_log(values, self.threshold)

    def value(self, position: float) -> float:
        """The inverse of `position`, for numbers."""
        if self.threshold is None:
            return position * self.divisor
        return float(from_signed_log(position, self.threshold))

    @property
    def is_linear(self) -> bool:
        return not self.is_log and self.threshold is None

    def in_unit_of(self, other: Self) -> Self:
        return replace(self, divisor=other.divisor, prefix=other.prefix)

    def scale(self, limits: tuple[Any, Any]) -> Scale:
        ticks = self.ticks if self.threshold is None else _signed_ticks(limits, self.threshold)
        return Scale(self.label, limits, self.is_log, ticks, self.threshold)

    def limits(self, positions: np.ndarray, margin: float) -> tuple[Any, Any]:
        """Limits around the positions, with a share of their span to spare at each end."""
        known = positions[np.isfinite(positions)]
        known = np.log(known[known > 0]) if self.is_log else known
        if not known.size:
            return (0.1, 10) if self.is_log else (-1, 1)
        low, high = known.min(), known.max()
        if known.dtype.kind == "M":
            spare = max((high - low) * margin, np.timedelta64(1, "ms"))
        else:
            # Values that differ by rounding alone are one value.
            is_flat = high - low <= 1e-9 * abs(high)
            spare = (abs(high) / 10 or 1) if is_flat else (high - low) * margin
        ends = np.array([low - spare, high + spare])
        return tuple(np.exp(ends) if self.is_log else ends)


def _scaling(size: float, unit: str) -> tuple[float, str]:
    """A divisor and its prefix: that of SI where the unit takes one, or else a power of ten."""
    divisor, scaled = prefixed(size, unit)
    if divisor == 1 and not 1e-3 <= size < 1e5:
        exponent = int(np.floor(np.log10(size)))
        return 10.0**exponent, power_of_ten(exponent) + " "
    return divisor, scaled.removesuffix(unit)


def log_ticks(low: float, high: float) -> list[float]:
    """Ticks at the decades, and at round values between them if the decades are few."""
    exponents = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    exponents = exponents[exponents % (1 + len(exponents) // 10) == 0]
    is_brief = low > 0.009 and high < min(150 * low, 1100)
    choices = ([1], [1, 3], [1, 2, 5], range(1, 10))
    for steps in choices[2:] if is_brief else choices:
        values = np.outer(10.0**exponents, steps).ravel()
        if len(inside := values[(values >= low) & (values <= high)]) >= (3 if is_brief else 2):
            return inside.tolist()
    step = 10 ** np.floor(np.log10((high - low) / 2))
    values = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    return values[:: 1 + len(values) // 5].tolist()


def _signed_ticks(limits: tuple[float, float], threshold: float) -> tuple[tuple[float, str], ...]:
    """Ticks at the decades: every other one if they crowd, and 2 and 5 too if they are few."""
    count, span = int(np.abs(limits).max()) + 1, limits[1] - limits[0]
    decades = 10.0 ** np.arange(count)
    sizes = np.outer(decades, [1, 2, 5]).ravel() if span < 1.8 else decades
    sizes = threshold * (sizes[1::2] if span > 9 else sizes)
    values = np.concatenate([-sizes[::-1], [0], sizes])
    at = signed_log(values, threshold)
    inside = (at >= limits[0]) & (at <= limits[1])
    if inside.sum() < 2 and limits[0] > 0:
        values = np.array(log_ticks(*from_signed_log(np.array(limits), threshold)))
        at, inside = signed_log(values, threshold), np.ones(len(values), bool)
    elif inside.sum() < 2:
        values = from_signed_log(np.linspace(*limits, 5)[1::2], threshold)
        values = np.array([float(f"{each:.3g}") for each in values])
        at, inside = signed_log(values, threshold), np.ones(2, bool)
    return tuple(zip(at[inside].tolist(), tick_texts(values[inside].tolist()), strict=True))


def signed_log(values: Any, threshold: float) -> Any:
    """The position asinh(5·value/threshold)/ln 10.

    It is linear near zero, about 1 at the threshold, and grows by 1 for each decade beyond.
    """
    return np.arcsinh(5 * values / threshold) / np.log(10)


def from_signed_log(positions: Any, threshold: float) -> Any:
    return threshold * np.sinh(np.multiply(positions, np.log(10))) / 5


def spread_out(places: Mapping[str, float], scale: Scale, width: float) -> dict[str, float]:
    """Moves labels along an axis apart, until each has `width`, a share of the axis.

    Those beyond its limits are left out.
    """
    forward, back = (np.log, np.exp) if scale.is_log else (np.asarray, np.asarray)
    if not places:
        return {}
    ends = [
        limit if limit is not None else end(places.values())
        for limit, end in zip(scale.limits, (min, max), strict=True)
    ]
    names = sorted(
        (name for name, at in places.items() if min(ends) <= at <= max(ends)),
        key=places.__getitem__,
    )
    if not names:
        return {}
    low, high = sorted(forward(ends))
    gaps = width * (high - low) * np.arange(len(names))
    at = forward([places[name] for name in names]) - gaps
    # Halfway between pushing each one to the right and to the left.
    at = (np.maximum.accumulate(at) + np.minimum.accumulate(at[::-1])[::-1]) / 2
    edge = width * (high - low) / 2
    at = at.clip(low + edge, high - edge - gaps[-1]) + gaps
    return dict(zip(names, back(at).tolist(), strict=True))
