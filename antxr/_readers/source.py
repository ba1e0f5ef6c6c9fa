"""What the readers ask of a file, whether it is a table or holds arrays."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, Protocol

import numpy as np

from .hints import Reading

Form = Literal["number", "time", "text", "vector"]
"""How to read a column. A vector is a number, or three components that give its length."""

Content = Literal["real", "complex", "time", "text", "nothing"]

STATEMENTS = ("time_convention", "caveat", "synthetic")
"""Columns, or attributes, whose text speaks of the whole file."""


class Column(NamedTuple):
    heading: str
    """As users see it, and name it."""
    titles: tuple[str, ...]
    """What says what it holds: its own name with its unit, then any longer names."""
    holds: Content
    is_nested: bool = False
    whole: int | None = None
    """The matrix of which this is one column."""


class Source(Protocol):
    reading: Reading

    @property
    def columns(self) -> list[Column]: ...

    @property
    def comments(self) -> str: ...

    def statement(self, name: str) -> str:
        """The distinct texts under one of `STATEMENTS`, once the file has been read."""

    def axes_of(self, column: int) -> set[int]:
        """The columns that the file declares to be this one's coordinates."""

    def companions(self, columns: Iterable[int], vectors: Iterable[int]) -> set[int]:
        """The columns that have a value for each value of these."""

    def read(self, forms: Mapping[int, Form]) -> dict[int, np.ndarray]:
        """Arrays that broadcast together, with the first column's axis last. The caller's own.

        A date is datetime64, and a time of day is timedelta64.
        """
