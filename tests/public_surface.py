"""Every public name with its arguments, and every command with its flags.

At a release, `python tests/public_surface.py` prints what goes into data/released.json.
"""

import inspect
import json

import typer.main

import antxr
import antxr.dashboard
import antxr.plots
from antxr._cli import app


def _arguments(thing):
    """Name: [position or None, default's repr or None]."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return {}
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return {
        stars.get(each.kind, each.name): [
            place if each.kind <= each.POSITIONAL_OR_KEYWORD else None,
            ""
            if each.kind in stars
            else None
            if each.default is each.empty
            else repr(each.default),
        ]
        for place, each in enumerate(parameters)
    }


def _names():
    for module in (antxr, antxr.plots, antxr.dashboard):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, _arguments(thing)
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                for member in dir(thing):
                    if not member.startswith("_") or member in ("__getitem__", "__len__"):
                        yield f"{path}.{member}", _arguments(getattr(thing, member))


def _commands(command, path):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    found = {
        f"<{place}>": [place, None if each.required else ""] for place, each in enumerate(arguments)
    }
    for each in command.params:
        if each not in arguments:
            default = None if each.required else "flag" if each.is_flag else "value"
            found |= {flag: [None, default] for flag in (*each.opts, *each.secondary_opts)}
    yield path, found
    for name, each in getattr(command, "commands", {}).items():
        yield from _commands(each, f"{path} {name}")


def surface():
    return dict(_names()) | dict(_commands(typer.main.get_command(app), "$ antxr"))


if __name__ == "__main__":
    rows = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in surface().items())
    print("{\n" + ",\n".join(rows) + "\n}")
