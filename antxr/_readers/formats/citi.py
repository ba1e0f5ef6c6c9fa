"""CITIfile: packages that declare what was swept and what was measured, and then list both."""

import re
from collections.abc import Iterable
from math import prod

import numpy as np

from ..columns.labels import label_name
from ..hints import Reading, listed
from .network import Network, from_pairs, numbers_in

MAX_POINTS = 100_001  # an analyser's longest sweep
_ELEMENT = re.compile(r"([SZY])(?:\[?(\d)[, ]?(\d)\]?)?")
_BLOCK = re.compile(r"^(VAR_LIST_|SEG_LIST_|)BEGIN\n(.*?)^(\1END$|\Z)", re.MULTILINE | re.DOTALL)
_COMMENT_MARKS = ("#", "!", "COMMENT", "CONST")
_FORMATS = {"RI": "ri", "MAGANGLE": "ma", "DBANGLE": "db"}


def is_citi(lines: Iterable[str]) -> bool:
    first = next((text for line in lines if (text := line.strip()) and text[0] not in "#!"), "")
    return first.upper().split()[:1] == ["CITIFILE"]


def read_citi(reading: Reading, lines: list[str]) -> Network:
    tidied = (" ".join(line.upper().split()) for line in lines)
    text = "\n".join(line for line in tidied if line and line[0] not in "#!")
    package = _measured(reading, re.split(r"(?m)^CITIFILE\b.*", text + "\n")[1:])
    swept, blocks = _contents(reading, package)
    formats, frequency = _formats(package), swept.pop("FREQ")
    notes = "\n".join(x.strip("#! \t") for x in lines if x.lstrip().startswith(_COMMENT_MARKS))

    def values(name: str) -> np.ndarray:
        if (form := formats[name]) not in _FORMATS:
            raise reading.error(f"{name} is given as {form}, with no phase. Save it as RI.")
        return from_pairs(_numbers(reading, blocks.pop(name), 2), _FORMATS[form])

    found = [each for name in formats if (each := _ELEMENT.fullmatch(name))]
    letter = min(each[1] for each in found)
    names = {(int(e[2] or 1), int(e[3] or 1)): e[0] for e in found if e[1] == letter}
    ports = sorted({row for row, column in names if row == column})
    if not ports:
        raise reading.error(f"{listed(list(names.values()))} is a transmission, with no impedance.")
    matrices = np.full((len(frequency), len(ports), len(ports)), np.nan + 0j)
    for (row, column), name in names.items():
        if row in ports and column in ports:
            matrices[:, ports.index(row), ports.index(column)] = values(name)
    stated, unstated = [f"PORTZ[{each}]" for each in ports], np.full(len(frequency), np.nan)
    reference = np.transpose([values(name) if name in blocks else unstated for name in stated])
    if blocks:
        reading.assume(f"these data are not used: {listed(list(blocks), 100)}")
    labels = {label_name(name): each for name, each in swept.items()}
    if swept:
        reading.assume(f"each value of {' and '.join(swept)} is a sweep")
        labels["sweep"] = np.unique([*swept.values()], axis=1, return_inverse=True)[1].ravel()
    return Network(frequency, letter.lower(), matrices, reference, True, ports, {}, labels, notes)


def _formats(package: str) -> dict[str, str]:
    """The name of each array of data, such as S[1,1], with its format, such as RI."""
    declared = re.findall(r"(?m)^DATA (.+) (\S+)$", package)
    return {"".join(name.split()): form for name, form in declared}


def _measured(reading: Reading, packages: list[str]) -> str:
    """The package of network data. Corrected data is preferred to raw data and to the memory."""
    names = {each: "".join(re.findall(r"(?m)^NAME (.*)", each)) for each in packages}
    usable = [each for each in packages if any(map(_ELEMENT.fullmatch, _formats(each)))]
    usable = [each for each in usable if "FORMAT" not in names[each]]
    chosen = [each for each in usable if not re.search("MEM|RAW", names[each])] or usable
    has = listed([f"{names[each]} ({', '.join(_formats(each))})" for each in packages])
    if len(chosen) != 1:
        problem = "several packages hold" if chosen else "no package holds unformatted"
        raise reading.error(f"{problem} S, Z or Y data. It has: {has}. Save one that does.")
    if len(packages) > 1:
        reading.assume(f"of the packages {has}, only {names[chosen[0]]} is used")
    return chosen[0]


def _contents(reading: Reading, package: str) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """Each swept variable's value at every point, and the text of each array of data."""
    declared = re.findall(r"(?m)^VAR (\S+) \S+ (\d{1,12})$", package)
    sizes = {"FREQ" if name in ("FREQUENCY", "F") else name: int(n) for name, n in declared}
    if (n_points := prod(sizes.values())) > MAX_POINTS:
        raise reading.error(f"it has {n_points:,} points, above the limit of {MAX_POINTS:,}.")
    lists, blocks = [], []
    for kind, block, end in _BLOCK.findall(package):
        if not end:
            raise reading.error(f"a block has no {kind}END, so the file was cut short.")
        if kind == "SEG_LIST_":
            segments = _numbers(reading, block.replace("SEG", ""), 3).reshape(-1, 3)
            if not np.all(segments[:, 2] >= 1) or segments[:, 2].sum() > MAX_POINTS:
                raise reading.error(f"its segments must have from 1 to {MAX_POINTS:,} points.")
            spaced = [np.linspace(start, stop, int(count)) for start, stop, count in segments]
            lists.append(np.concatenate([[], *spaced]))
        elif kind:
            lists.append(_numbers(reading, block, 1))
        else:
            blocks.append(block)
    if "FREQ" not in sizes or len(lists) < len(sizes):
        raise reading.error("this CITIfile lists no frequencies. Add a VAR_LIST or a SEG_LIST.")
    names, held = _formats(package), [*map(len, lists), *(each.count("\n") for each in blocks)]
    if held != [*sizes.values(), *[n_points] * len(names)]:
        raise reading.error(f"it promises {n_points} points, and holds another number.")
    grids = map(np.ravel, np.meshgrid(*lists, indexing="ij"))
    return dict(zip(sizes, grids, strict=True)), dict(zip(names, blocks, strict=True))


def _numbers(reading: Reading, block: str, width: int) -> np.ndarray:
    """The numbers of a block, each of whose lines must have `width` of them."""
    lines = block.lower().replace(",", " ").splitlines()
    if wrong := next((line for line in lines if len(line.split()) != width), ""):
        raise reading.error(f"it has {wrong!r:.60} where {width} numbers belong.")
    return numbers_in(reading, lines)
