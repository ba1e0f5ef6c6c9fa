"""Each verdict against the numbers behind it, and the manual against the table."""

import json
import re

import numpy as np
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose
from scipy.constants import epsilon_0

import antxr as ax
from antxr._cli import published as command


@pytest.fixture(scope="module")
def table():
    return ax.published_comparisons()


def rows(table, recipe):
    return list(table[table.recipes.str.split(", ").str[0] == recipe].itertuples())


def test_the_sheath_is_a_third_too_thick(table):
    (row,) = rows(table, "published-s-310-18")
    ratios = [row.computed_low / row.measured_low, row.computed_high / row.measured_high]
    assert_allclose(ratios, 4 / 3, atol=0.05)


def test_arase(table):
    (row,) = rows(table, "published-arase-thin")
    assert_allclose(row.computed_high / row.measured_high, 1, atol=0.02)
    assert_allclose(row.computed_low / row.measured_low, 7 / 6, atol=0.02)
    with pytest.warns(ax.ValidityWarning, match="Debye length"):
        thin = ax.Recipe.read("published-arase-thin").solve()
    coaxial = [
        2e12 * np.pi * epsilon_0 * 15 / np.log1p(ds.sheath.item() / 2e-4)
        for ds in (thin, ax.Recipe.read("published-arase-dense").solve())
    ]
    assert "{:.0f} to {:.0f} pF".format(*coaxial) in row.note
    assert_allclose(row.computed_high, coaxial[1], rtol=0.005)


def test_the_peak_stays_at_the_upper_hybrid(table):
    (row,) = rows(table, "published-k-9m-14")
    assert_allclose([row.computed_low, row.computed_high], 1, atol=5e-4)


def test_dsx_disagrees_when_bare(table):
    size, exponent, over_angle = rows(table, "published-dsx")
    assert_allclose([size.computed_low, size.computed_high], [0.6, 0.8], atol=0.05)
    assert abs(exponent.computed_low) < 0.2
    assert over_angle.computed_high > 4 * over_angle.computed_low


def test_dsx_is_alike_with_a_floating_sheath(table):
    size, exponent, over_angle = rows(table, "published-dsx-floating")
    assert 20 < size.computed_high < 100
    assert -2 < exponent.computed_low < -1.5
    assert over_angle.computed_high < 1.3 * over_angle.computed_low


def test_cassinis_axes_tilt_the_right_way_and_too_far(table):
    found = rows(table, "published-cassini")
    assert_allclose([row.measured_low for row in found], [7.5, 8.2, 7.7], atol=0.05)
    excess = [row.computed_low / row.measured_low - 1 for row in found]
    assert_allclose(excess, [1 / 2, 2 / 5, 1 / 5], atol=0.05)
    misses = [float(re.findall(r"([\d.]+)° from the measured", row.computed)[0]) for row in found]
    assert_allclose(misses, [4.4, 3.5, 1.7], atol=0.3)  # the prototype's


def test_the_manual_holds_the_table(table):
    page = (ROOT / "docs/validation.md").read_text(encoding="utf-8")
    for row in table.itertuples():
        assert f"| {row.quantity} | {row.measured} | {row.computed} | {row.verdict} |" in page
        assert all(text in page for text in (row.source, row.assumed))


def test_the_command(table, cli, monkeypatch):
    monkeypatch.setattr(command, "published_comparisons", lambda: table)
    printed = " ".join(cli("published").split())
    for row in table.itertuples():
        for text in (row.measured, row.computed, row.verdict, row.assumed, row.source, row.note):
            assert text in printed
    assert "1 of 2 points flagged" in printed
    records = json.loads(cli("published", "--json"))
    assert_allclose([each["computed_low"] for each in records], table.computed_low)
