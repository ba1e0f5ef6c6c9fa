"""Reads a file's entry, which is all that a search needs of it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._io.netcdf.layout import COMPLEX
from .._io.netcdf.library import attributes_of, reading
from .._io.netcdf.load import check_format, read_variable
from .._results.admission import in_si
from .._results.provenance import release_of
from .._results.variables import INPUT_NAMES, ION_PREFIX, meaning
from .._sweep.blocks import block_slices
from .contents import CHECKSUM, ID_LENGTH, identity_of, identity_with
from .labels import SOLVED, Labels
from .solved import fingerprint, is_input

Entry = dict[str, Any]
"""What is known of one file, in types that JSON can hold. Its keys are these:

    id, checksum          the checksum of the contents, shortened and whole
    names, tags, notes    the `Labels`
    kind, title, ...      the global attributes that `_TEXT_ATTRIBUTES` lists
    synthetic             whether it rests on data that was made and not measured
    ranges                each parameter's least and greatest value, which `range_of` reads
    segmentations         the names of its segmentations, between semicolons
    dimensions            the sizes of its main variable, in words
    flagged               whether any point has a quality flag
    trusted               whether a fit has a trusted sweep; None if it is no fit
    inputs                in a run, the fingerprint of the solver's inputs
    solved                present if the file is known to be the solver's unedited output
    file, stamp           the file's relative path, and its size and time; the index adds these

For a file that cannot be read, "problem" gives the reason in place of all but the last two.
An index that release 0.3.0 or an earlier one wrote lacks `flagged` and `trusted`.
"""

PARAMETERS = (
    *INPUT_NAMES,
    "time",
    "altitude",
    "latitude",
    "longitude",
    "debye_length",
    "speed",
    "plasma_frequency",
    "gyro_frequency",
    "upper_hybrid_frequency",
    "lower_hybrid_frequency",
)
"""The variables whose ranges can be searched, besides the ion fractions."""
_LAST_RELEASE_TO_HASH_CREDITS = (0, 3, 0)
_MAX_SEARCHED_VALUES = 20_000_000
# An entry's dimensions are those of the first of these variables that it has.
_MAIN_VARIABLES = (
    "impedance",
    "residual",
    "impedance_magnitude",
    "impedance_phase",
    "resistance",
    "reactance",
    "voltage_noise",
    "electron_density",
)
# An entry's key, and the global attribute from which it is copied.
_TEXT_ATTRIBUTES = {
    "kind": "antxr_kind",
    "title": "title",
    "antenna": "antenna",
    "medium": "medium",
    "method": "method",
    "preset": "antenna_preset",
    "assumed": "assumed_dimensions",
    "source_file": "source_file",
    "date": "date_created",
}


def read_entry(path: Path) -> Entry:
    try:
        with reading(path) as file:
            attrs = attributes_of(file)
            check_format(path, attrs)
            return _identity(path, file, attrs) | _description(file, attrs) | _quality(file)
    except (InputError, OSError) as error:
        return {"problem": str(error)}


def read_quality(path: Path) -> Entry:
    """Reads only the fields that an older release's index lacks."""
    try:
        with reading(path) as file:
            return _quality(file)
    except (InputError, OSError) as error:
        return {"problem": str(error)}


def _identity(path: Path, file: Any, attrs: dict[str, Any]) -> Entry:
    """Reads the id and the labels, and computes the checksum if the stored one is in doubt."""
    # A copy made by hand may have been edited, and still carry its original's checksum.
    stored = str(attrs.get(CHECKSUM, ""))
    is_named_by_catalog = bool(stored) and path.stem.endswith(stored[:ID_LENGTH])
    labels = Labels.in_attributes(attrs)
    if is_named_by_catalog or (stored and identity_with(file, stored)):
        checksum = stored
    else:
        is_old = release_of(attrs) <= _LAST_RELEASE_TO_HASH_CREDITS
        checksum = identity_of(file, with_credits=is_old).checksum
        labels = replace(labels, names=(path.stem,))
    solved = {"solved": True} if attrs.get(SOLVED) == checksum else {}
    return {"id": checksum[:ID_LENGTH], "checksum": checksum, **labels.as_lists(), **solved}


def _description(file: Any, attrs: dict[str, Any]) -> Entry:
    """Reads the fields of an entry that a search tests."""
    entry: Entry = {key: str(attrs.get(name, "")) for key, name in _TEXT_ATTRIBUTES.items()}
    entry["synthetic"] = str(attrs.get("synthetic", "")).lower() == "true"
    values = {
        name: read_variable(variable)
        for name, variable in file.variables.items()
        if (name in PARAMETERS or name.startswith(ION_PREFIX))
        and variable.size <= _MAX_SEARCHED_VALUES
    }
    # The ranges make one text, since thousands of small lists would make the index slow to read.
    entry["ranges"] = "".join(
        _range_text(name, each, getattr(file[name], "units", None)) for name, each in values.items()
    )
    meshes = values.get("segmentation", np.empty(0)).ravel().tolist()
    entry["segmentations"] = ";".join(sorted(set(map(str, meshes))))
    main = next((file[name] for name in _MAIN_VARIABLES if name in file.variables), None)
    sizes = dict(zip(main.dimensions, main.shape, strict=True)) if main is not None else {}
    sizes = {dim.removesuffix("_index"): size for dim, size in sizes.items() if dim != COMPLEX}
    entry["dimensions"] = ", ".join(f"{dim}: {size}" for dim, size in sizes.items())
    if entry["kind"] == "run" and "impedance" in file.variables:
        inputs = {name: each for name, each in values.items() if is_input(name, entry["medium"])}
        entry["inputs"] = fingerprint(attrs, inputs)
    return entry


def _quality(file: Any) -> Entry:
    is_fit = getattr(file, "antxr_kind", None) == "fit" or "trusted" in file.variables
    return {
        "flagged": _has_positive(file, "quality_flag"),
        "trusted": _has_positive(file, "trusted") if is_fit else None,
    }


def _has_positive(file: Any, name: str) -> bool:
    """Tells whether any flag or truth value is set. The file holds a masked flag as −1."""
    variable = file.variables.get(name)
    if variable is None or np.dtype(variable.dtype).kind not in "iuf" or 0 in variable.shape:
        return False
    blocks = block_slices(variable.shape, _MAX_SEARCHED_VALUES)
    return any(np.any(variable[(*block, ...)] > 0) for block in blocks)


def _range_text(name: str, values: np.ndarray, unit: str | None) -> str:
    """Writes a variable's range in SI as ";name=low high ". It is empty if there is no range."""
    if values.dtype.kind in "OU":
        return ""
    values = np.atleast_1d(values)
    if values.dtype.kind == "M":
        values, unit = (values - np.datetime64(0, "s")) / np.timedelta64(1, "s"), None
    known = values.real[~pd.isna(values)]
    if not known.size:
        return ""
    low, high = float(known.min()), float(known.max())
    if unit not in (None, meaning(name).units):
        try:
            low, high = in_si(
                name, xr.Variable("end", [low, high], {"units": unit})
            ).values.tolist()
        except InputError:
            return ""  # With a unit of another kind, it is another quantity of the same name.
    return f";{name}={low} {high} "


def range_of(entry: Entry, name: str) -> tuple[float, float]:
    """Returns a parameter's least and greatest real part in SI, or NaNs if the entry lacks it.

    Dates are in seconds since 1970.
    """
    rest = entry["ranges"].partition(f";{name}=")[2]
    if not rest:
        return np.nan, np.nan
    low, high, _ = rest.split(" ", 2)
    return float(low), float(high)


def ranges_of(entry: Entry) -> dict[str, tuple[float, float]]:
    """Returns the `range_of` each parameter that the entry has."""
    names = [text.partition("=")[0] for text in entry["ranges"].split(";")[1:]]
    return {name: range_of(entry, name) for name in names}
