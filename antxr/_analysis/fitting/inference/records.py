"""Each sweep's posterior as one row of a structured array, for Dask and for checkpoints."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..model.flight import Flight
from ..model.screening import Damage
from .posterior import fit_sweep


def record_type(flight: Flight) -> np.dtype:
    """The fields of a `Posterior`, with whether the sweep was `fitted`, and its `damage`."""
    free, other, points = len(flight.free), len(flight.shared) + len(flight.held), len(flight.data)
    return np.dtype(
        [
            ("coordinates", "<f8", (free,)),
            *((f"{kind}_covariance", "<f8", (free, free)) for kind in ("noise", "model", "minima")),
            ("following", "<f8", (free, other)),
            ("normal", "<f8", (other, other)),
            ("gradient", "<f8", (other,)),
            ("gradient_covariance", "<f8", (other, other)),
            ("correction", "<c8", (points,)),
            ("outlier", "?", (points,)),
            *((name, "<f8") for name in ("model_error", "misfit")),
            *((name, "?") for name in ("converged", "describes_data", "no_plasma", "fitted")),
            ("damage", "u1"),
        ]
    )


def fit_rows(
    flight: Flight, earlier: np.ndarray | None = None, pulse: Callable[[], None] = lambda: None
) -> Iterator[np.ndarray]:
    """A record for each sweep in turn. With `earlier` records, each fit starts from its own."""
    for row in range(len(flight)):
        record: Any = np.zeros((), record_type(flight))
        spectrum, kept, record["outlier"], record["damage"] = flight.screened(row)
        record["correction"] = record["model_error"] = np.nan
        if spectrum is not None:
            start = None if earlier is None else earlier[row]["coordinates"]
            found = fit_sweep(flight.model(row, spectrum, pulse), start)
            for name, value in found._asdict().items():
                record[name][kept if name in ("correction", "outlier") else ...] = value
            record["fitted"] = True
            if earlier is not None:
                record["minima_covariance"] = earlier[row]["minima_covariance"]
            if not found.describes_data and flight.zeros[row] > len(spectrum) / 4:
                record["damage"] |= np.uint8(Damage.dropped)
        yield record


def fitted_whole(records: np.ndarray) -> np.ndarray:
    """The sweeps that were fitted, and show no damage."""
    return records["fitted"] & (records["damage"] == 0)
