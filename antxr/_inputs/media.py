"""The ways to give a medium: by its permittivities, or as a cold or a warm plasma."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, MISSING, dataclass, fields
from typing import Any, Self

import numpy as np
import xarray as xr

from .._errors import InputError
from .._physics.medium.plasma import density_at, field_at
from .._results.variables import ion_variable
from .description import Description
from .ions import mixture
from .parameters import Parameter, checked
from .profiles import plasma_arguments


@dataclass(frozen=True, eq=False)
class Medium(Description):
    """A uniaxial medium, given by its relative permittivities.

    With time dependence exp(−iωt), a lossy medium has positive imaginary parts.

    Args:
        epsilon: Across the axis; real or complex.
        eta: Along the axis. Without `eta` or `mu` the medium is isotropic.
        mu: In place of `eta`, for the hyperbolic medium with eta = −epsilon/mu².

    Raises:
        InputError: If a permittivity has a negative imaginary part, which would be gain, or both
            `eta` and `mu` are given.

    >>> Medium(1, "-2+0.1j").eta
    (-2+0.1j)
    """

    kind = "tensor"
    in_words = "a uniaxial medium"

    epsilon: Parameter = 1
    eta: Parameter = None
    _: KW_ONLY
    mu: Parameter = None

    def __post_init__(self) -> None:
        if self.eta is not None and self.mu is not None:
            raise InputError("Give eta or mu, not both: mu stands for eta = -epsilon/mu².")
        super().__post_init__()
        if self.mu is not None and np.any(np.asarray(self.epsilon).imag > 0):
            raise InputError(
                "mu with a lossy epsilon makes eta = -epsilon/mu² a gain in the time convention "
                "exp(-i*omega*t). Give eta itself."
            )


@dataclass(frozen=True, eq=False)
class ColdPlasma(Description):
    """A cold magnetised plasma of electrons and singly charged ions.

    Args:
        electron_density: m⁻³.
        magnetic_field: Its magnitude, T.
        collision_frequency: Of the electrons, s⁻¹.
        ions: Fractions by name ("H+", "He+", "N+", "O+", "N2+", "NO+", "O2+", "Ar+") or by mass
            number. A sum within 0.05 of 1 is normalised. None is all O+; {} leaves ions out.
        ion_collision_frequency: s⁻¹.

    Raises:
        InputError: If a value is negative or in a unit of another kind, an ion is unknown, or the
            fractions do not add up to 1.

    >>> ColdPlasma("1e5 cm^-3", "50000 nT").magnetic_field
    5e-05
    """

    kind = "cold_plasma"
    in_words = "a cold magnetised plasma"

    electron_density: Parameter
    magnetic_field: Parameter
    _: KW_ONLY
    collision_frequency: Parameter = 0
    ions: Any = None
    ion_collision_frequency: Parameter = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "ions", mixture(self.ions))

    def parameters(self) -> dict[str, Any]:
        """The parameters under the names of their coordinates, with one for each ion's fraction.

        Returns:
            Each value in SI, as a number, an array or a DataArray.

        >>> ColdPlasma(1e11, 0, ions="H+").parameters()["ion_fraction_H"]
        1.0
        """
        fractions = {ion_variable(ion): fraction for ion, fraction in self.ions.items()}
        return super().parameters() | fractions

    @classmethod
    def from_frequencies(
        cls, plasma_frequency: Parameter, gyro_frequency: Parameter, **others: Any
    ) -> Self:
        """The plasma whose electrons have these plasma and gyro frequencies.

        n = ε0 m (2π f_p)²/e² and B = 2π m f_c/e. A list becomes the dimension `electron_density`
        or `magnetic_field`.

        Args:
            plasma_frequency: f_p, in Hz and not in rad/s.
            gyro_frequency: f_c, Hz.
            **others: The class's remaining arguments, such as `collision_frequency`.

        Returns:
            A plasma of this class.

        Raises:
            InputError: If a value is refused, or `others` holds the density or the field.

        >>> plasma = ColdPlasma.from_frequencies("3 MHz", "1.4 MHz")
        >>> f"{plasma.electron_density:.4g} m-3, {plasma.magnetic_field:.4g} T"
        '1.116e+11 m-3, 5.001e-05 T'
        """
        if derived := others.keys() & {"electron_density", "magnetic_field"}:
            raise InputError(f"{min(derived)} follows from the two frequencies. Leave it out.")
        with xr.set_options(keep_attrs=True):
            density = density_at(checked("plasma_frequency", plasma_frequency))
            field = field_at(checked("gyro_frequency", gyro_frequency))
        return cls(density, field, **others)

    @classmethod
    def from_profile(cls, profile: xr.Dataset | Sequence[xr.Dataset], **overrides: Any) -> Self:
        """The plasma along a profile over altitude or time.

        Everything is interpolated linearly to the density's grid. Rows that are missing, or beyond
        another profile's ends, become flagged points.

        Args:
            profile: From `read_profile` or `ionosphere`. Of a list, the first that holds a
                parameter gives it.
            **overrides: Arguments of this class, in place of the profile's. Each may be a profile
                itself.

        Returns:
            A plasma of this class, whose parameters are DataArrays along the profile.

        Raises:
            InputError: If nothing gives the density, the field or a warm plasma's temperature.

        >>> import xarray as xr
        >>> profile = xr.Dataset({"electron_density": ("altitude", [1e10, 2e11])})
        >>> ColdPlasma.from_profile(profile, magnetic_field="50000 nT").electron_density.dims
        ('altitude',)
        """
        required = [each.name for each in fields(cls) if each.default is MISSING]
        return cls(**plasma_arguments(profile, overrides, cls.parameter_names(), required))


@dataclass(frozen=True, eq=False)
class WarmPlasma(ColdPlasma):
    """A magnetised plasma of Maxwellian electrons, a core and a halo, and cold ions.

    It adds Landau and cyclotron damping, Debye screening and the Bernstein waves to a `ColdPlasma`,
    and gives the antenna's thermal noise. Rods, dipoles and monopoles can be solved in it.

    Args:
        electron_density: Of the core and the halo together, m⁻³.
        magnetic_field: Its magnitude, T.
        electron_temperature: Of the core, such as "0.1 eV" or "1200 K". A bare number is kelvin,
            and must be over 100 or zero. Zero gives the cold result.
        halo_fraction: The halo's share of the density, from 0 to 1.
        halo_temperature: Of the halo, given as the core's is. Needed if there is a halo.
        collision_frequency: Of the electrons, s⁻¹.
        ions: Fractions by name or by mass number, as for `ColdPlasma`. None is all O+.
        ion_collision_frequency: Of every ion, s⁻¹.

    Raises:
        InputError: If a value is out of range or in a unit of another kind, or a halo has no
            temperature.

    >>> round(WarmPlasma("2e5 cm^-3", "46000 nT", "0.1 eV").electron_temperature)
    1160
    """

    kind = "warm_plasma"
    in_words = "a warm magnetised plasma"
    unrecorded_when_absent = ("halo_temperature",)

    electron_temperature: Parameter
    _: KW_ONLY
    halo_fraction: Parameter = 0
    halo_temperature: Parameter = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.halo_temperature is None and np.any(np.asarray(self.halo_fraction) > 0):
            raise InputError('A halo needs its temperature, as in halo_temperature="60 eV".')


WARM_ONLY = tuple(n for n in WarmPlasma.parameter_names() if n not in ColdPlasma.parameter_names())
"""The parameters that a cold plasma does not have."""

MEDIA: dict[str, type[Medium] | type[ColdPlasma]] = {
    Medium.kind: Medium,
    ColdPlasma.kind: ColdPlasma,
    WarmPlasma.kind: WarmPlasma,
}
