"""Finds the minima that matter with cheap models, so that the full one is solved only near them."""

from dataclasses import replace

import numpy as np

from ...._physics.constants import KELVIN_PER_VOLT
from ...._physics.medium.sheath import debye_length
from ...._solve.model import Fidelity
from .. import constants
from ..constants import HOTTER, ROUGH_POINTS, SCAN_NOISE, START_NOISE, STARTS
from ..model.sweep_model import SweepModel
from .descent import Minimum, descend
from .optimizer import Candidates, optimize, rows
from .scan import scan, separated, with_best_circuit


def search(model: SweepModel) -> tuple[np.ndarray, list[Minimum]]:
    """The free coordinates at a cheap model's minima, shaped (minimum, unknown), best first.

    If the density trades off against the hardware, all the closed form's minima come with them.
    """
    model = model.thinned(len(model.spectrum))
    stiff = model.thinned(ROUGH_POINTS, most_terms=constants.ROUGH_TERMS, in_antenna=False)
    if model.prediction.is_noise:
        return scan(model)[0], []
    found = _minima(stiff, scan(model)[0], "rough", SCAN_NOISE)
    if model.prediction.is_warm:
        return _warm_minima(model.thinned(ROUGH_POINTS), found), []
    return _along_degeneracy(model, stiff, found) if model.trades_off else (found, [])


def uncorrected_starts(model: SweepModel, best: Minimum) -> np.ndarray:
    """Where the uncorrected cold model leaves only noise, if it does so near a corrected minimum.

    A descent can stop at a slightly wrong sheath or damping, with the smooth error making up for it
    and the sheath waves taken for noise. The uncorrected model has no such way out.
    """
    if model.prediction.is_warm or model.error_size(best.point) < constants.SLIGHT_ERROR:
        return np.empty(0)
    exact = model.thinned(ROUGH_POINTS, most_terms=0)
    start = _with_some_collisions(exact, best.point[None, : model.n_free])
    found = descend(exact, Candidates.starting_at(exact, start, START_NOISE), "full", None, 4)[0]
    return found.point[None] if found.quadratic.is_white(exact) else np.empty(0)


def _minima(model: SweepModel, starts: np.ndarray, fidelity: Fidelity, noise: float) -> np.ndarray:
    found = descend(model, Candidates.starting_at(model, starts, noise), fidelity)
    return np.array([each.point[: model.n_free] for each in found])


def _along_degeneracy(
    model: SweepModel, stiff: SweepModel, minima: np.ndarray
) -> tuple[np.ndarray, list[Minimum]]:
    """Follows the degeneracy among density, shunt and gain, along which lie many minima.

    Multiplying the admittance by any factor gives almost the spectrum of another density, shunt and
    sheath. Only the small features near the upper-hybrid frequency tell these apart, and once they
    are displaced no slope leads back. So the other parameters are fitted on a grid of densities,
    and a descent begins from each node that fits.
    """
    axis = model.names.index("electron_density")
    trials = _on_density_grid(model, minima[0], constants.DENSITY_GRID)
    if scans_sheath := "sheath" in model.names and model.spectrum.channels == ("resistance",):
        # A resistance hardly shows the series resonance, so its sheath must be scanned for.
        for trial in trials:
            sheaths = _with_sheaths(model, trial, constants.SCAN_POINTS)
            sheaths, costs = with_best_circuit(stiff, sheaths, "rough", n_circuits=2)
            trial[:] = sheaths[np.argmin(costs)]
    nodes = Candidates.starting_at(stiff, with_best_circuit(stiff, trials, "rough")[0], SCAN_NOISE)
    radius = np.where(np.arange(model.n_free) == axis, 0, np.inf)
    for leeway in (1.0, 0.5):
        optimize(stiff, stiff.linearized(nodes.points, "rough"), nodes, radius, 3)
        nodes = rows(nodes, nodes.cost < nodes.cost.min() + leeway * stiff.spectrum.values.size)
    starts = _with_some_collisions(model, np.vstack([minima, nodes.points[:, : model.n_free]]))
    loose = replace(model, least_error=constants.LEAST_ERROR)
    every = descend(loose, Candidates.starting_at(loose, starts, START_NOISE), "rough")
    found = np.array([each.point[: model.n_free] for each in every])
    # The best few are kept, and a spread of others, which show how much better those are.
    places, rank = found[:, [axis]], np.arange(len(found))
    near, far = separated(places, rank, 1 / 4, STARTS // 2), separated(places, rank, 1, STARTS)
    found = found[sorted({*near, *far})]
    if scans_sheath:
        # The closed form has no sheath waves, and mimics their loss with a wrong sheath.
        found = np.vstack([found[:1], _with_sheaths(model, found[0], 2 * STARTS)[1:-1], found[1:]])
    return found, every


def _with_sheaths(model: SweepModel, trial: np.ndarray, count: int) -> np.ndarray:
    axis, trials = model.names.index("sheath"), np.tile(trial, (count, 1))
    trials[:, axis] = np.linspace(*model.unknowns[axis].scan, count)
    return trials


def _warm_minima(model: SweepModel, cold: np.ndarray) -> np.ndarray:
    """Scans the warm model about the cold one's minimum. Its own lie a few per cent apart."""
    # The cold model took the warm plasma's damping for collisions.
    is_damping = np.equal(model.names, "collision_frequency")
    trials = np.where(is_damping, np.minimum(cold[:1], model.start), cold[:1])
    if "electron_density" in model.names:
        trials = _on_density_grid(model, trials[0], constants.WARM_GRID)
    if fits_temperature := "electron_temperature" in model.names:
        colder_and_hotter = np.outer(
            [-HOTTER, HOTTER], np.equal(model.names, "electron_temperature")
        )
        trials = np.concatenate(trials + colder_and_hotter[:, None])
    trials, costs = with_best_circuit(model, trials, "coarse")
    places = trials[:, [each.places_resonances for each in model.unknowns]]
    starts = trials[separated(places, costs, 1 / 3, STARTS // 2)]
    found = _minima(model, starts, "coarse", SCAN_NOISE)
    if len(found) == 1 or not fits_temperature:
        return found
    # Several minima mean a rippled spectrum, in which a descent stops on the cold, damped side.
    # So hotter starts are added. The plasma's shielding acts as two more Debye lengths of sheath.
    values, hotter = model.values(found[0]), np.tile(found[0], (2, 1))
    kelvin, warming = values["electron_temperature"], np.exp([HOTTER / 2, HOTTER])
    debye = debye_length(values["electron_density"], kelvin / KELVIN_PER_VOLT)
    sheath = (values["sheath"] - 2 * debye * (warming**0.5 - 1)).clip(min=0)
    moved = {"electron_temperature": kelvin * warming, "sheath": sheath, "collision_frequency": 0}
    for axis, each in enumerate(model.unknowns):
        if each.name in moved:
            hotter[:, axis] = each.coordinate(moved[each.name])
    return np.vstack([found[:2], _with_some_collisions(model, hotter)])


def _on_density_grid(model: SweepModel, centre: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Trials at these steps in ln(density), with a sheath that keeps the series resonance put."""
    trials = centre + np.outer(steps, np.equal(model.names, "electron_density"))
    trials *= np.exp(np.outer(-steps, np.equal(model.names, "sheath")))
    return _with_some_collisions(model, trials).clip(*model.bounds)


def _with_some_collisions(model: SweepModel, trials: np.ndarray) -> np.ndarray:
    """A magnitude is even in the collision frequency, so a descent cannot leave zero."""
    return np.where(np.equal(model.names, "collision_frequency"), trials.clip(min=1.5), trials)
