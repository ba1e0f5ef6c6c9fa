from inspect import signature
from pathlib import Path

import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from helpers import ROOT
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots
from antxr._solve.models import model_for

pytestmark = pytest.mark.usefixtures("in_tmp")

RECIPE = """\
title = "Ракета"
frequency = { start = "1 kHz", stop = "1 MHz", num = 4, scale = "log" }
outputs = "impedance"

[antenna]
type = "monopole"
length = 1.2
radius = "7.5 mm"
angle = [0, 45]

[medium]
type = "cold_plasma"
electron_density = "1e5 cm^-3"
magnetic_field = "50000 nT"
ions = { "O+" = 0.9, "H+" = 0.1 }

[method]
type = "galerkin"
n_segments = { start = 7, stop = 8 }
"""


def solved(text, encoding="utf-8"):
    Path("recipe.toml").write_bytes(text.encode(encoding))
    return ax.Recipe.read("recipe.toml").solve()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_recipe_is_the_python_call(encoding, line_end):
    ds = solved(RECIPE.replace("\n", line_end), encoding)
    expected = ax.solve(
        ax.Monopole(1.2, 0.0075, angle=[0, 45]),
        ax.ColdPlasma(1e11, 5e-5, ions={"O+": 0.9, "H+": 0.1}),
        [1e3, 1e4, 1e5, 1e6],
        method=ax.Galerkin([7, 8]),
        outputs="impedance",
    )
    xr.testing.assert_allclose(ds, expected)
    assert ds.title == "Ракета"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("radius", "raduis", "Did you mean 'radius'"),
        ("frequency =", "frequncy =", "Did you mean 'frequency'"),
        ("[medium]", "[meduim]", "Did you mean 'medium'"),
        ("num", "nmu", "Did you mean 'num'"),
        ("cold_plasma", "coldplasma", "Did you mean 'cold_plasma'"),
        ("length = 1.2", "", "lacks length"),
        ('"7.5 mm"', "7.5 mm", "not valid TOML"),
        ('"7.5 mm"', '"7.5 kHz"', "same kind"),
        ("num = 4", "num = 4_000_000_000", "above the limit"),
        ("[method]", "[method]\nvoltage = 2", "Move it above"),
    ],
)
def test_a_wrong_recipe_is_refused(old, new, words):
    with pytest.raises(ax.InputError, match=words):
        solved(RECIPE.replace(old, new))


@pytest.mark.parametrize("name", ax.Recipe.shipped())
def test_a_shipped_recipes_python_makes_the_same_call(name, monkeypatch):
    recipe, names = ax.Recipe.read(name), {}
    monkeypatch.setattr(ax, "solve", signature(ax.solve).bind)
    exec(recipe.to_python(), names)
    written, wanted = names["ds"].arguments, recipe.arguments()
    if "method" not in written:
        written["method"] = model_for(written["antenna"], written["medium"]).method
    assert written.keys() == wanted.keys()
    for key in wanted:
        assert np.all(written[key] == wanted[key]), key
    assert written["antenna"].origin == wanted["antenna"].origin


@pytest.mark.slow
@pytest.mark.parametrize("name", ax.Recipe.shipped())
def test_shipped_recipes_run_and_can_be_drawn(name):
    ds = ax.Recipe.read(name).solve()
    assert ds.impedance.notnull().all()
    drawn = [
        each["value"]
        for each in plots.plot(ds).traverse(specs=[hv.Element])
        if "value" in each.vdims
    ]
    assert any(np.isfinite(each).any() for each in drawn)


def test_medium_from_the_model_ionosphere():
    medium = """[medium]
    type = "ionosphere"
    time = 2020-03-20T12:00:00
    latitude = 65
    longitude = 19
    altitude = ["200 km", "300 km"]
    f107 = 70
    """
    ds = solved(RECIPE.partition("[medium]")[0] + medium)
    assert_allclose(ds.electron_density.sel(altitude=300e3), 1.46e11, rtol=0.005)


def test_profile_paths_start_from_the_recipes_folder():
    Path("flight").mkdir()
    Path("flight/p.csv").write_text("alt (km),Ne\n100,1e4\n200,1e5\n")
    medium = """[medium]
    type = "profile"
    path = "p.csv"
    hints = { density_unit = "cm^-3" }
    magnetic_field = "50000 nT"
    """
    Path("flight/r.toml").write_text(RECIPE.partition("[medium]")[0] + medium, encoding="utf-8")
    assert ax.Recipe.read("flight/r.toml").solve().electron_density.values.tolist() == [1e10, 1e11]


@pytest.mark.parametrize(
    ("name", "length", "radius"),
    [
        ("delta-probe", 1.2, 0.015 / 2),
        ("akebono-pws", 60 / 2, 0.381e-3 / 2),
        ("psp-fields-whip", 2, 3.2e-3 / 2),
        ("isis2-long", 73 / 2, None),
        ("isis2-short", 18.7 / 2, None),
        ("image-rpi", 500 / 2, None),
        ("dsx", 82 / 2, None),
    ],
)
def test_presets_have_sourced_dimensions_and_mark_the_rest(name, length, radius):
    antenna = ax.preset(name)
    ds = ax.solve(antenna, ax.Medium(), 1e3, outputs="impedance")
    assert ds[antenna.length_name] == length and ds.antenna_source
    assert ("assumed" in ds.radius.long_name) == (radius is None)
    assert ds.attrs.get("assumed_dimensions") == (None if radius else "radius")
    assert radius in (None, antenna.radius)


def test_a_dimension_that_the_user_sets_is_no_longer_assumed():
    ds = ax.solve(ax.preset("dsx", radius=0.1), ax.Medium(), 1e3, outputs="impedance")
    assert "assumed_dimensions" not in ds.attrs and "set by the user" in ds.antenna_source


def test_catalogs_hold_text_only():
    suffixes = {path.suffix for path in (ROOT / "catalogs").rglob("*") if path.is_file()}
    assert suffixes == {".toml", ".csv", ".s1p", ".json"}


def test_a_sheath_from_a_temperature_or_from_the_profile():
    Path("p.csv").write_text("alt (km),Ne (m^-3)\n100,1e10\n200,2e11\n")
    Path("t.csv").write_text("alt (km),Te (K),B (nT)\n50,1160.45,5e4\n300,1160.45,5e4\n")
    head = 'frequency = 1e6\n[antenna]\ntype = "rod"\nhalf_length = 0.6\nradius = 0.0075\n'
    medium = '[medium]\ntype = "profile"\npath = ["p.csv", "t.csv"]\n'
    for sheath in ("[sheath]\n", '[sheath]\nelectron_temperature = "0.1 eV"\n'):
        ds, names = solved(head + medium + sheath), {}
        point = ds.sel(altitude=2e5)
        assert_allclose([point.sheath, point.sheath_resistance], [11.628e-3, 68256], rtol=1e-3)
        exec(ax.Recipe.read("recipe.toml").to_python(), names)
        xr.testing.assert_equal(names["ds"], ds)
    with pytest.raises(ax.InputError, match="Leave out one"):
        solved(head + "sheath = 0.01\n" + medium + "[sheath]\n")
    with pytest.raises(ax.InputError, match="lacks electron_temperature"):
        solved(RECIPE + "[sheath]\n")


def test_a_long_debye_length_is_reported(cli):
    text = RECIPE.replace("1e5 cm", "1 cm") + '[sheath]\nelectron_temperature = "10 eV"\n'
    with pytest.warns(ax.ValidityWarning) as caught:
        solved(text)
    assert any("Debye length" in str(each.message) for each in caught)
    assert "Debye length" in cli("run", "recipe.toml")


def test_the_instrument_and_the_fit():
    tables = """
    [instrument]
    cable_length = "300 cm"
    [fit]
    free = "electron_density"
    shared = ["gain"]
    uncertainty = { radius = "0.5 mm" }
    """
    solved(RECIPE + tables)
    recipe = ax.Recipe.read("recipe.toml")
    assert recipe.instrument() == ax.Instrument(cable_length=3)
    assert recipe.fit_options() == {
        "free": ["electron_density"],
        "shared": ["gain"],
        "uncertainty": {"radius": "0.5 mm"},
    }
    for old, new in (("cable_length", "cable_lenght"), ("shared", "shraed")):
        with pytest.raises(ax.InputError, match=f"Did you mean '{old}'"):
            solved(RECIPE + tables.replace(old, new))


STRUCTURE = """
frequency = "1 MHz"
outputs = "impedance"
[antenna]
type = "structure"
angle = [0, 45]
conductors.probe = { type = "wire", points = [[0, 0, "5 cm"], [0, 0, 1]], radius = "1 mm" }
conductors.bus = [{ type = "surface", path = "bus.obj", unit = "mm" }]
ports.feed = ["probe", "bus"]
ports.common = ["bus"]
[medium]
type = "tensor"
[method]
n_segments = 4
n_panels = 24
"""


@pytest.mark.slow
def test_a_structure_with_a_surface_from_a_file():
    corners = "v 0 0 0\nv 100 0 -100\nv -100 100 -100\nv -100 -100 -100\n"
    Path("bus.obj").write_text(corners + "f 1 2 3\nf 1 3 4\nf 1 4 2\nf 2 4 3\n")
    ds, names = solved(STRUCTURE), {}
    recipe = ax.Recipe.read("recipe.toml")
    assert recipe.antenna() == ax.Structure(
        {
            "probe": ax.Wire([(0, 0, 0.05), (0, 0, 1)], 1e-3),
            "bus": ax.Surface.read("bus.obj", "mm"),
        },
        {"feed": ("probe", "bus"), "common": ("bus", None)},
        angle=[0, 45],
    )
    exec(recipe.to_python(), names)
    xr.testing.assert_equal(names["ds"], ds)
    for old, new, words in [
        ("points", "pionts", "Did you mean 'points'"),
        (', unit = "mm"', "", "lacks unit"),
        ('"wire"', '"wyre"', "Did you mean 'wire'"),
    ]:
        with pytest.raises(ax.InputError, match=words):
            solved(STRUCTURE.replace(old, new))
