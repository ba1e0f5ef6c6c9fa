"""After any chain of ordinary xarray operations, each function is right or raises InputError.

The truth goes through the same operations, but keeps SI, exp(−iωt) and its attributes.
"""

import re
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest
import skrf
import xarray as xr
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots

RECIPE = ax.Recipe(
    {
        "frequency": {"start": 1e6, "stop": 17e6, "num": 17},
        "outputs": "impedance",
        "antenna": {"type": "dipole", "half_length": 1.2, "radius": 0.005, "angle": [0, 40, 90]},
        "medium": {
            "type": "cold_plasma",
            "electron_density": 4e11,
            "magnetic_field": 5e-5,
            "collision_frequency": 1e5,
        },
        "method": {"n_segments": 16},
    }
)
RESULT = RECIPE.solve(warn=False)


def midway(ds, dim):
    return ds.interp({dim: (ds[dim].values[1:] + ds[dim].values[:-1]) / 2})


def restated(name, unit, size):
    def edit(ds):
        if ds[name].attrs.get("units") != RESULT[name].attrs["units"]:
            return ds
        changed = {name: (ds[name].dims, ds[name].values / size, {"units": unit})}
        return ds.assign_coords(changed) if name in ds.coords else ds.assign(changed)

    return edit


SELECTIONS = {
    "one angle": lambda ds: ds.isel(angle=1),
    "one frequency": lambda ds: ds.isel(frequency=-1),
    "every other": lambda ds: ds.isel(frequency=slice(None, None, 2)),
    "reversed": lambda ds: ds.isel(frequency=slice(None, None, -1)),
    "shuffled": lambda ds: ds.isel(angle=[2, 0, 1]),
    "masked": lambda ds: ds.where(ds.quality_flag == 0),
    "dropped": lambda ds: ds.where(ds.electrical_length < 0.35, drop=True),
    "impedance only": lambda ds: ds[["impedance"]],
    "transposed": lambda ds: ds.transpose(),
    "stacked": lambda ds: ds.stack(point=["angle", "frequency"]),
    "expanded": lambda ds: ds.expand_dims(case=["a"]),
    "renamed": lambda ds: ds.rename(frequency="f"),
    "no coordinates": lambda ds: ds.reset_coords(drop=True),
}
CHANGES = {
    "doubled": lambda ds: ds.assign(
        impedance=ds.impedance.variable.copy(data=2 * ds.impedance.values)
    ),
    "mean": lambda ds: ds.mean("angle", keep_attrs=True),
    "between angles": lambda ds: midway(ds, "angle"),
    "between frequencies": lambda ds: midway(ds, "frequency"),
}
RESTATEMENTS = {
    "MHz": restated("frequency", "MHz", 1e6),
    "kohm": restated("impedance", "kohm", 1e3),
    "per cm3": restated("electron_density", "cm^-3", 1e6),
    "engineering": lambda ds: ax.to_convention(ds, "engineering"),
    "rebuilt": lambda ds: ds.impedance.to_dataset(),
    "lazy": lambda ds: ds.chunk(),
}
EDITS = SELECTIONS | CHANGES | RESTATEMENTS


def edited(chain):
    ds = truth = RESULT
    done = set()
    for name in chain:
        with suppress(KeyError, ValueError, AttributeError, IndexError):  # it does not apply
            both = EDITS[name](ds), truth if name in RESTATEMENTS else EDITS[name](truth)
            if both[0].impedance.size:
                ds, truth = both
                done.add(name)
    return ds, truth, done


def points(ds, name="impedance"):
    return ds[name].broadcast_like(ds.impedance).transpose(*sorted(ds.impedance.dims)).values


def known(values):
    return np.sort_complex(values[np.isfinite(values)])


def check_csv(ds, truth, done, folder):
    ax.export(ds, folder / "a.csv")
    table = pd.read_csv(folder / "a.csv")
    unit = next(name for name in table if name.startswith("impedance_real")).split()[1]
    values = table[f"impedance_real {unit}"] + 1j * table[f"impedance_imag {unit}"]
    values = values.to_numpy() * {"(ohm)": 1, "(kohm)": 1e3}[unit]
    (convention,) = set(table.time_convention)
    assert (convention == "unknown") == ("rebuilt" in done)
    if convention != "unknown":
        values = values.conj() if "+j" in convention else values
        assert_allclose(known(values), known(points(truth)))
        assert "synthetic" in table.caveat[0]


def check_touchstone(ds, truth, done, folder):
    ax.export(ds, folder / "a.s1p")
    network, measured = skrf.Network(str(folder / "a.s1p")), np.isfinite(points(truth))
    order = np.argsort(points(truth, "frequency")[measured])
    assert_allclose(network.f, points(truth, "frequency")[measured][order])
    assert_allclose(network.z[:, 0, 0], points(truth)[measured][order].conj(), rtol=1e-7)


def check_compare(ds, truth, done, folder):
    for pair in ((ds, truth), (truth, ds)):
        comparison = ax.compare(*pair)
        assert not (abs(comparison.relative_residual) > 1e-9).any()
        assert comparison.synthetic == "true"


def check_rerun(ds, truth, done, folder):
    again = ax.to_convention(ax.rerun(ds), "physics")
    assert_allclose(points(again, "frequency").ravel(), points(truth, "frequency").ravel())
    for index in (0, -1):
        angle, frequency = (points(truth, name).flat[index] for name in ("angle", "frequency"))
        antenna = ax.Dipole(1.2, 0.005, angle=angle)
        expected = ax.solve(antenna, RECIPE.medium(), frequency, method=RECIPE.method())
        assert_allclose(points(again).flat[index], expected.impedance, rtol=1e-8)


def check_flags(ds, truth, done, folder):
    def named(each):
        return set(re.findall(r"\d (\w+) \(", ax.flag_summary(each) or ""))

    assert named(ds) <= named(RESULT) | {"blended"}
    if "quality_flag" in ds:
        assert bool(named(ds)) == bool((truth.quality_flag > 0).any())


def check_saving(ds, truth, done, folder):
    ax.save(ds, folder / "a.nc")
    back = ax.load(folder / "a.nc")
    assert ax.flag_summary(back) == ax.flag_summary(ds)
    xr.testing.assert_equal(back.impedance, ds.impedance.compute())
    assert back.impedance.attrs == ds.impedance.attrs


def check_catalog(ds, truth, done, folder):
    catalog = ax.Catalog(folder / "catalog")
    key = catalog.add(ds)
    if "frequency" in truth.coords:
        assert len(catalog.search(frequency=float(truth.frequency.min()))) == 1
    if catalog.find(RECIPE):
        xr.testing.assert_allclose(catalog[key], RESULT)
    else:
        assert not ds.identical(RESULT)
    problems = " ".join(catalog.verify(rerun=True).problem)
    assert "could not be checked" not in problems
    assert "differs" not in problems or done & {*CHANGES, "masked", "dropped"}


def check_potential_map(ds, truth, done, folder):
    one = ds.isel(dict.fromkeys(ds.impedance.dims, 0))
    found = ax.to_convention(ax.potential_map(one, 2, 3).to_dataset(), "physics").potential
    point = truth.isel(dict.fromkeys(truth.impedance.dims, 0))
    antenna = ax.Dipole(1.2, 0.005, angle=float(point.angle))
    fresh = ax.solve(antenna, RECIPE.medium(), float(point.frequency), method=RECIPE.method())
    assert_allclose(found, ax.potential_map(fresh, 2, 3), rtol=1e-8)


def check_fit(ds, truth, done, folder):
    if done & set(CHANGES) or "angle" not in truth.coords:
        return
    if "angle" in ds.dims:
        ds, truth = ds.isel(angle=0), truth.isel(angle=0)
    antenna = ax.Dipole(1.2, 0.005, angle=float(truth.angle.values.flat[0]))
    plasma = ax.ColdPlasma(3e11, 5e-5, collision_frequency=1e5)
    fit = ax.fit(ds, antenna, plasma, method=RECIPE.method(), warn=False)
    assert not (fit.converged & (abs(fit.electron_density / 4e11 - 1) > 1e-3)).any()


def check_plot(ds, truth, done, folder):
    assert plots.plot(ds) is not None


CHECKS = [each for name, each in dict(globals()).items() if name.startswith("check_")]


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_right_or_refused(check):
    answered = []

    costly = check in (check_fit, check_plot, check_catalog)

    @settings(max_examples=12 if costly else 30, phases=[Phase.generate])
    @given(st.lists(st.sampled_from(list(EDITS)), min_size=1, max_size=4, unique=True))
    def attempt(chain):
        chain = ["one angle", *chain] if check is check_touchstone else chain
        with TemporaryDirectory() as folder, suppress(ax.InputError):
            check(*edited(chain), Path(folder))
            answered.append(chain)

    attempt()
    assert len(answered) >= 4, "refusing everything would pass too"
