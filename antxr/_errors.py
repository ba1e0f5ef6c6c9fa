"""The exceptions that antxr raises, its one warning, and the messages that many modules share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that antxr cannot use. The message names the cause, and how to put it right.

    Every refusal by antxr is of this class, which is a `ValueError`.

    Examples:
        >>> import antxr as ax
        >>> try:
        ...     ax.Dipole(half_length="10 Hz", radius="1 mm")
        ... except ax.InputError as error:
        ...     print(error)
        half_length = '10 Hz' is given in 'Hz', but takes a unit of the same kind as m.
    """


class MissingFileError(InputError, FileNotFoundError):
    """A file to be read is not there."""


class ExistingFileError(InputError, FileExistsError):
    """A file to be written is already there, and replacing it was not asked for."""


class MissingEntryError(InputError, KeyError):
    """A catalog has no such entry."""

    __str__ = InputError.__str__  # KeyError would put the message in quotes


class MissingHintError(InputError):
    """A file can be read in more than one way, and the reader needs a hint to choose.

    Args:
        message: What is ambiguous, and how to settle it.
        hint: The name of the reader's argument that settles it, such as "frequency_unit". It is
            kept as the attribute `hint`.
        choices: Values that may suit that argument. They are kept as the attribute `choices`.

    Examples:
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> import antxr as ax
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder, "sweep.csv")
        ...     _ = path.write_text("frequency,|Z| (ohm)\\n1,900\\n2,450\\n")
        ...     try:
        ...         ax.read_measurement(path)
        ...     except ax.MissingHintError as error:
        ...         print(error.hint)
        frequency_unit
    """

    roles: tuple[str, ...] = ()
    """If the hint is `columns`, these are the quantities whose columns are in doubt."""

    def __init__(self, message: str, hint: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.hint, self.choices = hint, choices


class ValidityWarning(UserWarning):
    """Some points lie outside the limits of the model, or a fit cannot be trusted.

    The result is still returned. Its `quality_flag`, or a fit's `trusted`, tells which points are
    meant.

    Examples:
        A 10 m dipole is not short beside the wavelength at 30 MHz:

        >>> import warnings
        >>> import antxr as ax
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     ds = ax.solve(ax.Dipole(5, "1 mm"), ax.Medium(), "30 MHz", outputs="impedance")
        >>> caught[0].category is ax.ValidityWarning
        True
    """


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Makes the error for a name that is not among `known`, and suggests the nearest that is."""
    names = list(known)
    by_lower_case = {each.lower(): each for each in names}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(names)}.")


def missing_extra(feature: str, extra: str) -> InputError:
    """Makes the error for a feature whose optional packages are not installed."""
    return InputError(
        f"{feature} needs antxr's {extra!r} extra. "
        f"In antxr's source folder, run: pip install '.[{extra}]'"
    )
