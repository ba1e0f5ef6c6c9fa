"""Writes and reads the global attributes that say what a Dataset is and where it came from."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

import xarray as xr

from .._version import __version__

FORMAT = 1
"""The version of the file format. It rises only if an older release would misread a new file."""
TIME_CONVENTIONS = {"physics": "exp(-i*omega*t)", "engineering": "exp(+j*omega*t)"}
REFERENCES = (
    "E. A. Shirokov (2018), Application of the moments method to calculating electrodynamic "
    "properties of a quasi-static antenna in an anisotropic medium (in Russian). "
    "K. G. Balmain (1964), IEEE Trans. Antennas Propag. 12(5), 605."
)
_MODEL_SPECTRUM = re.compile(
    r"(impedance(_magnitude|_phase|_theory|_matrix)?|resistance|reactance|voltage_noise)"
    r"(_model)?(_real|_imag)?"
)


def global_attributes(kind: str, title: str, summary: str, made_by: str) -> dict[str, Any]:
    """Returns the attributes of a new Dataset, as the CF and ACDD conventions name them.

    Args:
        kind: One of run, measurement, profile, sheath, comparison, fit and dataset.
        title: A line that names the Dataset.
        summary: A sentence on what it holds.
        made_by: The name of the function that made it, for `history`.
    """
    now = timestamp()
    return {
        "Conventions": "CF-1.11, ACDD-1.3",
        "title": title,
        "summary": summary,
        "keywords": "antenna impedance, magnetised plasma, method of moments",
        "source": f"antxr {__version__}",
        "references": REFERENCES,
        "history": f"{now} antxr {__version__}: {made_by}",
        "date_created": now,
        "antxr_format": FORMAT,
        "antxr_version": __version__,
        "antxr_kind": kind,
        "time_convention": TIME_CONVENTIONS["physics"],
        "complex_storage": (
            "In the file, a complex variable has a last dimension named complex: the real part, "
            "then the imaginary part."
        ),
    }


def timestamp() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def release_of(attrs: Mapping[Any, Any]) -> tuple[int, ...]:
    """Returns the numbers of the release that made a Dataset, or of this one if it does not say."""
    numbers = re.findall(r"\d+", str(attrs.get("antxr_version", ""))) or __version__.split(".")
    return tuple(map(int, numbers[:3]))


def mark_synthetic(ds: xr.Dataset) -> xr.Dataset:
    """Labels the Dataset and each variable, so that one taken out of it still says what it is."""
    ds = ds.copy()
    for name in ds.data_vars:
        ds.variables[name].attrs["synthetic"] = "true"
    return ds.assign_attrs(synthetic="true")


def is_synthetic(ds: xr.Dataset) -> bool:
    """Tells whether the Dataset holds, or comes from, data that was made and not measured."""
    return says_synthetic(ds) or any(map(says_synthetic, ds.variables.values()))


def says_synthetic(owner: xr.Dataset | xr.Variable) -> bool:
    return str(owner.attrs.get("synthetic", "")).lower() == "true"


def kind_of(ds: xr.Dataset) -> str:
    """Returns the Dataset's `antxr_kind`, or else "run" if it has a mesh and "dataset" if not."""
    kind = str(ds.attrs.get("antxr_kind", "dataset"))
    return "run" if "antxr_kind" not in ds.attrs and "n_segments" in ds.variables else kind


def is_computed(ds: xr.Dataset) -> bool:
    """Tells whether the Dataset's `impedance`, or any part of it, comes from a model."""
    if kind_of(ds) == "dataset":
        return "n_segments" in ds.variables or ds.attrs.get("computed") == "true"
    return kind_of(ds) in ("run", "fit")


def caveats(ds: xr.Dataset) -> list[str]:
    """Returns the notes that must go with the Dataset wherever it is shown."""
    notes = ["synthetic data"] if is_synthetic(ds) else []
    if assumed := ds.attrs.get("assumed_dimensions"):
        notes.append(f"assumed: {assumed}")
    return notes


def export_caveats(ds: xr.Dataset, columns: Iterable[str]) -> list[str]:
    """Returns the caveats of a file with these columns, and says which of them are a model's.

    Those could be taken for measurements. A run's are all a model's, but a fit's are not.
    """
    if not is_computed(ds):
        return caveats(ds)
    if kind_of(ds) != "fit" and not any(str(name).endswith("_measured") for name in ds.data_vars):
        return ["synthetic: computed by antxr and not measured", *caveats(ds)]
    if modelled := [name for name in columns if _MODEL_SPECTRUM.fullmatch(name)]:
        return [f"synthetic, as a model computed them: only {', '.join(modelled)}", *caveats(ds)]
    return caveats(ds)
