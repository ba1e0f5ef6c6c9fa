"""What the readers ask of a file, whether it is a table or holds named arrays."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, Protocol

import numpy as np

from .hints import Reading

Form = Literal["number", "time", "text", "vector", "label"]  # "vector" asks for a vector's length
Content = Literal["real", "complex", "time", "text", "nothing"]
STATEMENTS = ("time_convention", "caveat", "synthetic")  # columns that describe the whole file
N_SAMPLED = 50


class Column(NamedTuple):
    """A column of a table, or a variable of a binary file."""

    heading: str  # as users see it, and name it
    titles: tuple[str, ...]  # its own name with its unit, then any longer names
    holds: Content
    is_nested: bool = False
    matrix: int | None = None  # the index of the matrix of which it is one column
    remarks: str = ""  # its attributes, as text


class Source(Protocol):
    """A file whose columns are known, and whose values can be read."""

    reading: Reading
    counters: dict[str, np.ndarray]  # labels that `read` finds in the layout, and in no column

    @property
    def columns(self) -> list[Column]: ...

    @property
    def comments(self) -> str: ...

    def statement(self, name: str) -> str:
        """What the column or attribute of this name says, such as the time convention."""

    def sample(self, column: int) -> np.ndarray:
        """The first `N_SAMPLED` real numbers of a column, as they are stored."""

    def axes_of(self, column: int) -> set[int]:
        """The columns that the file declares to be this one's coordinates."""

    def companions(self, columns: Iterable[int], vectors: Iterable[int]) -> set[int]:
        """The columns that run along the same axes as these. A vector's components are no axis."""

    def read(self, forms: Mapping[int, Form]) -> dict[int, np.ndarray]:
        """New arrays that broadcast together, with the first column's axis last.

        A date is datetime64, and a time of day is timedelta64. A column asked for as a "label"
        never causes an error, and is left out if it cannot tell the readings apart.
        """
