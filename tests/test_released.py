"""A program written against a release keeps working: nothing in data/released.json may go."""

import json

import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from helpers import DATA
from numpy.testing import assert_allclose
from public_surface import surface

import antxr as ax
from antxr import plots
from antxr._results.variables import UNRESERVED, VARIABLES

RELEASED = json.loads((DATA / "released.json").read_text())


def breaks(released, today):
    for name, arguments in released.items():
        if name not in today:
            yield f"{name} is gone"
            continue
        for argument, (place, default) in arguments.items():
            now = today[name].get(argument)
            if now is None:
                yield f"{name} lost {argument}"
            elif place is not None and now[0] != place:
                yield f"{name} moved {argument}"
            elif default is not None and now[1] != default:
                yield f"{name} changed the default of {argument}"
        for argument, (_, default) in today[name].items():
            if default is None and argument not in arguments:
                yield f"{name} demands {argument}"


def test_nothing_released_has_gone():
    assert list(breaks(RELEASED, surface())) == []


def test_each_kind_of_break_is_seen():
    today = json.loads(json.dumps(RELEASED))
    del today["antxr.rerun"], today["$ antxr run"]["--catalog"]
    today["antxr.solve"]["frequency"][0] = 3
    today["antxr.solve"]["voltage"][1] = "2"
    today["antxr.load"]["engine"] = [None, None]
    assert len(list(breaks(RELEASED, today))) == 5


def test_no_release_reserves_another_name():
    assert VARIABLES.keys() - UNRESERVED == {*(DATA / "reserved-names.txt").read_text().split()}


NEWER_NAMES = ["azimuth", "sheath_resistance", "cable_length", "power", "port", "axis", "reactance"]


@pytest.mark.slow
@pytest.mark.parametrize("dim", [*NEWER_NAMES, "case"])
def test_a_users_label_may_share_a_newer_name(dim, tmp_path):
    """Each name is tried as the dimension, and all together as labels along another."""
    label = xr.Variable(dim, [3.0, 7.0], {"units": "ft"})
    labels = dict.fromkeys(NEWER_NAMES if dim == "case" else [dim], label)
    shunts, band = [1e-12, 2e-12], np.linspace(1e6, 5e6, 30)
    plasma = ax.ColdPlasma(1e11, 5e-5, collision_frequency=1e5)
    plain = ax.solve(ax.Dipole(1, 1e-3, angle=30, shunt_capacitance=shunts), plasma, band)
    shunt = xr.DataArray(shunts, labels, [dim])
    antenna = ax.Dipole(1, 1e-3, angle=30, shunt_capacitance=shunt)
    ds = ax.solve(antenna, plasma, band, n_samples=5)
    measured = xr.Dataset({"impedance_magnitude": abs(ds.impedance.variable)}, labels)
    measured["frequency"] = band

    catalog = ax.Catalog(tmp_path)
    kept = catalog[catalog.add(ds)]
    assert catalog.verify(rerun=True).empty
    again, compared = ax.rerun(kept), ax.compare(ds, measured)
    fitted = ax.fit(measured, antenna, plasma, warn=False)
    for each in (ds, kept, again, compared, fitted, ax.to_convention(ds, "engineering")):
        for name in labels:
            assert each[name].variable.to_base_variable().equals(label) and each[name].units == "ft"
    for each in (again.impedance, compared.impedance_model):
        assert_allclose(each, plain.impedance)
    assert (abs(fitted.electron_density - 1e11) < fitted.electron_density_std).all()
    maps = (ax.potential_map(each.isel(frequency=0).thin(2), 1, 2) for each in (ds, plain))
    assert_allclose(*maps)
    drawn = plots.plot(ds).traverse(lambda curve: curve["value"], [hv.Curve])
    for resistance in plain.impedance.real.values:
        assert any(len(y) == len(band) and np.allclose(y, resistance) for y in drawn)


def test_a_structure_keeps_its_own_names():
    angle = xr.DataArray([0, 45], dims="port")
    rod = ax.Structure(
        {"a": ax.Wire([(0, 0, 0), (0, 0, 1)], 1e-3)}, {"p": ("a", None)}, angle=angle
    )
    with pytest.raises(ax.InputError, match="called 'port'"):
        ax.solve(rod, ax.Medium(), 1e6)
