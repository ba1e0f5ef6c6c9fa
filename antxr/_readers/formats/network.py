"""One port's impedance from the S, Z or Y matrices of a network."""

import io
import re
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._errors import unknown_name
from ..hints import Reading, hinted_reference, without_fill
from ..tables.cell_numbers import number

_UNUSUAL = re.compile(r"[^-+0-9.e\s]|e\+?0*(?:[3-9]\d|[1-9]\d\d)")  # or of 1e30 and above
_HINTS = ("convention", "decimal", "encoding", "synthetic", "missing", "port", "other_ports")


class Network(NamedTuple):
    """One port's impedance in ohms, in the file's own time convention, over frequency in Hz."""

    frequency: np.ndarray
    impedance: np.ndarray
    labels: dict[str, np.ndarray]
    comments: str


def in_plain_numerals(reading: Reading, lines: list[str], decimal: str = ".") -> list[str]:
    """Lines of numbers as scikit-rf reads them: with decimal points, and nan for a fill value."""
    fills, words = reading.missing()
    if decimal == "." and not fills and not _UNUSUAL.search("\n".join(lines)):
        return lines
    rows = [[np.nan if x in words else number(x, decimal) for x in line.split()] for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if None in row:
            raise reading.error(f"the line {line!r:.60} has text where numbers belong.")
    values = without_fill(reading, "the data", np.array([x for row in rows for x in row]))
    texts = map(repr, values.tolist())
    return [" ".join(islice(texts, len(row))) for row in rows]


def as_file(name: str, lines: list[str]) -> io.StringIO:
    file = io.StringIO("\n".join(lines))
    file.name = name
    return file


def check_hints(reading: Reading, kind: str, reference: np.ndarray) -> None:
    """Refuses hints about the layout, the units or the reference, which such a file states."""
    agreeing = ["reference_impedance"] if np.all(reference == hinted_reference(reading)) else []
    if unused := [name for name in reading.hints if name not in (*_HINTS, *agreeing)]:
        raise reading.error(f"{kind} files state their own layout. Leave out {unused[0]}=.")


def chosen_port(reading: Reading, numbers: list[int], names: Mapping[str, int]) -> int:
    """The number, from 1, of the only port or of the one that `port=` names."""
    known = dict(names) | {str(number): number for number in numbers}
    hinted = reading.hints.get("port")
    if hinted is None and len(numbers) > 1:
        problem = f"it has {len(numbers)} ports, and measurements are one-ports."
        raise reading.needs("port", problem, map(str, numbers))
    if hinted is not None and str(hinted) not in known:
        raise unknown_name("port", hinted, known)
    return numbers[0] if hinted is None else known[str(hinted)]


def port_impedance(
    reading: Reading, kind: str, matrices: np.ndarray, reference: np.ndarray, port: int, power: bool
) -> np.ndarray:
    """One port's impedance in ohms, with the others open or ended in their reference impedances.

    The other ports are eliminated by the Schur complement. `matrices` hold the `kind` "s", "z" or
    "y" over (frequency, port, port), `reference` is over (frequency, port), and `port` is from 0.
    With Kurokawa's `power` waves Z = (Z₀* + Z₀S)/(1 − S); otherwise Z = Z₀(1 + S)/(1 − S).
    """
    others = [index for index in range(matrices.shape[1]) if index != port]
    hinted = reading.choice("other_ports", ("open", "matched"))
    value, is_open = matrices[:, port, port], hinted != "matched"
    if others and hinted is None:
        reading.assume("the other ports are open, not matched (other_ports=)")
    with np.errstate(all="ignore"):
        # What each other port's load adds to the diagonal; None where it passes nothing back.
        load = {
            "s": -np.ones_like(reference) if is_open else None,
            "z": None if is_open else reference,
            "y": np.zeros_like(reference) if is_open else 1 / reference,
        }[kind]
        if others and load is not None:
            value = value - _coupling(matrices, port, others, load[:, others])
        if kind != "s":
            return value if kind == "z" else 1 / value
        own = reference[:, port]
        return ((own.conj() if power else own) + own * value) / (1 - value)


def _coupling(matrices: np.ndarray, port: int, others: list[int], load: np.ndarray) -> np.ndarray:
    """M_po (M_oo + load)⁻¹ M_op, for port p and the others o. It is zero if they are uncoupled."""
    inner = matrices[:, others][:, :, others] + load[:, :, None] * np.eye(len(others))
    out, back = matrices[:, port, others], matrices[:, others, port]
    result = np.where(out.any(axis=1) & back.any(axis=1), np.nan + 0j, 0)
    coupled = np.isnan(result) & np.isfinite(inner).all(axis=(1, 2))
    coupled[coupled] = np.linalg.det(inner[coupled]) != 0
    solved = np.linalg.solve(inner[coupled], back[coupled, :, None])[..., 0]
    result[coupled] = np.sum(out[coupled] * solved, axis=1)
    return result
