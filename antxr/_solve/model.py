"""What `solve`, `rerun`, `potential_map` and `fit` ask of an antenna in a medium."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.antennas import Antenna
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Galerkin, Method
from .._sweep.blocks import Arrays, Stage
from .._sweep.grid import Sweep

Described = TypeVar("Described", bound=Antenna)

Fidelity = Literal["rough", "coarse", "full", "halved"]
"""How closely `Model.impedance` solves, from the cheapest: "rough" is a closed form or its like,
for scans; "coarse" is good to about a per cent; and "full" is what `solve` gives. "halved" is on
the mesh that `discretization_error` is estimated against."""


class Size(NamedTuple):
    """An antenna's length and radius in metres, which scale a fit's steps in sheath and shunt."""

    length: float
    radius: float


@dataclass(frozen=True)
class Model(ABC, Generic[Described]):
    """One antenna under one method.

    A `block` holds every parameter by name, with `frequency`, `voltage` and the medium's tensor,
    as arrays that broadcast together.
    """

    antenna: Described
    method: Method

    is_warm: ClassVar[bool] = False
    """Whether the electrons have a temperature, and so the antenna has `spectra`."""
    is_axisymmetric: ClassVar[bool] = False
    """Whether the field's direction matters only through sin²θ, and is cheap to change."""
    axes: ClassVar[tuple[str, ...]] = ("field",)
    """The frames in which `potential` takes positions, with the default first."""
    labelled_dimensions: ClassVar[tuple[str, ...]] = ()
    """The dimensions of its own results, from whose labels a user may have picked."""

    @classmethod
    def default_method(cls, antenna: Described, medium: Medium | ColdPlasma) -> Method:
        """The method and mesh for a call that gives none."""
        return Galerkin()

    @classmethod
    def recorded_antenna(cls, kind: type[Antenna], ds: xr.Dataset, **parameters: Any) -> Antenna:
        """The antenna of a result, whose sweeping `parameters` have been read already."""
        return kind(**parameters)

    @property
    def ports(self) -> tuple[str, ...]:
        """The ports' names. There are none for an antenna whose one feed has no name."""
        return ()

    def defaults(self, sweep: Sweep) -> dict[str, xr.Variable]:
        """The parameters that were left out, and follow from the others."""
        return {}

    def attributes(self) -> dict[str, Any]:
        """The global attributes that this model adds to a result."""
        return {}

    @abstractmethod
    def stage(self, sweep: Sweep, tensor: tuple[str, ...], n_samples: int | None) -> Stage:
        """The stage that gives every result from the inputs and the variables named in `tensor`.

        Without `n_samples` it leaves out the distributions.
        """

    @abstractmethod
    def coordinates(self, sweep: Sweep, n_samples: int | None) -> dict[str, xr.Variable]:
        """The coordinates of the stage's own dimensions, and whatever else a result must record."""

    @abstractmethod
    def impedance(self, block: Arrays, fidelity: Fidelity, port: int = 0) -> np.ndarray:
        """The impedance in ohms, with the block's shape. It is NaN where the medium is singular.

        The stage's `constant_in_block` inputs must have one value each.
        """

    def spectra(self, block: Arrays, fidelity: Fidelity) -> tuple[np.ndarray, np.ndarray]:
        """`impedance`, and the thermal noise at the terminals in V²/Hz, with the block's shape."""
        raise InputError("Only a WarmPlasma has thermal noise. Give the plasma a temperature.")

    @abstractmethod
    def closed_form(self, block: Arrays) -> np.ndarray:
        """The closed form's impedance in ohms, with the block's shape, if there is one."""

    @abstractmethod
    def size(self, values: Mapping[str, Any]) -> Size:
        """The antenna's size, given one value of each parameter."""

    @abstractmethod
    def require_mesh(self, values: Mapping[str, Any]) -> None:
        """Raises `InputError` if one value of each parameter gives no mesh."""

    @abstractmethod
    def potential(
        self, point: xr.Dataset, position: tuple[np.ndarray, ...], axes: str
    ) -> np.ndarray:
        """The potential in volts around one solved point, at (x, y, z) in one of its `axes`."""
