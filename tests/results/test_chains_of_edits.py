"""After any chain of ordinary xarray operations, each function is right or raises InputError.

The truth goes through the same operations, but keeps SI, exp(−iωt) and its attributes.
"""

import re
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd
import pytest
import skrf
import xarray as xr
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


@cache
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
        assert comparison.n_points.sum() == np.isfinite(truth.impedance).sum()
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
        raise NotApplicable
    if "angle" in ds.dims:
        ds, truth = ds.isel(angle=0), truth.isel(angle=0)
    if np.unique(truth.angle).size > 1:
        raise NotApplicable
    antenna = ax.Dipole(1.2, 0.005, angle=float(truth.angle.values.flat[0]))
    plasma = ax.ColdPlasma(3e11, 5e-5, collision_frequency=1e5)
    fit = ax.fit(ds, antenna, plasma, method=RECIPE.method(), warn=False)
    assert fit.converged.all()
    assert_allclose(fit.electron_density, 4e11, rtol=1e-3)


def is_data(element):
    is_dashed = element.opts.get().kwargs.get("line_dash") == "dashed"  # the closed form is
    return "value" in element.vdims and element.label != "flagged" and not is_dashed


def check_plot(ds, truth, done, folder):
    """Every impedance is drawn once, in ohms, in the Dataset's own time convention."""
    real, imaginary = (
        np.concatenate([each["value"] for each in panel.values() if is_data(each)])
        for panel in plots.plot(ds)
    )
    drawn = real + 1j * imaginary
    assert_allclose(known(drawn.conj() if "engineering" in done else drawn), known(points(truth)))


class NotApplicable(Exception):
    """The edits have changed the data, so that there is no truth to compare with."""


CHECKS = [each for name, each in dict(globals()).items() if name.startswith("check_")]


def chains():
    """Each edit is in two chains of two or three, which every check shares."""
    rng, names = np.random.default_rng(1), list(EDITS)
    order = [*rng.permutation(names).tolist(), *rng.permutation(names).tolist()]
    return [tuple(dict.fromkeys(each.tolist())) for each in np.array_split(order, 18)]


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_right_or_refused(check, tmp_path):
    n_answered = 0
    for number, chain in enumerate(chains()):
        chain = ("one angle", *chain) if check is check_touchstone else chain
        (folder := tmp_path / str(number)).mkdir()
        try:
            check(*edited(chain), folder)
            n_answered += 1
        except (ax.InputError, NotApplicable):
            continue
        except Exception as error:
            error.add_note(f"after the edits {chain}")
            raise
    assert n_answered >= (6 if check is check_fit else 12), "refusing everything would pass too"
