"""Every part of a heading counts: its sign, its primes, its factor, its scale and its unit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reader_files import (
    DEGREES,
    FREQUENCY,
    OMEGA,
    S,
    Y,
    Z,
    assert_the_points,
    decibels,
    refusal,
    spectrum_table,
    table,
)

R, X, SIZE, S_DEGREES = Z.real, Z.imag, abs(Z), np.angle(S, deg=True)
CS, CP, D = -1 / (OMEGA * X), Y.imag / OMEGA, R / abs(X)
S75 = (Z - 75) / (Z + 75)
WHOLE = {
    "Re(Z)/Ohm;-Im(Z)/Ohm": (R, -X),
    "Re Z (Ω);− Im Z (Ω)": (R, -X),
    "Re(Z);Im(-Z)": (R, -X),
    "Impedance: Real;Impedance: -Imag": (R, -X),
    "Z_real;neg_Z_imag": (R, -X),
    "Z' (Ω);'-Z'' (Ω)": (R, -X),
    "Z′ [kΩ];-Z″ [kΩ]": (R / 1e3, -X / 1e3),
    "Z'/ohm;Z\"/ohm;Z/ohm;Phase/deg": (R, X, SIZE, DEGREES),
    "Z'(a);Z''(b)": (R, X),
    "Zreal;Zimag;Zsig;Zmod;Zphz": (R, X, 1, SIZE, DEGREES),
    "R (10^3 ohm);X (10³ Ω)": (R / 1e3, X / 1e3),
    "R (x1e-3 kohm);X [1e2 Ohms]": (R, X / 100),
    "R/100 (ohm);X (ohm)/50": (R / 100, X / 50),
    "R*10 (ohm);1e-3*X (ohm)": (R * 10, X / 1e3),
    "R (mΩ);X (MΩ)": (R * 1e3, X / 1e6),
    "R_kohm;X in kilohms": (R / 1e3, X / 1e3),
    "R (Î©);X (Î©)": (R, X),
    "R (Ом);X (кОм)": (R, X / 1e3),
    "R(Ohm)-data;R(Ohm)-mem;X(Ohm)-data;X(Ohm)-mem": (R, 1, X, 2),
    "|Z|(Ohm)-data;theta-z(deg)-data": (SIZE, DEGREES),
    "Trace 1: Impedance: Real (Ω);Trace 2: Impedance: Imaginary (Ω)": (R, X),
    "Trace th (deg);Trace |Z| (Ohm)": (DEGREES, SIZE),
    "re(Z(1,1)) [kOhm] - h='2mm';im(Z(1,1)) [kOhm] - h='2mm'": (R / 1e3, X / 1e3),
    "Z1,1 [Real Part];Z1,1 [Imaginary Part]": (R, X),
    "Z1,1 [Re / kOhm];Z1,1 [Im / kOhm]": (R / 1e3, X / 1e3),
    "S1,1/abs,dB;S1,1/arg,degrees": (decibels(S), S_DEGREES),
    "S1,1 [Re];S1,1 [Im];Ref.Imp. [Re];Ref.Imp. [Im]": (S75.real, S75.imag, 75, 0),
    "re(Zt(feed_T1,feed_T1)) [];im(Zt(feed_T1,feed_T1)) []": (R, X),
    "real(emw.Zport_1) (Ω);imag(emw.Zport_1) (Ω)": (R, X),
    "R-in;X-in": (R, X),
    "Impedance (Ω);Angle (°)": (SIZE, DEGREES),
    "|Z|;Theta": (SIZE, DEGREES),
    "Z[ohm];-Phase[rad]": (SIZE, -np.angle(Z)),
    "|Z| (dBΩ);∠Z (°)": (decibels(Z), DEGREES),
    "|Z| (dB re 1 kohm);phase (deg)": (decibels(Z / 1e3), DEGREES),
    "|Z| [dB(ohm)];phase_deg": (decibels(Z), DEGREES),
    "20*log10(|Z|) (ohm);phase_deg": (decibels(Z), DEGREES),
    "log10(|Z|/kohm);phase_deg": (np.log10(SIZE / 1e3), DEGREES),
    "ln|Z| (ohm);phase_deg": (np.log(SIZE), DEGREES),
    "R (ohm);phase (deg)": (R, DEGREES),
    "X (ohm);Q": (X, 1 / D),
    "G (mS);B (µS)": (Y.real * 1e3, Y.imag * 1e6),
    "Re(Y)/Ohm-1;Im(Y)/Ohm-1": (Y.real, Y.imag),
    "|Y|(S);theta-y(deg)": (abs(Y), -DEGREES),
    "Y (mS);Phase (deg)": (abs(Y) * 1e3, -DEGREES),
    "Cp (pF);D": (CP * 1e12, D),
    "CP(F)-data;D()-data": (CP, D * np.sign(CP)),
    "Cp [nF];tan δ (%)": (CP * 1e9, D * 100),
    "Cp (F);Q": (CP, 1 / D),
    "Cp (F);Rp (kohm)": (CP, 1e-3 / Y.real),
    "Cp (F);R (ohm)": (CP, 1 / Y.real),
    "C (F);G (S)": (CP, Y.real),
    "Cs (pF);D": (CS * 1e12, D),
    "Cs (PF);Q": (CS * 1e12, 1 / D),
    "Cs (F);Rs (ohm)": (CS, R),
    "Ls (uH);Rs (ohm)": (X / OMEGA * 1e6, R),
    "Lp (H);Q": (-1 / (OMEGA * Y.imag), 1 / D),
    "Rp (ohm);Xp (ohm)": (1 / Y.real, -1 / Y.imag),
    "S11(REAL);S11(IMAG);S21(REAL);S21(IMAG)": (S.real, S.imag, 0.1, 0.2),
    "S11(DB);S11(DEG)": (decibels(S), S_DEGREES),
    "S11 Log Mag(dB);S11 Phase(°)": (decibels(S), S_DEGREES),
    "db:Trc1_S11;ang:Trc1_S11 [deg]": (decibels(S), S_DEGREES),
    "dB(S(1,1)) [];ang_deg(S(1,1)) [deg]": (decibels(S), S_DEGREES),
    "|S11| (%);phase (deg)": (abs(S) * 100, S_DEGREES),
    "Return Loss (dB);Phase (deg)": (-decibels(S), S_DEGREES),
    "Returnloss(dB);Returnphase(°)": (decibels(S), S_DEGREES),
    "VSWR;Angle (deg)": ((1 + abs(S)) / (1 - abs(S)), S_DEGREES),
    "Re(S11);Im(S11);Zref (kohm)": (S75.real, S75.imag, 0.075),
    "Re(S11) (75 ohm);Im(S11) (75 ohm)": (S75.real, S75.imag),
    "S11 (dB);Phase (deg);|Z| (ohm)": (decibels(S), S_DEGREES, SIZE),
    "S11 (dB);|Z| (ohm);Phase (deg)": (decibels(S), SIZE, DEGREES),
    "|Z| (ohm);S11 phase (deg);S11 (dB)": (SIZE, S_DEGREES, decibels(S)),
    "S21 (dB);Phase (deg);|Z| (ohm);Phase (deg)": (-3, 10, SIZE, DEGREES),
}


@pytest.mark.parametrize("header", WHOLE)
def test_headings_that_determine_the_impedance(read, header):
    assert_the_points(read(spectrum_table(header, *WHOLE[header], delimiter=";")))


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("omega (rad/s)", OMEGA),
        ("Frequency (10^6 rad/s)", OMEGA / 1e6),
        ("ω (s⁻¹)", OMEGA),
        ("log10(f/Hz)", np.log10(FREQUENCY)),
        ("Frequency / MHz", FREQUENCY / 1e6),
        ("FreqMHz", FREQUENCY / 1e6),
        ("Frequency_kHz_", FREQUENCY / 1e3),
        ("f (100 kHz)", FREQUENCY / 1e5),
        ("f (THz)", FREQUENCY / 1e12),
        ("Частота (МГц)", FREQUENCY / 1e6),
        ("MHz", FREQUENCY / 1e6),
    ],
)
def test_frequencies(read, heading, values):
    assert_the_points(read(table(f"{heading},R,X", values, R, X)))


@pytest.mark.parametrize(
    ("header", "columns", "hints", "expected"),
    [
        ("|Z| (counts)", [SIZE], {}, {"impedance_magnitude": (SIZE, "1")}),
        ("counts", [SIZE], {}, {"impedance_magnitude": (SIZE, "1")}),
        ("dB", [decibels(Z)], {"columns": {"magnitude": 1}}, {"impedance_magnitude": (SIZE, "1")}),
        ("kohm", [R / 1e3], {"columns": {"resistance": 1}}, {"resistance": (R, "ohm")}),
        ("|Z| (dB)", [decibels(Z)], {}, {"impedance_magnitude": (SIZE, "1")}),
        ("|Z| (dBohm)", [decibels(Z)], {}, {"impedance_magnitude": (SIZE, "ohm")}),
        ("Amplitude", [SIZE], {"impedance_unit": "counts"}, {"impedance_magnitude": (SIZE, "1")}),
        ("Z", [decibels(Z)], {"impedance_unit": "dB"}, {"impedance_magnitude": (SIZE, "1")}),
        ("Ceq (pF)", [1e12 / (OMEGA * SIZE)], {}, {"impedance_magnitude": (SIZE, "ohm")}),
        ("|Y| (mS)", [1e3 / SIZE], {}, {"impedance_magnitude": (SIZE, "ohm")}),
        ("Phase (rad)", [np.angle(Z)], {}, {"impedance_phase": (-DEGREES, "degree")}),
        ("R (kohm),T (K)", [R / 1e3, 290], {}, {"resistance": (R, "ohm")}),
        ("-Im(Z)", [-X], {}, {"reactance": (-X, "ohm")}),
        ("log10(-Im(Z)/ohm)", [np.log10(SIZE)], {}, {"reactance": (SIZE, "ohm")}),
        ("X (ohm)", [X], {"convention": "physics"}, {"reactance": (X, "ohm")}),
        ("Cs (F)", [CS], {}, {"reactance": (-X, "ohm")}),
        (
            "|Z| (a.u.),phase (deg),Z_err (%)",
            [SIZE, DEGREES, 2],
            {},
            {
                "impedance_magnitude": (SIZE, "1"),
                "impedance_phase": (-DEGREES, "degree"),
                "impedance_uncertainty": (SIZE / 50, "1"),
            },
        ),
        (
            "|Z| (ohm),X (ohm)",
            [SIZE, X],
            {},
            {"impedance_magnitude": (SIZE, "ohm"), "reactance": (-X, "ohm")},
        ),
        (
            "phase (deg),phase_err (rad)",
            [DEGREES, np.radians(2)],
            {},
            {"impedance_phase": (-DEGREES, "degree"), "impedance_uncertainty": (2, "degree")},
        ),
        (
            "C (pF),C_err (pF)",
            [1e12 / (OMEGA * SIZE), 1e10 / (OMEGA * SIZE)],
            {},
            {"impedance_magnitude": (SIZE, "ohm"), "impedance_uncertainty": (SIZE / 100, "ohm")},
        ),
    ],
)
def test_part_of_the_impedance(read, header, columns, hints, expected):
    ds = read(spectrum_table(header, *columns), **hints)
    assert {name: each.units for name, each in ds.items()} == {k: v[1] for k, v in expected.items()}
    for name, (values, _) in expected.items():
        assert_allclose(ds[name], values)


@pytest.mark.parametrize(
    ("header", "columns", "expected"),
    [
        ("error (%)", [3], 0.03 * SIZE),
        ("relative error (1)", [0.03], 0.03 * SIZE),
        ("Z_err (dB)", [0.01], (10 ** (0.01 / 20) - 10 ** (-0.01 / 20)) / 2 * SIZE),
        ("σ (kohm)", [0.002], 2),
        ("R_err,X_err", [1, 7], 5),
    ],
)
def test_uncertainties(read, header, columns, expected):
    ds = read(spectrum_table(f"R (ohm),X (ohm),{header}", R, X, *columns))
    assert_allclose(ds.impedance_uncertainty, expected, rtol=1e-6)


def test_a_capacitor_is_one_in_either_convention(read):
    assert_the_points(read(spectrum_table("Cp (F),D", CP, D), convention="physics"))


ASKING = [
    ("C (pF),D", [CS * 1e12, D], "circuit", "series"),
    ("C (pF),D", [CP * 1e12, D], "circuit", "parallel"),
    ("Cp,D", [CP * 1e12, D], "capacitance_unit", "pF"),
    ("conductance,susceptance", [Y.real * 1e3, Y.imag * 1e3], "admittance_unit", "mS"),
    ("R (kohm),X", [R / 1e3, X], "impedance_unit", "ohm"),
    ("R (MOHM),X (MOHM)", [R / 1e6, X / 1e6], "impedance_unit", "Mohm"),
    ("R (mohm),X (mohm)", [R * 1e3, X * 1e3], "impedance_unit", "milliohm"),
    ("R (?),X (?)", [R, X], "impedance_unit", "ohm"),
    ("R x1000 (ohm),X (ohm)", [R / 1e3, X], "factor", "multiply"),
    ("R (ohm/100),X (ohm)", [R * 100, X], "factor", "divide"),
    ("|S11|,phase (deg)", [decibels(S), S_DEGREES], "s11_unit", "dB"),
    ("re S11,im S11,Z0 of line", [S75.real, S75.imag, 75], "reference_impedance", "75"),
    ("Cp (F),D_run2", [CP, D], "columns", {"dissipation": 2}),
    ("R (ohm),loss (ohm)", [R, X], "columns", {"reactance": "loss"}),
    ("S11 (dB),phase (deg)", [-decibels(S), S_DEGREES], "columns", {"return_loss": 1}),
    ("Gain (dB),phase (deg),|Z|,p (deg)", [1, 2, SIZE, DEGREES], "columns", {"phase": "p"}),
    ("|Y| (S),|Z|,phase (deg)", [abs(Y), SIZE, DEGREES], "columns", {"impedance_phase": 3}),
    ("|Y| (S),|Z|,phase (deg)", [abs(Y), SIZE, -DEGREES], "columns", {"admittance_phase": 3}),
    ("|Y| (S),p (deg),|Z|,|Z|", [abs(Y), -DEGREES, 1, 2], "columns", {"admittance_phase": "p"}),
    ("S11 (dB),p (deg)", [decibels(S), S_DEGREES], "columns", {"s11_phase": "p"}),
]


@pytest.mark.parametrize(("header", "columns", "hint", "value"), ASKING)
def test_the_advice_gives_the_right_value(read, header, columns, hint, value):
    text = spectrum_table(header, *columns)
    error = refusal(read, text, match=f"{hint}=")
    assert error.hint == hint
    assert hint == "columns" or not error.choices or value in error.choices
    assert_the_points(read(text, **{hint: value}))


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("X (furlongs)", "not understood"),
        ("X (S)", "not a unit of the reactance"),
        ("col_MHz", "not a unit of the reactance"),
        ("X/Z0", "not understood"),
        ("X (dB)", "not a unit of the reactance"),
        ("X^2 (ohm)", "not understood"),
        ("1/X", "not understood"),
        ("1/R(Ω)", "not understood"),
        ("sqrt(X) (ohm)", "not understood"),
        ("X_neg", "not understood"),
        ("X normalised", "not understood"),
        ("X (ohm cm)", "not understood"),
    ],
)
def test_a_hint_never_overrides_what_a_heading_states(read, heading, cause):
    text = spectrum_table(f"R (ohm),{heading}", R, X)
    hints = {"columns": {"resistance": 1, "reactance": 2}, "impedance_unit": "ohm"}
    error = refusal(read, text, match=cause, **hints)
    assert "'reactance (ohm)'" in str(error)
    assert_the_points(read(text.replace(heading, "reactance (ohm)"), **hints))
    assert_allclose(read(text, columns={"resistance": 1, "reactance": None}).resistance, R)


@pytest.mark.parametrize(
    ("header", "columns", "hints", "cause"),
    [
        ("R (kohm),X (kohm)", [R / 1e3, X / 1e3], {"impedance_unit": "ohm"}, "contradicts"),
        ("R (ohm),X (ohm)", [R, X], {"impedance_unit": "counts"}, "contradicts"),
        ("Cp (F),D", [CP, D], {"circuit": "series"}, "contradicts"),
        ("S11 (dB),∠S11 (°)", [decibels(S), S_DEGREES], {"s11_unit": "linear"}, "contradicts"),
        ("Re S11,Im S11,Z0", [S75.real, S75.imag, 75], {"reference_impedance": 50}, "contradicts"),
        (
            "Re S11,Im S11",
            [S.real, S.imag],
            {"columns": ["frequency", "resistance", "reactance"]},
            "holds the s11_real",
        ),
    ],
)
def test_a_hint_that_contradicts_the_file_can_be_left_out(read, header, columns, hints, cause):
    text = spectrum_table(header, *columns)
    refusal(read, text, match=cause, **hints)
    assert_the_points(read(text))


def test_a_named_column_keeps_its_sign_factor_and_unit(read):
    text = table("x0 [MHz],-foo (10^3 ohm) run 2,bar_kohm", FREQUENCY / 1e6, -R / 1e3, X / 1e3)
    assert_the_points(read(text, columns=["frequency", "resistance", "reactance"]))


def test_a_phase_of_something_else_is_not_joined(read):
    ds = read(spectrum_table("|Z| (ohm),S11 phase (deg),S21 phase (deg)", SIZE, S_DEGREES, 5))
    assert list(ds) == ["impedance_magnitude"]
    assert "not used: 'S11 phase (deg)', 'S21 phase (deg)'" in ds.assumptions
    refusal(read, spectrum_table("S21 (dB),Phase (deg)", -3, 5), match="may be the phase of")


@pytest.mark.parametrize("comment", ["Z0 = 75 ohm", "Reference impedance: 75", "Z0 (Ω), 75.0"])
def test_a_reference_in_a_comment_is_used(read, comment):
    assert_the_points(read(f"# {comment}\n" + spectrum_table("re S11,im S11", S75.real, S75.imag)))


def test_a_unit_in_a_comment_is_not_ignored(read):
    text = "# impedances in kOhm\n" + spectrum_table("R,X", R / 1e3, X / 1e3)
    refusal(read, text, match="impedance_unit=")
    assert_the_points(read(text, impedance_unit="kohm"))


def test_one_port_of_a_table(read):
    text = spectrum_table("re S11,im S11,re S22,im S22", 0.1, 0.2, S.real, S.imag)
    assert_the_points(read(text, port=2))
    assert "not used: 're S22', 'im S22'" in read(text).assumptions
    refusal(read, text, match="Choose from: 1, 2", port=3)
