"""Rewords the library's messages, which advise a programmer, for someone who has only the page."""

import os
import re
from pathlib import Path
from tempfile import gettempdir

# The rest of a sentence. A full stop within code, as in ds.isel, has no space after it.
_REST = r".*?(?:\.(?= |$)|$)"
_REWORDED = {
    rf"(?<=\. )[^.]*replace=True{_REST}": "Choose another name.",
    r"Leave by out": "Press Overlay",
    r"more than by names": "more parameters",
    r"\b(in|of|to) by\b": r"\1 “By these parameters”",
    rf"(?:Select first|Pick one)\b{_REST}": "On the left, choose one value of a dimension.",
    rf"Solve [^.]*with outputs={_REST}": "Choose another kind of plot.",
    rf"Fit a WarmPlasma{_REST}": "Choose Warm electrons, and make the temperature free.",
    r"\ba WarmPlasma\b": "a warm plasma",
    r", or give their numbers from 0,": "",
    r"\b(?:with|in) columns=(?:\{.*?\})?": "in the menus of columns",
    r", as instrument=Instrument\(.*?\)": ", under Instrument",
    r" \(\w+=\)": "",
}
_PASSING = re.compile(r"\b([Pp])ass (?:(it|its [\w ]+?) as )?(\w+)=((?:'[^']*'(?: or )?)*)")
_CODE = re.compile(r"\bds\.\w|(?<!\S)\(?--[a-z]|\b[a-z_]+=(?:True|False|['{])|^Pass ")
_TEMPORARY_FOLDER = re.compile(re.escape(str(Path(gettempdir(), "antxr-"))) + r"\w+[/\\]")


def control_label(hint: str) -> str:
    """The label of the control that gives a reader's hint."""
    return hint.replace("_", " ").capitalize()


def for_the_page(message: str, catalog_folder: Path | None = None) -> str:
    """The message with controls in place of arguments, and with no path of the server's."""
    message = _TEMPORARY_FOLDER.sub("", message)
    if catalog_folder:
        message = message.replace(f"{catalog_folder}{os.sep}", "")
        message = message.replace(str(catalog_folder), "the catalog")
    for pattern, words in _REWORDED.items():
        message = re.sub(pattern, words, message)
    message = _PASSING.sub(_as_control, message)
    # The first sentence gives the cause. Any later one that is still about code cannot be followed.
    cause, *advice = re.split(r"(?<=[.?]) (?=[A-Z])", message)
    return " ".join([cause, *(each for each in advice if not _CODE.search(each))])


def _as_control(found: re.Match[str]) -> str:
    initial, subject, hint, choices = found.groups()
    verb = "Give" if initial == "P" else "give"
    return f"{verb} {subject or choices or 'it'} under “{control_label(hint)}”"
