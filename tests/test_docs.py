"""The manual's examples run, each page's in order and in an empty folder."""

import inspect
import re
import shlex
import tomllib
from functools import reduce
from itertools import zip_longest
from types import SimpleNamespace

import pytest
from helpers import ROOT

import antxr as ax
from antxr import dashboard, plots

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FLIGHT = "synthetic-raw-flight"
WIND = "wi_h1_wav_19950625_v01.cdf"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}


def examples(page):
    """The page's blocks of code, each with its language."""
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in blocks if language != "math"]


def with_short_files(arguments, request):
    """NASA's file is among the sample files. To be quick, a fit gets two sweeps of a file."""
    files = {FLIGHT: ax.examples()[FLIGHT]}
    if WIND in arguments:
        files[WIND] = request.getfixturevalue("samples") / "wind" / WIND
    if arguments[0] == "fit" and arguments[1] in files:
        ds = ax.read_measurement(files[arguments[1]])
        ax.save(ds.thin(time=ds.sizes["time"] // 2), "part.nc", overwrite=True)
        return ["fit", "part.nc", *arguments[2:]]
    return [files[WIND] if each == WIND else each for each in arguments]


@pytest.fixture
def shortened(monkeypatch):
    """Thins the example flight, and the recipes that `antxr catalog build` solves.

    The recipes' own tests solve each at its full size.
    """

    def read_flight(path, read=ax.read_measurement, **hints):
        ds = read(path, **hints)
        is_flight = path == ax.examples()[FLIGHT]
        return ds.isel(time=slice(4, 37, 3)).thin(frequency=2) if is_flight else ds

    def read_recipe(name):
        recipe = ax.Recipe.read(name)
        for value in (recipe.table["frequency"], *recipe.table["antenna"].values()):
            if isinstance(value, dict) and "num" in value:
                value["num"] = 2
        return recipe

    monkeypatch.setattr(ax, "read_measurement", read_flight)
    thinned = SimpleNamespace(shipped=ax.Recipe.shipped, read=read_recipe)
    monkeypatch.setattr("antxr._catalog.shipped.Recipe", thinned)


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples(page, cli, request, shortened):
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            assert ax.Recipe(tomllib.loads(code)).solve().impedance.notnull().all()
        else:
            assert language == "sh", "an example in this language would go untested"
            for command, *arguments in map(shlex.split, code.replace("\\\n", "").splitlines()):
                if command == "antxr" and arguments[0] != "serve":
                    cli(*with_short_files(arguments, request))
    if page.name == "walkthrough.md":
        found = names["result"].gain.item(), names["result"].shunt_capacitance.item()
        assert found == pytest.approx((3.7, 8e-12), rel=0.05, abs=0)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_api_page_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)[(`]", (ROOT / "docs/api.md").read_text()))
    assert {*ax.__all__, *plots.__all__} <= listed


def signatures(text):
    """Each call that the text shows, as the public thing and its arguments. … stands for more."""
    owners = [ax, plots, dashboard, ax.Catalog, ax.ColdPlasma]
    for path, arguments in re.findall(r"`([\w.]+)\(([^`]*)\)`", text):
        first, *rest = path.split(".")
        if path != "help":
            owner = next(each for each in owners if hasattr(each, first))
            yield path, reduce(getattr, rest, getattr(owner, first)), arguments


def differences(thing, shown):
    """How the arguments that are shown differ from the real ones, in name, order or default."""
    is_partial = shown.endswith("…")
    names = {}
    exec(f"def shown({shown.removesuffix('…').removesuffix('*, ')}): pass", names)
    stated, real = (
        [(each.name, each.kind, each.default) for each in inspect.signature(x).parameters.values()]
        for x in (names["shown"], thing)
    )
    # `preset` fills in an antenna's origin, and users do not.
    real = [each for each in real if each[0] not in ("self", "origin")]
    if is_partial:
        return [each[0] for each in stated if each not in real]
    return [(a or b)[0] for a, b in zip_longest(real, stated) if a != b]


def test_the_api_page_gives_the_real_signatures():
    text = (ROOT / "docs/api.md").read_text().replace('`Galerkin(64, "quadratic")`', "")
    found = {name: differences(thing, shown) for name, thing, shown in signatures(text)}
    assert {"fit", "Rod", "Surface.read", "serve"} <= found.keys()
    assert {name: each for name, each in found.items() if each} == {}


@pytest.mark.parametrize(
    "shown", ["path", "path, chunks=None", "path, *, chunks=1", "file, *, chunks=None", "file, …"]
)
def test_each_kind_of_wrong_signature_is_seen(shown):
    assert differences(ax.load, shown)


def test_the_site_and_the_readme_list_every_page():
    sections = tomllib.loads((ROOT / "zensical.toml").read_text())["project"]["nav"]
    in_site = {page for section in sections for pages in section.values() for page in pages}
    in_readme = set(re.findall(r"\]\(docs/([^)#]*\.md)\)", (ROOT / "README.md").read_text()))
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:]}
    assert in_site - {"index.md", "reference.md"} == pages == in_readme
