"""`help()` of every public name gives its arguments, its result, its errors and an example.

The examples themselves run as doctests. `python tests/test_help.py` lists all that is lacking.
"""

import inspect
import re
from pathlib import Path

import pytest

import antxr
import antxr.dashboard
import antxr.plots

# antxr checks the arguments that it is given, so all that take one need Raises, but for these.
NEVER_REFUSE = {antxr.Catalog.verify, antxr.MissingHintError}


def public_callables():
    """Each public function, class and method once, by the first name under which it is found."""
    found = {}
    for module in (antxr, antxr.plots, antxr.dashboard):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if callable(thing):
                found.setdefault(thing, path)
            if inspect.isclass(thing):
                for member_name, member in inspect.getmembers(thing):
                    function = getattr(member, "__func__", member)
                    if inspect.isfunction(function) and not member_name.startswith("_"):
                        found.setdefault(function, f"{path}.{member_name}")
    return {path: thing for thing, path in found.items()}


def section(text, heading):
    """The indented lines under a Google-style heading, or nothing."""
    match = re.search(rf"^{heading}:\n((?: {{4}}.*\n?|\n)+)", text, re.MULTILINE)
    return match[1] if match else ""


def argument_names(thing):
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        return []  # an exception that takes just its message
    return [name for name in inspect.signature(thing).parameters if name not in ("self", "cls")]


def gaps_in_help(thing):
    # inspect.getdoc would pass off a parent's docstring as this one's.
    text = inspect.cleandoc(thing.__doc__ or "")
    arguments = argument_names(thing)
    entries = re.findall(r"^ {4}\*{0,2}(\w+):\s+\S", section(text, "Args"), re.MULTILINE)
    gaps = [f"an entry for {name}" for name in arguments if name not in entries]
    gaps += [
        f"no entry for {name}, which is no argument" for name in entries if name not in arguments
    ]
    if inspect.isfunction(thing):
        returns_nothing = inspect.signature(thing).return_annotation in (None, "None")
        if not returns_nothing and not section(text, "Returns"):
            gaps.append("Returns")
    can_refuse = arguments or re.search(r"^\s*raise ", inspect.getsource(thing), re.MULTILINE)
    if can_refuse and thing not in NEVER_REFUSE and not section(text, "Raises"):
        gaps.append("Raises")
    if not re.search(r"^\s*>>> ", text, re.MULTILINE):
        gaps.append("an example")
    return gaps


PUBLIC = public_callables()


@pytest.mark.parametrize("name", PUBLIC)
def test_help_is_complete(name):
    assert gaps_in_help(PUBLIC[name]) == []


def test_methods_and_every_module_are_covered():
    assert {
        "antxr.solve",
        "antxr.Catalog.add",
        "antxr.Recipe.read",
        "antxr.plots.comparison",
        "antxr.dashboard.serve",
    } <= PUBLIC.keys()


def test_each_kind_of_gap_is_seen():
    def area(width, height, *, unit) -> float:
        """The area of a rectangle.

        Args:
            width, height: Two arguments in one entry.
            unit: Of both.
            depth: No argument at all.
        """

    assert gaps_in_help(area) == [
        "an entry for width",
        "an entry for height",
        "no entry for depth, which is no argument",
        "Returns",
        "Raises",
        "an example",
    ]


if __name__ == "__main__":
    for name, thing in PUBLIC.items():
        if gaps := gaps_in_help(thing):
            file = Path(inspect.getfile(inspect.unwrap(thing)))
            print(
                f"{file.relative_to(Path(antxr.__file__).parent)}: {name} needs {'; '.join(gaps)}"
            )
