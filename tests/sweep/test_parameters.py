"""The tables of parameters and of models, and what follows from them."""

import os
import shutil
import subprocess
import sys
from dataclasses import MISSING, fields

import numpy as np
import pytest
from helpers import ROOT

import antxr as ax
from antxr._inputs.media import MEDIA
from antxr._parameters.table import PARAMETERS
from antxr._solve.model import Model
from antxr._solve.models import ANTENNAS, has_model, model_class

# All that it takes to add a capacitor in series: a record, an argument, and the physics.
RECORD = """
PARAMETERS["elastance"] = Record(
    Meaning("F-1", "series elastance", "of a capacitor between the antenna and the cable"),
    NOT_NEGATIVE,
    default=0,
    short="series 1/C",
    control=Control("Elastance", "0"),
    coordinate=lambda scales, start: from_zero(max(1 / scales.capacitance, start)),
)
"""
ARGUMENT = "    elastance: Parameter = 0\n"
PHYSICS = """
_without_capacitor = reading


def reading(impedance, frequency, values):
    capacitor = 1j * values["elastance"] / (2 * np.pi * frequency)
    return _without_capacitor(impedance + capacitor, frequency, values)
"""
USE = """
import numpy as np, pytest
import antxr as ax
from antxr import plots
from antxr._cli import main
from antxr.dashboard.controls.form import Form
from antxr.dashboard.views.experiment.instrument import instrument_controls, instrument_tables

assert ax.Instrument(elastance="0.01 pF^-1").elastance == 1e10
with pytest.raises(ax.InputError, match="elastance = -1.*not negative"):
    ax.Instrument(elastance=-1)

form = Form(print)
instrument_controls(form)
form.update({"elastance": "1e10"})
assert instrument_tables(form.values()) == {"instrument": {"elastance": 1e10}}

band = np.linspace(1e6, 6e6, 40)
model = ax.solve(ax.preset("delta-probe"), ax.Recipe.read("rocket-probe").medium(), band)
ax.save(model.assign(impedance=model.impedance + 1e10j / (2 * np.pi * band)), "data.nc")
with pytest.raises(SystemExit, match="0"):
    main(
        "fit data.nc rocket-probe --set antenna.angle=0 --set instrument.elastance=2e9 "
        "--free electron_density,elastance -o fit.nc".split()
    )
ds = ax.load("fit.nc")
assert abs(ds.elastance / 1e10 - 1) < 0.01 and ds.elastance_std.units == "F-1"

for elastance in (0, 2e9):
    compared = ax.compare(model, model, instrument=ax.Instrument(elastance=elastance))
    assert ("elastance = " in plots.comparison.__wrapped__(compared).note) == bool(elastance)

catalog = ax.Catalog("catalog")
catalog.add(ds)
assert len(catalog.search(elastance=("0.009 pF^-1", None))) == 1
assert catalog.search(elastance=(None, 9e9)).empty
"""


@pytest.mark.slow
def test_a_new_parameter_takes_a_record_an_argument_and_its_physics(tmp_path):
    package = shutil.copytree(ROOT / "antxr", tmp_path / "antxr")
    shutil.copytree(ROOT / "catalogs", tmp_path / "catalogs")
    for file, addition in (("_parameters/table.py", RECORD), ("_physics/instrument.py", PHYSICS)):
        (package / file).write_text((package / file).read_text() + addition)
    file, first = package / "_inputs/instrument.py", "    gain: Parameter"
    file.write_text(file.read_text().replace(first, ARGUMENT + first))
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, env=environment, check=True)


@pytest.mark.parametrize("kind", [*ANTENNAS.values(), *MEDIA.values(), ax.Instrument])
def test_a_signature_shows_the_defaults_of_the_records(kind):
    shown = {each.name: each.default for each in fields(kind)}
    for name in kind.parameter_names():
        default = PARAMETERS[name].default
        assert shown[name] in ((MISSING, None) if default in (None, np.inf) else (default,)), name


def test_every_pair_has_a_model_or_is_refused_by_name():
    pairs = [(antenna, medium) for antenna in ANTENNAS for medium in MEDIA]
    assert [pair for pair in pairs if not has_model(*pair)] == [("structure", "warm_plasma")]
    for pair in filter(lambda pair: has_model(*pair), pairs):
        assert issubclass(model := model_class(*pair), Model)
        assert model.is_warm == (pair[1] == "warm_plasma")
    with pytest.raises(ax.InputError, match=r"Structure .* WarmPlasma.*Rod, Dipole, Monopole"):
        model_class("structure", "warm_plasma")
