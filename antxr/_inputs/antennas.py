"""The base class of every antenna, and the three straight ones."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from .._errors import InputError
from .._physics.wire.shapes import DIPOLE, MONOPOLE, ROD, Shape
from .._sweep.grid import Sweep
from .description import Description
from .parameters import Parameter


@dataclass(frozen=True)
class Origin:
    """Where a preset's dimensions come from."""

    preset: str
    source: str
    assumed: tuple[str, ...] = ()
    """The dimensions that the source does not give."""


@dataclass(frozen=True, eq=False)
class Antenna(Description):
    """Conductors with a sheath and a shunt capacitance, at some angle to the field."""

    unrecorded_when_absent = ("sheath_resistance",)

    origin: Origin | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        given = self.parameters()
        # A sweep, or a point taken from one, may reach the bare wire.
        if (
            "sheath_resistance" in given
            and isinstance(given["sheath"], float)
            and not given["sheath"]
        ):
            raise InputError(
                "sheath_resistance needs a sheath: one of no thickness has no impedance, whatever "
                "its resistance. Give sheath too; floating_sheath finds both from a temperature."
            )

    def exposed_wire(self, values: Mapping[str, Any]) -> tuple[Any, Any]:
        """The dimensions of the conductor that `sheath_resistance` refers to.

        Args:
            values: The antenna's own dimensions in metres, as arrays that broadcast together.

        Returns:
            The wire's radius and its length, m.

        Raises:
            InputError: If the antenna has no such wire.

        >>> Rod(5, 0.01).exposed_wire({"half_length": 5, "radius": 0.01})
        (0.01, 10)
        """
        raise InputError(f"floating_sheath is for a wire, and knows of none in a {self.kind}.")


@dataclass(frozen=True, eq=False)
class StraightAntenna(Antenna):
    """A thin wire along one line, symmetric about z = 0."""

    shape: ClassVar[Shape]
    length_name: ClassVar[str] = "half_length"

    def __post_init__(self) -> None:
        super().__post_init__()
        given = self.parameters()
        self._refuse_reaching_the_tip("radius", given["radius"], 1.0)
        if self.shape.gap_share is not None:
            self._refuse_reaching_the_tip("gap", self.feed_gap(), self.shape.gap_share)

    def feed_gap(self) -> Any:
        """The feed gap as it was given, or else the default: one radius on each side of z = 0.

        Returns:
            The gap in metres, or None for a rod.

        >>> Dipole(1, "2 mm").feed_gap()
        0.004
        """
        given = self.parameters()
        if "gap" in given or self.shape.gap_share is None:
            return given.get("gap")
        return given["radius"] / self.shape.gap_share

    def exposed_wire(self, values: Mapping[str, Any]) -> tuple[Any, Any]:
        """The dimensions of the rod, or of one arm, as `floating_sheath` takes them.

        Args:
            values: The antenna's own dimensions in metres, as arrays that broadcast together.

        Returns:
            The wire's radius and its length, m.

        Raises:
            KeyError: If `values` lacks the radius or the length.

        >>> Dipole(5, 0.01).exposed_wire({"half_length": 5, "radius": 0.01})
        (0.01, 5)
        """
        radius, length = values["radius"], values[self.length_name]
        if self.shape.gap_share is None:
            return radius, 2 * length
        if "gap" not in values:
            return radius, length
        # An arm's two end faces have the area of one radius of wire, which is the default gap.
        return radius, length - self.shape.gap_share * values["gap"] + radius

    def _refuse_reaching_the_tip(self, name: str, size: Any, share: float) -> None:
        length = getattr(self, self.length_name)
        if isinstance(size, xr.DataArray) and isinstance(length, xr.DataArray):
            sweep = Sweep({name: size, self.length_name: length})
            size, length = np.broadcast_arrays(*sweep.aligned([name, self.length_name])[1].values())
        else:
            size, length = np.asarray(np.max(size)), np.asarray(np.min(length))
        wrong = share * size >= length
        if wrong.any():
            limit = self.length_name if share == 1 else f"twice {self.length_name}"
            raise InputError(
                f"{name} = {size[wrong][0]:g} m must be below {limit} "
                f"({self.length_name} = {length[wrong][0]:g} m). Bare numbers are metres."
            )


@dataclass(frozen=True, eq=False)
class Rod(StraightAntenna):
    """One straight conductor held at a potential: the antenna of Shirokov (2018).

    Args:
        half_length: From the centre to the tip, m.
        radius: Of the wire, m.
        angle: Between the wire and the magnetic field, degrees.
        sheath: Thickness of the layer without electrons around the wire, m.
        sheath_resistance: Through the sheath, from one conductor to the plasma, Ω. None or infinity
            is a sheath that does not conduct. `floating_sheath` estimates both.
        shunt_capacitance: In parallel with the antenna, F.
        origin: The source of the dimensions, which `preset` fills in and results record.

    Raises:
        InputError: If a value is out of range or in a unit of another kind, the radius or the gap
            reaches the tip, or there is a sheath resistance without a sheath.

    >>> Rod(10, "1 mm").radius
    0.001
    """

    kind = "rod"
    shape = ROD

    half_length: Parameter
    radius: Parameter
    _: KW_ONLY
    angle: Parameter = 0
    sheath: Parameter = 0
    sheath_resistance: Parameter = None
    shunt_capacitance: Parameter = 0


@dataclass(frozen=True, eq=False)
class Dipole(StraightAntenna):
    """Two collinear arms, gap/2 < |z| < half_length, at potentials of ±voltage/2.

    Args:
        half_length: From the centre to each tip, m.
        radius: Of the wire, m.
        gap: Between the arms, m. None is twice the radius.
        angle: Between the wire and the magnetic field, degrees.
        sheath: Thickness of the layer without electrons around the wire, m.
        sheath_resistance: Through the sheath, from one conductor to the plasma, Ω. None or infinity
            is a sheath that does not conduct. `floating_sheath` estimates both.
        shunt_capacitance: In parallel with the antenna, F.
        origin: The source of the dimensions, which `preset` fills in and results record.

    Raises:
        InputError: If a value is out of range or in a unit of another kind, the radius or the gap
            reaches the tip, or there is a sheath resistance without a sheath.

    >>> Dipole("120 cm", "7.5 mm", angle=45).half_length
    1.2
    """

    kind = "dipole"
    shape = DIPOLE

    half_length: Parameter
    radius: Parameter
    _: KW_ONLY
    gap: Parameter = None
    angle: Parameter = 0
    sheath: Parameter = 0
    sheath_resistance: Parameter = None
    shunt_capacitance: Parameter = 0


@dataclass(frozen=True, eq=False)
class Monopole(StraightAntenna):
    """One arm, gap < z < length, over a conducting plane: half the dipole made with its image.

    The image is exact only with the field along or across the wire. Points where it is more than 5
    % off are flagged `tilted_plane`.

    Args:
        length: From the plane to the tip, m.
        radius: Of the wire, m.
        gap: Between the plane and the arm, m. None is the radius.
        angle: Between the wire and the magnetic field, degrees.
        sheath: Thickness of the layer without electrons around the wire, m.
        sheath_resistance: Through the sheath, from one conductor to the plasma, Ω. None or infinity
            is a sheath that does not conduct. `floating_sheath` estimates both.
        shunt_capacitance: In parallel with the antenna, F.
        origin: The source of the dimensions, which `preset` fills in and results record.

    Raises:
        InputError: If a value is out of range or in a unit of another kind, the radius or the gap
            reaches the tip, or there is a sheath resistance without a sheath.

    >>> Monopole(1.2, "7.5 mm", shunt_capacitance="5 pF").shunt_capacitance
    5e-12
    """

    kind = "monopole"
    shape = MONOPOLE
    length_name = "length"

    length: Parameter
    radius: Parameter
    _: KW_ONLY
    gap: Parameter = None
    angle: Parameter = 0
    sheath: Parameter = 0
    sheath_resistance: Parameter = None
    shunt_capacitance: Parameter = 0
