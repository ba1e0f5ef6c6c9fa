"""Each sweep's posterior as one row of a structured array, for Dask and for checkpoints."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..model.flight import Flight
from ..model.screening import Damage
from .posterior import fit_sweep


def record_type(flight: Flight) -> np.dtype:
    """What one sweep says, in the coordinates of the free parameters and of the other unknowns."""
    free, other, points = len(flight.free), len(flight.shared) + len(flight.held), len(flight.data)
    fields = [
        ("coordinates", "<f8", (free,)),
        # These are due to the noise, the model's error about the best minimum, and other minima.
        *((f"{kind}_covariance", "<f8", (free, free)) for kind in ("noise", "model", "minima")),
        # These say how the free coordinates follow the others, and give the others' normal
        # equations with the free ones eliminated. The model's error makes that gradient uncertain.
        ("following", "<f8", (free, other)),
        *((name, "<f8", (other, other)) for name in ("normal", "gradient_covariance")),
        ("gradient", "<f8", (other,)),
        # The correction is the corrected model's reading over the uncorrected one's.
        ("correction", "<c8", (points,)),
        ("averaged", "<f8", (points if flight.prediction.observable.is_averaged else 0,)),
        ("outlier", "?", (points,)),
        # The misfit is the median size of the uncorrected model's residuals.
        # The strain is the furthest that a parameter has moved from its prior or held value, in σ.
        *((name, "<f8") for name in ("model_error", "misfit", "strain", "cost")),
        *((name, "?") for name in ("converged", "describes_data", "no_plasma", "fitted")),
    ]
    return np.dtype([*fields, ("damage", "u1")])


def fit_rows(
    flight: Flight, earlier: np.ndarray | None = None, pulse: Callable[[], None] = lambda: None
) -> Iterator[np.ndarray]:
    """A record for each sweep in turn. With `earlier` records, each fit starts from its own."""
    for row, kept in enumerate(flight.kept):
        record: Any = np.zeros((), record_type(flight))
        record["outlier"], record["damage"] = flight.clipped[row], flight.damage[row]
        record["correction"] = record["averaged"] = record["model_error"] = np.nan
        if kept.any():
            model = flight.model(row, pulse)
            found = fit_sweep(model, None if earlier is None else earlier[row]["coordinates"])
            if earlier is not None:
                found["minima_covariance"] = earlier[row]["minima_covariance"]
            for name, value in (found | {"fitted": True}).items():
                record[name][kept if name in ("correction", "outlier") else ...] = value
            if not found["describes_data"] and flight.zeros[row] > kept.sum() / 4:
                record["damage"] |= np.uint8(Damage.dropped)
            if model.observable.is_averaged:
                # `solve` would not average over the channels, so their readings are kept here.
                values, frequency = model.values(found["coordinates"][None]), flight.data.frequency
                response = model.prediction.response(values, frequency, "full")
                record["averaged"] = model.prediction.reading(response, values, frequency)[0]
        yield record


def evenly_spaced(where: np.ndarray, count: int) -> list[int]:
    """At most `count` of the marked rows, each in the middle of its share of them."""
    parts = np.array_split(np.flatnonzero(where), count)
    return [int(part[len(part) // 2]) for part in parts if len(part)]


def in_plasma(records: np.ndarray) -> np.ndarray:
    """Marks the sweeps that were fitted, show no damage, and do not look like a vacuum's."""
    return records["fitted"] & (records["damage"] == 0) & ~records["no_plasma"]
