"""Timing, and one line of the report."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter

from antxr._physics.memory import forget


@dataclass
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    def __str__(self) -> str:
        target = ""
        if self.at_least is not None:
            target = f"≥ {self.at_least:g} {'met' if self.value >= self.at_least else 'MISSED'}"
        if self.at_most is not None:
            target = f"≤ {self.at_most:g} {'met' if self.value <= self.at_most else 'MISSED'}"
        return f"{self.name:<54}{self.value:>7.3g} {self.unit:<9}{target:<14}{self.detail}"


def seconds(work: Callable[[], object]) -> float:
    """With antxr's cache of matrices emptied first, so that no repeat gains from the last."""
    forget()
    start = perf_counter()
    work()
    return perf_counter() - start


def in_turns(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The median time of each. Taking turns spreads any drift of the machine over all."""
    times = [[seconds(work) for work in works] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def peak_memory() -> int:
    """This process's, in bytes. Unlike ru_maxrss, it does not start at the parent's peak."""
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def in_new_process(code: str) -> list[float]:
    """The numbers that the code prints."""
    root = Path(__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True)
    return [float(word) for word in printed.split()]
