"""Bounds on working memory: one cache of arrays for all meshes, and batching of points."""

from collections.abc import Callable, Iterator
from functools import partial
from threading import Lock
from typing import ParamSpec, cast

import numpy as np
from cachetools import LRUCache, cached
from cachetools.keys import hashkey

CACHE_BYTES = 128 * 2**20
BATCH_ELEMENTS = 2**18

_Arguments = ParamSpec("_Arguments")
_lock = Lock()
# The floor on an entry's size stands for its key and bookkeeping.
_cache: LRUCache = LRUCache(CACHE_BYTES, getsizeof=lambda array: max(array.nbytes, 4096))


def remembered(function: Callable[_Arguments, np.ndarray]) -> Callable[_Arguments, np.ndarray]:
    """Cache a pure function's array. Callers must not write to what it returns."""
    wrapper = cached(_cache, key=partial(hashkey, function.__qualname__), lock=_lock)(function)
    return cast(Callable[_Arguments, np.ndarray], wrapper)


def forget() -> None:
    """Empty the cache, so that the next solve starts cold."""
    with _lock:
        _cache.clear()


def batches(count: int, elements_each: int) -> Iterator[slice]:
    """Slices of `count` items, few enough at a time that their work arrays stay small."""
    size = max(1, BATCH_ELEMENTS // max(1, elements_each))
    return (slice(start, start + size) for start in range(0, count, size))
