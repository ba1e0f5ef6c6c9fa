"""Decides which sweeps can be trusted, and says in words why the others cannot."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...._errors import InputError
from ..constants import FAR_FROM_PRIOR, GAP_OVER_FREQUENCY, GAP_OVER_STEP, WIDEST_DENSITY_ERROR
from ..model.flight import Flight
from ..model.screening import Damage
from .causes import Cause
from .estimate import Estimate
from .records import in_plasma

NOT_REACHED = "the fit was stopped"
_DAMAGE = {
    Damage.empty: ("empty", "The measurement is empty"),
    Damage.dropped: ("dropped", "The signal dropped out"),
    Damage.saturated: ("saturated", "The reading is saturated"),
    Damage.missing_input: ("a held parameter is missing", "A held parameter has no value"),
    Damage.not_reached: (NOT_REACHED, "The fit was stopped, and so has no result"),
}


def resonance_in_band(flight: Flight, records: np.ndarray, resonance: np.ndarray) -> np.ndarray:
    """Whether each sweep has points on both sides of its resonance, and near it."""
    result = np.zeros(len(flight), bool)
    for row, points in enumerate(flight.kept & ~records["outlier"]):
        used = flight.data.frequency[points]
        if 0 < (above := int(np.searchsorted(used, resonance[row]))) < len(used):
            steps = np.diff(used[max(above - GAP_OVER_STEP, 0) : above + GAP_OVER_STEP])
            widest = max(GAP_OVER_STEP * np.median(steps), GAP_OVER_FREQUENCY * resonance[row])
            result[row] = used[above] - used[above - 1] <= widest
    return result


def verdict(
    flight: Flight,
    records: np.ndarray,
    found: Estimate,
    in_band: np.ndarray,
    causes: Mapping[int, Cause | None],
    doubt: float,
) -> tuple[np.ndarray, list[str]]:
    """Each sweep's reason for distrust, which is empty if it is trusted, and a summary's sentences.

    `causes` has the diagnosed sweeps, and `doubt` is the variance that `hardware_doubt` gave.
    """

    def count(where: np.ndarray) -> str:
        return f" in {where.sum():,} of {len(flight):,} sweeps" if len(flight) > 1 else ""

    reasons: list[list[str]] = [[] for _ in range(len(flight))]
    sentences = []
    for where, reason, sentence, *advice in _troubles(flight, records, found, in_band):
        if where.any():
            sentences += [f"{sentence}{count(where)}.", *advice]
        for row in np.flatnonzero(where).tolist() if reason else ():
            reasons[row].append(reason)
    if (misfitted := in_plasma(records) & ~records["describes_data"]).any():
        sentences.append(
            f"The residuals are not noise{count(misfitted)}, so the model misses something. The "
            "systematic errors allow for a smooth correction of "
            f"{100 * np.median(records['model_error'][misfitted]):.2g} %."
        )
    if doubt > WIDEST_DENSITY_ERROR**2:
        sentences.append("The density rests on a gain or a shunt that the data do not confirm.")
        sentences.append("If you know either, give it, with its uncertainty.")
    if known := {row: cause for row, cause in causes.items() if cause}:
        tried = [f"A cause was found in {len(known)} of {len(causes)} sweeps tried."]
        sentences += [*(tried if len(flight) > 1 else ()), known[min(known)].sentence]
    for row in filter(lambda row: reasons[row], known):
        reasons[row].append(f"try {known[row].change}")
    return np.array(["; ".join(each) for each in reasons]), sentences


def _troubles(flight: Flight, records: np.ndarray, found: Estimate, in_band: Any) -> Iterator[Any]:
    """Yields the sweeps with a trouble, its reason if it bars trust, a sentence, and any advice."""
    yield from ((records["damage"] & bit != 0, *words) for bit, words in _DAMAGE.items())
    whole, vacuum = in_plasma(records), records["no_plasma"] & (records["damage"] == 0)
    yield vacuum, "no plasma", "The antenna with no plasma around it fits as well"
    yield whole & ~records["converged"], "not converged", "The fit did not converge"
    has_density = "electron_density" in flight.fitted
    for index, name in enumerate(flight.fitted):
        decisive = name == "electron_density" or not has_density
        where = ~found.determined[:, index] & (whole | vacuum & decisive)
        reason = f"{name} is not determined" if decisive else ""
        yield where, reason, f"The data do not determine {name}"
        yield (
            whole & _is_far_from_prior(flight, name, found.value[:, index]),
            f"{name} is far outside its prior",
            f"The fitted {name} lies over {FAR_FROM_PRIOR:g} σ from its prior",
            "Its start is wrong, or it stands in for something that the model lacks.",
        )
    if not has_density:
        return
    index, limit = flight.fitted.index("electron_density"), WIDEST_DENSITY_ERROR
    error = np.hypot(found.std, found.systematic)[:, index] / found.value[:, index]
    ambiguous = np.zeros(len(flight), bool)
    if "electron_density" in flight.free:
        ambiguous = whole & (records["minima_covariance"][:, index, index] > limit**2)
    yield ambiguous, "another value fits as well", "Another density fits as well"
    outside = "The upper-hybrid resonance lies outside the band that was measured"
    yield whole & ~in_band, "resonance outside the band", outside
    yield (
        whole & found.determined[:, index] & ~(error < limit) & ~ambiguous,
        f"density uncertain by over {100 * limit:g} %",
        f"With its systematic error, the density is uncertain by over {100 * limit:g} %",
        "Hold or share more parameters, or give them an uncertainty.",
    )


@np.errstate(all="ignore")
def _is_far_from_prior(flight: Flight, name: str, values: np.ndarray) -> np.ndarray:
    unknown = flight.unknowns[name]
    if not (prior := unknown.prior(flight.spreads.get(name))):
        return np.zeros(len(flight), bool)
    found, start = unknown.coordinate(values), unknown.coordinate(flight.inputs[name])
    return np.abs(unknown.prior_distance(found, start, prior)[0]) > FAR_FROM_PRIOR


def require_a_sweep(flight: Flight) -> None:
    if not flight.kept.any():
        found = ", ".join(words[0] for bit, words in _DAMAGE.items() if (flight.damage & bit).any())
        raise InputError(
            f"No sweep can be fitted ({found}): each needs more than {len(flight.fitted)} measured "
            "values that are not all the same, and a value for every parameter of the antenna and "
            "the medium."
        )
