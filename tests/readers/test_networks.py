"""Touchstone of several ports, and CITIfile."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose
from reader_files import CASES, FREQUENCY, S, Z, assert_the_points, decibels, refusal, table

import antxr as ax
from antxr._readers.formats.detection import opened
from antxr._readers.hints import Reading

ONE_PORT = table("# Hz S RI R 50", FREQUENCY, S.real, S.imag, delimiter=" ")


def network(n_ports, z0=50):
    rng = np.random.default_rng(n_ports)
    shape = (3, n_ports, n_ports)
    s = rng.uniform(0, 0.9 / n_ports, shape) * np.exp(2j * np.pi * rng.random(shape))
    return skrf.Network(f=FREQUENCY, f_unit="Hz", s=s, z0=z0)


@pytest.mark.parametrize("form", ["ri", "db"])
@pytest.mark.parametrize("n_ports", [2, 3, 5])
def test_a_port_with_the_others_open_or_matched(tmp_path, n_ports, form):
    made = network(n_ports, 75)
    made.write_touchstone(tmp_path / "a", form=form)
    path = tmp_path / f"a.s{n_ports}p"
    assert refusal(ax.read_measurement, path, match="port=").hint == "port"
    assert_allclose(ax.read_measurement(path, port=2).impedance, made.z[:, 1, 1].conj())
    matched = ax.read_measurement(path, port=2, other_ports="matched")
    assert_allclose(matched.impedance, made.s22.z[:, 0, 0].conj())


@pytest.mark.parametrize("parameter", "szy")
def test_version_2_with_half_a_matrix_and_two_references(read, parameter):
    made = network(2)
    made = skrf.Network(f=FREQUENCY, f_unit="Hz", z=made.z + made.z.transpose(0, 2, 1), z0=[50, 75])
    values = getattr(made, parameter)[:, [0, 1, 1], [0, 0, 1]].copy().view(float)
    header = (
        f"[Version] 2.0\n# Hz {parameter} RI\n[Number of Ports] 2\n[Reference] 50\n75\n"
        "[Matrix Format] Lower\n[Network Data]"
    )
    text = table(header, FREQUENCY, *values.T, delimiter=" ") + "[End]"
    assert_allclose(read(text, "a.ts", port=2).impedance, made.z[:, 1, 1].conj())
    matched = read(text, "a.ts", port=2, other_ports="matched")
    assert_allclose(matched.impedance, made.s22.z[:, 0, 0].conj())


def whole_network(path):
    return opened(Reading(path, {}, ()), "measurement", len)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("n_ports", [2, 3])
def test_the_whole_matrix_is_as_scikit_rf_wrote_it(tmp_path, n_ports, version):
    network(n_ports).write_touchstone(tmp_path / "a", form="ma", version=version)
    assert_allclose(whole_network(*tmp_path.iterdir()).matrices, network(n_ports).s)


@pytest.mark.parametrize(
    ("keyword", "n_ports", "n_values"),
    [
        ("[Two-Port Data Order] 12_21", 2, 4),
        ("[Two-Port Data Order] 21_12", 2, 4),
        ("[Matrix Format] Upper", 3, 6),
        ("[Matrix Format] Lower", 3, 6),
    ],
)
def test_each_order_is_as_scikit_rf_reads_it(tmp_path, keyword, n_ports, n_values):
    header = f"[Version] 2.0\n# kHz S RI R 50\n[Number of Ports] {n_ports}\n{keyword}\n"
    numbers = " ".join(map(str, range(2 * n_values)))
    (path := tmp_path / "a.ts").write_text(f"{header}[Network Data]\n7 {numbers}\n[End]\n")
    assert_allclose(whole_network(path).matrices, skrf.io.Touchstone(path).s)


def test_lines_may_wrap_anywhere_if_the_frequencies_are_counted(read):
    path = CASES / "wrapped_one_port.ts"
    assert_allclose(ax.read_measurement(path).impedance, skrf.Network(path).z[:, 0, 0].conj())
    refusal(read, path.read_text().replace("[Number of Frequencies] 2", ""), match="line 6")
    refusal(read, path.read_text().replace("\n.2\n", "\n"), match="line 7")


def test_an_unmeasured_port_and_noise_data_do_no_harm(read):
    text = table("# Hz S RI R 50", FREQUENCY, S.real, S.imag, 0, 0, 0, 0, 1, 0, delimiter=" ")
    ds = read(text + "1e6 0.7 0.6 69 0.38\n", "a.s2p", port=1)
    assert_the_points(ds)
    assert "noise data are left out" in ds.assumptions


@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
def test_fill_values_are_missing(read, form):
    ds = read(f"# Hz S {form} R 50\n1 0.5 0\n2 9.91e37 9.91e37\n3 -999 0\n", "a.s1p", missing=-999)
    assert ds.impedance.isnull().values.tolist() == [False, True, True]


@pytest.mark.parametrize("comment", ["time convention exp(-i*omega*t)", "fields vary as e^{-iωt}"])
def test_a_comment_may_state_the_convention(read, comment):
    assert_allclose(read(f"! {comment}\n{ONE_PORT}", "a.s1p").impedance, Z)


def test_a_repeated_row(read):
    option, *rows = ONE_PORT.splitlines()
    assert_the_points(read("\n".join([option, *rows[:2], *rows[1:]]), "a.s1p"))
    assert "columns" not in str(refusal(read, ONE_PORT + rows[0], "a.s1p", match="Remove the"))


def test_version_2_without_its_end(read):
    text = f"[Version] 2.0\n[Number of Frequencies] 3\n{ONE_PORT}"
    for doubtful in (text.rstrip(), f"[Version] 2.0\n{ONE_PORT}"):
        with pytest.warns(ax.ValidityWarning, match="may have been cut short"):
            assert_the_points(read(doubtful, "a.ts"))
    assert "holds all the frequencies" in read(text, "a.ts").assumptions
    refusal(read, text.replace("] 3", "] 4"), "a.ts", match="promises 4 frequencies")


@pytest.mark.parametrize("parameter", "szy")
def test_version_1_with_a_reference_for_each_port(read, parameter):
    made, root = network(2, [50, 75]), np.sqrt(np.outer([50, 75], [50, 75]))
    values = {"s": made.s, "z": made.z / root, "y": made.y * root}[parameter]
    rows = values.transpose(0, 2, 1).reshape(3, 4).copy().view(float)
    text = table(f"# Hz {parameter} RI R 50 75", FREQUENCY, *rows.T, delimiter=" ")
    assert_allclose(read(text, "a.s2p", port=2).impedance, made.z[:, 1, 1].conj())


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(".", ","),
        lambda text: text.replace("-", "−").replace("1500000.0", "1.5D+06"),
        lambda text: text.replace("# Hz S RI R 50", "Probe 2\n#R 50 ri hz"),
        lambda text: "! Port Impedance is 50 ohm\n! Gamma ray\n! Port[7] = x\n" + text,
        lambda text: f"[Version] 2.1\n[Begin Information]\n1 2\n[End Information]\n{text}[End]\n3",
    ],
)
def test_touchstone_as_people_write_it(read, change):
    assert_the_points(read(change(ONE_PORT), "a.s1p"))


def citi(data, frequencies=None, name="DATA"):
    frequencies = frequencies or table("VAR_LIST_BEGIN", FREQUENCY) + "VAR_LIST_END\n"
    names = "".join(f"DATA  {each}\n" for each in data)
    blocks = "".join(table("BEGIN", *pair) + "END\n" for pair in data.values())
    header = f"CITIFILE A.01.01\n#NA REGISTER 1\nNAME {name}\nVAR FREQ MAG 3\n"
    return header + names + frequencies + blocks


S75 = (Z - 75) / (Z + 75)
SEGMENTS = "SEG_LIST_BEGIN\nSEG 1500000 2250000 2\nSEG 4e6 4e6 1\nSEG_LIST_END\n"
PLAIN = {"S[1,1] RI": (S.real, S.imag)}


@pytest.mark.parametrize(
    "text",
    [
        citi(PLAIN),
        citi(PLAIN, SEGMENTS),
        citi(PLAIN).replace(" ", "\u00a0\t").lower(),
        citi({"S11 DBANGLE": (decibels(S), np.angle(S, deg=True)), "S21 RI": (S.real, 0)}),
        citi({"Z[1,1] MAGANGLE": (abs(Z), np.angle(Z, deg=True))}),
        citi({"S[1,1] RI": (S75.real, S75.imag), "PortZ[1] RI": ([75] * 3, 0)}),
        citi({"S RI": (S.imag, 0)}, name="MEMORY") + citi(PLAIN),
    ],
)
def test_citifile(read, text):
    assert_the_points(read(text, "DD_PROBE"))


def test_a_reference_in_a_citifiles_notes(read):
    ds = ax.read_measurement(CASES / "reference_in_note.cti")
    assert_allclose(ds.impedance[0], 75 * (1.1 - 0.2j) / (0.9 + 0.2j))
    text = citi({"S RI": (S75.real, S75.imag)}).replace("#NA REGISTER 1", "CONSTANT Z0 75")
    assert refusal(read, text, "a.cti", match="reference_impedance=").choices == ("75", "50")
    assert_the_points(read(text, "a.cti", reference_impedance=75))


def test_a_citifiles_other_variable_is_a_coordinate(read):
    lists = table("VAR_LIST_BEGIN\n-1.5\n2\nVAR_LIST_END\nVAR_LIST_BEGIN", FREQUENCY)
    text = citi({"Z RI": (np.outer([2, 1], Z.real), Z.imag)}, lists + "VAR_LIST_END\n")
    ds = read(text.replace("VAR FREQ", "VAR BIAS MAG 2\nVAR FREQ"), "a.cti")
    assert_the_points(ds.swap_dims(sweep="BIAS").sel(BIAS=2))


def test_citifile_of_reflections_alone(read):
    ds = read(citi({"S[1,1] RI": (S.imag, 0), "S[2,2] RI": (S.real, S.imag)}), "a.cti", port=2)
    assert_the_points(ds)
    assert "as they were when it was measured" in ds.assumptions


def test_citifile_of_two_ports(read):
    s = network(2).s
    pairs = [(0, 0), (1, 0), (0, 1), (1, 1)]
    text = citi({f"S[{i + 1},{j + 1}] RI": (s[:, i, j].real, s[:, i, j].imag) for i, j in pairs})
    assert_allclose(read(text, "a.cti", port=2).impedance, network(2).z[:, 1, 1].conj())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (citi(PLAIN)[:-10], "cut short"),
        (citi(PLAIN).replace("MAG 3", "MAG 4"), "promises 4 points"),
        (citi(PLAIN, "\n"), "lists no frequencies"),
        (citi({"S[2,1] RI": (S.real, S.imag)}), "transmission"),
        (citi({"E[1] RI": (S.real, S.imag)}), "no package holds"),
    ],
)
def test_citifiles_that_give_no_impedance(read, text, cause):
    refusal(read, text, "a.cti", match=cause)
