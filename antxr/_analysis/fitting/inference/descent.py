"""Finds the posterior's nearest minimum from several starts at once.

This outer loop linearizes the antenna's response, which costs solves. Between linearizations,
`optimize` moves the candidates within a trust region.
"""

from typing import NamedTuple

import numpy as np

from ...._solve.model import Fidelity
from .. import constants
from ..constants import LEEWAY, MOST_STEPS, NEGLIGIBLE_COST, SHORT_STEP, SIGNIFICANT_COST
from ..model.sweep_model import Linearization, SweepModel
from .optimizer import PINNED, Candidates, Quadratic, diagonal, optimize, rows


class Minimum(NamedTuple):
    """One candidate, with its last linearization and its cost's shape. Each has one row."""

    candidate: Candidates
    linear: Linearization
    quadratic: Quadratic
    point: np.ndarray
    cost: float


def descend(
    model: SweepModel,
    starts: Candidates,
    fidelity: Fidelity,
    linear: Linearization | None = None,
    most_steps: int = MOST_STEPS,
    rival: float = np.inf,
) -> list[Minimum]:
    """The distinct minima that the starts lead to, best first, without those of no weight.

    `linear` may hold a linearization near the starts, which saves the first. A candidate that lies
    far above the `rival` cost is followed no further.
    """
    size, moving, done = len(model.unknowns), starts, list[Minimum]()
    last, is_full = np.zeros((len(starts.points), size)), fidelity == "full"
    radius = last + model.reach
    for left in reversed(range(most_steps)):
        linear, before = linear or model.linearized(moving.points, fidelity), moving.cost.copy()
        # Another linearization of a cheap model costs no more than a Newton step.
        quadratic = optimize(model, linear, moving, radius, MOST_STEPS if is_full else 2)
        step = (moving.points[:, :size] - linear.anchor) * model.needs_solve
        # The descent ends with a step of a few σ that lies well within the linear range.
        short = SHORT_STEP * np.sqrt(diagonal(quadratic.covariance)[:, :size])
        share = np.where(model.placing | is_full, constants.LINEAR_SHARE, constants.START_SHARE)
        moving.converged[:] = (np.abs(step) < np.minimum(short, share * model.reach)).all(axis=1)
        if fidelity != "rough" and len(step) + len(done) > 1:
            # A mesh's costs choose among the minima, so they must have settled too.
            moving.converged[:] &= np.abs(moving.cost - before) < SIGNIFICANT_COST
        found = [
            Minimum(rows(moving, [i]), rows(linear, [i]), rows(quadratic, [i]), point, cost)
            for i, (point, cost) in enumerate(zip(moving.points.copy(), moving.cost, strict=True))
        ]
        # In the first steps a candidate may yet catch up, so the margin is wider.
        margin = LEEWAY * (1 + left / 2) * model.spectrum.values.size
        kept = _distinct(model, [*done, *found], NEGLIGIBLE_COST + margin)
        going = np.isin([*map(id, found)], [*map(id, kept)]) & ~moving.converged
        going &= moving.cost < rival + NEGLIGIBLE_COST + margin
        if not going.any():
            break
        done = [each for each in kept if each.candidate.converged[0]]
        # A step that turns back has overshot the range in which the response is linear.
        shorter = np.minimum(radius, np.maximum(np.abs(step), np.abs(last))) / 2
        radius = np.where(step * last < 0, shorter, radius)
        moving, radius, last, linear = rows(moving, going), radius[going], step[going], None
    return kept


def descend_from(model: SweepModel, other: Minimum) -> Minimum:
    """Descends from another model's minimum, for as long as it may yet fit as well."""
    start = Candidates.starting_at(model, other.point[None, : model.n_free], constants.START_NOISE)
    start.noise_variances[:] = other.candidate.noise_variances
    if not len(model.basis):
        # An uncorrected model takes the held parameters as exact too.
        start.stiffness[:, model.n_free :] = PINNED
    return descend(model, start, "full", other.linear, rival=other.cost)[0]


def _distinct(model: SweepModel, minima: list[Minimum], margin: float) -> list[Minimum]:
    """Sorts by cost up to `margin` above the best, leaving out any within a better one's errors."""
    free, kept = slice(model.n_free), list[Minimum]()
    for each in sorted(minima, key=lambda each: np.nan_to_num(each.cost, nan=np.inf)):
        if kept and not each.cost < kept[0].cost + margin:
            break
        distances = [
            (each.point - k.point) ** 2 / diagonal(k.quadratic.covariance)[0] for k in kept
        ]
        if all((distance[free] > 1).any() for distance in distances):
            kept.append(each)
    return kept
