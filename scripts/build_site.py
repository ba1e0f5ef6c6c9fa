"""Builds the manual as a site in build/site, with Zensical. A broken link fails it.

The site's first page is the README, and its reference lists every public name. Neither is in docs/,
so the pages are first gathered in build/pages.
"""

import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import griffe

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


class FencedExamples(griffe.Extension):
    """Fences a docstring's examples, since in Markdown >>> would be three quotations."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(
                r"^>>> .*(?:\n.+)*", r"```pycon\n\g<0>\n```", obj.docstring.value, flags=re.M
            )


if __name__ == "__main__":
    pages = ROOT / "build" / "pages"
    shutil.rmtree(pages, ignore_errors=True)
    shutil.copytree(ROOT / "docs", pages)
    (pages / "index.md").write_text(first_page(), encoding="utf-8")
    (pages / "reference.md").write_text(reference(), encoding="utf-8")
    command = [sys.executable, "-m", "zensical", "build", "--clean", "--strict"]
    sys.exit(subprocess.run(command, cwd=ROOT).returncode)
