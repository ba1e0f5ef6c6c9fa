"""One plain line on the points beyond the model's limits, with the details a click away."""

import numpy as np
import xarray as xr

from ..._analysis.fitting.run.result import flags_of_fitted
from ..._physics.flags import REASONS
from .block import Element, element, grid

_IN_PLAIN_WORDS = {
    "singular_medium": "the medium is exactly at a resonance",
    "no_mesh": "no such mesh exists",
    "thick_wire": "the wire is too thick for the thin-wire model",
    "short_segments": "the segments are too short for collocation",
    "not_quasi_static": "the antenna is not short against the wavelength",
    "unconverged": "the mesh is too coarse",
    "tilted_plane": "the ground plane is a poor model in a tilted field",
    "blended": "they were averaged from flagged points",
    "nonlinear": "the voltage is too high for a linear model",
    "crowded_sheath": "the sheaths fill too much of a gap between bodies",
}


def flags_line(ds: xr.Dataset, subject: str = "points") -> Element | None:
    """Names the commonest cause, and unfolds to a table of them all. None if nothing is flagged."""
    if "quality_flag" not in ds:
        return None
    bits = np.nan_to_num(flags_of_fitted(ds)["quality_flag"].to_numpy()).astype(int)
    counts = {flag: np.count_nonzero(bits & flag) for flag in REASONS}
    causes = sorted(filter(counts.get, counts), key=counts.__getitem__, reverse=True)
    if not causes:
        return None
    words = {flag: _IN_PLAIN_WORDS.get(str(flag.name), REASONS[flag]) for flag in causes}
    n_flagged = np.count_nonzero(bits)
    who = f"{n_flagged:,} of {bits.size:,} {subject} are" if bits.size > 1 else "This point is"
    mostly = "mostly " if len(causes) > 1 else ""
    rows = [(f"{counts[flag]:,}", words[flag], REASONS[flag], flag.name) for flag in causes]
    return element(
        "details",
        element("summary", f"{who} doubtful, {mostly}because {words[causes[0]]}."),
        grid(("Points", "Cause", "Rule", "In quality_flag"), rows),
        class_="remark flags",
    )
