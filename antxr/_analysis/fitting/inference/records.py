"""Each sweep's posterior as one row of a structured array, for Dask and for checkpoints."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.flight import Flight
from ..model.screening import Damage
from ..model.sweep_model import SweepModel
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
            ("noise_model", "<f8", (points if flight.prediction.is_noise else 0,)),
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
        record["correction"] = record["noise_model"] = record["model_error"] = np.nan
        if spectrum is not None:
            start = None if earlier is None else earlier[row]["coordinates"]
            found = fit_sweep(model := flight.model(row, pulse, spectrum), start)
            if flight.prediction.is_noise:
                record["noise_model"] = _noise_model(
                    replace(model, spectrum=flight.data), found.coordinates
                )
            for name, value in found._asdict().items():
                record[name][kept if name in ("correction", "outlier") else ...] = value
            record["fitted"] = True
            if earlier is not None:
                record["minima_covariance"] = earlier[row]["minima_covariance"]
            if not found.describes_data and flight.zeros[row] > len(spectrum) / 4:
                record["damage"] |= np.uint8(Damage.dropped)
        yield record


def _noise_model(model: SweepModel, free: np.ndarray) -> np.ndarray:
    """The uncorrected reading in every channel, which `solve` would not average over."""
    coordinates = np.append(free, model.start[len(free) :])[None]
    with np.errstate(all="ignore"):
        response, values = model.solve(coordinates, "full"), model.values(coordinates)
        return model.prediction.reading(response, values, model.spectrum.frequency)[0]


def evenly_spaced(rows: np.ndarray, count: int) -> list[int]:
    """At most `count` of the rows, each in the middle of its share of them."""
    places = ((np.arange(count) + 0.5) / count * len(rows)).astype(int)
    return np.unique(rows[places]).tolist() if len(rows) else []


def fitted_whole(records: np.ndarray) -> np.ndarray:
    """The sweeps that were fitted, and show no damage."""
    return records["fitted"] & (records["damage"] == 0)
