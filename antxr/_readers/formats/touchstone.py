"""Touchstone 1 and 2, of any number of ports."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..._io.text import TextFile
from ..columns.matching import without_fill
from ..hints import Reading
from ..tables.cell_numbers import number
from .network import Network, check_hints, chosen_port, port_impedance

_SUFFIX = re.compile(r"\.(?:ts|[ghsyz](\d+)p)", re.IGNORECASE)
_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_OPTIONS = {"unit": tuple(_UNITS), "parameter": tuple("szygh"), "format": ("ri", "ma", "db")}
_DEFAULTS = {"unit": "ghz", "parameter": "s", "format": "ma", "reference": "50"}
_PORT_NAME = re.compile(r"port ?\[(\d+)\] *= *(.*)", re.IGNORECASE)
_NUMERALS = set("0123456789.eE+- \t")
_MAX_PORTS = 100


def is_touchstone(reading: Reading, lines: Iterable[str]) -> bool:
    first = next((text for line in lines if (text := line.partition("!")[0].strip().lower())), "")
    return bool(
        _SUFFIX.fullmatch(reading.path.suffix)
        or first.startswith("[version]")
        or re.match(r"#\s*[kmg]?hz\s+[syz]\s+(ri|ma|db)\b", first)
    )


def read_touchstone(reading: Reading, file: TextFile) -> Network:
    decimal = reading.choice("decimal", ".,")
    if decimal is None:
        data = (line.partition("!")[0] for line in file.lines() if line.lstrip()[:1] not in "#[")
        decimal = "." if any("." in text for text in data) else ","
    parts = _Parts(reading, decimal)
    for line_number, line in enumerate(file.lines(), start=1):
        parts.add(line_number, line)
    parts.check_whole()
    if parts.is_version_2 and "end" not in parts.keywords:
        _check_ending(reading, file, "number of frequencies" in parts.keywords)

    options, n_ports = parts.options, parts.n_ports
    rows = without_fill(reading, "the data", np.array(parts.values)).reshape(-1, parts.row_length)
    reference = parts.reference(len(rows))
    check_hints(reading, "Touchstone", reference)
    port = chosen_port(reading, list(range(1, n_ports + 1)), parts.port_names)
    with np.errstate(all="ignore"):
        matrices = _matrices(rows[:, 1::2], rows[:, 2::2], options["format"], parts.layout, n_ports)
        if not parts.is_version_2 and options["parameter"] != "s":
            # Version 1 normalises Z and Y.
            scale = reference[:, :, None]
            matrices = matrices * scale if options["parameter"] == "z" else matrices / scale
    comments = "\n".join(parts.comments)
    power_waves = bool(parts.port_impedances) and "uses the power definition" in comments.lower()
    impedance = port_impedance(
        reading, options["parameter"], matrices, reference, port - 1, power_waves
    )
    return Network(rows[:, 0] * _UNITS[options["unit"]], impedance, {}, comments)


def _check_ending(reading: Reading, file: TextFile, is_counted: bool) -> None:
    """Without [End] it is whole only if all its frequencies are there, to the last digit."""
    *_, last = (block[-1] for block in file.blocks() if block)
    if not is_counted or not last.isspace():
        raise reading.error(
            "this version 2 file has no [End], so it was cut short. Copy it again from its source; "
            "or, if you know it to be whole, add [End]."
        )
    reading.assume("it has no [End], but holds all the frequencies that it promises")


def _matrices(first: np.ndarray, second: np.ndarray, form: str, layout: str, n: int) -> np.ndarray:
    """Or their transposes, which give each port the same impedance."""
    if form == "ri":
        values = first + 1j * second
    else:
        values = (10 ** (first / 20) if form == "db" else first) * np.exp(1j * second * np.pi / 180)
    if layout == "full":
        return values.reshape(-1, n, n)
    rows, columns = np.tril_indices(n) if layout == "lower" else np.triu_indices(n)
    matrices = np.empty((len(values), n, n), dtype=complex)
    matrices[:, rows, columns] = matrices[:, columns, rows] = values
    return matrices


@dataclass
class _Parts:
    """Is given the file's lines in turn."""

    reading: Reading
    decimal: str
    options: dict[str, str] = field(default_factory=dict)
    keywords: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    port_names: dict[str, int] = field(default_factory=dict)
    values: array = field(default_factory=lambda: array("d"))
    port_impedances: array = field(default_factory=lambda: array("d"))
    """HFSS gives them in a comment below each frequency."""
    n_ports: int = 0
    row_length: int = 0
    _last_keyword: str = ""
    _in_port_impedances: bool = False

    @property
    def is_version_2(self) -> bool:
        return not self.keywords.get("version", "1").startswith("1")

    @property
    def layout(self) -> str:
        return self.keywords.get("matrix format", "full")

    def add(self, line_number: int, line: str) -> None:
        if self._last_keyword in ("", "network data") and self._is_plain_row(line):
            return
        text, mark, comment = line.partition("!")
        text, last = " ".join(text.lower().split()), self._last_keyword
        if mark:
            self._add_comment(comment.strip("! \t"))
        if not text or (last == "begin information" and text != "[end information]"):
            return
        if last == "end":
            self.reading.assume("the lines after [End] are left out")
        elif text.startswith("#"):
            found = _options(self.reading, text[1:], line_number)
            if self.options not in ({}, found):
                raise self.reading.error(
                    f"line {line_number} is a second, different option line. Split the file."
                )
            self.options = found
        elif keyword := text[0] == "[" and re.fullmatch(r"\[(.*)\]\s*(.*)", text):
            self._last_keyword, self.keywords[keyword[1]] = keyword[1], keyword[2]
        elif last == "reference" and len(self.keywords[last].split()) < self._stated_ports():
            self.keywords[last] += f" {text}"
        elif self.options:
            self._add_numbers(line_number, text)
        elif all(number(word, ".") is not None for word in text.split()):
            self.check_whole()
        else:
            self.comments.append(line.strip())

    def _is_plain_row(self, line: str) -> bool:
        """Adds it if so. Most lines are, and this is three times as quick."""
        words = line.split()
        if len(words) != self.row_length or self.decimal != "." or not words:
            return False
        try:
            row = list(map(float, words))
        except ValueError:
            return False
        if len(self.values) % self.row_length:
            return False
        self.values.extend(row)
        return True

    def _add_comment(self, text: str) -> None:
        numbers = text[len("port impedance") :] if text.lower().startswith("port impedance") else ""
        numbers = (numbers or text * self._in_port_impedances).strip()
        self._in_port_impedances = bool(self.values and numbers and set(numbers) <= _NUMERALS)
        if self._in_port_impedances:
            parsed = (number(word, ".") for word in numbers.split())
            self.port_impedances.extend(np.nan if each is None else each for each in parsed)
        elif len(self.comments) < 200 or re.search("(?i)synthetic|convention", text):
            self.comments.append(text)
        if named := _PORT_NAME.fullmatch(text):
            self.port_names[named[2]] = int(named[1])

    def _stated_ports(self) -> int:
        suffix = _SUFFIX.fullmatch(self.reading.path.suffix)
        stated = self.keywords.get("number of ports") or (suffix and suffix[1]) or "1"
        if not stated.isdecimal() or not 0 < int(stated[:9]) <= _MAX_PORTS:
            raise self.reading.error(f"{stated!r:.20} is not from 1 to {_MAX_PORTS} ports.")
        return int(stated)

    def _add_numbers(self, line_number: int, text: str) -> None:
        if not self.n_ports:
            self._start(len(text.split()))
        numbers = [number(word, self.decimal) for word in text.split()]
        filled = len(self.values) % self.row_length
        is_noise = self.n_ports == 2 and len(numbers) == 5 and not filled and bool(self.values)
        is_noise = is_noise and (numbers[0] or 0) <= self.values[-self.row_length]
        if is_noise or self._last_keyword == "noise data":
            self._last_keyword = "noise data"
            self.reading.assume("the noise data are left out")
            return
        # A frequency starts a line, and pairs follow; or a short line would run into the next.
        fits = filled + len(numbers) <= self.row_length and len(numbers) % 2 == (not filled)
        if None in numbers or not fits or (self.n_ports == 1 and len(numbers) != 3):
            count = "a one-port has three" if self.n_ports == 1 else f"there are {self.row_length}"
            raise self.reading.error(
                f"line {line_number} is {text!r:.60}, but {count} numbers to a frequency."
            )
        self.values.extend(each for each in numbers if each is not None)

    def _start(self, n_numbers: int) -> None:
        n = self.n_ports = self._stated_ports()
        is_stated = "number of ports" in self.keywords or _SUFFIX.fullmatch(
            self.reading.path.suffix
        )
        if not is_stated and n_numbers == 9:
            n = self.n_ports = 2
        if self.options["parameter"] in "gh" or "mixed-mode order" in self.keywords:
            raise self.reading.error("only plain S, Z or Y data can be read. Export one of those.")
        if self.layout not in ("full", "lower", "upper"):
            raise self.reading.error(f"[Matrix Format] {self.layout!r:.20} is not known.")
        self.row_length = 1 + (2 * n * n if self.layout == "full" else n * (n + 1))

    def check_whole(self) -> None:
        if not self.options:
            raise self.reading.error(
                "no option line, such as '# MHz S RI R 50', stands above the data. Add it."
            )
        if not self.values:
            raise self.reading.error("it holds no data.")
        count, rest = divmod(len(self.values), self.row_length)
        stated = self.keywords.get("number of frequencies", str(count))
        if rest or stated != str(count):
            problem = f"promises {stated} frequencies, but holds {count}"
            problem = "ends in the middle of a frequency" if rest else problem
            raise self.reading.error(f"it {problem}. Is it whole?")

    def reference(self, n_frequencies: int) -> np.ndarray:
        """Over frequency and port."""
        n = self.n_ports
        if self.port_impedances:
            if len(self.port_impedances) not in (2 * n_frequencies * n, 2 * n_frequencies * n * n):
                raise self.reading.error("each frequency needs one port impedance for each port.")
            self.reading.assume(
                "the reference impedance is each frequency's Port Impedance comment"
            )
            values = np.array(self.port_impedances).view(complex).reshape(n_frequencies, -1)
            return values if values.shape[1] == n else values[:, :: n + 1]
        words = self.keywords.get("reference", self.options["reference"]).split()
        values = np.array([number(word, ".") or np.nan for word in words])
        if len(values) not in (1, n) or not np.all((values > 0) & np.isfinite(values)):
            raise self.reading.error("each port's reference impedance must be a positive number.")
        return np.broadcast_to(values, (n_frequencies, n))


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
