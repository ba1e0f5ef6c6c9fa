"""What the catalog knows of one file, all of it read from the file itself."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from .._errors import InputError
from .._io.netcdf.layout import COMPLEX
from .._io.netcdf.library import LOCK, attributes_of, open_file, reading
from .._io.netcdf.load import check_format, read_variable
from .._results.admission import in_si
from .._results.variables import INPUT_NAMES, ION_PREFIX, meaning
from .contents import ID_LENGTH, LABEL_PREFIX, content_checksum
from .solved import fingerprint, is_input

Entry = dict[str, Any]
"""Plain JSON. A file that cannot be read has only "problem"."""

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
CHECKSUM = LABEL_PREFIX + "checksum"
SOLVED = LABEL_PREFIX + "solved"
"""The checksum again, in a file that the catalog itself had from the solver."""
_MAX_LABEL = 200
_MAX_NOTE = 20_000
_MAX_SEARCHED_VALUES = 20_000_000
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
_TEXTS = {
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


@dataclass(frozen=True)
class Labels:
    """What people call an entry. They are kept in its file, as JSON in attributes."""

    names: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def given(cls, name: str | None, tags: str | Iterable[str] | None, note: str | None) -> Self:
        tags = (
            [tags]
            if isinstance(tags, str) or not isinstance(tags, Iterable | None)
            else list(tags or ())
        )
        names, notes = [name] * (name is not None), [note] * bool(note)
        for what, texts, limit in (
            ("name", names, _MAX_LABEL),
            ("tag", tags, _MAX_LABEL),
            ("note", notes, _MAX_NOTE),
        ):
            for text in texts:
                if not isinstance(text, str) or not text.strip() or len(text) > limit:
                    raise InputError(
                        f"The {what} {text!r:.60} must be text of 1 to {limit:,} characters."
                    )
        return cls(*(tuple(dict.fromkeys(map(str, each))) for each in (names, tags, notes)))

    @classmethod
    def of(cls, entry: Entry) -> Self:
        return cls(*(tuple(entry[key]) for key in ("names", "tags", "notes")))

    def __or__(self, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(tuple(dict.fromkeys(mine + theirs)) for mine, theirs in pairs))


def write_labels(path: Path, labels: Labels, checksum: str, solved: bool) -> None:
    """In place, so only for a file that nobody else can see yet."""
    attrs = {LABEL_PREFIX + key: _json(list(texts)) for key, texts in vars(labels).items()}
    with LOCK, open_file(path, "a") as file:
        file.setncatts(attrs | {CHECKSUM: checksum} | ({SOLVED: checksum} if solved else {}))


def _json(texts: list[str]) -> str:
    text = json.dumps(texts, ensure_ascii=False)
    # Only a lone surrogate, as from a badly encoded file name, has to be escaped.
    return text.encode(errors="backslashreplace").decode()


def read_entry(path: Path) -> Entry:
    try:
        with reading(path) as file:
            attrs = attributes_of(file)
            check_format(path, attrs)
            return _identity(path, file, attrs) | _description(file, attrs)
    except (InputError, OSError) as error:
        return {"problem": str(error)}


def _identity(path: Path, file: Any, attrs: dict[str, Any]) -> Entry:
    # A copy made by hand may have been edited, and still carry its original's checksum.
    stored = str(attrs.get(CHECKSUM, ""))
    is_ours = bool(stored) and path.stem.endswith(stored[:ID_LENGTH])
    checksum = stored if is_ours else content_checksum(file)
    labels = {
        key: list(map(str, json.loads(attrs.get(LABEL_PREFIX + key, "[]"))))
        for key in vars(Labels())
    }
    if not is_ours and checksum != stored:
        labels["names"] = [path.stem]
    solved = {"solved": True} if attrs.get(SOLVED) == checksum else {}
    return {"id": checksum[:ID_LENGTH], "checksum": checksum, **labels, **solved}


def _description(file: Any, attrs: dict[str, Any]) -> Entry:
    entry: Entry = {key: str(attrs.get(name, "")) for key, name in _TEXTS.items()}
    entry["synthetic"] = str(attrs.get("synthetic", "")).lower() == "true"
    values = {
        name: read_variable(variable)
        for name, variable in file.variables.items()
        if (name in PARAMETERS or name.startswith(ION_PREFIX))
        and variable.size <= _MAX_SEARCHED_VALUES
    }
    # One text, as thousands of small lists would make the index slow to read.
    entry["ranges"] = "".join(
        _range_text(name, each, getattr(file[name], "units", None)) for name, each in values.items()
    )
    meshes = values.get("segmentation", np.empty(0)).ravel().tolist()
    entry["segmentations"] = ";".join(sorted(set(map(str, meshes))))
    main = next(
        (file[name] for name in _MAIN_VARIABLES if name in file.variables),
        None,
    )
    sizes = dict(zip(main.dimensions, main.shape, strict=True)) if main is not None else {}
    sizes = {dim.removesuffix("_index"): size for dim, size in sizes.items() if dim != COMPLEX}
    entry["dimensions"] = ", ".join(f"{dim}: {size}" for dim, size in sizes.items())
    if entry["kind"] == "run" and "impedance" in file.variables:
        inputs = {name: each for name, each in values.items() if is_input(name, entry["medium"])}
        entry["inputs"] = fingerprint(attrs, inputs)
    return entry


def _range_text(name: str, values: np.ndarray, unit: str | None) -> str:
    if values.dtype.kind in "OU":
        return ""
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
            return ""  # in a unit of another kind, it is another quantity
    return f";{name}={low} {high} "


def range_of(entry: Entry, name: str) -> tuple[float, float]:
    """A parameter's least and greatest real part, or NaN. Dates are Unix seconds."""
    rest = entry["ranges"].partition(f";{name}=")[2]
    if not rest:
        return np.nan, np.nan
    low, high, _ = rest.split(" ", 2)
    return float(low), float(high)
