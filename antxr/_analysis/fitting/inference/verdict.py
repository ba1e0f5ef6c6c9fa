"""Which sweeps can be trusted, why the others cannot, and all of that in words."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...._errors import InputError
from ...._results.variables import meaning
from ..constants import WIDEST_DENSITY_ERROR
from ..model.flight import Flight
from ..model.screening import Damage
from .causes import CONVENTION, Cause
from .estimate import Estimate
from .records import fitted_whole

_DAMAGE = {
    Damage.empty: ("empty", "The measurement is empty"),
    Damage.dropped: ("dropped", "The signal dropped out"),
    Damage.saturated: ("saturated", "The reading is saturated"),
    Damage.missing_input: (
        "a held parameter is missing",
        "A held parameter has no value, as beyond a profile's ends",
    ),
}
# A gap in the measured frequencies that is wider than both of these is not part of the band.
_GAP_OVER_STEP, _GAP_OVER_FREQUENCY = 5, 0.1


class Trouble(NamedTuple):
    where: np.ndarray
    reason: str
    """Empty if it does not stand in the way of trust."""
    sentence: str
    advice: str = ""


class Verdict(NamedTuple):
    trusted: np.ndarray
    reason: np.ndarray
    sentences: list[str]


def resonance_in_band(flight: Flight, outlier: np.ndarray, resonance: np.ndarray) -> np.ndarray:
    """Whether each sweep has points on both sides of its resonance, and near it."""
    frequency, result = flight.data.frequency, np.zeros(len(flight), bool)
    for row in np.flatnonzero((resonance >= frequency[0]) & (resonance <= frequency[-1])):
        used = frequency[np.isfinite(flight.data.values[row]).all(axis=0) & ~outlier[row]]
        if 0 < (above := int(np.searchsorted(used, resonance[row]))) < len(used):
            steps = np.diff(used[max(above - 6, 0) : above + 6])
            widest = max(_GAP_OVER_STEP * np.median(steps), _GAP_OVER_FREQUENCY * resonance[row])
            result[row] = used[above] - used[above - 1] <= widest
    return result


def verdict(
    flight: Flight,
    records: np.ndarray,
    found: Estimate,
    in_band: np.ndarray,
    causes: Mapping[int, Cause | None],
    doubt: float,
) -> Verdict:
    """`causes` has the sweeps in which the cause of a misfit was sought.

    `doubt` is the variance that `hardware_doubt` gave.
    """

    def count(where: np.ndarray) -> str:
        return f" in {where.sum():,} of {len(flight):,} sweeps" if len(flight) > 1 else ""

    reasons: list[list[str]] = [[] for _ in range(len(flight))]
    sentences = []
    for where, reason, sentence, advice in _troubles(flight, records, found, in_band):
        if where.any():
            sentences.append(f"{sentence}{count(where)}. {advice}".strip())
        for row in np.flatnonzero(where).tolist() if reason else ():
            reasons[row].append(reason)
    misfitted = fitted_whole(records) & ~records["no_plasma"] & ~records["describes_data"]
    if misfitted.any():
        sentences.append(
            f"The residuals are not noise{count(misfitted)}, so the model misses something. The "
            "systematic errors allow for a smooth correction of "
            f"{100 * np.median(records['model_error'][misfitted]):.2g} %."
        )
    if doubt > WIDEST_DENSITY_ERROR**2:
        sentences.append(
            "The density rests on a gain or a shunt that the data do not confirm. If you know "
            "either, give it, with its uncertainty."
        )
    sentences += _cause_sentences(causes, len(flight) > 1)
    for row, cause in causes.items():
        if cause and reasons[row]:
            reasons[row].append(f"try {_in_words([cause])}")
    text = np.array(["; ".join(each) for each in reasons])
    return Verdict(text == "", text, sentences)


def _troubles(
    flight: Flight, records: np.ndarray, found: Estimate, in_band: np.ndarray
) -> list[Trouble]:
    troubles = [Trouble(records["damage"] & bit != 0, *words) for bit, words in _DAMAGE.items()]
    vacuum = fitted_whole(records) & records["no_plasma"]
    whole = fitted_whole(records) & ~vacuum
    troubles += [
        Trouble(vacuum, "no plasma", "The antenna with no plasma around it fits as well"),
        Trouble(whole & ~records["converged"], "not converged", "The fit did not converge"),
    ]
    has_density = "electron_density" in flight.fitted
    for index, name in enumerate(flight.fitted):
        decisive = name == "electron_density" or not has_density
        reason = f"{name} is not determined" if decisive else ""
        undetermined = ~found.determined[:, index] & (whole | vacuum & decisive)
        troubles.append(Trouble(undetermined, reason, f"The data do not determine {name}"))
    if not has_density:
        return troubles
    index, percent = flight.fitted.index("electron_density"), 100 * WIDEST_DENSITY_ERROR
    wide = (
        whole & found.determined[:, index] & ~(found.relative_error(index) < WIDEST_DENSITY_ERROR)
    )
    ambiguous = np.zeros(len(flight), bool)
    if "electron_density" in flight.free:
        ambiguous = whole & (
            records["minima_covariance"][:, index, index] > WIDEST_DENSITY_ERROR**2
        )
    return [
        *troubles,
        Trouble(ambiguous, "another value fits as well", "Another density fits as well"),
        Trouble(
            whole & ~in_band,
            "resonance outside the band",
            "The upper-hybrid resonance lies outside the band that was measured",
        ),
        Trouble(
            wide & ~ambiguous,
            f"density uncertain by over {percent:g} %",
            f"With its systematic error, the density is uncertain by over {percent:g} %",
            "Hold or share more parameters, or give them an uncertainty.",
        ),
    ]


def _cause_sentences(causes: Mapping[int, Cause | None], counted: bool) -> list[str]:
    alike = defaultdict(list)
    for cause in filter(None, causes.values()):
        alike[tuple(cause.values), cause.cures].append(cause)
    sentences = []
    for (names, cures), group in alike.items():
        if "electron_temperature" in names:
            sentences.append(
                f"A likely cause is a warm plasma: {_in_words(group)} fits clearly better. Fit a "
                "WarmPlasma, with electron_temperature free."
            )
            continue
        effect = "describes the data" if cures else "removes most of the misfit"
        tried = f" in {len(group)} of {len(causes)} sweeps tried" if counted else ""
        mend = "Check how the file was read" if CONVENTION in names else "Give that, or fit it"
        sentences.append(f"A fit with {_in_words(group)} {effect}{tried}. {mend}.")
    return sentences


def _in_words(group: list[Cause]) -> str:
    if CONVENTION in group[0].values:
        return "the opposite time convention"
    if "electron_temperature" in group[0].values:
        kelvin = np.median([each.values["electron_temperature"] for each in group])
        return f"a WarmPlasma at roughly {float(f'{kelvin:.1g}'):.0f} K"
    medians = {name: np.median([each.values[name] for each in group]) for name in group[0].values}
    return " and ".join(
        f"{name} = {value:.3g} {meaning(name).units}".removesuffix(" 1")
        for name, value in medians.items()
    )


def require_a_sweep(flight: Flight) -> None:
    damage = Damage(0)
    for row in range(len(flight)):
        spectrum, *_, found = flight.screened(row)
        if spectrum is not None:
            return
        damage |= found
    raise InputError(
        f"No sweep can be fitted ({', '.join(_DAMAGE[bit][0] for bit in damage)}): each needs more "
        f"than {len(flight.fitted)} measured values that are not all the same, and a value for "
        "every parameter of the antenna and the medium."
    )
