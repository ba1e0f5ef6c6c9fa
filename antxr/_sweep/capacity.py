"""Refuses work that would not fit in memory, before any of it is done."""

from pathlib import Path

from .._errors import InputError

_ALWAYS_FITS = 64 * 2**20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_memory() -> int:
    """The free bytes: the least that the machine, its container and this process allow."""
    import psutil

    limits = [psutil.virtual_memory().available]
    process = psutil.Process()
    for file in map(Path, _CONTAINER_LIMITS):
        if file.is_file() and (text := file.read_text().strip()).isdigit():
            limits.append(int(text) - process.memory_info().rss)
    if hasattr(process, "rlimit") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(limit - process.memory_info().vms)
    return max(0, min(limits))


def require_memory(n_bytes: int, what: str, way_out: str) -> None:
    """Raises `InputError` unless `n_bytes` are free. It names `what` and the `way_out`."""
    if n_bytes > _ALWAYS_FITS and n_bytes > 0.9 * (available := available_memory()):
        raise InputError(
            f"{what} needs {size_text(n_bytes)} of memory, and {size_text(available)} is free. "
            + way_out
        )


def size_text(n_bytes: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if n_bytes < 999.5:
            return f"{n_bytes:.3g} {unit}"
        n_bytes /= 1000
    return f"{n_bytes:,.1f} TB"
