"""The thin-wire formulas alone, without the moment method."""

from functools import partial

import numpy as np
import xarray as xr

from .._inputs.antennas import Antenna
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Galerkin
from .._inputs.parameters import Parameter
from .._physics.constants import COMPLEX_NAN
from .._physics.wire import closed_forms
from .._results.provenance import TIME_CONVENTIONS
from .._sweep.blocks import Arrays, Output, Stage
from .._sweep.schedule import DERIVED_COORDINATES, make_sweep, run_stages
from .medium_stages import medium_stages, points_of, tensor_names
from .solve import check_descriptions


def closed_form(
    antenna: Antenna, medium: Medium | ColdPlasma, frequency: Parameter
) -> xr.DataArray:
    """`impedance_theory` alone: Shirokov's (19) for a rod, and otherwise Balmain's (1964) formula.

        rod     Z = i ln(2L/b) / (4π ε0 ω κ L)
        dipole  Z = i [ln(L/b) − 1] / (π ε0 ω κ L), and a monopole has half of that

    Time dependence is exp(−iωt). The sheath and the shunt capacitance are included. Near the
    resonances, where |b| is not small, these can give a negative resistance.

    >>> import antxr as ax
    >>> round(float(ax.closed_form(ax.Rod(10, "1 mm"), ax.Medium(), "100 kHz").imag))
    14166
    """
    check_descriptions(antenna, medium, Galerkin())
    sweep = make_sweep(antenna, medium, None, 1, frequency)
    inputs = (*antenna.parameter_names(), *tensor_names(medium), "voltage", "frequency")
    stage = Stage(partial(_theory, antenna), inputs, {"impedance_theory": Output(complex)})
    coordinates = [*sweep.variables, *DERIVED_COORDINATES]
    run_stages([medium_stages(medium)[0], stage], sweep)
    coords = {name: sweep.variables[name] for name in coordinates} | sweep.labels
    result = xr.Dataset({"impedance_theory": sweep.variables["impedance_theory"]}, coords)
    return result["impedance_theory"].assign_attrs(time_convention=TIME_CONVENTIONS["physics"])


def _theory(antenna: Antenna, block: Arrays) -> Arrays:
    with np.errstate(all="ignore"):
        points = points_of(block, antenna.length_name)
        charge = closed_forms.total_charge(antenna.shape, points.wires)
        impedance = points.impedance(antenna.shape, charge)
    return {"impedance_theory": np.where(points.singular, COMPLEX_NAN, impedance)}
