import json
import multiprocessing
import os
import shutil
import signal
from pathlib import Path
from unittest import mock

import netCDF4
import pytest
import xarray as xr
from helpers import DATA
from numpy.testing import assert_allclose

import antxr as ax


def run(eta=-100.0, frequency=(5e4, 2e5), antenna=ax.Dipole):
    return ax.solve(antenna(10, 1e-3), ax.Medium(1, eta), list(frequency), outputs="impedance")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    catalog = ax.Catalog(tmp_path_factory.mktemp("original"))
    catalog.add(run(), "whistler", ["vlf", "draft"], "For the Proposal")
    catalog.add(run(4, [1e6, 3e6]), "high", "draft")
    catalog.add(run([-1, 1], antenna=ax.Rod), "rod")
    catalog.add(ax.examples()["synthetic-spectrum"], "example")
    assert len(catalog) == 4
    return catalog.folder


@pytest.fixture
def catalog(original, tmp_path):
    return ax.Catalog(shutil.copytree(original, tmp_path / "catalog"))


def names(catalog, **terms):
    return sorted(catalog.search(**terms)["name"])


EVERY = ["example", "high", "rod", "whistler"]


def test_search(catalog):
    today = catalog["high"].date_created[:10]
    for terms, expected in [
        ({"antenna": "dipole", "frequency": 1e5, "eta": (None, 0)}, ["whistler"]),
        ({"frequency": "2 MHz"}, ["example", "high"]),
        ({"frequency": ("150 kHz", "0.3 MHz")}, ["example", "rod", "whistler"]),
        ({"eta": 0, "segmentation": "graded"}, ["rod"]),
        ({"electron_density": (None, None)}, []),
        ({"kind": "measurement", "synthetic": True}, ["example"]),
        ({"medium": "tensor", "method": "galerkin", "tag": "draft"}, ["high", "whistler"]),
        ({"text": "proposal"}, ["whistler"]),
        ({"text": "' OR 1=1 --"}, []),
        ({"date": ("2020", today)}, EVERY),
        ({"date": "2020"}, []),
        ({"eta": {-100, 4}}, ["high", "whistler"]),
        ({"eta": [-100, 4]}, ["high", "rod", "whistler"]),
        ({"frequency": {"60 kHz", ("20 MHz", None)}}, ["rod", "whistler"]),
        ({"name": {"rod", "high"}, "tag": {"vlf", "draft"}}, ["high"]),
        ({"tag": ["vlf", "draft"]}, ["whistler"]),
        ({"flagged": True}, ["high"]),
        ({"flagged": False}, ["example", "rod", "whistler"]),
        ({"trusted": False}, []),
    ]:
        assert names(catalog, **terms) == expected, terms
    for terms, words in [
        ({"frequncy": 1}, "'frequency'"),
        ({"kind": "runs"}, "'run'"),
        ({"frequency": "2 m"}, "Hz"),
        ({"quality_flag": 0}, "flagged=True"),
        ({"flagged": "no"}, "True or False"),
        ({"eta": [1, 2, 3]}, "a set"),
    ]:
        with pytest.raises(ax.InputError, match=words):
            catalog.search(**terms)


def test_an_older_releases_index_is_used_and_completed_only_when_needed(tmp_path):
    folder = shutil.copytree(DATA / "catalog-0.2.0", tmp_path / "old")
    for line in filter(None, (folder / ".antxr-index").read_bytes().splitlines()):
        entry = json.loads(line[8:])
        os.utime(folder / entry["file"], ns=(0, int(entry["stamp"].split()[1])))
    unopened = mock.patch("netCDF4.Dataset", side_effect=AssertionError("a file was opened"))
    with unopened:
        assert names(ax.Catalog(folder), kind="fit") == ["fit"]
    assert names(ax.Catalog(folder), trusted=True) == ["fit"]
    with unopened:
        assert names(ax.Catalog(folder), trusted=True) == ["fit"]
    catalog = ax.Catalog(folder)
    catalog.add(catalog["fit"].assign(trusted=False), "doubtful")
    assert names(catalog, trusted=False) == ["doubtful"]


def test_the_same_result_is_one_entry(catalog, tmp_path):
    key = catalog.search(name="whistler")["id"].item()
    ax.save(run().assign_attrs(date_created="2001-01-01T00:00:00Z"), tmp_path / "again.nc")
    assert catalog.add(tmp_path / "again.nc") == catalog.add(run(), tags="new") == key
    assert len(list(catalog.folder.glob("*.nc"))) == 4
    assert catalog.search(id=key)["tags"].item() == ["vlf", "draft", "new"]
    xr.testing.assert_equal(catalog[key], run())


def test_a_name_is_never_taken_over_silently(catalog):
    with pytest.raises(ax.InputError, match="replace=True"):
        catalog.add(run(7), "whistler")
    assert catalog["whistler"].eta == -100
    catalog.add(run(7), "whistler", replace=True)
    assert (catalog["whistler"].eta, len(catalog)) == (7, 4)


def test_names_are_text(tmp_path):
    catalog = ax.Catalog(tmp_path / "catalog")
    texts = ["../x", "/etc/x", "a'b\"c", "Зонд", "зонд", "Run", "run", "{{ x }}", "a\nb"]
    for eta, name in enumerate(texts, start=1):
        catalog.add(run(eta), name)
    assert [catalog[name].eta for name in texts] == list(range(1, len(texts) + 1))
    assert len({catalog.path(name).name.lower() for name in texts}) == len(texts)
    assert list(tmp_path.iterdir()) == [catalog.folder]


def test_the_files_are_the_truth(catalog, tmp_path):
    ax.save(run(9), catalog.folder / "by hand.nc")
    catalog.path("high").unlink()
    (catalog.folder / "cut.nc").write_bytes(catalog.path("rod").read_bytes()[:3000])
    xr.Dataset({"a": 1}).to_netcdf(catalog.folder / "foreign.nc")
    expected = ["by hand", "example", "rod", "whistler"]
    assert names(catalog) == expected
    assert set(catalog.problems()) == {"cut.nc", "foreign.nc"}
    moved = ax.Catalog(catalog.folder.rename(tmp_path / "moved"))
    assert names(moved) == expected
    assert moved["by hand"].eta == 9


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda old: old[:-40],
        lambda old: old.replace(b"dipole", b"dipolx"),
        lambda _: bytes(range(256)),
    ],
)
def test_a_damaged_index_mends_itself(catalog, damage):
    len(catalog)
    index = catalog.folder / ".antxr-index"
    index.write_bytes(damage(index.read_bytes()))
    assert names(ax.Catalog(catalog.folder), antenna="dipole") == ["high", "whistler"]
    with mock.patch("netCDF4.Dataset", side_effect=AssertionError("a file was opened")):
        assert names(ax.Catalog(catalog.folder)) == EVERY


def test_a_read_only_folder_can_be_searched(catalog, monkeypatch):
    (catalog.folder / ".antxr-index").unlink()
    before, real_open = sorted(catalog.folder.iterdir()), Path.open

    # Permissions would not stop the superuser, as whom CI runs.
    def read_only(path, mode="r", *args, **options):
        if set(mode) & set("wax+"):
            raise PermissionError(path)
        return real_open(path, mode, *args, **options)

    monkeypatch.setattr(Path, "open", read_only)
    monkeypatch.setattr(os, "open", mock.Mock(side_effect=PermissionError))
    assert names(ax.Catalog(catalog.folder)) == EVERY
    assert sorted(catalog.folder.iterdir()) == before


def test_combine_and_remove(catalog):
    both = catalog[["whistler", "high"]]
    assert both.eta.values.tolist() == [-100, 4]
    assert_allclose(both.impedance.sel(run="high").dropna("frequency"), catalog["high"].impedance)
    catalog.remove("high")
    assert "high" not in catalog
    with pytest.raises(ax.InputError, match="whistler"):
        catalog["whistlr"]


def test_verify_finds_rot_and_wrong_results(catalog):
    assert catalog.verify(rerun=True).empty
    with netCDF4.Dataset(catalog.path("high"), "a") as file:
        file["impedance"][0, 0] = 1
    wrong = run(3)
    wrong.impedance.values[0] *= 1.001
    catalog.add(wrong, "wrong")
    assert catalog.verify()["name"].tolist() == ["high"]
    assert sorted(catalog.verify(rerun=True)["name"]) == ["high", "wrong"]


def test_intake_opens_it_from_elsewhere(catalog, tmp_path, monkeypatch):
    import intake

    catalog.to_intake()
    shutil.move(catalog.folder, tmp_path / "moved")
    monkeypatch.chdir("/")
    with intake.open_catalog(str(tmp_path / "moved/intake.yaml"))["whistler"].read() as ds:
        assert_allclose(ds.impedance, run().impedance)


@pytest.fixture(scope="module")
def processes():
    context = multiprocessing.get_context("forkserver")
    # Each process would otherwise import these anew; xarray brings in the last two.
    context.set_forkserver_preload(
        ["antxr._catalog.catalog", "netCDF4", "filelock", "pytest", "helpers", "dask.array", "pint"]
    )
    return context


def add_and_label(folder, common, worker, barrier):
    catalog = ax.Catalog(folder)
    barrier.wait()
    catalog.add(common.assign_attrs(title=str(worker)), f"draft {worker}")
    catalog.add(common, "common", f"from {worker}")
    catalog.label(f"draft {worker}", name=f"final {worker}")
    catalog.label("common", note=f"by {worker}")


@pytest.mark.slow
def test_eight_processes_lose_nothing(tmp_path, processes):
    barrier, common = processes.Barrier(8), run()
    workers = [
        processes.Process(target=add_and_label, args=(tmp_path, common, n, barrier))
        for n in range(8)
    ]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
        assert worker.exitcode == 0
    catalog = ax.Catalog(tmp_path)
    assert len(catalog) == len(list(tmp_path.glob("*.nc"))) == 9
    assert names(catalog) == ["common", *(f"final {n}" for n in range(8))]
    assert not list(tmp_path.glob(".*.partial"))
    assert len(catalog.search(name="common")["tags"].item()) == 8
    assert catalog.verify().empty


def die_at(step, method, arguments, options):
    def die(*_, **__):
        os.kill(os.getpid(), signal.SIGKILL)

    with mock.patch(f"antxr._catalog.store.{step}", side_effect=die):
        method(*arguments, **options)


def kill(processes, step, method, *arguments, **options):
    victim = processes.Process(target=die_at, args=(step, method, arguments, options))
    victim.start()
    victim.join()
    assert victim.exitcode == -signal.SIGKILL


@pytest.mark.slow
@pytest.mark.parametrize("step", ["write_labels", "put_in_place"])
def test_a_killed_label_leaves_the_old_labels_and_then_no_trace(catalog, processes, step):
    kill(processes, step, catalog.label, "whistler", name="new", tags=[])
    assert names(catalog, tag="vlf") == ["whistler"] and catalog.verify().empty
    assert list(catalog.folder.glob(".*.partial"))
    catalog.label("whistler", name="new")
    assert not list(catalog.folder.glob(".*.partial"))


@pytest.mark.slow
@pytest.mark.parametrize("step", ["identities", "write_labels", "Store._delete"])
def test_a_killed_add_leaves_a_sound_catalog(catalog, processes, step):
    kill(processes, step, catalog.add, run(7), "whistler", replace=True)
    assert catalog.verify().empty
    assert names(catalog, eta=-100) == ["whistler"]
    catalog.add(run(7), "whistler", replace=True)
    assert names(catalog) == EVERY
    assert not list(catalog.folder.glob(".*.partial"))


def test_an_open_reader_is_unharmed(catalog):
    with netCDF4.Dataset(catalog.path("whistler"), auto_complex=True) as reader:
        catalog.add(run(), tags="more")
        catalog.label("whistler", tags="other")
        catalog.add(run(7), "whistler", replace=True)
        catalog.remove("whistler")
        assert_allclose(reader["impedance"][:], run().impedance)


@pytest.mark.slow
def test_from_the_shell(cli, monkeypatch):
    """The examples in docs/catalog.md build every shipped recipe, and verify it with --rerun."""
    few = ["paper-fig2", "paper-fig3", "synthetic-spectrum", "vlf-dipole", "vlf-dipole-sheath"]
    monkeypatch.setattr(ax.Recipe, "shipped", staticmethod(lambda: few))

    def listed(*arguments):
        return [row["name"] for row in json.loads(cli("catalog", *arguments, "--json"))]

    cli("catalog", "build", "all")
    assert set(listed("list", "all")) == {*few, *ax.examples()}
    assert "Skipped" in cli("run", "paper-fig3", "--catalog", "all")
    assert "Added" in cli("run", "paper-fig3", "--catalog", "new")
    assert "measurement (synthetic)" in cli("catalog", "search", "all", "kind=measurement")
    terms = ["antenna=dipole", "frequency=10 kHz", "eta=..0", "text=long"]
    assert sorted(listed("search", "all", *terms)) == ["vlf-dipole", "vlf-dipole-sheath"]
    assert "Did you mean 'frequency'" in cli("catalog", "search", "all", "frequncy=1", status=2)
    both = ["paper-fig2", "paper-fig3"]
    assert sorted(listed("search", "all", "name={paper-fig2,paper-fig3}")) == both
    assert listed("search", "all", "kind=fit,measurement") == listed(
        "search", "all", "kind=measurement"
    )
    assert "decimal point" in cli("catalog", "search", "all", "frequency=1,5 MHz", status=2)

    ax.save(run(), "mine.nc")
    key = cli("catalog", "add", "all", "mine.nc", "--tag", "test").strip()
    assert json.loads(cli("catalog", "show", "all", "mine", "--json"))["id"] == key
    assert "sound" in cli("catalog", "verify", "all", "--rerun")
    ax.Catalog("all").path("paper-fig2").write_bytes(b"broken")
    assert "paper-fig2" in cli("catalog", "verify", "all", status=1)
    cli("catalog", "remove", "all", key)
    assert "mine" not in listed("list", "all")
