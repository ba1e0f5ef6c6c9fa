"""Parses a heading, such as "-Im(Z) (10^3 ohm)", into name, sign, factor, scale and unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from .factors_and_scales import FACTOR, LOGARITHM, TENS, Measure, factor_of, measure_of, plain_text
from .unit_spellings import is_unit


class Marking(IntEnum):
    """How clearly a unit is set off from the name."""

    GLUED = 0  # as in "FreqMHz"
    WORD = 1  # as in "freq_MHz"
    BRACKETS = 2  # or a slash, or "in"


@dataclass(frozen=True)
class Heading:
    """One way to parse a heading."""

    name: str  # what remains without the sign, the measure and the labels
    measure: Measure
    sign: int = 1
    role: str | None = None
    rank: int = 0  # Of several columns for one role, that of the lowest rank is taken.
    variation: str = ""  # which of a simulator's runs it belongs to, as in "h='2mm'"
    reference: float | None = None  # in ohms, as in "S11 (75 ohm)"
    marking: Marking = Marking.BRACKETS
    unexplained: str = ""  # a part that may change the numbers' meaning, and was not understood

    @property
    def key(self) -> str:
        return key(self.name)

    @property
    def port(self) -> int | None:
        found = _PORT.search(_squeezed(self.name))
        return int(found[2]) if found else None


_Split = tuple[str, Measure, Marking]
_MAX_LENGTH = 200
# Words that say where the numbers came from, and nothing of what they are.
_LABEL = re.compile(
    r"(?<![^\W_])(?:data|meas|measured|measurement|(?:trace|channel|probe) ?\d*|(?:trc|tr|ch)\d+"
    r"|antenna|ant|emw|input|lumped port|values?|part|of|the|mean|avg|average|complex)(?![^\W_])"
    r"|(?<=')\([ab]\)",
    re.IGNORECASE,
)
_VARIATION = re.compile(r"(?<=[)\]]) - ((?:[$\w]+ ?= ?'[^']*' ?|\w+ : \w+ ?)+)$")
_OHMS = r" ?(?:ohms?|Ω)"
_REFERENCE = re.compile(
    rf"(?<=[ _(\[,@])(?:z0 ?= ?(\d+\.?\d*)(?:{_OHMS})?|(?:ref?\.? ?)?(\d+\.?\d*){_OHMS})", re.I
)
_NAMED_PORT = re.compile(r"(?<![A-Za-z])([SZY])t?\((?![1-9],)([\w:]+), ?\2\)")
_PARTS = r"(re|im|real|imag(?:inary)?|abs|mag(?:nitude)?|arg|phase)(?: part)?"
_PART_AND_UNIT = re.compile(rf"(?i)\[{_PARTS}(?: ?/| in ) ?([^\]]+)\]|/{_PARTS}(?:,(\w+))?$")
_MINUS = re.compile(r"(?i)^(?:[' ]*-|(?:neg|negative|minus)(?![a-z])[ _.]*)")
_INNER_MINUS = re.compile(r"(?i)(?<=[(/])-(?=[a-z])|(?<=[ _:,\[])-(?=im|[zx]|react|phase|θ|φ)")
_LOG_MAGNITUDE = re.compile(r"log[ _]?mag(?:nitude)?|mlog|20 ?[*x]? ?(?:log ?_?10|log|lg)", re.I)
_LOGARITHM = re.compile(rf"^({LOGARITHM})(?!a)[ _]*|[ _]({LOGARITHM})(?= ?[(\[]|$)", re.IGNORECASE)
_GROUP = re.compile(r"[(\[{<]((?:[^()\[\]{}<>]|[(\[][^()\[\]]*[)\]])*)[)\]}>]")
_LETTER_AND_GROUP = re.compile(r"\w ?[(\[](\w+)[)\]]")
_TIMES = re.compile(
    rf"(?:(\*) ?({FACTOR})|(?<=[ _)\]])x ?({TENS}))\s*$|^({FACTOR}) ?(?:(\*)|x )", re.IGNORECASE
)
_DIVIDED = re.compile(rf"/ ?({FACTOR})\s*$")
_SEPARATOR = re.compile(
    r" in |\s*[/,:]\s*|[ _.]+|-(?=[a-z]{2})|(?=%|°)|(?=[kmg]?hz$|k?ohms?$|db$|deg$|km$)", re.I
)
_INNER_UNIT = re.compile(r"(?<![^\W_])(db(?=s\d\d)|(?:db|deg|rad)(?![^\W_]))", re.IGNORECASE)
_PORT = re.compile(r"([szy])t?([1-9])\2")
_PART = re.compile(r"(?i)[\d ,]*|re|im|real|imag\w*|mag\w*|abs|phase|arg|[szy](?:\(?\d,?\d\)?)?")
_SIGNAL = re.compile(
    r"(?i)(?:probe|antenna|run|sample|ch|channel|trace|port|sweep|col|column|set|test)\W*\w{0,2}"
    r"|(?:up|down)\W?(?:leg)?|air|vacuum|plasma|raw|mem|corrected|calibrated|smoothed"
)


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without case or separators. Signs, primes and operators stay."""
    return _PORT.sub(r"\g<1>11", _squeezed(name))


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_.,:;#()\[\]{}<>-]", "", plain_text(name).lower())


def bare_name(heading: str) -> str:
    """The heading without a unit in brackets at its end."""
    return re.sub(r"\s*(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|\{[^{}]*\})$", "", heading)


def stated_unit(heading: str) -> str:
    """The heading's unit, whatever its quantity; empty if it has none that is known."""
    stated = (each for each in readings_of(heading) if each.marking > Marking.GLUED)
    return next((each.measure.unit for each in stated if is_unit(each.measure.unit)), "")


def names_in(heading: str) -> set[str]:
    """The names that this column answers to in `columns=`, each reduced by `key`."""
    return {key(heading), *(each.key for each in readings_of(heading))}


@lru_cache(maxsize=4096)
def readings_of(heading: str) -> tuple[Heading, ...]:
    """Each way to take the heading apart, those with the longest name first."""
    text = plain_text(heading[:2000]).removeprefix("'")
    variation = "".join(_VARIATION.findall(text) + [name for _, name in _NAMED_PORT.findall(text)])
    text = _VARIATION.sub("", text)
    if len(text) > _MAX_LENGTH:
        return (Heading("", Measure(), unexplained="…" + text[-20:]),)
    text = _PART_AND_UNIT.sub(r" \1\3 (\2\4)", _NAMED_PORT.sub(r"\g<1>11", text))
    text, n_outer = _MINUS.subn("", text)
    text, n_inner = _INNER_MINUS.subn("", text)
    reference = _REFERENCE.search(text) if re.search(r"(?i)s\W?\d\W?\d|gamma|Γ", text) else None
    text = _REFERENCE.sub("", text) if reference else text
    text = _LOG_MAGNITUDE.sub(" dB ", text).strip()
    splits: list[_Split] = [(text, Measure(), Marking.BRACKETS)]
    if found := _LOGARITHM.search(text):
        inner = _LOGARITHM.sub("", text, count=1)
        if group := re.match(r"\(((?:[^()]|\([^()]*\))*)\)", inner):
            inner = group[1] + inner[group.end() :]
        splits.append((inner, measure_of(found[1] or found[2]), Marking.BRACKETS))
    steps = (_without_groups, _without_factor, _without_tail, _without_factor, _without_inner_unit)
    for step in steps:
        splits += [
            (name.strip(" _."), joined, min(marking, clear) if more.unit else marking)
            for text, measure, marking in splits
            for name, more, clear in step(text)
            if (joined := measure.joined(more))
        ]
    result = []
    for text, measure, marking in splits[:200]:
        # "X (S)" is not Xs, though X(s) is.
        if (short := _LETTER_AND_GROUP.fullmatch(text)) and is_unit(short[1]) and text[1:] != "(s)":
            continue
        # In log10(-X) the sign is undone after the scale.
        is_late = measure.scale not in ("", "dB") and n_inner % 2
        measure = replace(measure, sign=-1) if is_late else measure
        sign = (-1) ** (n_outer + n_inner - is_late)
        ohms = float(reference[1] or reference[2]) if reference else None
        whole = Heading(text, measure, sign, variation=variation, reference=ohms, marking=marking)
        name = _LABEL.sub(" ", text)
        result += [whole, replace(whole, name=name, rank=1)] if name != text else [whole]
    return tuple(result)


def _without_groups(text: str) -> Iterator[_Split]:
    """Yields the name without its brackets, and the measure in them: R and ohm for "R (ohm)"."""
    total: Measure | None = Measure()
    for group in reversed(list(_GROUP.finditer(text))):
        measure, rest = measure_of(group[1]), f"{text[: group.start()]} {text[group.end() :]}"
        if not measure.is_understood:
            if key(text[: group.start()]) and not _names_a_signal(text, group[1]):
                yield rest, measure, Marking.BRACKETS
        elif total := total and total.joined(measure):
            text = rest
            yield text, total, Marking.BRACKETS


def _names_a_signal(heading: str, text: str) -> bool:
    """Whether this text, in brackets or after a slash, only tells which signal it is."""
    is_probe = re.search(rf"(?i)(?<![a-z])[vi]\({re.escape(text)}\)|/i\(", heading)
    is_part = _PART.fullmatch(_LABEL.sub("", text).strip())
    return bool(is_probe or is_part or _SIGNAL.fullmatch(text))


def _without_factor(text: str) -> Iterator[_Split]:
    text = re.sub(r"(?i)-data$", "", text)
    if found := _DIVIDED.search(text):
        yield text[: found.start()], Measure(factor=factor_of(found[1])), Marking.BRACKETS
    elif found := _TIMES.search(text):
        factor = factor_of(found[2] or found[3] or found[4])
        # "R*1000" is arithmetic, but people write "R x1000" and "R*1e6" for thousands too.
        literal = "*" in (found[1], found[5]) and factor <= 1000
        measure = Measure(factor=1 / factor) if literal else Measure(unclear_factor=factor)
        yield _TIMES.sub("", text), measure, Marking.BRACKETS


def _without_tail(text: str) -> Iterator[_Split]:
    """Splits off a unit that follows a separator, as in f/MHz, f_MHz or f in MHz."""
    if len(text) > 1 and (whole := measure_of(text)).is_understood and (whole.unit or whole.scale):
        yield "", whole, Marking.WORD
    for found in list(_SEPARATOR.finditer(text))[:-13:-1]:
        head, separator = text[: found.start()], found[0].strip()
        tail = _LABEL.sub("", text[found.end() :]).replace("_", " ").strip(" -")
        if re.fullmatch(r"\d*|\*.*|x ?[\d.e^+-]+", tail) or head.count("(") != head.count(")"):
            continue
        if head.endswith(" x") and tail[0].isdigit():  # "D x 10^-2" is not dX
            continue
        measure = measure_of(tail)
        if separator in ("/", "in") and (measure.is_understood or not _names_a_signal(text, tail)):
            yield head, measure, Marking.BRACKETS
        elif measure.is_understood or tail.isalpha():
            yield head, measure, Marking.WORD if found[0] or tail in "%°" else Marking.GLUED


def _without_inner_unit(text: str) -> Iterator[_Split]:
    if found := _INNER_UNIT.search(text):
        yield _INNER_UNIT.sub(" ", text, count=1), measure_of(found[1]), Marking.WORD
