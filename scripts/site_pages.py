"""MkDocs hooks: the site's first page is the README, and its reference lists every public name."""

import re
from importlib import import_module
from pathlib import Path

import griffe
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
MODULES = ("antxr", "antxr.plots", "antxr.dashboard")


def first_page() -> str:
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    # Files beside the README are not part of the site.
    text = re.sub(r"\[([^]]*)\]\((?!docs/|#)[^)]*\)", r"\1", text)
    return text.replace("](docs/", "](")


def reference() -> str:
    lines = ["# Reference", "Every public name, from its docstring."]
    for module in MODULES:
        names = [name for name in import_module(module).__all__ if not name.startswith("_")]
        lines += [f"## {module}", *(f"::: {module}.{name}" for name in names)]
    return "\n\n".join(lines)


def on_files(files, config):
    files.append(File.generated(config, "index.md", content=first_page()))
    files.append(File.generated(config, "reference.md", content=reference()))
    return files


class FencedExamples(griffe.Extension):
    """In Markdown, a docstring's >>> would be three quotations."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(
                r"^>>> .*(?:\n.+)*", r"```pycon\n\g<0>\n```", obj.docstring.value, flags=re.M
            )
