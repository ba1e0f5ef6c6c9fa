"""A noise spectrum in V²/Hz, from a power or an amplitude spectral density."""

import re
from dataclasses import replace

import numpy as np

from ..columns.conversion import Converter
from ..columns.matching import Columns
from ..headings.factors_and_scales import plain_text
from ..headings.parsing import readings_of
from ..headings.recognition import described
from ..headings.unit_spellings import AMPLITUDE_DENSITY, spelled_sizes

NOISE = "voltage_noise"
_FIELD_OR_POWER = re.compile(r"(?:V\S{0,2} ?(?:/ ?\(?m|[ *.]m\^?-)|dBm|\b[fpnuμm]?W\b).*(?i:hz)")


def refuse_other_densities(columns: Columns, headings: list[str]) -> None:
    """Raises if a heading is that of a field's or a power's spectral density."""
    for heading in (each for each in headings if _FIELD_OR_POWER.search(plain_text(each[:200]))):
        raise columns.reading.error(
            f"{heading!r} is not of a voltage. A field needs the antenna's effective length to "
            "give one, and a power needs the load. Convert the numbers, and not just the heading."
        )


def has_noise_unit(columns: Columns, index: int) -> bool:
    units = (each.measure.unit for each in readings_of(columns.all[index].titles[0]))
    return any(spelled_sizes(unit, kind) for unit in units for kind in columns.roles[NOISE].kinds)


def find_by_unit(columns: Columns) -> None:
    """Takes a column in V²/Hz or V/√Hz for the noise, whatever it is called."""
    is_wanted = not columns.has(NOISE) and NOISE not in columns.left_out
    for index, column in ((i, x) for i, x in enumerate(columns.all) if i not in columns.parsed):
        if is_wanted and column.holds == "real" and has_noise_unit(columns, index):
            heading = described(column.titles[0], columns.roles[NOISE])
            columns.parsed[index] = replace(heading, role=NOISE, rank=2)
            columns.found.setdefault(NOISE, []).append(index)


def voltage_noise(converter: Converter) -> np.ndarray:
    """The power spectral density in V²/Hz. An amplitude spectral density is squared."""
    heading = converter.columns.heading(NOISE)
    refuse_other_densities(converter.columns, [heading])
    unit = converter.unit(NOISE)
    advice = " If it is in dB, its unit must say so, as in 'dB re 1 V^2/Hz'."
    values = converter.non_negative(NOISE, converter.converted(NOISE, unit), advice)
    converter.reading.assume(f"{heading!r} is the one-sided spectral density of the voltage")
    with np.errstate(over="ignore"):
        values = values**2 if unit.kind == AMPLITUDE_DENSITY else values
    return np.where(np.isinf(values), np.nan, values)
