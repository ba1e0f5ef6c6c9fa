"""A known spectrum under random headings, units, signs and layouts is read right, or refused."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

import antxr as ax

FREQUENCY = np.array([1.25e6, 2.5e6, 3.75e6, 5e6])
OMEGA = 2 * np.pi * FREQUENCY
Z = np.array([310.5 - 4100.25j, 152.25 - 1200.5j, 2600.75 + 905.5j, 41.5 - 730.25j])
Y, S = 1 / Z, (Z - 50) / (Z + 50)

# A unit's spellings, each with its size. Some are past any reader, and must be refused.
HERTZ = {"Hz": 1, "kHz": 1e3, "MHZ": 1e6, "GHz": 1e9, "rad/s": 0.5 / np.pi, "rpm": 1 / 60}
OHMS = {"ohm": 1, "Ω": 1, "Ohms": 1, "kΩ": 1e3, "KOHM": 1e3, "MΩ": 1e6, "mΩ": 1e-3, "Z0": 50}
SIEMENS = {"S": 1, "mS": 1e-3, "µS": 1e-6, "mho": 1, "1/ohm": 1}
FARADS = {"F": 1, "pF": 1e-12, "nF": 1e-9, "uF": 1e-6, "jar": 1.1e-9}
ANGLES = {"deg": 1, "°": 1, "Degrees": 1, "rad": 180 / np.pi, "mrad": 0.18 / np.pi, "turn": 360}
COLUMNS = {
    "frequency": (FREQUENCY, HERTZ, ["f", "Freq", "Frequency", "FREQ."]),
    "resistance": (Z.real, OHMS, ["R", "Re(Z)", "Z'", "Zreal", "re(Z(1,1))", "Resistance"]),
    "reactance": (Z.imag, OHMS, ["X", "Im(Z)", "Z''", "Z_imag", "Im Z", "Xs"]),
    "magnitude": (abs(Z), OHMS, ["|Z|", "Zmod", "mag(Z)", "Impedance", "abs Z"]),
    "phase": (np.angle(Z, deg=True), ANGLES, ["Phase", "θ", "theta-z", "arg(Z)", "Angle"]),
    "conductance": (Y.real, SIEMENS, ["G", "Re(Y)", "Conductance"]),
    "susceptance": (Y.imag, SIEMENS, ["B", "Im(Y)", "Y''"]),
    "parallel_capacitance": (Y.imag / OMEGA, FARADS, ["Cp", "C_p", "CP"]),
    "series_capacitance": (-1 / (OMEGA * Z.imag), FARADS, ["Cs", "C_s"]),
    "dissipation": (Z.real / abs(Z.imag), {"": 1, "%": 0.01}, ["D", "tan δ"]),
    "s11_real": (S.real, {"": 1}, ["Re(S11)", "S11 real", "re:Trc1_S11"]),
    "s11_imag": (S.imag, {"": 1}, ["Im(S11)", "S11(IMAG)", "im:Trc1_S11"]),
    "s11_magnitude": (abs(S), {"": 1}, ["|S11|", "mag(S(1,1))", "S11"]),
    "s11_phase": (np.angle(S, deg=True), ANGLES, ["S11 phase", "∠S11", "ang(S11)"]),
}
FORMS = [
    ("resistance", "reactance"),
    ("magnitude", "phase"),
    ("conductance", "susceptance"),
    ("parallel_capacitance", "dissipation"),
    ("series_capacitance", "resistance"),
    ("s11_real", "s11_imag"),
    ("s11_magnitude", "s11_phase"),
    *[(role,) for role in ("magnitude", "phase", "resistance", "reactance")],
]
DECOYS = ["Temperature (K)", "S21 phase (deg)", "No.", "Z_fit (ohm)", "R_load (ohm)", "bias (V)"]
EXPECTED = {
    "impedance": (Z.conj(), "ohm"),
    "impedance_magnitude": (abs(Z), "ohm"),
    "impedance_phase": (-np.angle(Z, deg=True), "degree"),
    "resistance": (Z.real, "ohm"),
    "reactance": (-Z.imag, "ohm"),
}


def column(rng, role, uncalibrated):
    values, units, names = COLUMNS[role]
    name, (unit, size) = rng.choice(names), rng.choice(list(units.items()))
    if role == "magnitude" and uncalibrated:
        unit, size = rng.choice(["counts", "ADC", "arb. units", "dB"]), 1
    values = values / size
    change = rng.random()
    if unit == "dB" or (change < 0.2 and role.endswith("magnitude") and units is not OHMS):
        unit, values = "dB", 20 * np.log10(values)
    elif change < 0.2 and role == "magnitude":
        unit, values = f"dB re 1 {unit}", 20 * np.log10(values)
    elif change < 0.1 and role in ("frequency", "resistance"):
        name, values = f"log10({name})", np.log10(values)
    elif 0.2 < change < 0.35:
        text, factor = rng.choice([("10^3 ", 1e3), ("×10⁻² ", 1e-2), ("1e6 ", 1e6), ("1e2 ", 100)])
        unit, values = f"{text}{unit}".strip(), values / factor
    elif 0.35 < change < 0.45:
        text, factor = rng.choice([("/100", 0.01), ("*10", 10), ("/1e3", 1e-3)])
        name, values = name + text, values * factor
    elif 0.45 < change < 0.5:
        name, values = rng.choice([(f"1/{name}", 1 / values), (f"{name}^2", values**2)])
    if role != "frequency" and rng.random() < 0.25:
        name, values = rng.choice(["-", "−", "- ", "neg "]) + name, -values
    return name, unit, values


def random_file(rng):
    """Its text, the hints that name its columns, and whether its magnitude has no unit."""
    roles, uncalibrated = ["frequency", *rng.choice(FORMS)], rng.random() < 0.3
    columns = {role: column(rng, role, uncalibrated) for role in roles}
    columns |= {
        name: (name, "", np.arange(4.0) + 7) for name in rng.sample(DECOYS, rng.randrange(3))
    }
    order = rng.sample(list(columns), len(columns))
    names, units, values = zip(*(columns[each] for each in order), strict=True)
    style = rng.choice(["{} ({})", "{}[{}]", "{}({})-data", "{} / {}", "{}_{}", "{} in {}", None])
    header = [list(names), list(units)]
    if style:
        header = [[style.format(n, u) if u else n for n, u in zip(names, units, strict=True)]]
    delimiter = rng.choice([",", ";", "\t", "   "])
    decimal = rng.choice(".,") if delimiter == ";" else "."
    rows = [[f"{each:.15e}".replace(".", decimal) for each in row] for row in np.transpose(values)]
    rng.shuffle(rows)
    quote = rng.choice(['"{}"', "{}"])
    lines = [delimiter.join(quote.format(cell or "-") for cell in row) for row in header]
    lines = [rng.choice(["", "# "]) * (quote == "{}") + line for line in lines]
    text = "\n".join(
        [*rng.choice([[], ["Probe 2, run 7", ""]]), *lines, *map(delimiter.join, rows)]
    )
    named = {"columns": {role: order.index(role) for role in roles}}
    return text, rng.choice([{}, named]), uncalibrated


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_each_file_gives_the_spectrum_or_a_refusal(read, seed):
    rng, n_read = random.Random(seed), 0
    for _ in range(100):
        text, hints, uncalibrated = random_file(rng)
        try:
            ds = read(text, **hints)
        except ax.InputError:
            continue
        n_read += 1
        assert_allclose(ds.frequency, FREQUENCY, rtol=1e-9, err_msg=text)
        for name, each in ds.items():
            values, unit = EXPECTED[name]
            assert_allclose(each, values, rtol=1e-9, err_msg=f"{hints}\n{text}")
            is_bare = uncalibrated and name == "impedance_magnitude"
            assert each.units == ("1" if is_bare else unit), text
    assert n_read > 50


NOTE_WORDS = [
    *("2.5X10^-3", "1e999", "10^", "x10^99", "3*10^+2", "0", "1,5", "²", "٣", "½", "10:61", "e-3"),
    *("2021-13-45", "V", "dB", "ohm", "kHz", "log", "since", "in", "re", "bias", "run", "Ω", "√Hz"),
    *("(", ")", "[", "]", "{", "/", "*", "^", "-", "=", ":", ";", ",", "\t", '"', "%", "#", "\\"),
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_random_notes_above_a_table_change_nothing_or_are_refused(read, seed):
    rng, n_read = random.Random(seed), 0
    for _ in range(100):
        notes = [
            "".join(rng.choice(["", " "]) + word for word in rng.choices(NOTE_WORDS, k=length))
            for length in rng.choices(range(1, 8), k=3)
        ]
        delimiter = rng.choice([",", ";", "\t", "  "])
        rows = [["f (Hz)", "R (ohm)", "X (ohm)"], *np.transpose([FREQUENCY, Z.real, Z.imag])]
        text = "\n".join([*notes, *(delimiter.join(map(str, row)) for row in rows)])
        try:
            ds = read(text)
        except ax.InputError:
            continue
        n_read += 1
        assert_allclose(ds.impedance, Z.conj(), err_msg=text)
    assert n_read > 90
