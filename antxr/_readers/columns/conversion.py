"""Puts columns in SI, by what their headings state and by the hints for what they lack."""

import re
from dataclasses import replace
from math import isclose
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, unknown_name
from ..._units import rescale
from ..headings.factors_and_scales import LOST, Measure, measure_of, plain_text
from ..headings.recognition import MISFIT, Role
from ..headings.unit_spellings import COUNTS, POWER_DENSITY, sizes
from .matching import Columns

_ANGULAR = re.compile(r"(?:omega|ω|w)(?:pe?|ce)?|angular\w+")


class Unit(NamedTuple):
    """A measure with the kind of its unit, and that unit's size in SI."""

    measure: Measure
    kind: str
    size: float


def _options(measure: Measure, spec: Role) -> list[Unit]:
    """The units that a heading may mean: none if it states none, and two if mHz may be MHz."""
    for kind in spec.kinds if measure.unit not in ("", LOST) else ():
        if found := sizes(measure.unit, kind):
            return [Unit(measure, kind, size) for size in found]
    return []


class Converter:
    """Converts columns to SI by the unit in their heading, or else by the user's hint."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.reading = columns, columns.reading
        self._contradicted, self._needed = dict[str, str](), set[str]()

    def value(self, role: str, default: str | None = None) -> np.ndarray:
        """The column in SI. If it states no unit, `default` is assumed, or a hint is asked for."""
        return self.converted(role, self.unit(role, default))

    def converted(self, role: str, unit: Unit) -> np.ndarray:
        values = self.columns.take(role)
        if self.columns.parse(role).sign < 0:
            values = np.negative(values, out=values)
        # A complex cell states its own scale.
        measure = replace(unit.measure, scale="") if values.dtype.kind == "c" else unit.measure
        return rescale(measure.linear(values, unit.kind == POWER_DENSITY), unit.size)

    def non_negative(self, role: str, values: np.ndarray, advice: str = "") -> np.ndarray:
        if np.any(values < 0):
            problem = f"{self.columns.heading(role)!r} has a negative value. If one stands for no "
            raise self.reading.error(f"{problem}data, such as -999, pass it as missing=.{advice}")
        return values

    def value_if_plain(self, role: str, default: str | None = None) -> np.ndarray | None:
        """The column in SI. A missing unit is an error only if the heading plainly names it."""
        is_plain = role in self.columns.raw and self.columns.parse(role).rank in (0, MISFIT)
        return self.value(role, default) if is_plain else self.optional(role, default)

    def optional(self, role: str, default: str | None = None) -> np.ndarray | None:
        """The column in SI. It is None if absent, or if its unit is unclear and nobody named it."""
        if role not in self.columns.raw:
            return None
        try:
            return self.value(role, default)
        except InputError as error:
            if role in self.columns.named or self.columns.roles[role].hint in self.reading.hints:
                raise
            self.reading.assume(f"the {role} is left out: {str(error).partition(': ')[2]}")
            return None

    def unit(self, role: str, default: str | None = None) -> Unit:
        spec, text = self.columns.roles[role], self.columns.heading(role)
        measure = self._stated(role)
        options, hinted = _options(measure, spec), self._hinted(spec)
        if len(options) == 1:
            if hinted and not _agrees(hinted, options[0], spec):
                self._contradicted[spec.hint] = text
            return options[0]
        if hinted:
            self._needed.add(spec.hint)
            return self._supplied(text, measure, options, hinted, spec)
        if options:
            choices = [each for each in spec.choices if each.lower() == measure.unit.lower()]
            milli = "milli" + ("hertz" if spec.kinds[0] == "Hz" else "ohm")
            problem = f"{text!r} could be in milli or mega units."
            raise self.reading.needs(spec.hint, problem, [*(choices or ["Mohm"]), milli])
        if "1" in spec.kinds and not spec.hint:
            return Unit(measure, "1", 1.0)
        if measure.scale == "dB" and COUNTS in spec.kinds:
            return Unit(measure, COUNTS, 1.0)
        if default is not None and measure.unit != LOST:
            self.reading.assume(f"{text!r} states no unit, and is in {default}")
            return _options(replace(measure, unit=default), spec)[0]
        if not spec.hint:
            raise self.columns.needs(f"{text!r} states no unit.", role, mend="Add it")
        raise self.reading.needs(spec.hint, f"{text!r} states no unit.", spec.choices)

    def _stated(self, role: str) -> Measure:
        spec, text = self.columns.roles[role], self.columns.heading(role)
        heading = self.columns.parse(role)
        measure = heading.measure
        if measure.unit == "1" and COUNTS not in spec.kinds:
            measure = replace(measure, unit="")
        if _ANGULAR.fullmatch(heading.key) and re.fullmatch(r"1?/s|s\^?-1", measure.unit):
            measure = replace(measure, unit="rad/s")
        example = f"'{role} ({(*spec.choices, spec.kinds[0])[0]})'".replace(" (1)", "")
        mend = (
            f"No hint overrides what a file states. If it is the {role}, convert it, and head it "
        )
        mend += f"like {example}; if not, leave it out with columns={{{role!r}: None}}."
        factor = measure.factor * measure.unclear_factor
        if heading.unexplained or not 0 < factor < np.inf:
            part = heading.unexplained or "factor"
            raise self.reading.error(f"the {part!r} in {text!r} is not understood. {mend}")
        if not spec.suits(measure):
            known = "not a unit of the " + role if measure.is_understood else "not understood"
            stated = measure.unit if spec.suits(replace(measure, unit="")) else measure.scale
            raise self.reading.error(f"{text!r} is in {stated!r}, which is {known}. {mend}")
        if measure.scale == "log":
            self.reading.assume(f"the logarithm in {text!r} is to base 10")
        if measure.unclear_factor != 1:
            return replace(measure, factor=self._clear_factor(text, measure.unclear_factor, spec))
        return measure

    def _clear_factor(self, text: str, factor: float, spec: Role) -> float:
        operation = self.reading.choice("factor", ("multiply", "divide"))
        if operation is None and spec.kinds == ("m-3",):
            # However it is written, a density is scaled to make its numbers small.
            self.reading.assume(f"{text!r} is multiplied by {max(factor, 1 / factor):g} (factor=)")
            return max(factor, 1 / factor)
        if operation is None:
            problem = f"{text!r} does not say whether to multiply or divide it by {factor:g}."
            raise self.reading.needs("factor", problem, ("multiply", "divide"))
        return factor if operation == "multiply" else 1 / factor

    def _hinted(self, spec: Role) -> Measure | None:
        if spec.hint not in self.reading.hints:
            return None
        given = self.reading.hints[spec.hint]
        measure = measure_of(plain_text(str(given)))
        peers = [each for each in self.columns.roles.values() if each.hint == spec.hint]
        is_clear = measure.unclear_factor == 1 and 0 < measure.factor < np.inf
        if not (is_clear and any(_as_unit(measure, each) for each in peers)):
            raise unknown_name(f"value of {spec.hint}", given, spec.choices)
        return measure

    def _supplied(
        self, text: str, stated: Measure, options: list[Unit], hinted: Measure, spec: Role
    ) -> Unit:
        unit = _as_unit(hinted, spec)
        factors = {stated.factor, hinted.factor} - {1}
        scales = {stated.scale, hinted.scale} - {""}
        among = unit and any(isclose(unit.size, each.size) for each in options)
        if unit is None or len(factors) > 1 or len(scales) > 1 or (options and not among):
            raise self._contradiction(spec.hint, text)
        measure = replace(stated, factor=min(factors, default=1.0), scale=min(scales, default=""))
        return unit._replace(measure=replace(measure, unit=hinted.unit))

    def _contradiction(self, hint: str, text: str) -> InputError:
        problem = f"{hint}={self.reading.hints[hint]!r} contradicts what {text!r} states."
        return self.reading.error(f"{problem} Leave out the hint, or mend the file.")

    def check_hints(self) -> None:
        """Raises if a unit was given as a needless hint, and the file states another."""
        for hint, text in self._contradicted.items():
            if hint not in self._needed:
                raise self._contradiction(hint, text)


def _as_unit(hinted: Measure, spec: Role) -> Unit | None:
    if not spec.suits(hinted):
        return None
    if hinted.scale == "dB" and not hinted.unit and COUNTS in spec.kinds:
        return Unit(hinted, COUNTS, 1.0)
    # In a hint, letter case is meant: mHz is milli.
    options = _options(hinted, spec)
    return options[-1 if hinted.unit[0] == "m" else 0] if options else None


def _agrees(hinted: Measure, stated: Unit, spec: Role) -> bool:
    if hinted.scale and not hinted.unit:
        return hinted.scale == stated.measure.scale
    unit = _as_unit(hinted, spec)
    if unit is None or unit.kind != stated.kind or hinted.scale not in ("", stated.measure.scale):
        return False
    size = unit.size * hinted.factor
    return isclose(size, stated.size) or isclose(size, stated.size * stated.measure.factor)
