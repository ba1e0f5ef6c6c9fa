"""The manual's examples run, each page's in order and in an empty folder."""

import re
import shlex
import tomllib

import pytest
from helpers import ROOT

import antxr as ax
from antxr import plots

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
WIND = "wi_h1_wav_19950625_v01.cdf"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def with_winds_file(arguments, request):
    """NASA's file is among the sample files. A fit gets every 120th spectrum of it, to be quick."""
    if WIND not in arguments:
        return arguments
    file = request.getfixturevalue("samples") / "wind" / WIND
    if arguments[0] == "fit":
        ax.save(ax.read_measurement(file).isel(time=slice(None, None, 120)), file := "part.nc")
    return [file if each == WIND else each for each in arguments]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli, request):
    text, names = page.read_text(), {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            assert ax.Recipe(tomllib.loads(code)).solve().impedance.notnull().all()
        elif language != "math":
            for command, *arguments in map(shlex.split, code.replace("\\\n", "").splitlines()):
                if command == "antxr" and arguments[0] != "serve":
                    cli(*with_winds_file(arguments, request))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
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
