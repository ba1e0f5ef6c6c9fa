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
from latex2mathml.converter import convert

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
    # Half of a catalog's methods are those of its base class.
    catalog = "::: antxr.Catalog"
    lines[lines.index(catalog)] = f"{catalog}\n    options:\n      inherited_members: true"
    return "\n\n".join(lines)


def typeset(text: str) -> str:
    """Turns the LaTeX that GitHub shows, ```math blocks and $`inline`$, into MathML.

    Browsers draw MathML themselves, so the site needs no script or font from another host.
    """
    block = re.compile(r"^```math\n(.*?)\n```", re.MULTILINE | re.DOTALL)
    text = block.sub(
        lambda x: f'<div class="equation">{convert(x[1], display="block")}</div>', text
    )
    # Markdown would take a <math> at the start of a line for a paragraph of its own.
    text = re.sub(r"\$`(.+?)`\$", lambda x: f"<span>{convert(x[1])}</span>", text)
    # LaTeX leaves no space around a slash or a bar, and browsers do.
    return re.sub(r"<mo(?=[^>]*>&#x000(?:2F|7C);)", '<mo lspace="0" rspace="0"', text)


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
    for page in pages.rglob("*.md"):
        page.write_text(typeset(page.read_text(encoding="utf-8")), encoding="utf-8")
    (pages / "index.md").write_text(first_page(), encoding="utf-8")
    (pages / "reference.md").write_text(reference(), encoding="utf-8")
    command = [sys.executable, "-m", "zensical", "build", "--clean", "--strict"]
    sys.exit(subprocess.run(command, cwd=ROOT).returncode)
