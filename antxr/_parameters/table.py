"""The table of parameters: everything that can be swept, in the order that captions state it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from .._physics.constants import SPEED_OF_LIGHT
from .._physics.medium.plasma import density_at, field_at
from . import coordinates, rules
from .coordinates import AROUND, LINEAR, LOGARITHM, Coordinate, Scales, from_zero
from .rules import FINITE, NOT_NEGATIVE, POSITIVE, Rule, with_gaps


class Meaning(NamedTuple):
    """The attributes that a variable has in a result."""

    units: str | None
    long_name: str
    description: str


class Control(NamedTuple):
    """A parameter's text box in the dashboard."""

    label: str
    text: str = ""
    """What the box holds at first."""
    hint: str = ""


class Prior(NamedTuple):
    """A Gaussian about a fit's start, in the parameter's value or in its logarithm."""

    std: float
    is_logarithmic: bool = False


@dataclass(frozen=True)
class Record:
    """All that antxr knows of one parameter, apart from its physics."""

    meaning: Meaning
    rule: Rule | None
    """It is None for a parameter that is text."""
    _: KW_ONLY
    default: float | None = None
    """Its value when it is left out. A caption passes over it then, unless it is `stated`."""
    stated: bool = False
    needs: str | None = None
    """Another parameter, at whose zero this one has no effect."""
    needs_plasma: bool = False
    """Whether it is a property of the antenna that has no effect in vacuum."""
    acts_on: Literal["impedance", "noise", None] = None
    """The only kind of measurement that it affects, if it does not affect both."""
    short: str = ""
    """Its name where room is short, as in a menu."""
    symbol: str = ""
    """Its name in a legend or a caption."""
    control: Control | None = None
    """Without one, the dashboard leaves it out or gives it a control of its own making."""
    coordinate: Coordinate | Callable[[Scales, float], Coordinate] | None = None
    """How a fit moves it, which may follow from the fit's scales and its start. None holds it."""
    is_factor: bool = False
    """Whether it scales a reading or adds to it, and so cannot move a resonance."""
    prior: Prior | None = None
    """Its prior, where it is fitted and the user gives none. None is flat along the coordinate,
    which must then have two bounds."""
    uncertainty: str | None = None
    """One standard deviation, where it is held in a fit and the user gives none."""


PARAMETERS = {
    # The antenna.
    "half_length": Record(
        Meaning("m", "half-length", "L, from the centre to the tip"), POSITIVE, symbol="half-length"
    ),
    "length": Record(Meaning("m", "length", "L, from the conducting plane to the tip"), POSITIVE),
    "radius": Record(Meaning("m", "wire radius", "a, of the metal"), POSITIVE),
    "gap": Record(
        Meaning("m", "feed gap", "between a dipole's arms, or between a monopole and its plane"),
        POSITIVE,
        symbol="feed gap",
    ),
    # A structure's mirror images fit alike, so a prior lets the start say which is meant.
    "angle": Record(
        Meaning(
            "degree",
            "angle to the field",
            "between the wire, or a structure's z axis, and the anisotropy axis",
        ),
        with_gaps(FINITE),
        default=0,
        stated=True,
        needs_plasma=True,
        coordinate=coordinates.POLAR_ANGLE,
        prior=Prior(45),
    ),
    "azimuth": Record(
        Meaning("degree", "azimuth of the field", "about a structure's z axis, from its x axis"),
        with_gaps(FINITE),
        default=0,
        stated=True,
        needs_plasma=True,
        coordinate=lambda _, start: replace(coordinates.RADIANS, scan=np.radians(start) + AROUND),
        prior=Prior(45),
    ),
    "sheath": Record(
        Meaning("m", "sheath thickness", "of the layer without electrons around a conductor"),
        NOT_NEGATIVE,
        default=0,
        needs_plasma=True,
        control=Control("Sheath (m)", "0"),
        coordinate=coordinates.thickness,
    ),
    "sheath_resistance": Record(
        Meaning("ohm", "sheath resistance", "between one conductor and the plasma"),
        with_gaps(rules.POSITIVE_OR_INFINITE),
        default=np.inf,
        needs_plasma=True,
        short="sheath's R",
        control=Control("Resistance", hint="none, or 50 kohm"),
        coordinate=coordinates.conductance,
    ),
    # A part of the circuit is scanned up to where it begins to hide the antenna.
    "shunt_capacitance": Record(
        Meaning("F", "shunt capacitance", "in parallel with the antenna"),
        NOT_NEGATIVE,
        default=0,
        short="shunt",
        symbol="shunt",
        coordinate=lambda scales, start: from_zero(max(10 * scales.capacitance, start)),
    ),
    # The instrument. No calibration is perfect, so a gain that is held has an uncertainty.
    "gain": Record(
        Meaning("1", "instrument gain", "what is read for one ohm, at 1 MHz"),
        with_gaps(POSITIVE),
        default=1,
        control=Control("Gain", "1"),
        coordinate=LOGARITHM,
        is_factor=True,
        prior=Prior(10, is_logarithmic=True),  # A reading in counts may have any size.
        uncertainty="2 %",
    ),
    "gain_slope": Record(
        Meaning("1", "slope of the gain", "the gain varies as (f/1 MHz)^gain_slope"),
        with_gaps(FINITE),
        default=0,
        control=Control("Its slope, in log f", "0"),
        coordinate=lambda _, start: replace(LINEAR, scan=start + AROUND, widest_error=0.25),
        is_factor=True,
        prior=Prior(2),
    ),
    "phase_offset": Record(
        Meaning("degree", "phase offset", "added to the phase as an instrument shows it"),
        with_gaps(FINITE),
        default=0,
        acts_on="impedance",
        control=Control("Phase offset (°)", "0"),
        coordinate=coordinates.RADIANS,
        is_factor=True,
        prior=Prior(180),
    ),
    "series_resistance": Record(
        Meaning("ohm", "series resistance", "between the antenna and the cable"),
        NOT_NEGATIVE,
        default=0,
        short="series R",
        control=Control("Series resistance", "0 ohm"),
        coordinate=lambda scales, start: from_zero(max(scales.reactance[1] / 10, start)),
    ),
    "series_inductance": Record(
        Meaning("H", "series inductance", "between the antenna and the cable"),
        NOT_NEGATIVE,
        default=0,
        short="series L",
        control=Control("Series inductance", "0 nH"),
        coordinate=lambda scales, start: from_zero(
            max(scales.reactance[1] / 10 / (2 * np.pi * scales.band[1]), start)
        ),
    ),
    "cable_length": Record(
        Meaning("m", "cable length", "of a lossless line to the instrument"),
        NOT_NEGATIVE,
        default=0,
        control=Control("Cable length", "0 m"),
        coordinate=lambda scales, start: from_zero(max(SPEED_OF_LIGHT / scales.band[1], start)),
    ),
    "cable_impedance": Record(
        Meaning("ohm", "cable impedance", "its characteristic impedance"),
        with_gaps(POSITIVE),
        default=50,
        stated=True,
        needs="cable_length",
        short="cable's Z",
        control=Control("Cable impedance", "50 ohm"),
        coordinate=lambda _, start: replace(LOGARITHM, scan=np.log(start) + AROUND),
        prior=Prior(1, is_logarithmic=True),
    ),
    "velocity_factor": Record(
        Meaning("1", "velocity factor", "the speed of waves in the cable, over c"),
        with_gaps(rules.POSITIVE_SHARE),
        default=0.66,
        stated=True,
        needs="cable_length",
        control=Control("Velocity factor", "0.66"),
        coordinate=lambda _, start: replace(LINEAR, bounds=(min(0.05, start), 1), scan=(0.5, 1)),
    ),
    "channel_width": Record(
        Meaning("1", "channel width", "over its frequency; noise is averaged across it"),
        rules.SHARE._replace(demand="is a share of the frequency, and must be from 0 to 1"),
        default=0,
        acts_on="noise",
        control=Control("Noise: channel's width / f", "0"),
    ),
    "background": Record(
        Meaning("V2 Hz-1", "background noise", "added at the antenna; its value at 1 MHz"),
        NOT_NEGATIVE,
        default=0,
        acts_on="noise",
        control=Control("Background (V²/Hz at 1 MHz)", "0"),
        coordinate=coordinates.added_noise,
        is_factor=True,
    ),
    "background_slope": Record(
        Meaning(
            "1", "slope of the background", "the background varies as (f/1 MHz)^background_slope"
        ),
        with_gaps(FINITE),
        default=-2,
        stated=True,
        needs="background",
        acts_on="noise",
        control=Control("Its slope, in log f", "-2"),
        is_factor=True,
    ),
    "noise_floor": Record(
        Meaning("V2 Hz-1", "noise floor", "the receiver's own, added after the shunt"),
        NOT_NEGATIVE,
        default=0,
        acts_on="noise",
        control=Control("Receiver's floor (V²/Hz)", "0"),
        coordinate=lambda scales, start: from_zero(max(scales.level, start)),
        is_factor=True,
    ),
    # The medium.
    "epsilon": Record(
        Meaning("1", "permittivity across the field", "relative; Stix's S"),
        rules.PASSIVE,
        default=1,
        stated=True,
        symbol="ε",
        control=Control("ε, across", "1"),
    ),
    "eta": Record(
        Meaning("1", "permittivity along the field", "relative; Stix's P"),
        rules.PASSIVE,
        symbol="η",
        control=Control("η, along", "-100"),
    ),
    "mu": Record(
        Meaning("1", "anisotropy parameter", "sqrt(abs(epsilon/eta))"),
        POSITIVE,
        symbol="μ",
        control=Control("or μ", hint="√|ε/η|"),
    ),
    "electron_density": Record(
        Meaning("m-3", "electron density", "electrons in unit volume"),
        NOT_NEGATIVE,
        short="density",
        control=Control("Density", "1e5 cm^-3"),
        coordinate=partial(coordinates.resonant, density_at),
    ),
    "magnetic_field": Record(
        Meaning("T", "magnetic field", "magnitude of the static field"),
        NOT_NEGATIVE,
        short="field",
        control=Control("Magnetic field", "50000 nT"),
        coordinate=partial(coordinates.resonant, field_at),
    ),
    "electron_temperature": Record(
        Meaning(
            "K",
            "electron temperature",
            "of a warm plasma's core; with a cold plasma it only sets a floating sheath",
        ),
        NOT_NEGATIVE,
        short="temperature",
        control=Control("Temperature", "0.1 eV"),
        coordinate=coordinates.TEMPERATURE,
        prior=Prior(0.6, is_logarithmic=True),
    ),
    "halo_fraction": Record(
        Meaning("1", "halo fraction", "the halo's share of the electron density"),
        with_gaps(rules.SHARE),
        default=0,
        short="halo's share",
        control=Control("Halo's share", "0"),
        coordinate=from_zero(0, scale=0.01, most=0.5),
    ),
    "halo_temperature": Record(
        Meaning("K", "halo temperature", "of the second population of electrons"),
        NOT_NEGATIVE,
        short="halo's T",
        control=Control("Its temperature", hint="60 eV"),
        coordinate=coordinates.TEMPERATURE,
        prior=Prior(0.6, is_logarithmic=True),
    ),
    "collision_frequency": Record(
        Meaning("s-1", "electron collision frequency", "nu in U = 1 + i*nu/omega"),
        NOT_NEGATIVE,
        default=0,
        stated=True,
        short="collisions",
        control=Control("Collisions (s⁻¹)", "2e4"),
        coordinate=lambda scales, start: from_zero(
            max(3 * scales.band[1], start), scale=0.02 * scales.band[0]
        ),
    ),
    "ion_collision_frequency": Record(
        Meaning("s-1", "ion collision frequency", "the same for every ion"), NOT_NEGATIVE, default=0
    ),
    # The method and the call. Each method has defaults of its own.
    "n_segments": Record(
        Meaning("1", "number of segments", "N, on each conductor"), rules.SEGMENT_COUNT, symbol="N"
    ),
    "n_panels": Record(
        Meaning("1", "number of panels", "about how many triangles or patches the bodies get"),
        rules.COUNT,
        symbol="panels",
    ),
    "segmentation": Record(
        Meaning(None, "segmentation", "uniform, graded, quadratic, by_length or cubic(MAX, MIN)"),
        None,
    ),
    "voltage": Record(
        Meaning("V", "voltage", "a rod's potential, or the voltage across the feed gap"),
        rules.NOT_ZERO,
        default=1,
    ),
    "frequency": Record(Meaning("Hz", "frequency", "omega/(2*pi)"), POSITIVE),
}
