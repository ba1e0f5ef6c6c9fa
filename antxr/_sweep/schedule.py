"""Runs stages over a sweep, at once or lazily."""

from math import prod

from .._errors import InputError
from .blocks import Progress, Stage
from .capacity import require_memory
from .grid import Sweep, variable
from .lazy import Chunks, chunk_sizes, run_lazily
from .progress import reporting

_MAX_CHUNKS = 1_000_000


def run_stages(
    stages: list[Stage],
    sweep: Sweep,
    chunks: Chunks = None,
    progress: Progress | bool | None = None,
) -> None:
    """Adds the stages' outputs to the sweep's variables. Progress is that of the last stage."""
    chunking = _plan(sweep, stages, chunks)
    with reporting(progress, "Solving") as report:
        for stage in stages:
            _run(stage, sweep, chunking, report if stage is stages[-1] else None)


def _plan(sweep: Sweep, stages: list[Stage], chunks: Chunks) -> dict[str, int] | None:
    """The chunks' sizes, if any, once it is clear that the work fits in memory."""
    n_points = prod(sweep.sizes.values())
    shape = " × ".join(f"{size:,} {dim}" for dim, size in sweep.sizes.items())
    if chunks is None:
        spans = {name: set(each.dims) for name, each in sweep.variables.items()}
        n_bytes = 0
        for stage in stages:
            dims = set().union(*(spans[name] for name in stage.inputs))
            spans |= dict.fromkeys(stage.outputs, dims)
            n_bytes += stage.bytes_per_point * prod(sweep.sizes[str(dim)] for dim in dims)
        require_memory(
            n_bytes,
            f"A result of {n_points:,} points ({shape})",
            "Ask for outputs='impedance', fewer points or a smaller n_samples; or pass "
            "chunks='auto' (antxr run --workers N) and stream the result to a file.",
        )
        return None
    bytes_per_point = sum(stage.bytes_per_point for stage in stages)
    sizes = chunk_sizes(chunks, sweep.sizes, bytes_per_point)
    require_memory(bytes_per_point * prod(sizes.values()), "One chunk", "Use smaller chunks.")
    n_chunks = prod(-(-size // sizes[dim]) for dim, size in sweep.sizes.items())
    if n_chunks > _MAX_CHUNKS:
        raise InputError(
            f"A result of {n_points:,} points ({shape}) makes {n_chunks:,} chunks, above the "
            f"limit of {_MAX_CHUNKS:,}. Use larger chunks or fewer points."
        )
    return sizes


def _run(
    stage: Stage, sweep: Sweep, chunking: dict[str, int] | None, progress: Progress | None
) -> None:
    dims, arrays = sweep.aligned(stage.inputs)
    if chunking is None:
        results = stage.run(arrays, progress)
    else:
        results = run_lazily(stage, arrays, tuple(chunking[dim] for dim in dims))
    for name, output in stage.outputs.items():
        sweep.variables[name] = variable(name, [*dims, *output.own], results[name])
