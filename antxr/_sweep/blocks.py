"""Runs a pointwise calculation over a grid of inputs, one bounded block at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from .._physics.constants import COMPLEX_NAN

Arrays = dict[str, np.ndarray]
Progress = Callable[[int, int], None]

# Small enough for a block's work arrays to stay near the processor.
_BLOCK_POINTS = 16_384
_BLOCK_BYTES = 24 * 2**20


class Output(NamedTuple):
    """The type of one of a stage's results."""

    dtype: Any
    own: Mapping[str, int] = {}
    """The sizes of the dimensions that it has at each point."""

    @property
    def own_shape(self) -> tuple[int, ...]:
        return tuple(self.own.values())

    @property
    def bytes_per_point(self) -> int:
        return np.dtype(self.dtype).itemsize * prod(self.own_shape)


@dataclass(frozen=True)
class Stage:
    """One step of a calculation, in which each point is independent of the others.

    `function` maps a block's inputs, which broadcast together, to outputs over that block. An
    output that it leaves out, or leaves short in its last own dimension, is filled with NaN.
    """

    function: Callable[[Arrays], Arrays]
    inputs: tuple[str, ...]
    outputs: Mapping[str, Output]
    constant_in_block: tuple[str, ...] = ()
    """The inputs that `function` takes only one value of."""
    block_points: int = _BLOCK_POINTS

    @property
    def bytes_per_point(self) -> int:
        return sum(output.bytes_per_point for output in self.outputs.values())

    def run(self, arrays: Arrays, progress: Progress | None = None) -> Arrays:
        """The outputs over the whole grid that the arrays span."""
        grid = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        results = {
            name: np.empty(grid + output.own_shape, output.dtype)
            for name, output in self.outputs.items()
        }
        done = 0
        for block in self._blocks(grid, arrays):
            values = self.function({name: _cut(array, block) for name, array in arrays.items()})
            for name, output in self.outputs.items():
                _fill(_view(results[name], block), values.get(name), output)
            done += prod(part.stop - part.start for part in block)
            if progress:
                progress(done, prod(grid))
        return results

    def _blocks(self, grid: tuple[int, ...], arrays: Arrays) -> Iterator[tuple[slice, ...]]:
        axes = range(len(grid))
        constant = [arrays[name].shape for name in self.constant_in_block]
        single = [any(shape[axis] > 1 for shape in constant) for axis in axes]
        limit = min(self.block_points, _BLOCK_BYTES // self.bytes_per_point)
        steps = block_shape([1 if single[axis] else grid[axis] for axis in axes], limit)
        # The constant inputs change slowest, so that what is cached for them is used up first.
        order = sorted(axes, key=lambda axis: not single[axis])
        for corner in product(*(range(0, grid[axis], steps[axis]) for axis in order)):
            starts = dict(zip(order, corner, strict=True))
            yield tuple(
                slice(starts[axis], min(starts[axis] + steps[axis], grid[axis])) for axis in axes
            )


def block_shape(sizes: list[int], most_points: int) -> list[int]:
    """The largest block of at most `most_points` (and at least 1), filled from the last axis."""
    shape: list[int] = []
    for size in reversed(sizes):
        shape.insert(0, max(1, min(size, most_points // prod(shape))))
    return shape


def block_slices(sizes: Sequence[int], most_points: int) -> Iterator[tuple[slice, ...]]:
    """The slices of blocks that cover an array of this shape, in the array's own order."""
    steps = block_shape(list(sizes), most_points)
    return product(
        *(
            [slice(start, min(start + step, size)) for start in range(0, size, step)]
            for size, step in zip(sizes, steps, strict=True)
        )
    )


def _cut(array: np.ndarray, block: tuple[slice, ...]) -> np.ndarray:
    parts = (
        part if size > 1 else slice(None) for part, size in zip(block, array.shape, strict=True)
    )
    return np.atleast_1d(_view(array, parts))


def _view(array: Any, parts: Iterable[slice]) -> np.ndarray:
    return array[(*parts, ...)]


def _fill(target: np.ndarray, values: np.ndarray | None, output: Output) -> None:
    missing = COMPLEX_NAN if target.dtype.kind == "c" else np.nan
    if values is None:
        target[...] = missing
    elif output.own:
        filled = values.shape[-1]
        target[..., :filled] = values.reshape(*target.shape[:-1], filled)
        target[..., filled:] = missing
    else:
        target[...] = values.reshape(target.shape) if values.size == target.size else values
