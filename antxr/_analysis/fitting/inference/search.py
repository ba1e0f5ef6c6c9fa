"""Finds every minimum that matters, by a scan with a cheap model and descents from it."""

from dataclasses import replace

import numpy as np

from ...._physics.memory import batches
from ...._solve.model import Fidelity
from ..constants import (
    DENSITY_GRID,
    LEAST_ERROR,
    ROUGH_POINTS,
    ROUGH_TERMS,
    SCAN_NOISE,
    SCAN_POINTS,
    STARTS,
)
from ..model.likelihood import point_costs
from ..model.sweep_model import SweepModel
from .descent import Candidates, descend, optimize

# These follow from any trial in one step, and need no scan.
_MATCHED = ("gain", "phase_offset")


def search(model: SweepModel) -> np.ndarray:
    """The free coordinates at the minima of the cheap model, best first."""
    model = replace(model, unknowns=model.unknowns[: model.n_free])
    if "azimuth" in model.fixed:
        # A structure's mirror images fit alike, and the start says which is meant.
        model = replace(model, prior_std={"angle": 45, "azimuth": 45, **model.prior_std})
    rough = replace(
        model,
        spectrum=model.spectrum.thinned(ROUGH_POINTS),
        most_terms=ROUGH_TERMS,
        in_antenna=False,
    )
    minima = descend(rough, Candidates.starting_at(rough, scan(model, "rough")[0]), "rough")
    found = np.array([each.point[: model.n_free] for each in minima])
    if model.trades_off:
        found = _along_density(model, rough, found)
    return found[:9]


def scan(model: SweepModel, fidelity: Fidelity) -> tuple[np.ndarray, np.ndarray]:
    """The best trials that put the resonances in different places, and their costs."""
    antennas = _trials(model, _scanned(model) & model.needs_solve, 64, 2)
    trials, costs = _with_best_circuit(model, antennas, fidelity)
    placing = [each.places_resonances for each in model.unknowns]
    chosen = _separated(
        trials[:, placing if any(placing) else _scanned(model)], costs, 0.15, STARTS
    )
    return trials[chosen], costs[chosen]


def _along_density(model: SweepModel, rough: SweepModel, minima: np.ndarray) -> np.ndarray:
    axis = model.names.index("electron_density")
    antennas = np.tile(minima[0], (len(DENSITY_GRID), 1))
    antennas[:, axis] += DENSITY_GRID
    if "collision_frequency" in model.names:
        antennas[:, model.names.index("collision_frequency")] = 3
    if "sheath" in model.names:
        antennas[:, model.names.index("sheath")] *= np.exp(-np.array(DENSITY_GRID))
    antennas = antennas.clip(*model.bounds)
    rough = replace(rough, spectrum=rough.spectrum.thinned(80))
    nodes = Candidates.starting_at(rough, _with_best_circuit(rough, antennas, "rough", 16)[0])
    radius = np.where(np.arange(model.n_free) == axis, 0, 1.5)
    for _ in range(2):
        optimize(rough, rough.linearized(nodes.points, "rough"), nodes, radius, 3)
        nodes = nodes[
            nodes.cost < nodes.cost.min() + rough.spectrum.values.size * (0.6 if _ else 1.2)
        ]
    starts = nodes.points[:, : model.n_free]
    if "collision_frequency" in model.names:
        starts[:, model.names.index("collision_frequency")].clip(
            1.5, None, out=starts[:, model.names.index("collision_frequency")]
        )
    model = replace(model, least_error=LEAST_ERROR)
    nodes = Candidates.starting_at(model, np.vstack([minima, starts]), 0.03)
    found = np.array([each.point[: model.n_free] for each in descend(model, nodes, "rough")])
    rank = np.arange(len(found), dtype=float)
    return found[
        sorted(
            {
                *_separated(found[:, [axis]], rank, 0.03, 4),
                *_separated(found[:, [axis]], rank, 0.12, 6),
            }
        )
    ]


def _separated(places: np.ndarray, costs: np.ndarray, distance: float, most: int) -> list[int]:
    """The rows of least cost, of which no two lie within `distance` along every axis."""
    remaining, chosen = costs.copy(), list[int]()
    while len(chosen) < most and np.isfinite(remaining).any():
        chosen.append(best := int(np.argmin(remaining)))
        remaining[(np.abs(places - places[best]) < distance).all(axis=1)] = np.inf
    return chosen


def _scanned(model: SweepModel) -> np.ndarray:
    return np.array([name not in _MATCHED for name in model.names], bool)


def _with_best_circuit(
    model: SweepModel, antennas: np.ndarray, fidelity: Fidelity, base=4
) -> tuple[np.ndarray, np.ndarray]:
    """Each trial of the antenna with the circuit that suits it, and its cost."""
    model = replace(model, spectrum=model.spectrum.thinned(SCAN_POINTS))
    circuits = _trials(model, _scanned(model) & ~model.needs_solve, base, 5)
    trials = np.where(model.needs_solve, antennas[:, None], circuits)
    costs = np.empty(trials.shape[:2])
    for part in batches(len(trials), 16 * len(circuits) * len(model.spectrum)):
        response = model.solve(antennas[part], fidelity)[:, None]
        costs[part] = _matched_costs(model, response, trials[part])
    return trials[np.arange(len(trials)), costs.argmin(axis=1)], costs.min(axis=1)


def _trials(model: SweepModel, varied: np.ndarray, base: int, growth: int) -> np.ndarray:
    """Quasi-random coordinates along the `varied` unknowns, after those of the start itself."""
    axes = sorted(
        np.flatnonzero(varied), key=lambda axis: not model.unknowns[axis].places_resonances
    )
    sharp = sum(model.unknowns[axis].places_resonances for axis in axes)
    count = (
        base
        * growth ** min(len(axes), 4)
        * 8 ** max(sharp - (base > 16), 0)
        // (2 if base > 16 else 1)
        if axes
        else 0
    )
    trials = np.tile(model.start, (count + 1, 1))
    for axis, unit in zip(axes, _hammersley(count, len(axes)), strict=True):
        low, high = model.unknowns[axis].scan
        if model.names[axis] in model.prediction.constant_in_block:
            # Each direction of the field costs a structure new matrices, so it takes only three.
            trials[1:, axis] += np.floor(3 * unit - 1) * np.radians(40)
        else:
            trials[1:, axis] = low + unit * (high - low)
    return trials.clip(*model.bounds)


def _matched_costs(model: SweepModel, response: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """The cost of each trial at the gain and the phase offset that suit it, which are set in it."""
    spectrum, names = model.spectrum, model.names
    reading = model.prediction.reading(response, model.values(trials), spectrum.frequency)
    if "phase_offset" in names:
        turn = spectrum.phase_offset(reading)
        trials[..., names.index("phase_offset")] += turn
        reading = reading * np.exp(-1j * turn)[..., None]
    # A held gain is matched too, since the smooth error can make up for a wrong one.
    change = spectrum.log_gain(reading)
    reading = reading * np.exp(change)[..., None]
    level = spectrum.level(reading)
    costs = point_costs((spectrum.residuals(reading, level) / SCAN_NOISE) ** 2).sum(axis=(-2, -1))
    if "gain" in names:
        trials[..., names.index("gain")] += change / model.prediction.gain_power
    else:
        costs += point_costs((change / SCAN_NOISE) ** 2)
    if spectrum.has_parts:
        costs += np.log(level).sum(axis=-1)
    return costs + point_costs(model.priors(trials)[0] ** 2).sum(axis=-1)


def _hammersley(count: int, dimensions: int) -> np.ndarray:
    """A Hammersley set over (dimension, point). SciPy's takes a second to import."""
    points = np.zeros((dimensions, count))
    points[:1] = (np.arange(count) + 0.5) / count
    for axis, base in zip(range(1, dimensions), (2, 3, 5, 7, 11, 13, 17, 19, 23, 29), strict=False):
        digits, weight = np.arange(count), 1.0
        while digits.any():
            weight /= base
            digits, digit = np.divmod(digits, base)
            points[axis] += weight * digit
    return points
