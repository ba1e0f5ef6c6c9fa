"""The S, Z or Y matrices of a Touchstone or CITI file, and one port's impedance from them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._errors import unknown_name
from ..hints import Reading, without_fill
from ..tables.cell_numbers import number


class Network(NamedTuple):
    """All the ports of a file, in its own time convention. Z is in ohms, and Y in siemens."""

    frequency: np.ndarray  # in Hz
    kind: str  # "s", "z" or "y"
    matrices: np.ndarray  # over (frequency, receiving port, driven port); NaN if not in the file
    reference: np.ndarray  # in ohms, over (frequency, port); NaN if the file leaves it open
    has_power_waves: bool  # whether S follows Kurokawa, which matters if a reference is complex
    ports: list[int]  # as the file numbers them
    port_names: dict[str, int]
    labels: dict[str, np.ndarray]  # what else was swept, with a value for each frequency
    comments: str


def numbers_in(reading: Reading, lines: list[str], decimal: str = ".") -> np.ndarray:
    """All the numbers on these lines, in their order, with NaN for a fill value."""
    if decimal == ".":
        with suppress(ValueError):  # The slow way below knows more spellings, and finds the fault.
            return without_fill(reading, "the data", np.array(" ".join(lines).split(), float))
    values, missing = list[float | None](), reading.missing()[1]
    for line in lines:
        row = [np.nan if word in missing else number(word, decimal) for word in line.split()]
        if None in row:
            raise reading.error(f"the line {line!r:.60} has text where numbers belong.")
        values += row
    return without_fill(reading, "the data", np.array(values, float))


def from_pairs(numbers: np.ndarray, form: str) -> np.ndarray:
    """Complex values from pairs along the last axis, in Touchstone's form "ri", "ma" or "db"."""
    first, second = numbers[..., 0::2], numbers[..., 1::2]
    if form == "ri":
        return first + 1j * second
    with np.errstate(all="ignore"):
        size = 10 ** (first / 20) if form == "db" else first
        return size * np.exp(1j * np.radians(second))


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


def port_impedance(reading: Reading, network: Network) -> np.ndarray:
    """The chosen port's impedance in ohms, with the others open or ended in their references.

    The other ports are eliminated by the Schur complement. Then Z = Z₀(1 + S)/(1 − S), or
    Z = (Z₀* + Z₀S)/(1 − S) for power waves.
    """
    matrices, reference = network.matrices, network.reference
    port = network.ports.index(chosen_port(reading, network.ports, network.port_names))
    others = [index for index in range(len(network.ports)) if index != port]
    if others and np.isnan(matrices).all(axis=0).any():
        reading.assume("the other ports are as they were when it was measured")
        others = []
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
        }[network.kind]
        if others and load is not None:
            value = value - _coupling(matrices, port, others, load[:, others])
        if network.kind != "s":
            return value if network.kind == "z" else 1 / value
        own = reference[:, port]
        return ((own.conj() if network.has_power_waves else own) + own * value) / (1 - value)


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
