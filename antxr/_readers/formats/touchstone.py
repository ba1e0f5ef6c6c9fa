"""Touchstone 1 and 2: an option line, keywords in brackets, and a matrix for each frequency."""

import re
import warnings
from collections.abc import Iterable

import numpy as np

from ..._errors import ValidityWarning
from ..hints import Reading
from ..tables.cell_numbers import number
from .network import Network, from_pairs, numbers_in

_SUFFIX = re.compile(r"\.(?:ts|[ghsyz](\d+)p)", re.IGNORECASE)
_OPTIONS = {"unit": "ghz hz khz mhz", "parameter": "s z y g h", "format": "ma ri db"}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_INFORMATION = re.compile(r"(?s)\[begin information\].*?(?:\[end information\]|\Z)")
# HFSS writes this below each frequency, and may wrap it.
_PORT_IMPEDANCE = re.compile(r"(?im)!!* *port impedance([-+\d.e \t]+(?:\n[ \t]*![-+\d.e \t]+$)*)$")
_PORT_NAME = re.compile(r"(?im)^port ?\[(\d{1,3})\] *= *(.*)")
_ALWAYS_KEPT = re.compile("(?i)synthetic|convention")
_MAX_PORTS = 100
_Words = dict[str, str]
_Rows = dict[int, str]


def is_touchstone(reading: Reading, lines: Iterable[str]) -> bool:
    first = next((text for line in lines if (text := line.partition("!")[0].strip().lower())), "")
    is_marked = re.match(r"\[version\]|#\s*[kmg]?hz\s+[syz]\s+(ri|ma|db)\b", first)
    return bool(is_marked or _SUFFIX.fullmatch(reading.path.suffix))


def read_touchstone(reading: Reading, text: str) -> Network:
    keywords, options, rows, titles = _sections(reading, text)
    frequency, matrices = _parsed(reading, keywords, options, rows)
    count, is_version_1 = str(len(frequency)), keywords.get("version", "1").startswith("1")
    if (promised := keywords.get("number of frequencies")) not in (None, count):
        raise reading.error(f"it promises {promised} frequencies, but holds {count}. Is it whole?")
    if not is_version_1 and "end" not in keywords and promised and text[-1].isspace():
        reading.assume("it has no [End], but holds all the frequencies that it promises")
    elif not is_version_1 and "end" not in keywords:
        reading.assume(doubt := "it has no [End], so it may have been cut short: check its end")
        warnings.warn(f"{reading.path.name}: {doubt}.", ValidityWarning, stacklevel=4)

    hfss, kind = _PORT_IMPEDANCE.findall(text.split("\n", min(rows) - 1)[-1]), options["parameter"]
    reference = _reference(reading, hfss, keywords.get("reference", options["r"]), matrices)
    if is_version_1 and kind != "s":  # Version 1 normalises Z and Y.
        scale = np.sqrt(reference[:, :, None] * reference[:, None, :])
        matrices = matrices * scale if kind == "z" else matrices / scale

    notes = titles + [x.strip("! \t") for x in re.findall("!.*", _PORT_IMPEDANCE.sub("", text))]
    comments = "\n".join([*notes[:200], *filter(_ALWAYS_KEPT.search, notes[200:])])
    names = {name: int(n) for n, name in _PORT_NAME.findall(comments)}
    ports = list(range(1, reference.shape[1] + 1))
    power_waves = bool(hfss) and "uses the power definition" in comments.lower()
    return Network(frequency, kind, matrices, reference, power_waves, ports, names, {}, comments)


def _parsed(reading: Reading, keywords: _Words, options: _Words, rows: _Rows) -> list[np.ndarray]:
    """The frequencies in Hz, and the file's matrices over (frequency, port, port)."""
    n_ports, layout = _n_ports(reading, keywords, rows), keywords.get("matrix format", "full")
    if options["parameter"] in "gh" or "mixed-mode order" in keywords:
        raise reading.error("only plain S, Z or Y data can be read. Export one of those.")
    if layout not in ("full", "lower", "upper"):
        raise reading.error(f"[Matrix Format] {layout!r:.20} is not known.")
    data = "".join(rows.values())
    decimal = reading.choice("decimal", ".,") or ("," if "," in data and "." not in data else ".")
    # A file lists the matrix, or one half of it, row by row.
    row, column = np.indices((n_ports, n_ports)).reshape(2, -1)
    if layout != "full":
        row, column = np.tril_indices(n_ports) if layout == "lower" else np.triu_indices(n_ports)
    length, is_counted = 1 + 2 * len(row), "number of frequencies" in keywords
    rows = _network_rows(reading, rows, length, is_counted, decimal)
    table = numbers_in(reading, list(rows.values()), decimal).reshape(-1, length)
    values = from_pairs(table[:, 1:], options["format"])
    matrices = np.empty((len(table), n_ports, n_ports), dtype=complex)
    matrices[:, column, row] = values
    matrices[:, row, column] = values
    if n_ports == 2 and keywords.get("two-port data order") != "12_21":
        matrices = matrices.transpose(0, 2, 1)  # Two ports usually go column by column.
    return [table[:, 0] * _HERTZ[options["unit"]], matrices]


def _sections(reading: Reading, text: str) -> tuple[_Words, _Words, _Rows, list[str]]:
    """The keywords, the options, the lines of data by their numbers, and any titles above them."""
    plain = _INFORMATION.sub(lambda x: "\n" * x[0].count("\n"), re.sub("!.*", "", text).lower())
    keywords, options, rows, titles, last = dict[str, str](), dict[str, str](), {}, [], ""
    for index, line in enumerate(map(str.strip, plain.split("\n")), start=1):
        if not line:
            continue
        if last == "end":
            reading.assume("the lines after [End] are left out")
        elif line[0] == "#":
            if (found := _options(reading, line[1:], index)) != (options := options or found):
                raise reading.error(f"line {index} is a second, different option line. Split it.")
        elif line[0] == "[" and "]" in line:
            last, _, value = " ".join(line[1:].split()).partition("]")
            keywords[last] = value.strip()
        elif last == "reference" and len(keywords[last].split()) < _n_ports(reading, keywords, {}):
            keywords[last] += f" {line}"
        elif last == "noise data":
            reading.assume("the noise data are left out")
        elif options:
            rows[index] = line
        elif all(number(word, ".") is not None for word in line.split()):
            break
        else:
            titles.append(index - 1)
    if not options:
        raise reading.error("no option line, such as '# MHz S RI R 50', stands above the data.")
    if not rows:
        raise reading.error("it holds no data.")
    above = text.split("\n", min(rows))
    return keywords, options, rows, [above[index].strip() for index in titles]


def _options(reading: Reading, text: str, line: int) -> dict[str, str]:
    """The option line's words, which may come in any order. R may give each port's reference."""
    found = re.search(r"(?<!\S)r((?:\s+[-+\d.]\S*)*)(?!\S)", text)
    options = {"r": found[1].strip() if found else "50"}
    for word in (text[: found.start()] + text[found.end() :] if found else text).split():
        kind = next((kind for kind, known in _OPTIONS.items() if word in known.split()), None)
        if kind is None or kind in options:
            problem = f"line {line} has the unknown option {word!r:.30}. Comments start with !."
            raise reading.error(problem)
        options[kind] = word
    for kind in (kind for kind in _OPTIONS if kind not in options):
        options[kind] = _OPTIONS[kind].split()[0]
        reading.assume(f"the {kind} is Touchstone's default, {options[kind].upper()}")
    return options


def _n_ports(reading: Reading, keywords: _Words, rows: _Rows) -> int:
    """The number of ports, from the keyword, or else the suffix, or else the first line."""
    suffix = _SUFFIX.fullmatch(reading.path.suffix)
    by_length = "2" if not suffix and len(next(iter(rows.values()), "").split()) == 9 else "1"
    stated = keywords.get("number of ports") or (suffix and suffix[1]) or by_length
    if not stated.isdecimal() or not 0 < int(stated[:9]) <= _MAX_PORTS:
        raise reading.error(f"{stated!r:.20} is not from 1 to {_MAX_PORTS} ports.")
    return int(stated)


def _network_rows(reading: Reading, rows: _Rows, length: int, is_counted: bool, mark: str) -> _Rows:
    """The rows without noise data. Each frequency must start a line, and have `length` numbers.

    A line that lacks a number looks like one that wraps. So a line may break inside a pair, or
    inside a one-port's frequency, only if the file's count of frequencies guards against that.
    """
    counts = np.array([len(line.split()) for line in rows.values()])
    before = (np.cumsum(counts) - counts) % length
    # A two-port's noise data have five numbers to a line, and start where the frequency falls.
    if length == 9 and counts[-1] == 5:
        starts = np.flatnonzero(before == 0)
        lines = np.array(list(rows.values()))[starts]
        frequency = np.array([number(line.split()[0], mark) for line in lines], dtype=float)
        for end in starts[1:][(np.diff(frequency) <= 0) & (counts[starts[1:]] == 5)][:1]:
            reading.assume("the noise data are left out")
            rows, counts, before = dict(list(rows.items())[:end]), counts[:end], before[:end]
    wrong = before + counts > length
    if not is_counted:
        wrong |= counts != 3 if length == 3 else counts % 2 != (before == 0)
    if wrong.any():
        index, line = list(rows.items())[np.argmax(wrong)]
        raise reading.error(f"line {index} is {line!r:.60}; a frequency has {length} numbers.")
    if counts.sum() % length:
        raise reading.error("it ends in the middle of a frequency. Is it whole?")
    return rows


def _reference(reading: Reading, hfss: list[str], stated: str, matrices: np.ndarray) -> np.ndarray:
    """The reference impedance in ohms, over (frequency, port)."""
    n_frequencies, n, _ = matrices.shape
    words = " ".join(hfss).replace("!", " ").split() or stated.split()
    values = np.array([number(word, ".") for word in words], dtype=float)
    if hfss:
        if len(values) not in (2 * n_frequencies * n, 2 * n_frequencies * n * n):
            raise reading.error("each frequency needs one port impedance for each port.")
        reading.assume("the reference impedance is each frequency's Port Impedance comment")
        values = values.view(complex).reshape(n_frequencies, -1)
        return values if values.shape[1] == n else values[:, :: n + 1]
    if len(values) not in (1, n) or not np.all((values > 0) & np.isfinite(values)):
        raise reading.error("each port's reference impedance must be a positive number.")
    return np.broadcast_to(values, (n_frequencies, n))
