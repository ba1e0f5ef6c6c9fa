"""Finds the minima that matter with cheap models, so that the full one is solved only near them."""

from dataclasses import replace

import numpy as np

from ...._physics.constants import KELVIN_PER_VOLT
from ...._physics.medium.sheath import debye_length
from ...._solve.model import Fidelity
from .. import constants
from ..constants import ROUGH_POINTS, SCAN_NOISE, START_NOISE, STARTS
from ..model.sweep_model import SweepModel
from .descent import Minimum, descend
from .optimizer import Candidates, optimize, rows
from .scan import scan, separated, with_best_circuit


def search(model: SweepModel) -> tuple[np.ndarray, list[Minimum]]:
    """The free coordinates at a cheap model's minima, shaped (minimum, unknown), best first.

    If the density trades off against the hardware, all the closed form's minima come with them.
    """
    model = model.thinned(len(model.spectrum))
    if not model.observable.has_closed_form:
        return scan(model)[0], []
    found = closed_form_minima(model)
    if model.prediction.model.is_warm:
        return warm_minima(model.thinned(ROUGH_POINTS, in_antenna=False), found[0]), []
    if model.trades_off:
        return _along_degeneracy(model, found)
    # The closed form is many σ off, so two steps on the coarse mesh save one on the full mesh.
    return _minima(_stiff(model), found[_best_few(model, found)], "coarse", START_NOISE, 2)[0], []


def closed_form_minima(model: SweepModel) -> np.ndarray:
    """The closed form's minima, best first, from a scan over all that could mark the band."""
    return _minima(_stiff(model), scan(model.thinned(len(model.spectrum)))[0], "rough")[0]


def _stiff(model: SweepModel) -> SweepModel:
    """A model of fewer points, whose smooth error is too stiff to move or draw a resonance."""
    return model.thinned(ROUGH_POINTS, most_terms=constants.ROUGH_TERMS, in_antenna=False)


def _minima(
    model: SweepModel,
    starts: np.ndarray,
    fidelity: Fidelity,
    noise: float = SCAN_NOISE,
    steps: int = constants.MOST_STEPS,
) -> tuple[np.ndarray, list[Minimum]]:
    found = descend(model, Candidates.starting_at(model, starts, noise), fidelity, None, steps)
    return np.array([each.point[: model.n_free] for each in found]), found


def _best_few(model: SweepModel, minima: np.ndarray) -> list[int]:
    """The closed form is a few per cent off in density, so closer minima lead to the same one."""
    return separated(model, minima, np.arange(len(minima)), 1 / 4, STARTS // 2)


def _along_degeneracy(model: SweepModel, minima: np.ndarray) -> tuple[np.ndarray, list[Minimum]]:
    """Follows the degeneracy among density, shunt and gain, along which lie many minima.

    Multiplying the admittance by any factor gives almost the spectrum of another density, shunt and
    sheath. Only the small features near the upper-hybrid frequency tell these apart, and once they
    are displaced no slope leads back. So the other parameters are fitted on a grid of densities,
    and a descent begins from each node that fits.
    """
    axis, stiff = model.names.index("electron_density"), _stiff(model)
    trials = _on_density_grid(model, minima[0], constants.DENSITY_GRID)
    if scans_sheath := "sheath" in model.names and model.spectrum.channels == ("resistance",):
        # A resistance hardly shows the series resonance, so its sheath must be scanned for.
        for trial in trials:
            sheaths = _with_sheaths(model, trial, constants.SCAN_POINTS)
            sheaths, costs = with_best_circuit(stiff, sheaths, "rough", n_circuits=2)
            trial[:] = sheaths[np.argmin(costs)]
    nodes = Candidates.starting_at(stiff, with_best_circuit(stiff, trials, "rough")[0], SCAN_NOISE)
    radius = np.where(np.arange(model.n_free) == axis, 0, np.inf)
    for leeway in constants.GRID_LEEWAYS:
        optimize(stiff, stiff.linearized(nodes.points, "rough"), nodes, radius, 3)
        nodes = rows(nodes, nodes.cost < nodes.cost.min() + leeway * stiff.spectrum.values.size)
    starts = np.vstack([minima, nodes.points[:, : model.n_free]])
    loose = replace(model, least_error=constants.LEAST_ERROR)
    found, every = _minima(loose, starts, "rough", START_NOISE)
    # Besides the best, a spread of others is kept, which show how much better those are.
    others = separated(model, found, np.arange(len(found)), 1, STARTS)
    found = found[sorted({*_best_few(model, found), *others})]
    if scans_sheath:
        # The closed form has no sheath waves, and mimics their loss with a wrong sheath.
        found = np.vstack([found[:1], _with_sheaths(model, found[0], 2 * STARTS)[1:-1], found[1:]])
    return found, every


def _with_sheaths(model: SweepModel, trial: np.ndarray, count: int) -> np.ndarray:
    axis, trials = model.names.index("sheath"), np.tile(trial, (count, 1))
    low, high = model.unknowns[axis].scan
    trials[:, axis] = np.linspace(low, high, count)
    return trials


def warm_minima(model: SweepModel, cold: np.ndarray) -> np.ndarray:
    """Scans the warm model about the cold one's minimum. Its own lie a few per cent apart.

    The model has no smooth error in the antenna, since that can make up for a wrong temperature.
    """
    starts = _warmed(model, cold)
    for start in starts:
        trials = _on_density_grid(model, start, constants.WARM_GRID)
        trials, costs = with_best_circuit(model, trials, "coarse")
        start[:] = trials[np.argmin(costs)]
    found = _minima(model, starts, "coarse")[0]
    # Descents that stop apart have mostly stopped on either side of the best minimum.
    between = np.vstack([found, (found[:-1] + found[1:]) / 2])
    return _minima(model, between, "coarse")[0] if len(found) > 1 else found


def _warmed(model: SweepModel, cold: np.ndarray) -> np.ndarray:
    """The warm starts that a cold minimum suggests, one for each temperature to try.

    A cold fit takes warm damping for collisions, and shielding for a Debye length of sheath.
    """
    values, given = model.values(cold), model.fixed
    warming = constants.WARMING if "electron_temperature" in model.names else [1]
    kelvin = given["electron_temperature"] * np.array(warming)
    shielding = debye_length(values["electron_density"], kelvin / KELVIN_PER_VOLT)
    values["electron_temperature"] = kelvin
    values["sheath"] = np.maximum(values["sheath"] - shielding, 0)
    values["collision_frequency"] = min(each["collision_frequency"] for each in (values, given))
    columns = [each.coordinate(values[each.name]) for each in model.unknowns]
    return np.column_stack(np.broadcast_arrays(*columns))


def _on_density_grid(model: SweepModel, centre: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Trials at these steps in ln(density), with a sheath that keeps the series resonance put."""
    trials = centre + np.outer(steps, np.equal(model.names, "electron_density"))
    trials *= np.exp(np.outer(-steps, np.equal(model.names, "sheath")))
    return trials.clip(*model.bounds)
