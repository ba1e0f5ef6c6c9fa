"""Tries many sets of parameters with a cheap model, to find where descents should begin."""

from typing import Any

import numpy as np

from ...._physics.memory import batches
from ...._solve.model import Fidelity
from ..constants import (
    FIELD_TURN,
    ROUGH_POINTS,
    SCAN_NOISE,
    SCAN_POINTS,
    SCAN_SEPARATION,
    SCAN_TRIALS,
    STARTS,
)
from ..model.likelihood import point_costs, tail_powers
from ..model.sweep_model import SweepModel


def scan(model: SweepModel) -> tuple[np.ndarray, np.ndarray]:
    """The best trials that put the resonances in different places, and their costs."""
    antennas = _trials(model, model.needs_solve, SCAN_TRIALS)
    trials, costs = with_best_circuit(model, antennas, "rough", SCAN_TRIALS // 8)
    chosen = separated(model, trials, costs, 1, STARTS)
    return trials[chosen], costs[chosen]


def with_best_circuit(
    model: SweepModel, antennas: np.ndarray, fidelity: Fidelity, n_circuits: int = SCAN_TRIALS
) -> tuple[np.ndarray, np.ndarray]:
    """Each trial of the antenna with the trial of the circuit that suits it, and its cost.

    The trials have the shape (trial, unknown). A circuit needs no solve, so all are tried.
    """
    # A resistance is mostly noise but for one narrow peak, which thinning would lose.
    is_resistance = model.spectrum.channels == ("resistance",)
    model = model.thinned(ROUGH_POINTS if is_resistance else SCAN_POINTS)
    circuits = _trials(model, ~model.needs_solve, n_circuits)
    trials = np.where(model.needs_solve, antennas[:, None], circuits)
    costs = np.empty(trials.shape[:2])
    for part in batches(len(trials), 16 * len(circuits) * len(model.spectrum)):
        response = model.solve(antennas[part], fidelity)[:, None]
        costs[part] = _matched_costs(model, response, trials[part])
    return trials[np.arange(len(trials)), costs.argmin(axis=1)], costs.min(axis=1)


def separated(model: SweepModel, trials: Any, costs: Any, share: float, most: int) -> list[int]:
    """The best trials whose resonances differ by at least this `share` of `SCAN_SEPARATION`."""
    places = trials[:, model.placing] if model.placing.any() else trials
    remaining, chosen = costs.astype(float), list[int]()
    while len(chosen) < most and np.isfinite(remaining).any():
        chosen.append(best := int(np.argmin(remaining)))
        remaining[(np.abs(places - places[best]) < share * SCAN_SEPARATION).all(axis=1)] = np.inf
    return chosen


def _trials(model: SweepModel, varied: np.ndarray, count: int) -> np.ndarray:
    """The start, and then a Kronecker lattice along those `varied` unknowns that are scanned.

    `count` is for one axis. It doubles with each further one, and again twice where that moves the
    resonances. The first axis has the finest steps.
    """
    axes = [axis for axis, each in enumerate(model.unknowns) if varied[axis] and np.ptp(each.scan)]
    axes.sort(key=lambda axis: not model.placing[axis])
    sharp = sum(model.names[axis] in ("magnetic_field", "cable_length") for axis in axes)
    count = count * 2 ** (min(len(axes), 4) - 1 + 2 * sharp) if axes else 0
    trials = np.tile(model.start, (count + 1, 1))
    for place, axis in enumerate(axes):
        unit = (np.arange(count) + 0.5) * (2 ** (place / len(axes)) if place else 1 / count) % 1
        low, high = model.unknowns[axis].scan
        if model.names[axis] in model.prediction.constant_in_block:
            # Each direction of the field costs a structure new matrices, so it takes only three.
            trials[1:, axis] += np.floor(3 * unit - 1) * FIELD_TURN
        elif model.names[axis] != "azimuth":  # which keeps its start in every trial
            trials[1:, axis] = low + unit * (high - low)
    return trials.clip(*model.bounds)


def _matched_costs(model: SweepModel, response: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """The cost of each trial at the gain and the phase offset that suit it, which are set in it."""
    spectrum, names = model.spectrum, model.names
    reading = model.prediction.reading(response, model.values(trials), spectrum.frequency)
    if "phase_offset" in names and "phase" in spectrum.channels:
        phase = spectrum.values[spectrum.channels.index("phase")]
        turn = np.angle(np.nansum(reading / np.abs(reading) * np.exp(-1j * phase), axis=-1))
        trials[..., names.index("phase_offset")] += turn
        reading = reading * np.exp(-1j * turn)[..., None]
    # A held gain is matched too, since the smooth error can make up for a wrong one.
    change = spectrum.log_gain(reading, model.observable.level_quantile)
    reading = reading * np.exp(change)[..., None]
    level = spectrum.level(reading)
    residuals = spectrum.residuals(reading, level).reshape(*change.shape, -1)
    tails = tail_powers(model, trials, residuals)
    costs = point_costs((residuals / SCAN_NOISE) ** 2, tails).sum(axis=-1)
    if "gain" in names:
        trials[..., names.index("gain")] += change / model.observable.gain_power
    else:
        costs += point_costs((change / SCAN_NOISE) ** 2)
    if spectrum.has_parts:
        costs += np.log(level).sum(axis=-1)
    return costs + point_costs(model.priors(trials)[0] ** 2).sum(axis=-1)
