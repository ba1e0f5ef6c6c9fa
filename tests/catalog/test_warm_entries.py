import pytest

import antxr as ax


@pytest.fixture(scope="module")
def warm():
    wind = ax.WarmPlasma("5 cm^-3", "5 nT", "10 eV", halo_fraction=0.05, halo_temperature="60 eV")
    return ax.solve(ax.Dipole(50, "0.2 mm"), wind, [1e4, 3e4], outputs="impedance")


def test_a_rerun_checks_the_noise(warm, tmp_path):
    catalog = ax.Catalog(tmp_path)
    catalog.add(warm, "solved")
    catalog.add(
        warm.assign(voltage_noise=warm.voltage_noise.copy(data=2 * warm.voltage_noise.data)),
        "doubled",
    )
    problems = catalog.verify(rerun=True)
    assert list(problems["name"]) == ["doubled"]
    assert "voltage_noise differs" in problems["problem"][0]
