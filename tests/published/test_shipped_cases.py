"""The presets' typical cases, and the recipes that show the sheath."""

import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose

import antxr as ax
from antxr._catalog.catalog import add_solved


@pytest.mark.parametrize("name", ax.presets())
def test_a_typical_case_is_mostly_unflagged(name, cli):
    entry = ax.presets()[name]
    if entry.typical is None:
        assert entry.note in cli("presets", name, status=2) and entry.note
        return
    table = tomllib.loads(cli("presets", name))
    assert "assumed" in table["title"]
    if entry.antenna["type"] == "structure":
        table["frequency"]["num"] = 8
    else:
        table["antenna"]["angle"] = [0, 45, 90]
    recipe = ax.Recipe(table)
    assert ((recipe.solve().quality_flag == 0).mean("frequency") >= 0.75).all()


def test_the_listing_marks_what_is_assumed_and_gives_the_notes(cli):
    printed = cli("presets")
    assert "typical plasma (assumed)" in printed
    assert "high-voltage transmitter is outside the model" in printed
    assert "Did you mean 'dsx'" in cli("presets", "dxs", status=2)


def test_the_receiver_is_a_divider_that_turns_from_resistive_to_capacitive():
    recipe = ax.Recipe.read("vlf-receiver")
    ds = recipe.solve()
    assert not ds.quality_flag.any() and ds.frequency[0] == 10
    from_plasma = recipe.table | {"antenna": recipe.table["antenna"] | {"shunt_capacitance": 0}}
    source = ax.Recipe(from_plasma).solve().drop_vars("shunt_capacitance")
    load = 1j / (2 * np.pi * ds.frequency * ds.shunt_capacitance)
    divided = source.effective_length * load / (load + source.impedance)
    assert_allclose(ds.effective_length, divided.transpose(*ds.effective_length.dims))
    phase = np.degrees(np.angle(source.impedance.sel(frequency=[10, 1e4], method="nearest")))
    assert phase[0] < 15 and phase[1] > 85


def test_the_rockets_sheath_thins_as_the_density_rises():
    antenna, plasma = (getattr(ax.Recipe.read("rocket-sheath"), k)() for k in ("antenna", "medium"))
    assert antenna.sheath.dims == ("altitude",)
    assert (antenna.sheath.sortby(plasma.electron_density).diff("altitude") < 0).all()


def test_run_says_that_an_older_entry_lacks_a_flag(cli):
    ds = ax.Recipe.read("rocket-probe").solve()
    add_solved(ax.Catalog("new"), ds, None, None)
    assert "tilted_plane" not in cli("run", "rocket-probe", "--catalog", "new")
    ds.quality_flag.attrs["flag_masks"] = ds.quality_flag.flag_masks[:6]
    add_solved(ax.Catalog("old"), ds, None, None)
    assert "without the flag tilted_plane" in cli("run", "rocket-probe", "--catalog", "old")
