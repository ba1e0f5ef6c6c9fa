"""Many sweeps at once: shared parameters, profiles, Dask, checkpoints and progress."""

import sqlite3
from contextlib import closing
from functools import cache

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from probe_sweeps import (
    BAND,
    THREE,
    error,
    fitted,
    guess,
    in_sigmas,
    measured,
    noisy,
    probe,
    solved,
    spiked,
)

import antxr as ax
from antxr._analysis.fitting.run.checkpoint import StoppedFit

SHARED = ["gain", "shunt_capacitance"]
# Without a sheath a sweep is solved at once.
BARE, SHORT_BAND = {"sheath": 0}, BAND[::4]


def along(values, dim="time"):
    return xr.DataArray(values, dims=dim)


@cache
def raw_flight():
    time, band = np.arange(26.0), BAND[::2]
    density = 4e10 * 12 ** np.sin(np.pi * time / 26)
    angle = 50 + 30 * np.sin(time)
    values = solved(band, electron_density=along(density), angle=along(angle))
    counts = np.rint(abs(37 * spiked(noisy(values))))
    counts[5], counts[8], counts[12] = 2**24, 0, np.nan
    counts[16] = counts[16].clip(max=np.quantile(counts[16], 0.8))
    counts[20] *= 0.7
    data = measured(counts, band=band, dim="time", units="1")
    data = data.assign_coords(time=time, angle=("time", angle))
    return fitted(data, guess(shunt_capacitance=2e-12), free=THREE, shared=SHARED), density


@pytest.mark.slow
def test_a_flight_in_counts():
    ds, density = raw_flight()
    good = ~np.isin(np.arange(26), [5, 8, 12, 16, 20])
    assert ds.trusted[good].mean() >= 0.95
    assert abs(error(ds, density))[good].median() < 0.005
    assert (abs(ds.electron_density - density) < 1.96 * ds.electron_density_std)[good].mean() >= 0.9
    assert ds.gain.dims == () and abs(ds.gain - 37) < 3 * ds.gain_std < 0.1
    assert abs(ds.shunt_capacitance - 8e-12) < 3 * ds.shunt_capacitance_std


@pytest.mark.slow
def test_bad_sweeps_are_named():
    ds = raw_flight()[0]
    assert ds.reason[[5, 8, 12, 16]].values.tolist() == [
        "saturated",
        "dropped",
        "empty",
        "saturated",
    ]
    # The smooth error takes up this sweep's other gain.
    assert not ds.describes_data[20] and ds.model_error[20] > 0.2
    assert in_sigmas(ds, raw_flight()[1])[20] < 2
    assert ds.electron_density[[5, 8, 12]].isnull().all()


@pytest.mark.slow
def test_a_flight_is_saved_and_solved_again(tmp_path):
    ds = raw_flight()[0].isel(time=[3, 5])
    ax.save(ds, tmp_path / "fit.nc")
    back = ax.load(tmp_path / "fit.nc")
    xr.testing.assert_equal(back, ds)
    assert_allclose(ax.rerun(back).impedance, ds.impedance)
    assert_allclose(ds.impedance_model, ds.gain * ds.impedance)


def test_the_error_of_a_shared_shunt_enters_each_density():
    """Against the covariance of the whole problem, made from differences of `solve`."""

    def spectrum(**changes):
        return np.log(abs(solved(SHORT_BAND, **BARE, **changes)))

    per_density = (spectrum(electron_density=2.0002e11) - spectrum()) / 2e7
    per_shunt = (spectrum(shunt_capacitance=8.001e-12) - spectrum()) / 1e-15
    slopes = np.column_stack(
        [np.kron(np.eye(4), 2e11 * per_density[:, None]), np.tile(8e-12 * per_shunt, 4)]
    )
    expected = 0.01 * np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes)))
    values = np.tile(solved(SHORT_BAND, **BARE), (4, 1))
    data = measured(noisy(values, noise=0.005), band=SHORT_BAND)
    data["impedance_uncertainty"] = 0.01 * data.impedance_magnitude
    ds = fitted(data, probe(**BARE), shared=["shunt_capacitance"])
    assert_allclose(ds.electron_density_std / 2e11, expected[:4], rtol=0.05)
    assert_allclose(ds.shunt_capacitance_std / 8e-12, expected[4], rtol=0.05)
    held = fitted(data, probe(**BARE))
    assert (held.electron_density_std < ds.electron_density_std / 1.5).all()


def test_a_shared_density_averages_the_sweeps():
    data = measured(noisy(solved(SHORT_BAND, **BARE), copies=4), band=SHORT_BAND)
    each = fitted(data, probe(**BARE))
    one = fitted(data, probe(**BARE), free=[], shared=["electron_density"])
    weight = each.electron_density_std**-2
    assert (
        abs(one.electron_density - each.electron_density.weighted(weight).mean())
        < 0.3 * one.electron_density_std
    )
    assert_allclose(one.electron_density_std, weight.sum() ** -0.5, rtol=0.3)


@cache
def two_legs():
    altitude = np.array([1e5, 1.7e5, 2.5e5, 1.7e5, 1e5, 4e5])
    density, field = np.array([5, 9, 30, 11, 4, 20]) * 1e10, 5.2e-5 - 2e-11 * altitude
    values = solved(
        SHORT_BAND, electron_density=along(density), magnetic_field=along(field), **BARE
    )
    data = measured(noisy(values), band=SHORT_BAND, dim="time")
    return data.assign_coords(time=np.arange(6.0), altitude=("time", altitude)), density, field


def test_a_profile_is_interpolated_to_both_legs():
    data, density, field = two_legs()
    heights = xr.Variable("altitude", [300, 90], {"units": "km"})
    profile = xr.DataArray([46000, 50200], {"altitude": heights}, attrs={"units": "nT"})
    ds = fitted(data, guess(magnetic_field=profile, **BARE), free=THREE[:2])
    assert_allclose(ds.magnetic_field[:5], field[:5])
    assert_allclose(ds.electron_density[:5], density[:5], rtol=0.005)
    assert ds.reason.values.tolist() == [""] * 5 + ["a held parameter is missing"]
    assert_allclose(ds.altitude, data.altitude)
    with pytest.raises(ax.InputError, match="has no sweep"):
        fitted(data, guess(magnetic_field=profile.assign_coords(altitude=[300, 90])))


def test_row_numbers_do_not_match_two_files():
    data = two_legs()[0].rename(time="sweep")
    other = xr.DataArray(np.full(6, 5e-5), data.sweep.coords).assign_coords(
        altitude=data.altitude + 1e4
    )
    with pytest.raises(ax.InputError, match="repeats a value of altitude"):
        fitted(data, guess(magnetic_field=other))


def test_a_flights_own_field_replaces_a_number_but_not_a_data_array():
    data, _, field = two_legs()
    data = data.assign_coords(magnetic_field=("time", 1e9 * field, {"units": "nT"})).isel(
        time=[0, 2]
    )
    own = fitted(data, probe(**BARE))
    assert_allclose(own.magnetic_field, field[[0, 2]])
    assert "magnetic_field is the measurement's own" in own.assumptions
    given = fitted(data, probe(magnetic_field=along(1.001 * field[[0, 2]]), **BARE))
    assert_allclose(given.magnetic_field, 1.001 * field[[0, 2]])


def bare_fit(**options):
    data, _, field = two_legs()
    start = guess(magnetic_field=along(field), **BARE)
    return fitted(data, start, **({"free": THREE[:2], "shared": ["gain"]} | options))


@cache
def plain_fit(shared=("gain",)):
    return bare_fit(shared=shared)


@pytest.mark.parametrize("chunks", [1, {"time": 4}])
def test_chunks_change_nothing(chunks):
    whole, parts = plain_fit(), bare_fit(chunks=chunks)
    assert (
        abs(parts.electron_density - whole.electron_density) < 0.2 * whole.electron_density_std
    ).all()
    assert parts.trusted.all() and not parts.chunks


class Stop(Exception):
    pass


def stop_at(count):
    def progress(done, total):
        if done >= count:
            raise Stop

    return progress


def sweeps_in(checkpoint):
    with closing(sqlite3.connect(checkpoint)) as database:
        return {sweep for (sweep,) in database.execute("SELECT sweep FROM records")}


def test_progress_rises_to_the_number_of_sweeps():
    calls = []
    bare_fit(progress=lambda *call: calls.append(call))
    assert calls == sorted(calls) and calls[-1] == (6, 6) and len(set(calls)) > 2


@pytest.mark.parametrize("chunks", [None, 2])
def test_a_stopped_fit_goes_on_from_its_checkpoint(tmp_path, monkeypatch, chunks):
    from antxr._analysis.fitting.inference import records

    options, file, calls = {"shared": [], "chunks": chunks}, tmp_path / "fit.checkpoint", []
    whole = plain_fit(shared=())
    # A thread that outlived the stop would add to the count below.
    with pytest.raises(Stop), dask.config.set(scheduler="synchronous"):
        bare_fit(**options, checkpoint=file, progress=stop_at(4))
    done = sweeps_in(file)
    so_far = bare_fit(**options, checkpoint=StoppedFit(file))
    is_finished = so_far.reason != "the fit was stopped"
    assert set(np.flatnonzero(is_finished)) == done
    xr.testing.assert_equal(so_far.electron_density, whole.electron_density.where(is_finished))
    assert "singular" not in so_far.attrs.get("verdict", "")
    original = records.fit_sweep
    monkeypatch.setattr(records, "fit_sweep", lambda *given: calls.append(1) or original(*given))
    resumed = bare_fit(**options, checkpoint=file)
    assert len(done) == 4 and len(calls) == 2
    xr.testing.assert_equal(resumed, whole)
    with pytest.raises(ax.InputError, match="other inputs"):
        bare_fit(**options, checkpoint=file, instrument=ax.Instrument(gain=1.01))


def test_a_full_disk_leaves_the_checkpoint_to_go_on_from(tmp_path, monkeypatch):
    file, connect = tmp_path / "fit.checkpoint", sqlite3.connect

    def on_a_small_disk(path):
        database = connect(path)
        database.executescript("PRAGMA page_size = 512; PRAGMA max_page_count = 8")
        return database

    with monkeypatch.context() as patch, pytest.raises(ax.InputError) as refusal:
        patch.setattr(sqlite3, "connect", on_a_small_disk)
        bare_fit(shared=[], checkpoint=file)
    assert "disk is full. Keep it" in str(refusal.value) and "Delete" not in str(refusal.value)
    assert 0 < len(sweeps_in(file)) < 6
    xr.testing.assert_equal(bare_fit(shared=[], checkpoint=file), plain_fit(shared=()))
    file.write_bytes(file.read_bytes()[:1500])
    with pytest.raises(ax.InputError, match=r"is damaged.*Delete it"):
        bare_fit(shared=[], checkpoint=file)


def test_another_file_is_no_checkpoint(tmp_path):
    (file := tmp_path / "notes.txt").write_text("Do not lose this. " * 20)
    with pytest.raises(ax.InputError, match="is not a fit's checkpoint"):
        bare_fit(checkpoint=file)
    assert file.read_text() == "Do not lose this. " * 20


@pytest.mark.slow
def test_a_flight_from_the_shell(cli, in_tmp):
    data, density, _ = two_legs()
    frame = data.isel(time=slice(5)).to_dataframe().reset_index()
    frame.columns = [
        "time (s)",
        "f (Hz)",
        *({"altitude": "altitude (m)"}.get(each, "|Z| (ohm)") for each in frame.columns[2:]),
    ]
    frame.to_csv("flight.csv", index=False)
    (in_tmp / "field.csv").write_text("altitude (km),magnetic_field (nT)\n90,50200\n200,48000\n")
    antenna = ["preset=delta-probe", "angle=45", "shunt_capacitance=8 pF"]
    printed = cli(
        *("fit", "flight.csv", "--profile", "field.csv", "--table", "rows.csv"),
        *(f"--set=antenna.{each}" for each in antenna),
        *("--free", "electron_density,collision_frequency", "--shared", "gain"),
        *("--uncertainty", "radius=2%", "--workers", 1, "--checkpoint", "fit.checkpoint"),
    )
    assert "Shared gain" in printed and "NO: a held parameter is missing" in printed
    assert "4 of 5 sweeps are trusted" in printed
    rows = pd.read_csv("rows.csv")
    found = rows[next(name for name in rows if name.startswith("electron_density ("))]
    assert_allclose(found.drop(2), np.delete(density[:5], 2), rtol=0.005)


@pytest.mark.slow
def test_a_structure_on_one_of_its_ports():
    def crossed(azimuth):
        tips = {"east": (1, 0, 0), "west": (-1, 0, 0), "north": (0, 0.6, 0), "south": (0, -0.6, 0)}
        arms = {name: ax.Wire([0.05 * np.array(tip), tip], "2 mm") for name, tip in tips.items()}
        return ax.Structure(
            arms, {"x": ("east", "west"), "y": ("north", "south")}, angle=70, azimuth=azimuth
        )

    band, method, plasma = BAND[:150:3], ax.Galerkin(8), probe()[1]
    model = ax.solve(crossed(25), plasma, band, method=method, outputs="impedance")
    data = measured(noisy(model.impedance.sel(port="y").values), "impedance", band)
    assert ax.compare(model, data, port="y").rms_relative_residual < 0.02
    for call in (lambda: ax.compare(model, data), lambda: ax.fit(data, crossed(25), plasma)):
        with pytest.raises(ax.InputError, match="x, y"):
            call()
    start = crossed(35), ax.ColdPlasma(3e10, 5e-5, collision_frequency=1e5)
    ds = fitted(data, start, free=["electron_density", "azimuth"], port="y", method=method)
    assert ds.trusted and abs(error(ds)) < 0.005 and abs(ds.azimuth - 25) < 1
    assert_allclose(ax.rerun(ds).impedance, ds.impedance)
