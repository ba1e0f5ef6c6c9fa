"""The impedance, or what is known of it, from the columns of one representation."""

import re
from collections.abc import Iterable

import numpy as np

from ..._physics.constants import COMPLEX_NAN
from ..columns.conversion import Converter, Unit
from ..headings.factors_and_scales import Measure
from ..headings.known_names import MEASUREMENT
from ..headings.unit_spellings import COUNTS, spelled_sizes
from .reflection import from_s11, s11_size
from .representations import PARALLEL, S11_SIZES, SERIES, Representation

UNCERTAINTIES = [role for role in MEASUREMENT if role.endswith("uncertainty")]
_SIZE = MEASUREMENT["magnitude"]
_SUBJECT = r"(?:\b[ZRX]|(?i:impedances?|resistances?|magnitudes?|values|data))\b"
_OTHER_UNIT = re.compile(
    rf"(?:{_SUBJECT}.{{0,20}}?(?:\bin |[(\[] ?)|(?i:units?)\W+)(?:[kKM] ?(?i:ohms?|Ω)|dB|counts)"
)


class Spectrum:
    """Computes the impedance at each point, in ohms and in the file's own time convention."""

    def __init__(self, converter: Converter, frequency: np.ndarray, is_physics: bool) -> None:
        self.converter, self.columns = converter, converter.columns
        self.reading, self.frequency = converter.reading, frequency
        self.inductive = -1 if is_physics else 1  # the sign of an inductor's reactance
        self.is_calibrated = True
        self._capacitance: np.ndarray | None = None
        self._bare_unit = self._unit_of_bare_columns()

    def _unit_of_bare_columns(self) -> str | None:
        """The unit of a column that states none: ohms, unless the file speaks of another."""
        columns = self.columns
        peers = [role for role in columns.raw if columns.roles[role].hint == "impedance_unit"]
        stated = {
            (each.unit.lower().removesuffix("s").replace("ω", "ohm"), each.factor, each.scale)
            for each in map(columns.measure, peers)
            if each.scale == "dB" or (each.unit not in ("", "1") and _SIZE.suits(each))
        }
        if stated == {("count", 1, "")}:
            return COUNTS
        is_plain = stated <= {("ohm", 1, "")} and not _OTHER_UNIT.search(columns.source.comments)
        return "ohm" if is_plain or stated == {("ohm", 1, "")} else None

    def values(self, form: Representation) -> dict[str, np.ndarray]:
        with np.errstate(all="ignore"):
            values = self._of(form)
            # A resistance or a reactance may stand beside a magnitude, and not complete it.
            for role in ("resistance", "reactance") if "impedance" not in values else ():
                is_stated = role in self.columns.raw and self.columns.measure(role).unit
                if is_stated and self.is_calibrated and not self.columns.is_misfit(role):
                    values[role] = self._ohms(role)
            for each in values.values():
                each[~np.isfinite(each)] = COMPLEX_NAN if each.dtype.kind == "c" else np.nan
            uncertainty = self._uncertainty(*next(iter(values.items())))
        return values if uncertainty is None else values | {"impedance_uncertainty": uncertainty}

    def unit(self, names: Iterable[str]) -> str:
        """The unit of the measured magnitude or phase, which its uncertainty shares."""
        if {"impedance", "impedance_magnitude", "resistance", "reactance"}.intersection(names):
            return "ohm" if self.is_calibrated else "1"
        return "degree"

    def _of(self, form: Representation) -> dict[str, np.ndarray]:
        first, second = (*form, "")[:2]
        if form == ("resistance", "reactance"):
            return {"impedance": _complex(self._ohms(first), self._ohms(second))}
        if first == "impedance":
            return self._polar(None, self._calibrated(first))
        if first in S11_SIZES:
            s11 = from_polar(s11_size(self.converter, first), self.converter.value(second))
            return {"impedance": from_s11(self.converter, s11)}
        if first in ("s11", "s11_real", "admittance", "conductance"):
            parts = [self.converter.value(role) for role in form]
            value = _complex(*parts) if second else parts[0]
            return {"impedance": from_s11(self.converter, value) if "s11" in first else 1 / value}
        if first.endswith("phase"):
            return {"impedance_phase": self._phase(first)}
        if first == "magnitude":
            return self._polar(self._phase(second) if second else None, self._magnitude())
        if first == "admittance_magnitude":
            phase = -self.converter.value(second) if second else None
            size = self.converter.non_negative(first, self.converter.value(first))
            return self._polar(phase, 1 / size)
        if first == "resistance":
            slope = np.tan(np.radians(self._phase(second))) if second else None
            real = self._ohms(first)
            return {"resistance": real} if slope is None else {"impedance": real * (1 + 1j * slope)}
        return self._circuit(first, second)

    def _ohms(self, role: str) -> np.ndarray:
        return self.converter.value(role, "ohm" if self._bare_unit == "ohm" else None)

    def _calibrated(self, role: str) -> np.ndarray:
        unit = self.converter.unit(role, self._bare_unit)
        self.is_calibrated = unit.kind != COUNTS
        if not self.is_calibrated:
            self.reading.assume(f"{self.columns.heading(role)!r} is not calibrated in ohms")
        return self.converter.converted(role, unit)

    def _magnitude(self) -> np.ndarray:
        if self.columns.parse("magnitude").role == "impedance":
            text = self.columns.heading("magnitude")
            self.reading.assume(f"{text!r} is the magnitude of the impedance")
        advice = " If it is in dB, pass impedance_unit='dB'."
        return self.converter.non_negative("magnitude", self._calibrated("magnitude"), advice)

    def _phase(self, role: str) -> np.ndarray:
        """The impedance's phase in degrees."""
        values = self.converter.value(role)
        return -values if role == "admittance_phase" else values

    def _polar(self, phase: np.ndarray | None, size: np.ndarray) -> dict[str, np.ndarray]:
        if size.dtype.kind == "c":
            if self.is_calibrated:
                return {"impedance": size}
            size, phase = abs(size), np.angle(size, deg=True)
        if phase is None:
            return {"impedance_magnitude": size}
        if self.is_calibrated:
            return {"impedance": from_polar(size, phase)}
        return {"impedance_magnitude": size, "impedance_phase": phase}

    def _circuit(self, element: str, loss: str) -> dict[str, np.ndarray]:
        """Z from X = −1/(ωC) or ωL, with a loss in series or in parallel; D = 1/Q = |Re Z/Im Z|."""
        text, omega = self.columns.heading(element), 2 * np.pi * self.frequency
        is_ohms = element.endswith("reactance")
        value = self._ohms(element) if is_ohms else self.converter.value(element)
        if element.endswith("capacitance"):
            self._capacitance = value
            reactance = -self.inductive / (omega * value)
        elif element.endswith("inductance"):
            reactance = self.inductive * omega * value
        else:
            reactance = value if is_ohms else -1 / value
        if element in SERIES and not loss:
            return {"reactance": reactance}
        if not loss or (element == "capacitance" and loss.endswith("phase")):
            self.reading.assume(f"{text!r} is an equivalent capacitance: |Z| = 1/(omega*C)")
            return self._polar(self._phase(loss) if loss else None, abs(reactance))
        in_series = self._is_series(element, loss)
        if loss in ("dissipation", "quality"):
            ratio = self.converter.value(loss) ** (1 if loss == "dissipation" else -1)
            # Meters give a negative element a negative D, or a positive one.
            ratio = np.where((value < 0) & (not is_ohms), abs(ratio), ratio)
            real = abs(reactance) * ratio if in_series else ratio / abs(reactance)
        elif loss.endswith("phase"):
            slope = np.tan(np.radians(self._phase(loss)))
            real = reactance / slope if in_series else 1 / (reactance * slope)
        elif loss == "conductance":
            real = self.converter.value(loss)
        else:
            real = self._ohms(loss) if in_series else 1 / self._ohms(loss)
        if in_series:
            return {"impedance": _complex(real, reactance)}
        return {"impedance": 1 / _complex(real, -1 / reactance)}

    def _is_series(self, element: str, loss: str) -> bool:
        hinted = self.reading.choice("circuit", ("series", "parallel"))
        text, loss_text = self.columns.heading(element), self.columns.heading(loss)
        stated = None
        if element in SERIES or (element not in PARALLEL and self.columns.parse(loss).key == "rs"):
            stated = "series"
        elif element in PARALLEL or loss in ("conductance", "parallel_resistance"):
            stated = "parallel"
        if hinted and stated and hinted != stated:
            raise self.reading.error(f"circuit={hinted!r} contradicts {text!r}. Leave it out.")
        if not hinted and not stated:
            problem = f"{text!r} and {loss_text!r} may be in series or in parallel."
            raise self.reading.needs("circuit", problem, ("series", "parallel"))
        if stated == "parallel" and loss == "resistance":
            self.reading.assume(f"{loss_text!r} is in parallel with {text!r}")
        return "series" in (hinted, stated)

    def _uncertainty(self, name: str, measured: np.ndarray) -> np.ndarray | None:
        """One standard deviation, in the unit of what was measured; None if the file has none."""
        raw = self.columns.raw
        if name == "impedance_phase":
            role = next((each for each in ("phase_uncertainty", "uncertainty") if each in raw), "")
            return self._error(role, measured, "degree") if role else None
        if "uncertainty" in raw:
            # Beside an impedance, "error (deg)" is that of another quantity.
            unit = self.columns.measure("uncertainty").unit
            others = ("degree", "F") if self._capacitance is None else ("degree",)
            is_other = any(spelled_sizes(unit, kind) for kind in others)
            if not is_other or "uncertainty" in self.columns.named:
                return self._error("uncertainty", measured, "ohm" if self.is_calibrated else COUNTS)
        if "capacitance_uncertainty" in raw and self._capacitance is not None:
            error = self._error("capacitance_uncertainty", self._capacitance, "F")
            return abs(measured * error / self._capacitance)
        parts = {"resistance": measured.real, "reactance": measured.imag}
        parts = parts if name == "impedance" else {name: measured}
        if not all(f"{part}_uncertainty" in raw for part in parts):
            return None
        errors = [self._error(f"{part}_uncertainty", each, "ohm") for part, each in parts.items()]
        if len(errors) == 1:
            return errors[0]
        self.reading.assume("the uncertainty is the root mean square of those of R and X")
        return np.hypot(*errors) / np.sqrt(2)

    def _error(self, role: str, measured: np.ndarray, kind: str) -> np.ndarray:
        is_relative = self.columns.parse(role).key.startswith("rel")
        default = "fraction" if is_relative else self._bare_unit
        unit = self.converter.unit(role, default if kind in ("ohm", COUNTS) else None)
        if unit.measure.scale == "dB" and kind != "degree":
            # A step of one dB is a fixed fraction.
            unit = Unit(Measure(), "1", np.log(10) / 20)
        text = self.columns.heading(role)
        error = self.converter.non_negative(role, self.converter.converted(role, unit))
        if unit.kind == "1" or (is_relative and unit.kind == COUNTS):
            return error * abs(measured)
        if unit.kind == "F" and kind != "F" and self._capacitance is not None:
            return abs(measured * error / self._capacitance)
        if unit.kind != kind:
            problem = f"{text!r} is not in the unit of what was measured."
            raise self.columns.needs(problem, role, mend="Mend its heading")
        return error


def from_polar(size: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    angle = np.radians(degrees)
    return _complex(size * np.cos(angle), size * np.sin(angle))


def _complex(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """Gives real + 1j*imaginary, without the two copies which that expression makes."""
    result = np.empty(np.broadcast_shapes(real.shape, imaginary.shape), dtype=complex)
    result.real, result.imag = real, imaginary
    return result
