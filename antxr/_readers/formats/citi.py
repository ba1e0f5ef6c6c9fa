"""CITIfile. scikit-rf parses the data; this checks the structure, which it takes on trust."""

import re
from collections.abc import Iterable, Iterator
from math import prod
from typing import NamedTuple

import numpy as np

from ..hints import Reading, hinted_reference, listed
from .named_arrays import damage_named
from .network import Network, as_file, check_hints, chosen_port, in_plain_numerals, port_impedance

MAX_POINTS = 100_001  # an analyser's longest sweep
_LINES_AT_ONCE = 2000  # The time that scikit-rf takes grows as the square of the lines.
_ELEMENT = re.compile(r"([SZY])(?:\[?(\d)[, ]?(\d)\]?)?")
_COMMENT_MARKS = ("#", "!", "COMMENT", "CONST")
_FORMATS = ("RI", "MAGANGLE", "DBANGLE")


class _Package(NamedTuple):
    """One CITIFILE section: its VAR sizes and lists, and its DATA formats and blocks."""

    name: str
    sizes: dict[str, int]
    lists: list[np.ndarray]
    formats: dict[str, str]
    blocks: list[list[str]]


def is_citi(lines: Iterable[str]) -> bool:
    first = next((text for line in lines if (text := line.strip()) and text[0] not in "#!"), "")
    return first.upper().split()[:1] == ["CITIFILE"]


def read_citi(reading: Reading, lines: list[str]) -> Network:
    with damage_named(reading, "CITIfile"):
        package = _measured(reading, _packages(reading, iter(lines)))
    _check_whole(reading, package)
    grids = np.meshgrid(*package.lists, indexing="ij")
    variables = {name: grid.ravel() for name, grid in zip(package.sizes, grids, strict=True)}
    frequency = variables.pop("FREQ")
    blocks = dict(zip(package.formats, package.blocks, strict=True))

    def values(name: str) -> np.ndarray:
        return _values(reading, name, package.formats[name], blocks.pop(name))

    found = [each for name in package.formats if (each := _ELEMENT.fullmatch(name))]
    letter = min(each[1] for each in found)
    names = {(int(e[2] or 1), int(e[3] or 1)): e[0] for e in found if e[1] == letter}
    ports = sorted(row for row, column in names if row == column)
    if not ports:
        raise reading.error(f"{listed(list(names.values()))} is a transmission, with no impedance.")
    port = chosen_port(reading, ports, {})
    if any((row, column) not in names for row in ports for column in ports):
        reading.assume("the other ports are as they were when it was measured")
        ports = [port]
    matrices = np.array([[values(names[row, column]) for column in ports] for row in ports])
    stated = [f"PORTZ[{each}]" for each in ports]
    if letter == "S" and set(stated) - blocks.keys() and "reference_impedance" not in reading.hints:
        reading.assume("S is referred to 50 ohm (reference_impedance=)")
    usual = np.full(len(frequency), hinted_reference(reading) or 50.0)
    reference = np.transpose([values(name) if name in blocks else usual for name in stated])
    check_hints(reading, "CITI", reference)
    matrices, index = matrices.transpose(2, 0, 1), ports.index(port)
    impedance = port_impedance(reading, letter.lower(), matrices, reference, index, True)
    if blocks:
        reading.assume(f"these data are not used: {listed(list(blocks), 100)}")
    labels = {}
    if variables:
        reading.assume(f"each value of {' and '.join(variables)} is a sweep")
        settings = np.transpose([*variables.values()])
        labels["sweep"] = np.unique(settings, axis=0, return_inverse=True)[1]
    comments = (x.strip("#! \t") for x in lines if x.lstrip().startswith(_COMMENT_MARKS))
    return Network(frequency, impedance, labels, "\n".join(comments))


def _packages(reading: Reading, lines: Iterator[str]) -> list[_Package]:
    packages: list[_Package] = []
    for line in lines:
        keyword, *words = line.upper().split() or [""]
        if keyword == "CITIFILE":
            packages.append(_Package("", {}, [], {}, []))
        elif keyword == "NAME":
            packages[-1] = packages[-1]._replace(name=" ".join(words))
        elif keyword == "VAR" and len(words) == 3 and words[2].isdecimal():
            name = "FREQ" if words[0] in ("FREQUENCY", "F") else words[0]
            packages[-1].sizes[name] = int(words[2][:12])
        elif keyword == "DATA" and len(words) >= 2:
            packages[-1].formats["".join(words[:-1])] = words[-1]
        elif keyword == "BEGIN":
            packages[-1].blocks.append(_until(reading, lines, "END"))
        elif keyword == "VAR_LIST_BEGIN":
            block = _until(reading, lines, "VAR_LIST_END")
            packages[-1].lists.append(np.array(_rows(reading, block, 1), dtype=float))
        elif keyword == "SEG_LIST_BEGIN":
            block = [each[3:] for each in _until(reading, lines, "SEG_LIST_END")]
            segments = np.array(_rows(reading, block, 3), dtype=float).reshape(-1, 3)
            if not np.all(segments[:, 2] >= 1) or segments[:, 2].sum() > MAX_POINTS:
                raise reading.error(f"its segments must have from 1 to {MAX_POINTS:,} points.")
            spaced = [np.linspace(start, stop, int(count)) for start, stop, count in segments]
            packages[-1].lists.append(np.concatenate([[], *spaced]))
    return packages


def _until(reading: Reading, lines: Iterator[str], end: str) -> list[str]:
    block: list[str] = []
    for line in map(str.strip, lines):
        if line.upper() == end:
            return block
        if line and line[0] not in "#!":
            block.append(line)
    raise reading.error(f"a block has no {end}, so the file was cut short. Copy it again.")


def _rows(reading: Reading, lines: list[str], width: int) -> list[list[str]]:
    plain = in_plain_numerals(reading, [line.lower().replace(",", " ") for line in lines])
    rows = [line.split() for line in plain]
    if wrong := next((x for x, row in zip(lines, rows, strict=True) if len(row) != width), ""):
        raise reading.error(f"it has {wrong!r:.60} where {width} numbers belong.")
    return rows


def _measured(reading: Reading, packages: list[_Package]) -> _Package:
    """The package of network data. Corrected data is preferred to raw data and to the memory."""
    usable = [each for each in packages if any(map(_ELEMENT.fullmatch, each.formats))]
    usable = [each for each in usable if "FORMAT" not in each.name]
    chosen = [each for each in usable if not re.search("MEM|RAW", each.name)] or usable
    names = listed([f"{each.name} ({', '.join(each.formats)})" for each in packages])
    if len(chosen) != 1:
        problem = "several packages hold" if chosen else "no package holds unformatted"
        raise reading.error(f"{problem} S, Z or Y data. It has: {names}. Save one that does.")
    if len(packages) > 1:
        reading.assume(f"of the packages {names}, only {chosen[0].name} is used")
    return chosen[0]


def _check_whole(reading: Reading, package: _Package) -> None:
    n_points = prod(package.sizes.values())
    if "FREQ" not in package.sizes or len(package.lists) < len(package.sizes):
        raise reading.error("this CITIfile lists no frequencies. Add a VAR_LIST or a SEG_LIST.")
    if n_points > MAX_POINTS:
        raise reading.error(f"it has {n_points:,} points, above the limit of {MAX_POINTS:,}.")
    held = [*map(len, package.lists), *map(len, package.blocks)]
    if held != [*package.sizes.values(), *[n_points] * len(package.formats)]:
        raise reading.error(f"it promises {n_points} points, and holds another number.")


def _values(reading: Reading, name: str, form: str, block: list[str]) -> np.ndarray:
    """The complex values of one DATA block."""
    from skrf.io.citi import Citi

    if form not in _FORMATS:
        raise reading.error(f"{name} is given as {form}, with no phase. Save it as RI.")
    pairs, parts = [",".join(words) for words in _rows(reading, block, 2)], []
    for start in range(0, len(pairs), _LINES_AT_ONCE):
        some = pairs[start : start + _LINES_AT_ONCE]
        # It is declared as S over row numbers, so that scikit-rf parses and does not convert.
        lines = [f"VAR freq MAG {len(some)}", f"DATA S {form}", "VAR_LIST_BEGIN"]
        lines += [*map(str, range(len(some))), "BEGIN", *some]
        with damage_named(reading, "CITIfile"), np.errstate(all="ignore"):
            parts.append(Citi(as_file("a.cti", lines)).networks[0].s[:, 0, 0])
    return np.concatenate([[], *parts])
