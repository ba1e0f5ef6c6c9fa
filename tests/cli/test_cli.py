import pickle
import subprocess
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from helpers import ANTXR
from numpy.testing import assert_allclose

import antxr as ax


def test_version(cli):
    assert cli("--version") == f"antxr {ax.__version__}\n"


def test_run_info_and_export(cli):
    cli("run", "rocket-probe")
    ds = ax.load("rocket-probe.nc")
    xr.testing.assert_equal(ds, ax.Recipe.read("rocket-probe").solve())
    info = cli("info", "rocket-probe.nc")
    assert all(each in info for each in ("delta-probe", "exp(-i*omega*t)", "ohm", "flagged"))
    cli("export", "rocket-probe.nc", "-o", "a.csv", "-s", "angle=45", "--convention", "engineering")
    table = pd.read_csv("a.csv")
    assert_allclose(table["impedance_imag (ohm)"], -ds.impedance.sel(angle=45).imag)
    assert "--overwrite" in cli("run", "rocket-probe", status=2)


@pytest.mark.slow
def test_a_printed_recipe_runs_from_anywhere(cli):
    Path("mine.toml").write_text(cli("recipes", "rocket-altitude"))
    cli("run", "mine.toml", "-o", "a.nc")
    assert ax.load("a.nc").impedance.dims == ("altitude", "frequency")


@pytest.mark.slow
def test_assumed_dimensions_are_marked_wherever_they_show(cli):
    cli("run", "vlf-dipole-sheath", "-o", "a.nc", "--catalog", "cat")
    cli("export", "a.nc", "-o", "a.csv")
    cli("plot", "a.nc", "-o", "a.svg")
    shown = [cli("presets"), cli("info", "a.nc"), cli("catalog", "list", "cat")]
    assert all("assumed" in text for text in shown)
    assert all(b"assumed" in Path(name).read_bytes() for name in ("a.csv", "a.svg"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("figure", "labels"),
    [
        (2, ["number of segments", r"$r_\Phi$", "$|r_Z|$"]),
        (3, ["(m)", "Re σ", "C/m²", "Im Φ", "V)"]),
        (4, ["number of segments", r"$r_\Phi$", "$|r_Z|$"]),
        (5, ["(m)", "Im σ", "C/m²", "Re Φ", "V)"]),
        (6, ["μ", r"$r_\Phi$", "$|r_Z|$"]),
    ],
)
def test_plot_redraws_the_papers_figures(cli, figure, labels):
    cli("run", f"paper-fig{figure}", "-o", "a.nc")
    cli("plot", "a.nc", "-o", "a.svg")
    drawing = Path("a.svg").read_text(encoding="utf-8")
    assert [label for label in labels if label not in drawing] == []


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("html", b"<!")]
)
def test_plot_formats(cli, spectrum, suffix, start):
    ax.save(spectrum, "a.nc")
    cli("plot", "a.nc", "-o", f"a.{suffix}")
    assert Path(f"a.{suffix}").read_bytes().startswith(start)


def test_a_missing_hint_is_named_in_the_shells_terms(cli):
    Path("m.csv").write_text("f,R,X\n1,2,3\n2,3,4\n")
    assert "--hint frequency_unit=" in cli("catalog", "add", "cat", "m.csv", status=2)
    cli("catalog", "add", "cat", "m.csv", "--hint", "frequency_unit=MHz")
    assert ax.Catalog("cat")["m"].frequency.values.tolist() == [1e6, 2e6]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "paper-fig"], "Did you mean"),
        (["run", "paper-fig3", "-o", "absent/a.nc"], "no folder"),
        (["info", "absent.nc"], "no file"),
        (["plot", "a.nc", "-o", "a.jpg"], ".png"),
        (["plot", "a.nc", "-s", "frequency=2"], "outside"),
        (["export", "a.nc", "-o", "b.csv", "-v", "sigma"], "Unknown variable"),
        (["catalog", "search", ".", "frequncy=1"], "Did you mean 'frequency'"),
        (["serve", "a.nc"], "is a file"),
    ],
)
def test_wrong_input_exits_with_2_and_one_message(cli, spectrum, arguments, words):
    ax.save(spectrum, "a.nc")
    printed = cli(*arguments, status=2)
    assert words in printed and printed.count("\n") == 1


@pytest.mark.slow
def test_the_real_command_shows_no_traceback(in_tmp):
    done = subprocess.run([*ANTXR, "run", "absent.toml"], capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.startswith("Error: There is no file")


def test_presets_give_each_dimension_its_own_unit(cli):
    assert "half_length 50 m, radius 0.00019 m, shunt_capacitance 2e-11 F" in cli("presets")


def test_a_file_that_ends_early_is_named_as_the_cause(cli, monkeypatch):
    def load_cache(*_, **__):
        pickle.loads(b"")

    monkeypatch.setattr(ax.Recipe, "solve", load_cache)
    printed = cli("run", "rocket-probe", status=1)
    assert "EOFError('Ran out of input'), in load_cache of" in printed and "Aborted" not in printed
