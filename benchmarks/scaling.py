"""Time and memory as a sweep grows."""

from collections.abc import Iterator
from functools import partial

from .measure import Figure, in_new_process, in_turns
from .sweeps import band, probe_spectrum

_PEAK = """
import warnings
from benchmarks.measure import peak_memory
from benchmarks.sweeps import band, probe_spectrum
warnings.simplefilter("ignore")
size = probe_spectrum(band({count})).nbytes
print(peak_memory() / 1e6, size / 1e6)
"""


def figures() -> Iterator[Figure]:
    peak, size = in_new_process(_PEAK.format(count=10**6))
    yield Figure(
        "Peak memory, 10⁶ points", peak, "MB", at_most=1000, detail=f"result {size:.0f} MB"
    )
    larger_peak, larger_size = in_new_process(_PEAK.format(count=10**7))
    detail = f"result {larger_size:.0f} MB"
    yield Figure(
        "Peak memory beyond the result, 10⁷ points", larger_peak - larger_size, "MB", detail=detail
    )
    for count, sheath in ((10**5, 0), (10**6, 0), (5000, 0.01)):
        works = (partial(probe_spectrum, band(each), sheath) for each in (count, 10 * count))
        few, many = in_turns(*works, rounds=3)
        name = f"From {count:,} to {10 * count:,} points{', with a sheath' * bool(sheath)}"
        yield Figure(name, many / few, "× time", at_most=12, detail=f"{few:.2f} s, {many:.2f} s")
