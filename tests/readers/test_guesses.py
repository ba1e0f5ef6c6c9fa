"""Where something unexplained could change the meaning, a reader asks."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from reader_files import (
    CASES,
    DEGREES,
    FREQUENCY,
    S,
    Z,
    assert_the_points,
    refusal,
    spectrum_table,
    table,
)
from scipy.io import savemat

import antxr as ax

S75 = (Z - 75) / (Z + 75)


@pytest.mark.parametrize(
    "note", ["Termination: 75 Ohm", "a 75-ohm line", "Rsys=75Ω", "Bezug (Ohm),75", "0.075 kOhm"]
)
def test_a_resistance_in_a_note_may_be_the_reference(read, note):
    text = f"{note}\n" + spectrum_table("Re(S11),Im(S11)", S75.real, S75.imag)
    assert refusal(read, text, match="reference_impedance=").choices == ("75", "50")
    assert_the_points(read(text, reference_impedance=75))


def test_a_reference_in_a_column_or_an_attribute(read, tmp_path):
    refusal(ax.read_measurement, CASES / "termination.csv", match="reference_impedance='75'")
    header = "Re(S11),Im(S11),line (ohm)"
    refusal(read, spectrum_table(header, S75.real, S75.imag, 75), match="reference_impedance=")
    assert_the_points(read("a 50 ohm cable\n" + spectrum_table(header, S.real, S.imag, Z.real)))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["f_Hz"] = FREQUENCY
        file.create_dataset("S11", data=S75).attrs["termination"] = "75 ohm"
    refusal(ax.read_measurement, tmp_path / "a.h5", match="reference_impedance='75'")


def test_a_lock_in_amplifier_is_no_impedance_meter(read):
    refusal(ax.read_measurement, CASES / "lockin_volts.h5", match="lock-in", frequency_unit="Hz")
    for header, third in (("Y", Z.imag), ("quad", Z.imag), ("Theta (deg)", DEGREES)):
        refusal(read, spectrum_table(f"R,X,{header}", abs(Z), Z.real, third), match="lock-in")
        assert_the_points(read(spectrum_table(f"R,X,{header}", Z.real, Z.imag, third)))
    refusal(read, spectrum_table("R,Theta (deg)", abs(Z), DEGREES), match="may be a magnitude")


@pytest.mark.parametrize("order", [1, -1])
def test_an_angle_means_the_same_in_any_place(read, order):
    def text(angles):
        return spectrum_table(
            ",".join(["Angle (deg)", "|Z| (ohm)"][::order]), *[angles, abs(Z)][::order]
        )

    assert_the_points(read(text(DEGREES)))
    assert read(text(40)).angle == 40
    varying = text([80, 60, 40])
    assert refusal(read, varying, match="angle to the field").roles == ("phase", "angle")
    assert read(varying, columns={"angle": "Angle"}).angle == 60
    phase = np.angle(read(varying, columns={"phase": "Angle"}).impedance, deg=True)
    assert_allclose(phase, [-80, -60, -40])


@pytest.mark.parametrize("header", ["Zre,Zimg", "R,Blindanteil", "Re(Z) (ohm),other", "Xs,Wirk"])
def test_half_of_a_pair_is_not_dropped(read, header):
    text = spectrum_table(header, Z.real, Z.imag)
    assert refusal(read, text, match="only").roles == ("resistance", "reactance")


def test_a_column_of_row_numbers_is_no_half_of_a_pair(read):
    numbers = np.arange(1, 7)
    assert list(read(table("No.,f (Hz),Zre", numbers, numbers * 1e3, 5))) == ["resistance"]


def test_a_networks_matrix_is_not_taken_for_sweeps(tmp_path):
    refusal(ax.read_measurement, CASES / "matrix_one_frequency.mat", match="two equal axes")
    savemat(tmp_path / "a.mat", {"f_Hz": FREQUENCY, "Z": np.ones((2, 2, 3), complex)})
    refusal(ax.read_measurement, tmp_path / "a.mat", match="two equal axes")


def test_semicolons_are_advised_only_for_decimal_commas(read):
    refusal(read, "f (Hz),R,X\n1,5,2,5,3,5\n2,5,2,5,3,5\n", match="semicolons")
    for text in ("f (Hz);R;X\n1;2;3\n2;2;3;4\n", "f (Hz),R,X\n1.5,2,3\n2.5,2,3,4\n"):
        assert "semicolons" not in str(refusal(read, text, match="line 3 has 4 cells"))


def test_ions_named_without_their_charge(profile):
    at = ax.read_profile(CASES / "iri_ion_legend.txt").sel(altitude=[85e3, 150e3])
    assert_allclose(at.ion_fraction_O, [0, 0.2])
    assert_allclose(at.ion_fraction_NO, [0.6, 0.8])
    assert_allclose(at.ion_fraction_cluster, [0.4, 0])
    assert list(profile("alt_km,Ne (m-3),N_ions (m-3)\n100,5,5\n")) == ["electron_density"]
    partial = "alt_km,Ne (m-3),Sauerstoff (%),NO+ (%)\n100,5,60,40\n"
    assert "None" not in str(refusal(profile, partial, match="'O+': ..."))
    assert profile(partial, columns={"O+": "Sauerstoff"}).ion_fraction_O == 0.6


def test_repeated_readings_are_sweeps(read):
    ds = ax.read_measurement(CASES / "repeated_readings.csv")
    assert_array_equal(ds.impedance.real[:, 1], [10, 10.01, 10.02])
    sizes = np.arange(12).reshape(2, 3, 2)
    ds = read(table("alt_km,f_Hz,|Z|", [[[100]], [[120]]], FREQUENCY[:, None], sizes))
    assert_array_equal(ds.altitude, [1e5, 1e5, 1.2e5, 1.2e5])
    assert_array_equal(ds.impedance_magnitude[3], [7, 9, 11])
