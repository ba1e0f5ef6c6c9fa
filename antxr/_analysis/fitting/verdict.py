"""Which sweeps can be trusted, why the others cannot, and all of that in words."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._results.variables import meaning
from .causes import CONVENTION, Cause
from .estimate import Estimate
from .flight import Flight, fitted_whole
from .screening import Damage
from .shared import Solution
from .sweep_fit import WIDEST_DENSITY_ERROR
from .valley import Doubts

_NOT_NOISE = "residuals are not noise"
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
    solution: Solution,
    found: Estimate,
    in_band: np.ndarray,
    causes: dict[int, Cause | None],
    doubts: Doubts,
) -> Verdict:
    """`causes` has the sweeps that were tried for a misfit."""
    troubles, hidden = _troubles(flight, solution, found, in_band), doubts.refuted
    passed = ~np.any([each.where for each in troubles if each.reason], axis=0)
    troubles = [each for each in (*troubles, *_in_valley(doubts, passed)) if each.where.any()]
    reasons: list[list[str]] = [[] for _ in range(len(flight))]
    sentences = []
    for where, reason, sentence, advice in troubles:
        count = f" in {where.sum():,} of {len(flight):,} sweeps" if len(flight) > 1 else ""
        sentences.append(f"{sentence}{count}. {advice}".strip())
        if reason == _NOT_NOISE:
            sentences += _cause_sentences(causes or hidden, len(flight) > 1 and bool(causes))
        for row in np.flatnonzero(where).tolist() if reason else ():
            reasons[row].append(reason)
            if reason == _NOT_NOISE and (cause := causes.get(row) or hidden.get(row)):
                reasons[row].append(f"try {_in_words([cause])}")
    text = np.array(["; ".join(each) for each in reasons])
    return Verdict(text == "", text, sentences)


def _troubles(
    flight: Flight, solution: Solution, found: Estimate, in_band: np.ndarray
) -> list[Trouble]:
    records = solution.records
    troubles = [Trouble(records["damage"] & bit != 0, *words) for bit, words in _DAMAGE.items()]
    whole = fitted_whole(records)
    vacuum = whole & records["no_plasma"]
    whole &= ~vacuum
    disagrees = whole & solution.joint.disagrees
    shared = " or ".join(flight.shared)
    troubles += [
        Trouble(vacuum, "no plasma", "The antenna with no plasma around it fits as well"),
        Trouble(whole & ~records["converged"], "not converged", "The fit did not converge"),
        Trouble(
            whole & ~records["describes_data"],
            _NOT_NOISE,
            "The residuals are not noise, so the model misses something",
        ),
        Trouble(disagrees, f"needs another {shared}", f"The data ask for another {shared}"),
    ]
    has_density = "electron_density" in flight.fitted
    for index, name in enumerate(flight.fitted):
        decisive = name == "electron_density" or not has_density
        reason = f"{name} is not determined" if decisive else ""
        undetermined = ~found.determined[:, index] & (whole | vacuum & decisive)
        troubles.append(Trouble(undetermined, reason, f"The data do not determine {name}"))
        if name == "electron_density" and name in flight.free:
            rival = whole & records["ambiguous"][:, index]
            troubles.append(
                Trouble(rival, "another value fits as well", "Another density fits as well")
            )
    if has_density:
        index, percent = flight.fitted.index("electron_density"), 100 * WIDEST_DENSITY_ERROR
        error = found.relative_error(index)
        troubles += [
            Trouble(
                whole & ~in_band,
                "resonance outside the band",
                "The upper-hybrid resonance lies outside the band that was measured",
            ),
            Trouble(
                whole & found.determined[:, index] & ~(error < WIDEST_DENSITY_ERROR),
                f"density uncertain by over {percent:g} %",
                f"With its systematic error, the density is uncertain by over {percent:g} %",
            ),
        ]
    return troubles


def _in_valley(doubts: Doubts, passed: np.ndarray) -> list[Trouble]:
    name = doubts.unconfirmed
    return [
        Trouble(
            passed & doubts.loose,
            "gain, shunt and density trade off",
            "The data hardly tell the density from the gain and the shunt",
            "Share those over more sweeps, or give one of them with its uncertainty.",
        ),
        Trouble(
            passed & doubts.outvoted,
            "many sweeps contradict the shared values",
            "The density rests on shared values that leave many other sweeps misfitted",
            "Mend that misfit, or give the gain or the shunt with its uncertainty.",
        ),
        Trouble(
            passed & bool(name),
            f"rests on a presumed {name}",
            f"The density rests on an ideal {name}, which the data cannot confirm",
            f"If you know the {name}, give it or its uncertainty.",
        ),
    ]


def _cause_sentences(causes: Mapping[int, Cause | None], counted: bool) -> list[str]:
    alike = defaultdict(list)
    for cause in filter(None, causes.values()):
        alike[tuple(cause.values), cause.cures].append(cause)
    sentences = []
    for (names, cures), group in alike.items():
        effect = "describes the data" if cures else "removes most of the misfit"
        tried = f" in {len(group)} of {len(causes)} sweeps tried" if counted else ""
        mend = "Check how the file was read" if CONVENTION in names else "Give that, or fit it"
        sentences.append(f"A fit with {_in_words(group)} {effect}{tried}. {mend}.")
    return sentences


def _in_words(group: list[Cause]) -> str:
    if CONVENTION in group[0].values:
        return "the opposite time convention"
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
