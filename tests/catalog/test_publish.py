"""A published study, as an archive and its readers see it."""

import csv
import hashlib
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest import mock

import netCDF4
import pytest
import xarray as xr
import yaml
from helpers import DATA
from markdown_it import MarkdownIt

import antxr as ax

pytestmark = pytest.mark.usefixtures("in_tmp")

CREDITS = {"title": "A study", "creators": ["Family, Given", "A group"], "license": "CC BY 4.0"}
DOI = "10.5281/zenodo.1234"


@pytest.fixture
def catalog(in_tmp, spectrum):
    catalog = ax.Catalog("runs")
    catalog.add(spectrum, "model", ["a", "b"], "First line\nsecond line")
    measured = xr.Dataset({"impedance": spectrum.impedance.variable}, {"frequency": [1.0, 2, 3, 4]})
    catalog.add(
        measured.assign_attrs(antxr_kind="measurement", time_convention="exp(+j*omega*t)"), "real"
    )
    return catalog


def manifest(folder):
    with Path(folder, "manifest.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def visible():
    return sorted(path.name for path in Path().iterdir())


def test_unzipped_it_is_a_catalog_with_the_same_ids(catalog):
    old = ax.Catalog(shutil.copytree(DATA / "catalog-0.3.0", "old"))
    catalog.add(old.path("credited"))
    before = {key: catalog.path(key).read_bytes() for key in catalog}
    catalog.publish(catalog.search(), "study.zip", doi=f"https://doi.org/{DOI}", **CREDITS)
    with zipfile.ZipFile("study.zip") as archive:
        archive.extractall("study")
    study, rows = ax.Catalog("study"), manifest("study")
    assert study.verify().empty
    columns = ["id", "names", "tags", "note"]
    assert sorted(study.search()[columns].values.tolist()) == sorted(
        catalog.search()[columns].values.tolist()
    )
    for row in rows.values():
        path = Path("study", row["file"])
        assert row["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
        with netCDF4.Dataset(path) as file:
            assert (file.title, file.id, file.license) == ("A study", DOI, "CC BY 4.0")
            assert file.creator_name == "Family, Given; A group"
        xr.testing.assert_equal(study[row["id"]], catalog[row["id"]])
    assert (rows["model"]["frequency_max (Hz)"], rows["model"]["tags"]) == ("4000000.0", "a; b")
    assert rows["real"]["origin"] == "measured" and "synthetic" in rows["model"]["origin"]
    assert before == {key: catalog.path(key).read_bytes() for key in catalog}
    assert catalog.add(study["model"]) == rows["model"]["id"]
    again = study.publish(list(study), "again", **CREDITS | {"title": "Another"})
    assert ax.Catalog(again).verify().empty and set(ax.Catalog(again)) == set(catalog)


def test_the_readme_and_the_citation(catalog):
    catalog.publish(["model", "real"], "study", doi=DOI, summary="On probes.", **CREDITS)
    text = Path("study/README.md").read_text(encoding="utf-8")
    assert re.search(r"Synthetic: computed by antxr\. \(`model_\w+\.nc`\)", text)
    assert re.search(r"Measured\. \(`real_\w+\.nc`\)", text)
    assert re.search(r"exp\(−iωt\).*\(`model_", text) and re.search(r"exp\(\+jωt\).*\(`real_", text)
    citation = yaml.safe_load(Path("study/CITATION.cff").read_text(encoding="utf-8"))
    assert citation["authors"] == [
        {"family-names": "Family", "given-names": "Given"},
        {"name": "A group"},
    ]
    assert (citation["license"], citation["doi"], citation["abstract"]) == (
        "CC-BY-4.0",
        DOI,
        "On probes.",
    )


@pytest.mark.slow
def test_the_readmes_example_needs_no_antxr(catalog, spectrum):
    catalog.publish("model", "study", **CREDITS)
    code = re.search(r"```python\n(.*?)```", Path("study/README.md").read_text("utf-8"), re.DOTALL)
    without_antxr = "import sys; sys.modules['antxr'] = None\n"
    printed = subprocess.check_output([sys.executable, "-c", without_antxr + code[1]], cwd="study")
    assert str(spectrum.impedance.values[0]) in printed.decode()


def test_users_text_stays_text(catalog):
    text = "# <script>x</script> [a](http://b) *c* `d` &amp; | ![e](f): {g}"
    catalog.label("model", name="=cmd|' /C calc'!A0", tags=["@x", "+1"], note='-2,"a"\r=3\udcff')
    catalog.publish(list(catalog), "study", title=text, creators=text, license=text, summary=text)
    row = manifest("study")["'=cmd|' /C calc'!A0"]
    assert (row["tags"], row["note"]) == ("'@x;' +1", "'-2,\"a\"\r'=3\\udcff")
    tokens = MarkdownIt().parse(Path("study/README.md").read_text(encoding="utf-8"))
    shown = [each.children for each in tokens if "/script" in each.content]
    assert len(shown) == 4
    for (only,) in shown:
        assert only.type == "text" and only.content.endswith(text)
    citation = yaml.safe_load(Path("study/CITATION.cff").read_text(encoding="utf-8"))
    assert citation["title"] == text and text in citation["message"] and "license" not in citation


@pytest.mark.parametrize("target", ["study", "study.zip"])
def test_a_failure_leaves_nothing_and_nothing_is_replaced_unasked(catalog, target):
    with (
        mock.patch("antxr._catalog.publishing.study.Study.citation", side_effect=OSError("full")),
        pytest.raises(OSError, match="full"),
    ):
        catalog.publish("model", target, **CREDITS)
    assert visible() == ["runs"]
    catalog.publish("model", target, **CREDITS)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        catalog.publish("real", target, **CREDITS)
    catalog.publish("real", target, overwrite=True, **CREDITS)
    with netCDF4.Dataset(catalog.path("model"), "a") as file:
        file["impedance"][0, 0] = 1
    with pytest.raises(ax.InputError, match="checksum"):
        catalog.publish(["real", "model"], target, overwrite=True, **CREDITS)
    assert visible() == ["runs", target]
    if target.endswith(".zip"):
        shutil.unpack_archive(target, "study")
    assert ax.Catalog("study").search()["name"].tolist() == list(manifest("study")) == ["real"]


def test_only_a_publication_is_ever_replaced(catalog):
    catalog.publish("model", "study", **CREDITS)
    Path("study/thesis.tex").touch()
    for target, words in [
        ("study", "thesis.tex"),
        (".", "runs"),
        ("runs", "in the catalog"),
        ("runs/out", "in the catalog"),
    ]:
        with pytest.raises(ax.InputError, match=words):
            catalog.publish("model", target, overwrite=True, **CREDITS)
    assert Path("study/thesis.tex").exists() and len(catalog) == 2


def test_bad_credits_are_refused(catalog):
    for bad in (
        {"title": " "},
        {"creators": []},
        {"license": None},
        {"doi": "zenodo"},
        {"title": "a\0"},
    ):
        with pytest.raises(ax.InputError, match=next(iter(bad))):
            catalog.publish("model", "study", **CREDITS | bad)
    assert visible() == ["runs"]


def test_from_the_shell(catalog, cli):
    credits = ("--title", "A study", "--creator", "A", "--creator", "B", "--license", "MIT")
    cli("catalog", "publish", "runs", "--where", "kind=run", "-o", "study", *credits)
    assert "All 1 entries are sound" in cli("catalog", "verify", "study")
    assert ax.Catalog("study")["model"].creator_name == "A; B"
    assert "--overwrite" in cli(
        "catalog", "publish", "runs", "real", "-o", "study", *credits, status=2
    )
