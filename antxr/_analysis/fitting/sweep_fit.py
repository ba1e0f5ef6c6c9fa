"""Fits one sweep.

The descent uses the coarse mesh, times the ratio of the full solution to it at the last point
reached. That ratio is renewed until the point stays, so the answer is the full model's, for two or
three of its solves.
"""

from typing import NamedTuple

import numpy as np

from .assessment import Assessment, Surroundings, surroundings
from .descent import descend, inverse
from .search import along_valley, has_valley, robust, search, search_near
from .spectrum import Spectrum
from .spectrum_model import Misfit, SpectrumModel
from .unknowns import GAIN, INSTRUMENT

WIDEST_DENSITY_ERROR = 0.05
"""One standard deviation, over the density: a trusted 95 % interval lies within ±10 %."""
_MOST_SOLVES, _MOST_WEIGHINGS = 6, 3
# In χ²: a step that is not worth taking; a way over which the ratio of two meshes holds; and what
# may be left of the way to the full model's minimum.
_SETTLED, _SHORT_WAY, _LEFT_OVER = 0.005, 3.0, 0.05
_MOST_EXACT, _A_FEW, _A_FEATURE = 12, 4, 10
_TIE, _AS_GOOD = 0.1, 6.0
_CLOSE_STEPS = np.array([0.005, 0.011, 0.02, 0.035])


class SweepFit(NamedTuple):
    coordinates: np.ndarray
    assessment: Assessment
    converged: bool
    ambiguous: np.ndarray
    """The free parameters for which another value fits as well."""
    no_plasma: bool = False
    least_spread: float = 0.0
    """Of the density's logarithm: so wide that its interval reaches the minima close by."""

    @property
    def is_sound(self) -> bool:
        """Whether a scan could add nothing, and the next sweep can begin here."""
        names, covariance = self.assessment.misfit.model.names, self.assessment.covariance
        pairs = zip(names[: len(self.coordinates)], np.diag(covariance), strict=False)
        variance = dict(pairs).get("electron_density", 0)
        return bool(
            self.converged
            and self.assessment.describes_data
            and variance < WIDEST_DENSITY_ERROR**2
            and not (self.ambiguous.any() or self.no_plasma)
        )


def fit_sweep(
    model: SpectrumModel,
    spectrum: Spectrum,
    neighbour: np.ndarray | None = None,
    earlier: np.ndarray | None = None,
) -> SweepFit:
    """From this sweep's `earlier` coordinates, or else a neighbour's; and failing those, a scan."""
    quick = None
    if earlier is not None:
        quick = polish(model, spectrum, earlier)
    elif neighbour is not None:
        quick = polish(model, spectrum, search_near(model, spectrum, neighbour))
    if quick is not None and quick.is_sound:
        found = quick
    else:
        found = best_of([polish(model, spectrum, each) for each in search(model, spectrum)])
        if quick is not None and quick.assessment.describes_data > found.assessment.describes_data:
            found = quick
    if found.is_sound and has_valley(model.free_names, spectrum):
        found = _with_close_minima(found)
    return against_vacuum(found)


def polish(model: SpectrumModel, spectrum: Spectrum, start: np.ndarray) -> SweepFit:
    point, way, leeway, gap = start.clip(*model.bounds[:, : len(start)]), 0.0, 1, np.zeros(())
    for number in range(_MOST_SOLVES):
        around = surroundings(model, spectrum, point)
        # A point whose weight came and went would keep the fit going round.
        gap = np.maximum(around.gap, gap if number > 1 else 0)
        misfit = _corrected(model, spectrum, point, around := around._replace(gap=gap))
        # The ways shrink by a steady ratio, which tells how much is left after this one.
        short_way = leeway * np.clip(np.sqrt(_LEFT_OVER * way), _SHORT_WAY, 10 * _SHORT_WAY)
        point, assessment, way = _settle(misfit, around, point, short_way)
        if way <= short_way:
            break
        # A wrong model's minimum is not worth finding to within its error.
        leeway = 1 if not number or assessment.describes_data else 100
    return SweepFit(point, assessment, bool(way <= short_way), _rests_on_a_few(assessment))


def _rests_on_a_few(found: Assessment) -> np.ndarray:
    """Marks a density that all but a few points leave open. Noise mimics so small a feature."""
    model = found.misfit.model
    result = np.array([each.name == "electron_density" for each in model.free], bool)
    if not result.any() or len(found.outlier) < 10 * _A_FEW:
        return result & False
    with_them, without = _density_spreads(found, len(result), _A_FEW)
    return result & (without > max(3 * with_them, WIDEST_DENSITY_ERROR))


def broad_spread(found: Assessment) -> float:
    """Of the density's logarithm in a valley, from this sweep without its sharpest feature."""
    model = found.misfit.model
    fitted = model.names[: len(model.free) + len(model.shared)]
    if not has_valley(fitted, found.misfit.spectrum):
        return 0.0
    return _density_spreads(found, len(fitted), _A_FEATURE)[1]


def _density_spreads(found: Assessment, n_unknowns: int, n_points: int) -> tuple[float, float]:
    """From all the points, and without those few that tell the most."""
    axis = found.misfit.model.names.index("electron_density")
    slopes = found.slopes[:n_unknowns] * np.sqrt(found.weight)
    normal = found.normal[:n_unknowns, :n_unknowns]
    influence = (np.tensordot(inverse(normal)[axis], slopes, 1) ** 2).sum(axis=0)
    few = slopes[..., np.argsort(influence)[-n_points:]].reshape(n_unknowns, -1)
    with_them, without = (inverse(each)[axis, axis] for each in (normal, normal - few @ few.T))
    return np.sqrt(abs(with_them)), np.sqrt(abs(without))


def _corrected(
    model: SpectrumModel, spectrum: Spectrum, point: np.ndarray, around: Surroundings
) -> Misfit:
    """The coarse mesh misplaces a narrow resonance, which no factor mends: those are solved."""
    full, coarse = (
        model.impedance(point[None], spectrum.frequency, each)[0] for each in ("full", "coarse")
    )
    with np.errstate(all="ignore"):
        defect = full / coarse
        size = np.nan_to_num(np.abs(np.log(defect))) * (around.gap.min(axis=0) < 1)
    worst = np.sort(np.argsort(size)[-_MOST_EXACT:])
    exact = worst[size[worst] > 0.02 + 2 * np.median(size)]
    return Misfit(model, spectrum, "coarse", defect, exact, around.level)


def _settle(
    misfit: Misfit, around: Surroundings, anchor: np.ndarray, short_way: float
) -> tuple[np.ndarray, Assessment, float]:
    """Weighs and descends in turn. If the way from the anchor is short, the assessment is there."""
    point, free, way = anchor, slice(len(anchor)), 0.0
    for left in reversed(range(_MOST_WEIGHINGS)):
        assessment = Assessment.at(misfit, around, point)
        if not left:
            break
        found = descend(misfit, assessment.loss, point[None], _SETTLED, most_steps=12)
        if (found.coordinates[0] == point).all():
            break
        point, normal = found.coordinates[0], assessment.normal[free, free]
        way = (point - anchor) @ normal @ (point - anchor) if found.converged[0] else np.inf
        if way > short_way:
            break
    return point, assessment, way


def _with_close_minima(fit: SweepFit) -> SweepFit:
    """Those in the valley that lie too close for the coarse mesh to tell apart."""
    found, free = fit.assessment, slice(len(fit.coordinates))
    misfit, axis = found.misfit, found.misfit.model.names.index("electron_density")
    starts = along_valley(misfit.model, fit.coordinates, found.normal[free, free], _CLOSE_STEPS)
    others = descend(misfit, found.loss, np.vstack([fit.coordinates, starts]), 0.3, most_steps=4)
    best, excess = np.argmin(others.cost), others.cost - others.cost.min()
    if excess[0] > 1:
        fit = best_of([fit, polish(misfit.model, misfit.spectrum, others.coordinates[best])])
    spreads = np.abs(others.coordinates[:, axis] - fit.coordinates[axis]) / np.sqrt(1 + excess)
    return fit._replace(least_spread=max(fit.least_spread, *spreads[excess < 2 * _AS_GOOD]))


def advantage(first: SweepFit, second: SweepFit) -> float:
    """By how much the first has the smaller χ², with the same weights and a cap on each point."""
    weight = np.minimum(first.assessment.weight, second.assessment.weight)
    outlier = first.assessment.outlier | second.assessment.outlier
    weight = np.where(outlier, np.median(weight), weight)

    def cost(fit: SweepFit) -> float:
        priors = fit.assessment.misfit.model.priors(fit.coordinates[None])[0]
        return np.minimum(weight * fit.assessment.residuals**2, 25).sum() + (priors**2).sum()

    return cost(second) - cost(first)


def best_of(fits: list[SweepFit]) -> SweepFit:
    if len(fits) == 1:
        return fits[0]
    lead = advantage(*fits)
    if abs(lead) < _TIE:  # as between mirror images, of which the start says which is meant
        start = fits[0].assessment.misfit.model.start
        best, rival = sorted(
            fits, key=lambda each: np.linalg.norm(each.assessment.coordinates - start)
        )
    else:
        best, rival = fits if lead > 0 else fits[::-1]
    if abs(lead) > _AS_GOOD:
        return best
    spread = np.sqrt(np.diag(best.assessment.covariance))[: len(best.coordinates)]
    distance = np.abs(rival.coordinates - best.coordinates)
    is_density = [each.name == "electron_density" for each in best.assessment.misfit.model.free]
    # A rival density that lies close only widens the error.
    close = np.array(is_density, bool) & (distance < WIDEST_DENSITY_ERROR)
    return best._replace(
        ambiguous=best.ambiguous | (distance > 4 * spread + 1e-3) & (not close.any()),
        least_spread=distance[close].sum() / np.sqrt(1 + abs(lead)),
    )


def against_vacuum(fit: SweepFit) -> SweepFit:
    """Tries the sweep without plasma, at any gain, since a thin plasma mimics an error in that."""
    assessment = fit.assessment
    model, spectrum = assessment.misfit.model, assessment.misfit.spectrum
    fitted = (*model.free, *model.shared)
    if "electron_density" not in model.names[: len(fitted)]:
        return fit
    marks = assessment.slopes[model.names.index("electron_density")] ** 2 * assessment.weight
    if fit.is_sound and np.count_nonzero(marks > 100) >= 5:
        return fit
    values = model.values(fit.coordinates[None])
    fixed = {name: np.ravel(value)[0] for name, value in values.items()}
    circuit = [each for each in fitted if each.name in (*INSTRUMENT, "shunt_capacitance")]
    free = (GAIN, *(each for each in circuit if each.name != "gain"))
    empty = SpectrumModel(
        model.forward, fixed | {"electron_density": 0.0, "sheath": 0.0}, free, pulse=model.pulse
    )
    start = descend(Misfit(empty, spectrum, "coarse"), robust(spectrum), empty.start[None], 0.02)
    vacuum = polish(empty, spectrum, start.coordinates[0]).assessment
    as_good = vacuum.describes_data and vacuum.typical_noise < 1.2 * assessment.typical_noise + 1e-4
    return fit._replace(no_plasma=as_good)
