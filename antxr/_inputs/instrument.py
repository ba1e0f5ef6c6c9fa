"""The circuit and the gain between an antenna and its reading."""

from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .._parameters.table import PARAMETERS
from .description import Description
from .parameters import Parameter


class _Unstated(float):
    """Tells a gain that was left out from one that was given as 1."""


_UNSTATED_GAIN = _Unstated(1)
NOISE_ONLY = tuple(name for name, each in PARAMETERS.items() if each.acts_on == "noise")
"""The parameters that act on a noise spectrum and not on an impedance."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Instrument(Description):
    """What an instrument adds to an antenna's impedance Z, for `compare` and `fit`.

    From the antenna and its shunt capacitance outwards come the series elements, a lossless cable,
    and the factor gain · (f/1 MHz)^gain_slope. With time dependence exp(−iωt), Z′ = Z + R − iωL,
    and the cable shows Z₀ (Z′ − i Z₀ tan βl)/(Z₀ − i Z′ tan βl).

    Noise is a voltage, read by a receiver that draws no current. It gets the background at the
    antenna, and passes the shunt and the cable. It then gets the receiver's own floor, is
    multiplied by the square of the gain, and is averaged over the channel.

    Args:
        gain: What is read for one ohm at 1 MHz, in ohms or in counts; for noise, for one volt.
        gain_slope: The power of the frequency in the gain.
        phase_offset: Degrees added to the phase as an instrument shows it, for exp(+jωt).
        series_resistance: R, Ω.
        series_inductance: L, H.
        cable_length: l, m.
        cable_impedance: Z₀, Ω.
        velocity_factor: The speed of waves in the cable, over that of light.
        channel_width: Of a noise channel, as a share of its frequency.
        background: Noise that the plasma's electrons do not explain, V²/Hz at 1 MHz.
        background_slope: The power of the frequency in the background.
        noise_floor: The receiver's own noise at its input, V²/Hz, the same at every frequency.

    Raises:
        InputError: If a value is out of range, or in a unit of another kind.

    >>> Instrument(cable_length="300 cm").cable_length
    3.0
    """

    kind = "instrument"

    gain: Parameter = _UNSTATED_GAIN
    gain_slope: Parameter = 0
    phase_offset: Parameter = 0
    series_resistance: Parameter = 0
    series_inductance: Parameter = 0
    cable_length: Parameter = 0
    cable_impedance: Parameter = 50
    velocity_factor: Parameter = 0.66
    channel_width: Parameter = 0
    background: Parameter = 0
    background_slope: Parameter = -2
    noise_floor: Parameter = 0

    def __post_init__(self) -> None:
        gain = self.gain
        super().__post_init__()
        if isinstance(gain, _Unstated):
            object.__setattr__(self, "gain", gain)

    @property
    def states_gain(self) -> bool:
        """Whether a gain was given. A measurement in counts cannot be compared without one."""
        return not isinstance(self.gain, _Unstated)


def instrument_or_ideal(instrument: Any) -> Instrument:
    """The instrument as given, or one that changes nothing for None."""
    if instrument is not None and not isinstance(instrument, Instrument):
        raise InputError(f"instrument = {instrument!r:.60} must be made with antxr's Instrument.")
    return Instrument() if instrument is None else instrument
