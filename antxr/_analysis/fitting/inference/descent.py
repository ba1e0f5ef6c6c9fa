"""Finds the posterior's nearest minimum from several starts at once.

This outer loop linearizes the antenna's response, which costs solves. Between linearizations,
`optimize` moves the candidates within a trust region.
"""

from typing import NamedTuple

import numpy as np

from ...._solve.model import Fidelity
from ..constants import MOST_LINEARIZATIONS, NEGLIGIBLE_COST, SIGNIFICANT_COST, STAGES
from ..model.sweep_model import Linearization, SweepModel
from .optimizer import Candidates, Quadratic, diagonal, optimize


class Minimum(NamedTuple):
    """One candidate, with its last linearization and its cost's shape. Each has one row."""

    candidate: Candidates
    linear: Linearization
    quadratic: Quadratic

    @property
    def cost(self) -> float:
        return float(self.candidate.cost[0])

    @property
    def point(self) -> np.ndarray:
        return self.candidate.points[0]


def descend(
    model: SweepModel,
    starts: Candidates,
    fidelity: Fidelity,
    linear: Linearization | None = None,
    most_steps: int = MOST_LINEARIZATIONS,
) -> list[Minimum]:
    """The distinct minima that the starts lead to, best first, without those of no weight.

    `linear` may hold a linearization near the starts, which saves the first.
    """
    size, moving, done = len(model.unknowns), starts, list[Minimum]()
    stage = STAGES["final" if fidelity == "full" else "search"]
    reach = np.where(model.needs_solve, [each.reach for each in model.unknowns], np.inf)
    radius, last = np.tile(reach, (len(starts), 1)), np.zeros((len(starts), size))
    for left in reversed(range(most_steps)):
        linear = linear or model.linearized(moving.points, fidelity)
        before = moving.cost
        quadratic = optimize(model, linear, moving, radius, stage.newton_steps)
        step = (moving.points[:, :size] - linear.anchor) * model.needs_solve
        spread = np.sqrt(diagonal(quadratic.covariance)[:, :size])
        moving.converged = (
            np.abs(step) < np.minimum(stage.short_step * spread, 0.99 * radius)
        ).all(axis=1)
        if fidelity == "full" and len(moving) + len(done) > 1:
            # Costs that are to be compared must have settled too.
            moving.converged &= np.abs(moving.cost - before) < SIGNIFICANT_COST
        found = [
            Minimum(
                moving[[row]], linear.rows([row]), Quadratic(*(each[[row]] for each in quadratic))
            )
            for row in range(len(moving))
        ]
        leeway = stage.leeway + stage.early_leeway * (left / MOST_LINEARIZATIONS) ** 2
        kept = _distinct(
            model, [*done, *found], NEGLIGIBLE_COST + leeway * model.spectrum.values.size
        )
        is_kept = np.array([any(each is other for other in kept) for each in found])
        if not (going := is_kept & ~moving.converged).any():
            break
        done = [each for each in kept if each.candidate.converged[0]]
        # A step that turns back has overshot the range in which the response is linear.
        shorter = np.minimum(radius, np.maximum(np.abs(step), np.abs(last))) / 2
        radius = np.where(step * last < 0, shorter, radius)
        moving, radius, last, linear = moving[going], radius[going], step[going], None
    return kept


def _distinct(model: SweepModel, minima: list[Minimum], margin: float) -> list[Minimum]:
    """By rising cost up to `margin` above the best, without those within a better one's errors."""
    free, kept = slice(model.n_free), list[Minimum]()

    def differs(one: Minimum, better: Minimum) -> bool:
        variance = diagonal(better.quadratic.covariance)[0]
        return bool(((one.point - better.point) ** 2 > variance)[free].any())

    for each in sorted(minima, key=lambda each: np.nan_to_num(each.cost, nan=np.inf)):
        if kept and not each.cost < kept[0].cost + margin:
            break
        if all(differs(each, other) for other in kept):
            kept.append(each)
    return kept
