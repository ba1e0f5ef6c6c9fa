"""Finds the minima that matter with cheap models, so that the full one is solved only near them."""

from dataclasses import replace

import numpy as np

from ...._solve.model import Fidelity
from ..constants import (
    DENSITY_GRID,
    LEAST_ERROR,
    ROUGH_POINTS,
    ROUGH_TERMS,
    SCAN_NOISE,
    SCAN_POINTS,
    SCAN_SEPARATION,
    START_NOISE,
    STARTS,
    WARM_GRID,
)
from ..model.sweep_model import SweepModel
from .descent import descend
from .optimizer import Candidates, optimize
from .scan import scan, separated, with_best_circuit


def search(model: SweepModel) -> np.ndarray:
    """The free coordinates at the minima of a cheap model, over (minimum, unknown), best first."""
    model = replace(model, unknowns=model.unknowns[: model.n_free])
    thinned = replace(model, spectrum=model.spectrum.thinned(ROUGH_POINTS))
    stiff = replace(thinned, most_terms=ROUGH_TERMS, in_antenna=False)
    if model.prediction.is_noise:
        return scan(model)[0]
    found = _minima(stiff, scan(model)[0], "rough", SCAN_NOISE)
    if model.prediction.is_warm:
        return _warm_minima(thinned, found)
    return _along_degeneracy(model, stiff, found) if model.trades_off else found


def _minima(
    model: SweepModel, starts: np.ndarray, fidelity: Fidelity, noise: float = START_NOISE
) -> np.ndarray:
    found = descend(model, Candidates.starting_at(model, starts, noise), fidelity)
    return np.array([each.point[: model.n_free] for each in found])


def _along_degeneracy(model: SweepModel, stiff: SweepModel, minima: np.ndarray) -> np.ndarray:
    """Follows the degeneracy among density, shunt and gain, along which lie many minima.

    Multiplying the admittance by any factor gives almost the spectrum of another density, shunt and
    sheath. Only the small features near the upper-hybrid frequency tell these apart, and once they
    are displaced no slope leads back. So the other parameters are fitted on a grid of densities,
    and a descent begins from each node that fits.
    """
    axis = model.names.index("electron_density")
    trials = _on_density_grid(model, minima[0], np.array(DENSITY_GRID))
    scans_sheath = "sheath" in model.names and model.spectrum.channels == ("resistance",)
    if scans_sheath:
        trials = np.array([_with_best_sheath(stiff, each) for each in trials])
    nodes = Candidates.starting_at(stiff, with_best_circuit(stiff, trials, "rough")[0])
    radius = np.where(np.arange(model.n_free) == axis, 0, np.inf)
    for leeway in (1.0, 0.5):
        optimize(stiff, stiff.linearized(nodes.points, "rough"), nodes, radius, 3)
        nodes = nodes[nodes.cost < nodes.cost.min() + leeway * stiff.spectrum.values.size]
    starts = _with_some_collisions(model, np.vstack([minima, nodes.points[:, : model.n_free]]))
    found = _minima(replace(model, least_error=LEAST_ERROR), starts, "rough")
    # The best few are kept, and a spread of others, which show how much better those are.
    places, rank = found[:, [axis]], np.arange(len(found))
    near = separated(places, rank, SCAN_SEPARATION / 4, STARTS // 2)
    found = found[sorted({*near, *separated(places, rank, SCAN_SEPARATION, STARTS)})]
    if scans_sheath:
        # The closed form has no sheath waves, and mimics their loss with a wrong sheath.
        return np.vstack([found[:1], _with_sheaths(model, found[0], 2 * STARTS)[1:-1], found[1:]])
    return found


def _with_sheaths(model: SweepModel, trial: np.ndarray, count: int) -> np.ndarray:
    axis, trials = model.names.index("sheath"), np.tile(trial, (count, 1))
    trials[:, axis] = np.linspace(*model.unknowns[axis].scan, count)
    return trials


def _with_best_sheath(model: SweepModel, trial: np.ndarray) -> np.ndarray:
    """A resistance hardly shows the series resonance, so its sheath must be scanned for."""
    trials = _with_sheaths(model, trial, SCAN_POINTS)
    trials, costs = with_best_circuit(model, trials, "rough", n_circuits=2)
    return trials[np.argmin(costs)]


def _warm_minima(model: SweepModel, cold: np.ndarray) -> np.ndarray:
    """Scans the warm model about the cold one's minimum. Its own lie a few per cent apart."""
    trials = cold[:1].copy()
    if "collision_frequency" in model.names:
        # The cold model took the warm plasma's damping for collisions.
        index = model.names.index("collision_frequency")
        trials[:, index] = np.minimum(trials[:, index], model.start[index])
    if "electron_density" in model.names:
        trials = _on_density_grid(model, trials[0], np.array(WARM_GRID))
    if "electron_temperature" in model.names:
        colder_and_hotter = np.outer([-0.5, 0.5], np.equal(model.names, "electron_temperature"))
        trials = np.concatenate(trials + colder_and_hotter[:, None])
    trials, costs = with_best_circuit(model, trials, "coarse")
    placing = [each.places_resonances for each in model.unknowns]
    starts = trials[separated(trials[:, placing], costs, SCAN_SEPARATION / 3, STARTS // 2)]
    return _minima(model, starts, "coarse", SCAN_NOISE)


def _on_density_grid(model: SweepModel, centre: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Trials at these steps in ln(density), with a sheath that keeps the series resonance put."""
    trials = np.tile(centre, (len(steps), 1))
    trials[:, model.names.index("electron_density")] += steps
    if "sheath" in model.names:
        trials[:, model.names.index("sheath")] *= np.exp(-steps)
    return _with_some_collisions(model, trials).clip(*model.bounds)


def _with_some_collisions(model: SweepModel, trials: np.ndarray) -> np.ndarray:
    """A magnitude is even in the collision frequency, so a descent cannot leave zero."""
    return np.where(np.equal(model.names, "collision_frequency"), trials.clip(min=1.5), trials)
