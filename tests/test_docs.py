"""The manual's examples run, each page's in order and in an empty folder."""

import re
import shlex
import tomllib

import pytest
from helpers import ROOT

import antxr as ax
from antxr import plots

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli):
    text, names = page.read_text(), {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            assert ax.Recipe(tomllib.loads(code)).solve().impedance.notnull().all()
        else:
            for command, *arguments in map(shlex.split, code.replace("\\\n", "").splitlines()):
                if command == "antxr" and arguments[0] != "serve":
                    cli(*arguments)
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_api_page_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)[(`]", (ROOT / "docs/api.md").read_text()))
    assert {*ax.__all__, *plots.__all__} <= listed


def test_the_site_and_the_readme_list_every_page():
    sections = tomllib.loads((ROOT / "zensical.toml").read_text())["project"]["nav"]
    in_site = {page for section in sections for pages in section.values() for page in pages}
    in_readme = set(re.findall(r"\]\(docs/([^)#]*\.md)\)", (ROOT / "README.md").read_text()))
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:]}
    assert in_site - {"index.md", "reference.md"} == pages == in_readme
