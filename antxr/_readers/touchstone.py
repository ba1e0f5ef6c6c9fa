"""Touchstone 1 and 2 one-ports."""

import io
import re
import warnings

import numpy as np

from .cells import number
from .hints import Reading

_SUFFIX = re.compile(r"\.(?:ts|[ghsyz](\d+)p)", re.IGNORECASE)
_OPTIONS = {
    "unit": ("hz", "khz", "mhz", "ghz"),
    "parameter": tuple("szygh"),
    "format": ("ri", "ma", "db"),
}
_DEFAULTS = {"unit": "ghz", "parameter": "s", "format": "ma", "reference": "50"}
_HFSS_COMMENT = re.compile(
    r"!\s*(port impedance)(.*\d.*)|!.*(S-parameter uses the \w+ definition)", re.IGNORECASE
)


def is_touchstone(reading: Reading, lines: list[str]) -> bool:
    first = next((text for line in lines if (text := line.partition("!")[0].strip().lower())), "")
    return bool(
        _SUFFIX.fullmatch(reading.path.suffix)
        or first.startswith("[version]")
        or re.match(r"#\s*[kmg]?hz\s+[syz]\s+(ri|ma|db)\b", first)
    )


def read_touchstone(reading: Reading, lines: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Frequency and impedance, in SI and in the file's own time convention."""
    from skrf.io.touchstone import Touchstone

    options, keywords, data = _parts(reading, lines)
    suffix = _SUFFIX.fullmatch(reading.path.suffix)
    ports = keywords.get("number of ports") or (suffix and suffix[1]) or "1"
    if ports != "1" or options["parameter"] in "gh":
        raise reading.error("only one-ports with S, Z or Y data can be read. Export one port.")
    reference = number(keywords.get("reference", options["reference"]), ".")
    if reference is None or not 0 < reference < np.inf:
        raise reading.error("the reference impedance must be one positive number.")

    # Declared as S, so that scikit-rf only parses: it scales version 1's Y the wrong way.
    header = f"# {options['unit']} s {options['format']} r {reference!r}"
    comments = [
        match[0] for line in lines if (match := _HFSS_COMMENT.match(line.strip())) and match[3]
    ]
    text = io.StringIO("\n".join([*comments, header, *_checked(reading, data), ""]))
    text.name = "data.s1p"
    try:
        with warnings.catch_warnings(action="ignore"):
            file = Touchstone(text)
        frequency, value = file.f, file.s[:, 0, 0]
        port = np.asarray(file.z0).reshape(len(frequency))
    except ValueError as error:
        raise reading.error(f"each frequency needs one port impedance ({error}).") from error
    stated = keywords.get("number of frequencies", str(len(frequency)))
    if stated != str(len(frequency)):
        raise reading.error(
            f"it promises {stated} frequencies, but holds {len(frequency)}. Is it whole?"
        )
    if file.has_hfss_port_impedances:
        reading.assume("the reference impedance is each frequency's Port Impedance comment")

    scale = port if keywords.get("version", "1").startswith("1") else 1.0
    with np.errstate(all="ignore"):
        if options["parameter"] == "s":
            forward = port.conj() if file.s_def == "power" else port
            return frequency, (forward + port * value) / (1 - value)
        return frequency, scale * (value if options["parameter"] == "z" else 1 / value)


def _parts(
    reading: Reading, lines: list[str]
) -> tuple[dict[str, str], dict[str, str], dict[int, str]]:
    """The options, the keywords, and the lines of data by number."""
    options, keywords, data = None, dict[str, str](), dict[int, str]()
    for line_number, line in enumerate(lines, start=1):
        text = " ".join(line.partition("!")[0].lower().split())
        last = next(reversed(keywords), "")
        if (port := _HFSS_COMMENT.match(line.strip())) and port[1] and data:
            data[line_number] = f"! Port Impedance {port[2]}"
        elif (
            not text
            or last == "end"
            or (last == "begin information" and text != "[end information]")
        ):
            continue
        elif text.startswith("#"):
            found = _options(reading, text[1:], line_number)
            if options not in (None, found):
                raise reading.error(
                    f"line {line_number} is a second, different option line. Split the file."
                )
            options = found
        elif keyword := re.fullmatch(r"\[(.*)\]\s*(.*)", text):
            keywords[keyword[1]] = keyword[2]
        elif last == "reference" and not keywords[last]:
            keywords[last] = text
        elif options is not None:
            data[line_number] = text
        elif all(number(word, ".") is not None for word in text.split()):
            break
    if options is None:
        raise reading.error(
            "no option line, such as '# MHz S RI R 50', stands above the data. Add it."
        )
    return options, keywords, data


def _options(reading: Reading, text: str, line_number: int) -> dict[str, str]:
    options, words = {}, iter(text.split())
    for word in words:
        kinds = [kind for kind, known in _OPTIONS.items() if word in known]
        if word == "r":
            options["reference"] = next(words, "")
        elif kinds and kinds[0] not in options:
            options[kinds[0]] = word
        else:
            raise reading.error(
                f"line {line_number} has the unknown option {word!r:.30}. Comments start with !."
            )
    for kind in _OPTIONS:
        if kind not in options:
            reading.assume(f"the {kind} is Touchstone's default, {_DEFAULTS[kind].upper()}")
    return _DEFAULTS | options


def _checked(reading: Reading, data: dict[int, str]) -> list[str]:
    """Lines of exactly three numbers; scikit-rf would run a short one into the next."""
    if not data:
        raise reading.error("it holds no data.")
    decimal = reading.choice("decimal", ".,")
    if decimal is None:
        decimal = "." if any("." in text for text in data.values()) else ","
    lines = []
    for line_number, text in data.items():
        values = [number(word, decimal) for word in text.split()]
        if not text.startswith("!") and (len(values) != 3 or None in values):
            raise reading.error(
                f"line {line_number} is {text!r:.60}, but a one-port has three numbers on a line."
            )
        lines.append(text if text.startswith("!") else " ".join(map(repr, values)))
    return lines
