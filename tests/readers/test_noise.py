"""Noise spectra, in every unit and format."""

import h5py
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from reader_files import CASES, FREQUENCY, Z, assert_the_points, refusal, spectrum_table
from scipy.io import savemat

import antxr as ax

NOISE = np.array([4e-14, 9e-16, 1e-12])
VOLTS, DECIBELS = np.array([2e-7, 3e-8, 1e-6]), 10 * np.log10(NOISE)
UNITS = {
    **dict.fromkeys(["V²/Hz", "V^2/Hz", "V2 Hz-1", "V**2 Hz**-1", "V² Hz⁻¹", "Vrms^2/Hz"], NOISE),
    **dict.fromkeys(["V/√Hz", "V/sqrt(Hz)", "V/rtHz", "V/Hz^0.5", "V/Hz^(1/2)", "V/Hz½"], VOLTS),
    **dict.fromkeys(["V Hz^-1/2", "V Hz^{-1/2}", "volts per root Hz", "V/Hz^1/2"], VOLTS),
    **dict.fromkeys(["µV²/Hz", "(uV)^2/Hz"], NOISE * 1e12),
    **dict.fromkeys(["mV/√Hz", "MV/SQRT(HZ)"], VOLTS * 1e3),
    **dict.fromkeys(["dB V²/Hz", "dB(V^2/Hz)", "dB re 1 V^2/Hz", "dBV/√Hz", "dBV^2/Hz"], DECIBELS),
    **dict.fromkeys(["dBµV/√Hz", "dB re 1 uV^2/Hz", "dB re 1e-12 V^2/Hz"], DECIBELS + 120),
    "dB re 1 nV/sqrt(Hz)": DECIBELS + 180,
    "nV/√Hz": VOLTS * 1e9,
    "microV/SQRT(Hz)": VOLTS * 1e6,
    "mV^2/Hz": NOISE * 1e6,
    "10^-14 V^2/Hz": NOISE * 1e14,
    "10^-7 V/√Hz": VOLTS * 1e7,
    "log10 V^2/Hz": np.log10(NOISE),
}


def assert_the_noise(ds):
    assert_allclose(ds.frequency, FREQUENCY)
    assert_allclose(ds.voltage_noise, NOISE, rtol=1e-9)
    assert ds.voltage_noise.units == "V2 Hz-1"


@pytest.mark.parametrize("unit", UNITS)
def test_any_column_in_a_unit_of_noise(read, unit):
    for heading in (f"PSD ({unit})", f"Ex [{unit}]", f"spectrum in {unit}"):
        ds = read(spectrum_table(heading, UNITS[unit]))
        assert_the_noise(ds)
        assert list(ds) == ["voltage_noise"]
    assert_the_noise(read(spectrum_table("noise", UNITS[unit]), noise_unit=unit))


def test_noise_whose_unit_is_not_that_of_a_voltage(read):
    for heading in ("PSD", "PSD (dB)"):
        assert refusal(read, spectrum_table(heading, 1), match="no unit").hint == "noise_unit"
    assert_the_noise(read(spectrum_table("PSD (dB)", DECIBELS), noise_unit="V^2/Hz"))
    for unit in ("V/Hz", "nT^2/Hz", "V^2/√Hz"):
        refusal(read, spectrum_table(f"PSD ({unit})", NOISE), match=f"is in {unit!r}")
    refusal(read, spectrum_table("PSD (V/√Hz)", DECIBELS), match="negative")


@pytest.mark.parametrize(
    "unit",
    ["V^2/m^2/Hz", "(mV/m)²/Hz", "µV/m/√Hz", "V2 m-2 Hz-1", "V^2/(m^2 Hz)", "dBm/Hz", "W/Hz"],
)
def test_a_field_or_a_power_is_not_told_to_call_itself_a_voltage(read, unit):
    for name, hints in (("PSD", {}), ("Ex", {}), ("Ex", {"columns": {"voltage_noise": 1}})):
        refusal(read, spectrum_table(f"{name} ({unit})", NOISE), match="effective length", **hints)
    assert_the_noise(read(spectrum_table(f"Ex ({unit}),Vx (V^2/Hz)", 1, NOISE)))


def test_a_fields_spectral_density():
    refusal(ax.read_measurement, CASES / "field_psd.csv", match="effective length")


def test_two_columns_of_noise_need_a_choice(read):
    text = spectrum_table("Ex (V²/Hz),Ey (V²/Hz)", 2 * NOISE, NOISE)
    refusal(read, text, match="several columns")
    assert_the_noise(read(text, columns={"voltage_noise": "Ey"}))


def test_noise_beside_an_impedance(read):
    text = spectrum_table("R,X,noise (nV/√Hz)", Z.real, Z.imag, VOLTS * 1e9)
    assert_the_points(read(text))
    assert_the_noise(read(text))
    assert list(read(text, columns={"voltage_noise": "noise"})) == ["voltage_noise"]
    assert list(read(spectrum_table("R,X,noise", Z.real, Z.imag, 3))) == ["impedance"]


def test_noise_in_binary_files(tmp_path):
    attrs = {"units": "uV/sqrt(Hz)"}
    xr.Dataset({"E": ("f_Hz", VOLTS * 1e6, attrs)}, {"f_Hz": FREQUENCY}).to_netcdf(tmp_path / "a")
    with h5py.File(tmp_path / "b", "w") as file:
        file["f_Hz"] = FREQUENCY
        file.create_dataset("rx/E", data=VOLTS * 1e6).attrs.update(attrs)
    savemat(tmp_path / "c.mat", {"f_Hz": FREQUENCY, "E": NOISE, "E_units": "V^2/Hz"})
    for name in ("a", "b", "c.mat"):
        assert_the_noise(ax.read_measurement(tmp_path / name))


def test_saved_and_exported_noise_reads_back(read, tmp_path):
    text = spectrum_table("t (s),angle (deg),PSD (V²/Hz)", [[1], [2]], [[10], [20]], NOISE)
    ds = read(text)
    ax.save(ds, tmp_path / "a.nc")
    ax.export(ds, tmp_path / "a.csv")
    for name in ("a.nc", "a.csv"):
        back = ax.read_measurement(tmp_path / name)
        assert_the_noise(back.sel(time=2))
        assert back.angle.values.tolist() == [10, 20]


def test_winds_thermal_noise_receiver(samples):
    import cdflib

    path = samples / "wind/wi_h1_wav_19950625_v01.cdf"
    ds, file = ax.read_measurement(path), cdflib.CDF(path)
    assert dict(ds.voltage_noise.sizes) == {"time": 1440, "frequency": 96}
    assert_allclose(ds.frequency, file["Frequency_TNR"][...] * 1e3)
    ratio = file["E_VOLTAGE_TNR"][...].astype(float)
    expected = (ratio * file["Minimum_voltage_TNR"][...] * 1e-6) ** 2
    assert_allclose(ds.voltage_noise, np.where(ratio > 1000, np.nan, expected))
    assert ds.time[0] == np.datetime64("1995-06-25T00:00:30")
    assert "the frequencies are the file's own" in ds.assumptions
    radio = ax.read_measurement(path, columns={"voltage_noise": "voltage_noise_RAD1"})
    assert radio.sizes["frequency"] == 256
