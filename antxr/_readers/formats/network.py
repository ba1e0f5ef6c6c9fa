"""One port's impedance from the S, Z or Y matrices of a network."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._errors import unknown_name
from ..hints import Reading, hinted_reference

_HINTS = ("convention", "decimal", "encoding", "synthetic", "missing", "port", "other_ports")


class Network(NamedTuple):
    frequency: np.ndarray
    impedance: np.ndarray
    """In the file's own time convention."""
    labels: dict[str, np.ndarray]
    comments: str


def check_hints(reading: Reading, kind: str, reference: np.ndarray) -> None:
    """Such a file states its layout, its units and its reference."""
    hinted = hinted_reference(reading)
    agreeing = ["reference_impedance"] * bool(np.all(reference == hinted))
    if unused := [name for name in reading.hints if name not in (*_HINTS, *agreeing)]:
        raise reading.error(f"{kind} files state their own layout. Leave out {unused[0]}=.")


def chosen_port(reading: Reading, numbers: list[int], names: Mapping[str, int]) -> int:
    """Counted from 1."""
    known = dict(names) | {str(number): number for number in numbers}
    hinted = reading.hints.get("port")
    if hinted is None and len(numbers) > 1:
        problem = f"it has {len(numbers)} ports, and measurements are one-ports."
        raise reading.needs("port", problem, map(str, numbers))
    if hinted is not None and str(hinted) not in known:
        raise unknown_name("port", hinted, known)
    return numbers[0] if hinted is None else known[str(hinted)]


def port_impedance(
    reading: Reading,
    parameter: str,
    matrices: np.ndarray,
    reference: np.ndarray,
    port: int,
    power_waves: bool = False,
) -> np.ndarray:
    """With the other ports open, as in antxr's results, or ended in their reference impedances.

    `matrices` are in SI over (frequency, port, port), `reference` is over (frequency, port), and
    `port` is counted from 0.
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
        }[parameter]
        if others and load is not None:
            value = value - _through_others(matrices, port, others, load[:, others])
        if parameter != "s":
            return value if parameter == "z" else 1 / value
        own = reference[:, port]
        return ((own.conj() if power_waves else own) + own * value) / (1 - value)


def _through_others(
    matrices: np.ndarray, port: int, others: list[int], load: np.ndarray
) -> np.ndarray:
    """M_po (M_oo + load)⁻¹ M_op, which is zero where the ports are not coupled."""
    inner = matrices[:, others][:, :, others] + load[:, :, None] * np.eye(len(others))
    out, back = matrices[:, port, others], matrices[:, others, port]
    result = np.where(out.any(axis=1) & back.any(axis=1), np.nan + 0j, 0)
    coupled = np.isnan(result) & np.isfinite(inner).all(axis=(1, 2))
    coupled[coupled] = np.linalg.det(inner[coupled]) != 0
    solved = np.linalg.solve(inner[coupled], back[coupled, :, None])[..., 0]
    result[coupled] = np.sum(out[coupled] * solved, axis=1)
    return result
