"""Colours and sizes."""

from collections.abc import Sequence

import numpy as np

# Okabe and Ito's palette, which stays distinct with any kind of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
INK, GREY, PALE, SHADE = "#222222", "#666666", "#C4C4C4", "#F0E442"
HEIGHT = 300
# Viridis at even steps, without its palest end.
_SEQUENCE = ("#440154", "#453781", "#32648E", "#238A8D", "#29AF7F", "#73D056", "#DDE318")


def colours(count: int) -> Sequence[str]:
    """At least `count` colours. Many lines are an ordered sweep, and get a sequential scale."""
    if count <= len(COLOURS):
        return COLOURS
    known, at = channels(_SEQUENCE), np.linspace(0, len(_SEQUENCE) - 1, count)
    return hexadecimal(np.transpose([np.interp(at, range(len(known)), each) for each in known.T]))


def channels(texts: Sequence[str]) -> np.ndarray:
    """Turns "#rrggbb" into rows of red, green and blue, each from 0 to 1."""
    return np.array([list(bytes.fromhex(text[1:7])) for text in texts]) / 255


def hexadecimal(rows: np.ndarray) -> list[str]:
    return ["#" + bytes(row).hex() for row in np.rint(255 * rows).astype(np.uint8).tolist()]
