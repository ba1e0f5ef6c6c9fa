"""What antxr raises and warns."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that antxr cannot use. The message names the cause and the mend."""


class MissingFileError(InputError, FileNotFoundError):
    """A file to be read is not there."""


class ExistingFileError(InputError, FileExistsError):
    """A file to be written is already there, and replacing it was not asked for."""


class MissingEntryError(InputError, KeyError):
    """A catalog has no such entry."""

    __str__ = InputError.__str__  # KeyError would put the message in quotes


class MissingHintError(InputError):
    """A file is ambiguous. `hint` names the argument that settles it; `choices` may suit it."""

    roles: tuple[str, ...] = ()
    """For the hint `columns`: the quantities in question."""

    def __init__(self, message: str, hint: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.hint, self.choices = hint, choices


class ValidityWarning(UserWarning):
    """Some points lie outside the limits of the model, or a fit cannot be trusted."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(known)
    by_lower_case = {each.lower(): each for each in names}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(names)}.")


def missing_extra(feature: str, extra: str) -> InputError:
    """The error for a feature whose optional packages are not installed."""
    return InputError(
        f"{feature} needs antxr's {extra!r} extra. "
        f"In antxr's source folder, run: pip install '.[{extra}]'"
    )
