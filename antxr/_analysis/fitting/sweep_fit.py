"""Fits one sweep.

The descent uses the coarse mesh, times the ratio of the full solution to it at the last point
reached. That ratio is renewed until the point stays, so the answer is the full model's, for two or
three of its solves.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .assessment import Assessment, surroundings
from .descent import bounded_step, descend
from .search import robust, search, search_near
from .spectrum import Spectrum
from .spectrum_model import Misfit, SpectrumModel
from .unknowns import GAIN, INSTRUMENT

WIDEST_DENSITY_ERROR = 0.05
"""One standard deviation, over the density: a trusted 95 % interval lies within ±10 %."""
_MOST_SOLVES, _MOST_WEIGHINGS = 6, 3
# In χ²: a step that is not worth taking, and one over which the ratio of two meshes holds.
_SETTLED, _SHORT_WAY = 0.01, 2.0
_AS_GOOD = 6.0


class SweepFit(NamedTuple):
    coordinates: np.ndarray
    assessment: Assessment
    converged: bool
    ambiguous: np.ndarray
    """The free parameters for which another value fits as well."""
    no_plasma: bool = False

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
        quick = polish(model, spectrum, search_near(model, spectrum, neighbour)[0])
    if quick is not None and quick.is_sound:
        return against_vacuum(quick)
    found = _best([polish(model, spectrum, each) for each in search(model, spectrum)])
    if quick is not None and quick.assessment.describes_data > found.assessment.describes_data:
        found = quick
    return against_vacuum(found)


def polish(model: SpectrumModel, spectrum: Spectrum, start: np.ndarray) -> SweepFit:
    point, free = start.clip(*model.bounds[:, : len(start)]), slice(len(start))
    for _ in range(_MOST_SOLVES):
        anchor = point
        full, coarse = (
            model.impedance(anchor[None], spectrum.frequency, each) for each in ("full", "coarse")
        )
        with np.errstate(all="ignore"):
            misfit = Misfit(model, spectrum, "coarse", full / coarse)
        around = surroundings(misfit, anchor)
        misfit = replace(misfit, level=around.level)
        for left in reversed(range(_MOST_WEIGHINGS)):
            assessment = Assessment.at(misfit, around, point)
            normal, gradient = assessment.normal[free, free], assessment.gradient[free]
            step = bounded_step(normal, gradient, model.bounds[:, free] - point, 0.1)[0]
            settled = -step @ (2 * gradient + normal @ step) < _SETTLED
            if settled or not left:
                break
            found = descend(misfit, assessment.loss, point[None], _SETTLED / 3)
            step, point = found.coordinates[0] - point, found.coordinates[0]
            settled = bool(found.converged[0]) and not step.any()
            if settled or (point - anchor) @ normal @ (point - anchor) > _SHORT_WAY:
                break
        if converged := (point - anchor) @ normal @ (point - anchor) <= _SHORT_WAY:
            break
    return SweepFit(point, assessment, bool(converged), np.zeros(len(point), bool))


def _best(fits: list[SweepFit]) -> SweepFit:
    if len(fits) == 1:
        return fits[0]
    weight = np.minimum(*(each.assessment.weight for each in fits))
    weight = np.where(weight > 0, weight, np.median(weight))

    def cost(fit: SweepFit) -> float:
        priors = fit.assessment.misfit.model.priors(fit.coordinates[None])[0]
        return np.minimum(weight * fit.assessment.residuals**2, 25).sum() + (priors**2).sum()

    best, rival = sorted(fits, key=cost)
    if cost(rival) - cost(best) > _AS_GOOD:
        return best
    spread = np.sqrt(np.diag(best.assessment.covariance))[: len(best.coordinates)]
    return best._replace(ambiguous=np.abs(rival.coordinates - best.coordinates) > 4 * spread + 1e-3)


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
    start = descend(Misfit(empty, spectrum, "coarse"), robust, empty.start[None], 0.02)
    vacuum = polish(empty, spectrum, start.coordinates[0]).assessment
    as_good = vacuum.describes_data and vacuum.typical_noise < 1.2 * assessment.typical_noise + 1e-4
    return fit._replace(no_plasma=as_good)
