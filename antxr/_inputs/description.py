"""What antennas, media and methods share: they are checked when made, and compared by value."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from .._parameters.table import PARAMETERS
from .parameters import checked


@dataclass(frozen=True, eq=False)
class Description:
    """A frozen set of parameters in SI. Each may be one value, a list or a DataArray."""

    kind: ClassVar[str]
    """Its `type` in a recipe, and its name in a Dataset's attributes."""
    unrecorded_when_absent: ClassVar[tuple[str, ...]] = ()
    """The optional parameters that a result has no coordinate for, unless they were given."""

    def __post_init__(self) -> None:
        for name in self.parameter_names():
            value = getattr(self, name)
            is_optional = self.__dataclass_fields__[name].default is None
            if value is not None or not is_optional:
                object.__setattr__(self, name, checked(name, value))

    @classmethod
    def parameter_names(cls) -> list[str]:
        """The names of the arguments that can be swept.

        Returns:
            The names, in the order of the signature.

        >>> import antxr as ax
        >>> ax.Medium.parameter_names()
        ['epsilon', 'eta', 'mu']
        """
        return [field.name for field in fields(cls) if field.name in PARAMETERS]

    def parameters(self) -> dict[str, Any]:
        """The parameters that have a value, under the names of their coordinates in a result.

        Returns:
            Each value in SI, as a number, an array or a DataArray.

        >>> import antxr as ax
        >>> ax.Dipole(1, "2 mm").parameters()["radius"]
        0.002
        """
        values = {name: getattr(self, name) for name in self.parameter_names()}
        return {name: value for name, value in values.items() if value is not None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Description) or type(other) is not type(self):
            return NotImplemented
        mine, theirs = self.parameters(), other.parameters()
        return mine.keys() == theirs.keys() and all(_same(mine[key], theirs[key]) for key in mine)

    def __hash__(self) -> int:
        return hash((self.kind, frozenset(self.parameters())))


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, xr.DataArray) or isinstance(second, xr.DataArray):
        return type(first) is type(second) and first.equals(second)
    return np.array_equal(first, second)
