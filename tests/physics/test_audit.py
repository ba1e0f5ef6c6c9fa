"""About a minute of scripts/audit, and proof that it can fail."""

import pandas as pd
import pytest

from antxr._physics.warm import solution
from scripts.audit.cases import drawn_case
from scripts.audit.verdicts import WRONG, judged_points, summary

pytestmark = pytest.mark.slow
SEED = 1
# Each regime, each kind of antenna, and one each of CAD, simple parts and wires alone.
CASES = [0, 1, 3, 4, 5, 6, 13, 18, 22, 23, 26, 35, 53]
SHORT_DIPOLE_IN_THE_LOBES = 13


@pytest.mark.parametrize("number", CASES)
def test_no_point_without_a_flag_is_wrong(number):
    found = summary(judged_points(SEED, number))
    assert found["flagged"] < 0.7 and found["unchecked"] == 0
    assert found["worst"] < WRONG and found["broken laws"] == 0
    assert found["covered"] >= 7 / 8


def test_those_cases_span_the_audit():
    cases = pd.DataFrame(drawn_case(SEED, number) for number in CASES)
    assert (cases["regime"].nunique(), cases["group"].nunique()) == (8, 4)


def test_the_audit_sees_a_grid_that_misses_the_longest_waves(monkeypatch):
    monkeypatch.setattr(solution, "stretches_for", lambda scale: 0 * scale.astype(int))
    monkeypatch.setattr("antxr._physics.estimates.LIMITS", {})
    assert summary(judged_points(SEED, SHORT_DIPOLE_IN_THE_LOBES))["worst"] > WRONG
