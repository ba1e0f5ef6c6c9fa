"""Runs a stage as Dask tasks, one for each chunk."""

from collections.abc import Mapping
from numbers import Integral
from operator import getitem
from typing import Any

import numpy as np

from .._errors import InputError, missing_extra, unknown_name
from .blocks import Arrays, Stage, block_shape

Chunks = Any
"""As in xarray: "auto", one size for every dimension, or sizes by dimension; −1 is the whole."""

_AUTO_CHUNK_BYTES = 16 * 2**20


def dask_array() -> Any:
    """The module `dask.array`, or an `InputError` that names the extra to install."""
    try:
        import dask.array
    except ImportError:
        raise missing_extra("chunks=", "dask") from None
    return dask.array


def chunk_sizes(chunks: Chunks, sizes: Mapping[str, int], bytes_per_point: int) -> dict[str, int]:
    """The length of a chunk along each dimension."""
    if isinstance(chunks, Mapping) and chunks:
        for dim in chunks:
            if dim not in sizes:
                raise unknown_name("dimension in chunks", dim, sizes or ["(none is swept)"])
        asked = {dim: chunks.get(dim, -1) for dim in sizes}
    else:
        asked = dict.fromkeys(sizes, "auto" if chunks == {} else chunks)
    result, room = {}, _AUTO_CHUNK_BYTES // bytes_per_point
    for dim, length in asked.items():
        if length == "auto":
            continue
        if not isinstance(length, Integral) or isinstance(length, bool) or length == 0:
            raise InputError(f"chunks has {length!r} for {dim}. Give a whole number, -1 or 'auto'.")
        result[dim] = sizes[dim] if length < 0 else min(int(length), sizes[dim])
        room //= result[dim]
    automatic = [dim for dim in sizes if dim not in result]
    result.update(zip(automatic, block_shape([sizes[dim] for dim in automatic], room), strict=True))
    return result


def run_lazily(stage: Stage, arrays: Arrays, chunks: tuple[int, ...]) -> dict[str, Any]:
    """Dask arrays for the stage's outputs. All the outputs of a chunk come from one task."""
    da = dask_array()
    axes = tuple(range(len(chunks)))
    operands = []
    for array in arrays.values():
        operands += [da.asarray(array).rechunk(chunks) if chunks else da.asarray(array), axes]
    solved = da.blockwise(
        _solve_chunk,
        axes,
        *operands,
        stage=stage,
        names=tuple(arrays),
        token="solve",
        meta=np.empty((0,) * len(axes), dtype=object),
    )
    return {
        name: da.blockwise(
            getitem,
            tuple(range(len(axes) + len(output.own))),
            solved,
            axes,
            name,
            None,
            new_axes=dict(enumerate(output.own_shape, start=len(axes))),
            token=name,
            meta=np.empty((0,) * (len(axes) + len(output.own_shape)), dtype=output.dtype),
        )
        for name, output in stage.outputs.items()
    }


def _solve_chunk(*arrays: np.ndarray, stage: Stage, names: tuple[str, ...]) -> Arrays:
    return stage.run(dict(zip(names, map(np.asarray, arrays), strict=True)))
