"""Thins an array that is too large to draw, by taking every nth point."""

from collections.abc import Mapping
from math import ceil, prod


def strides(sizes: Mapping[str, int], most: int, most_along: Mapping[str, int]) -> dict[str, int]:
    """The step for each dimension that must be thinned, starting with the longest.

    What remains has at most `most` points in all, and `most_along[dim]` along each of those.
    """
    steps = {dim: ceil(size / most_along.get(dim, size)) for dim, size in sizes.items()}
    while prod((kept := {dim: ceil(sizes[dim] / steps[dim]) for dim in sizes}).values()) > most:
        longest = max(kept, key=kept.__getitem__)
        steps[longest] = ceil(1.1 * steps[longest])
    return {dim: step for dim, step in steps.items() if step > 1}


def every_nth(steps: Mapping[str, int]) -> dict[str, slice]:
    """The argument of `isel` that takes these steps."""
    return {dim: slice(None, None, step) for dim, step in steps.items()}


def thinning_text(steps: Mapping[str, int]) -> str:
    """The steps in words, such as "one point in 4 along frequency"; empty if there are none."""
    return ", ".join(f"one point in {step:,} along {dim}" for dim, step in steps.items())
