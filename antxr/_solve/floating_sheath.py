"""A wire's sheath, from the plasma and its temperature."""

import warnings
from functools import partial

import numpy as np
import xarray as xr

from .._errors import InputError, ValidityWarning
from .._inputs.antennas import Antenna
from .._inputs.ions import atomic_weight
from .._inputs.media import ColdPlasma, WarmPlasma
from .._inputs.parameters import COLDEST, LOST_ELECTRONVOLTS, Parameter, checked
from .._inputs.profiles import profile_variable
from .._physics.constants import ATOMIC_MASS, KELVIN_PER_VOLT
from .._physics.medium.sheath import floating_wire
from .._results.provenance import global_attributes, is_synthetic, mark_synthetic
from .._results.variables import ION_PREFIX, ion_of
from .._sweep.blocks import Arrays, Output, Stage
from .._sweep.grid import Sweep
from .._sweep.schedule import run_stages

SMALL_DEBYE_LENGTH = 0.1
"""Over the conductor's length."""
_DEPENDS_ON = ("half_length", "length", "radius", "gap", "electron_density", ION_PREFIX)
_OUTPUTS = ("sheath", "sheath_resistance", "floating_potential", "debye_length")
_SUMMARY = "Estimated for a floating wire, without photoemission, bias current or a wake."


def floating_sheath(
    antenna: Antenna,
    plasma: ColdPlasma,
    electron_temperature: Parameter = None,
    *,
    speed: Parameter = 0,
    warn: bool = True,
) -> xr.Dataset:
    """The sheath of an antenna that draws no direct current from the plasma.

    The result's `sheath` and `sheath_resistance` go straight into an antenna. With T in volts,
    χ = −V/T, the mean ion mass M and v = √(u² + 2eTχ/M), each metre of wire collects

        I_e = 2πa e n √(eT/(2πm)) e^−χ          I_i = 2a e n v

    χ balances the two, and the conductance is their slope against V. The sheath's radius s solves

        2s² ln(s/a) − s² + a² = 4λ_D² (χ − 1 + e^−χ)/(1 − e^−χ)²

    Photoemission, bias current and the wake are left out. One rocket measured a sheath that this
    overestimates by about a third: see `published_comparisons`.

    Zero density gives no sheath and an infinite resistance. A missing input gives NaN, which
    `solve` flags. A `ValidityWarning` counts the points where the Debye length is over a tenth of
    the conductor's length in a `ColdPlasma`, as the cold impedance is then of no use.

    Args:
        antenna: Only its dimensions are used.
        plasma: Only its density, its ions and any core temperature are used.
        electron_temperature: Such as "0.1 eV" or "1200 K". Bare numbers are kelvin. A profile, or
            a list of them, gives its own, on the grid of the plasma's density. None is a
            `WarmPlasma`'s own.
        speed: u, of the plasma across the wire, m/s.
        warn: False leaves the warning's text in the attribute `warning` only.

    Returns:
        A Dataset of `sheath` (m), `sheath_resistance` (Ω), `floating_potential` (V) and
        `debye_length` (m), swept as in `solve`.

    Raises:
        InputError: If the plasma has no ions, the temperature is missing or 100 K or less, or the
            antenna has no wire.

    >>> import antxr as ax
    >>> plasma = ax.ColdPlasma("2e5 cm^-3", "50000 nT")
    >>> found = ax.floating_sheath(ax.Monopole(1.2, "7.5 mm"), plasma, "0.1 eV")
    >>> f"{found.sheath:.4f} m, {found.sheath_resistance:.3g} ohm"
    '0.0116 m, 6.83e+04 ohm'
    >>> probe = ax.Monopole(
    ...     1.2, "7.5 mm", sheath=found.sheath, sheath_resistance=found.sheath_resistance
    ... )
    """
    _check_descriptions(antenna, plasma)
    given = antenna.parameters() | plasma.parameters()
    parameters = {name: value for name, value in given.items() if name.startswith(_DEPENDS_ON)}
    parameters["electron_temperature"] = _temperature(electron_temperature, plasma)
    parameters["speed"] = checked("speed", speed)
    sweep = Sweep(parameters)
    outputs = dict.fromkeys(_OUTPUTS, Output(float))
    run_stages([Stage(partial(_sheath, antenna), tuple(parameters), outputs)], sweep)

    ds = xr.Dataset(
        {name: sweep.variables[name] for name in _OUTPUTS},
        sweep.labels | {name: sweep.variables[name] for name in parameters},
        global_attributes("sheath", "Sheath of a floating wire", _SUMMARY, "floating_sheath"),
    )
    warning = _warning(antenna, sweep, isinstance(plasma, WarmPlasma))
    # A comment follows a DataArray into an antenna, and from there into the result.
    for name in _OUTPUTS[:2]:
        ds[name].attrs["comment"] = f"{_SUMMARY} {warning}".strip()
    if warning:
        ds.attrs["warning"] = warning
        if warn:
            warnings.warn(warning, ValidityWarning, stacklevel=2)
    return mark_synthetic(ds) if is_synthetic(ds) else ds


def _check_descriptions(antenna: Antenna, plasma: ColdPlasma) -> None:
    if not isinstance(antenna, Antenna):
        raise InputError(f"antenna = {antenna!r:.60} must be one of antxr's, such as a Dipole.")
    if not isinstance(plasma, ColdPlasma):
        raise InputError(
            f"A floating sheath needs a density and ions, so plasma must be a ColdPlasma, not a "
            f"{type(plasma).__name__}. ColdPlasma.from_profile makes one from a profile."
        )
    if not plasma.ions:
        raise InputError("A wire floats where ions balance the electrons. Give the plasma ions.")


def _temperature(given: Parameter, plasma: ColdPlasma) -> Parameter:
    if given is None and not isinstance(plasma, WarmPlasma):
        raise InputError("A ColdPlasma has no temperature. Give electron_temperature, as '0.1 eV'.")
    given = plasma.parameters()["electron_temperature"] if given is None else given
    items = given if isinstance(given, list | tuple) else [given]
    if any(isinstance(each, xr.Dataset) for each in items):
        given = profile_variable(given, "electron_temperature", plasma.electron_density)
    temperature = checked("electron_temperature", given)
    kelvin = np.asarray(temperature)
    if (low := kelvin <= COLDEST).any():
        raise InputError(
            f"electron_temperature = {kelvin[low].flat[0]:.10g}, but for a floating sheath it "
            f"{LOST_ELECTRONVOLTS}."
        )
    return temperature


def _sheath(antenna: Antenna, block: Arrays) -> Arrays:
    radius, length = antenna.exposed_wire(block)
    ions = (name for name in block if name.startswith(ION_PREFIX))
    weight = np.asarray(sum(block[name] * atomic_weight(ion_of(name)) for name in ions))
    volts = block["electron_temperature"] / KELVIN_PER_VOLT
    found = floating_wire(
        radius, block["electron_density"], volts, weight * ATOMIC_MASS, block["speed"]
    )
    with np.errstate(all="ignore"):
        resistance = 1 / (found.conductance * length)
    values = (found.thickness, resistance, found.potential, found.debye_length)
    return dict(zip(_OUTPUTS, values, strict=True))


def _warning(antenna: Antenna, sweep: Sweep, is_warm: bool) -> str:
    """A sentence on the points that lie outside the model, or an empty text if none does."""
    values = sweep.aligned(sweep.variables)[1]
    ratio = values["debye_length"] / antenna.exposed_wire(values)[1]
    warm = np.isfinite(ratio) & (ratio > SMALL_DEBYE_LENGTH)
    known = np.isfinite(sum(each for name, each in values.items() if name not in _OUTPUTS))
    fast = known & np.isnan(values["sheath"])
    parts = []
    if warm.any() and not is_warm:
        parts.append(
            f"At {warm.sum():,} of {warm.size:,} points the Debye length is not small against the "
            f"antenna (up to {ratio[warm].max():.2g} of a conductor's length), and cold theory "
            "fails there: use a WarmPlasma."
        )
    if fast.any():
        parts.append(
            f"At {fast.sum():,} of {fast.size:,} points the speed is so high that the wire would "
            "not float below the plasma's potential, and the sheath is NaN."
        )
    return " ".join(parts)
