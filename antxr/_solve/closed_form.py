"""The thin-wire formulas alone, without the moment method."""

from functools import partial

import xarray as xr

from .._inputs.antennas import Antenna
from .._inputs.media import ColdPlasma, Medium
from .._inputs.parameters import Parameter
from .._results.provenance import TIME_CONVENTIONS, is_synthetic
from .._results.variables import DERIVED_COORDINATES
from .._sweep.blocks import Arrays, Output, Stage
from .._sweep.schedule import run_stages
from .medium_stages import medium_stages, tensor_names
from .model import Model
from .models import make_sweep, model_for


def closed_form(
    antenna: Antenna, medium: Medium | ColdPlasma, frequency: Parameter
) -> xr.DataArray:
    """The thin-wire formula alone: Shirokov's (19) for a rod, and otherwise Balmain's (1964).

        rod     Z = i ln(2L/b) / (4π ε0 ω κ L)
        dipole  Z = i [ln(L/b) − 1] / (π ε0 ω κ L), and a monopole has half of that

    The sheath and the shunt capacitance are included. Near the resonances, where |b| is not small,
    these formulas can give a negative resistance. They ignore `gap`, and so are off by about the
    share of the antenna's length that the gap takes.

    Args:
        antenna: A `Rod`, `Dipole` or `Monopole`.
        medium: A `Medium` or a plasma. Of a `WarmPlasma` the cold limit is taken.
        frequency: Hz.

    Returns:
        `impedance_theory` in ohms, for time dependence exp(−iωt), swept as in `solve`.

    Raises:
        InputError: If an argument is refused, or the antenna is a `Structure`.

    >>> import antxr as ax
    >>> round(float(ax.closed_form(ax.Rod(10, "1 mm"), ax.Medium(), "100 kHz").imag))
    14166
    """
    model = model_for(antenna, medium)
    sweep = make_sweep(model, medium, 1, frequency)
    given = [name for name in sweep.variables if name not in model.method.parameters()]
    own = [name for name in antenna.parameter_names() if name in given]
    inputs = (*own, *tensor_names(medium), "voltage", "frequency")
    stage = Stage(partial(_theory, model), inputs, {"impedance_theory": Output(complex)})
    coordinates = [*given, *DERIVED_COORDINATES]
    run_stages([medium_stages(medium)[0], stage], sweep)
    coords = {name: sweep.variables[name] for name in coordinates} | sweep.labels
    result = xr.Dataset({"impedance_theory": sweep.variables["impedance_theory"]}, coords)
    labels = {"synthetic": "true"} if is_synthetic(result) else {}
    return result["impedance_theory"].assign_attrs(
        labels, time_convention=TIME_CONVENTIONS["physics"]
    )


def _theory(model: Model, block: Arrays) -> Arrays:
    return {"impedance_theory": model.closed_form(block)}
