"""The table of observables: what a fit must know of each kind of measurement.

Each has one row here, and one class in `prediction` that computes its reading. The rest of the fit
asks these for a property, and never which kind it has.
"""

from dataclasses import dataclass

from .. import constants


@dataclass(frozen=True, kw_only=True)
class Observable:
    name: str
    """As in a parameter's `acts_on`."""
    noun: str
    """Its name in a message."""
    model_variable: str
    """The result's variable that holds the fitted reading."""
    gain_power: int
    """The reading is proportional to this power of the instrument's gain."""
    is_averaged: bool
    """Whether it is averaged over each channel, so that `solve` alone cannot give the reading."""
    has_closed_form: bool
    """Whether a cold formula approximates it, and so can refine the starts and show a vacuum."""
    has_antenna_error: bool
    """Whether the model gets a smooth error before the shunt, besides that of the reading."""
    tempering: float
    """The differences in cost between its minima are divided by this."""
    has_detector_floors: bool
    """Whether its scatter may have a floor in ohms and one in siemens."""
    emission_tail: float | None
    """The power of the tail for an excess above the plasma frequency, if emission can add one."""
    level_quantile: float
    """A scan matches the gain at this quantile of the measurement over the model."""


IMPEDANCE = Observable(
    name="impedance",
    noun="an impedance",
    model_variable="impedance_model",
    gain_power=1,
    is_averaged=False,
    has_closed_form=True,
    has_antenna_error=True,
    tempering=constants.TEMPERING,
    has_detector_floors=True,
    emission_tail=None,
    level_quantile=0.5,
)
VOLTAGE_NOISE = Observable(
    name="noise",
    noun="noise",
    model_variable="voltage_noise_model",
    gain_power=2,
    is_averaged=True,
    has_closed_form=False,
    has_antenna_error=False,
    # The plasma line spans many channels, and the noise has no sheath waves to match by chance.
    tempering=1.0,
    has_detector_floors=False,
    emission_tail=constants.EMISSION_TAIL,
    level_quantile=constants.QUIET_SHARE,
)
