"""The CSV of a HAPI server (Heliophysics Application Programmer's Interface), with its header."""

import io
import json
import re
from collections.abc import Iterable
from functools import partial, reduce
from itertools import islice
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from ..hints import Reading
from ..tables.cell_times import times
from .named_arrays import Array, Arrays, Axis, damage_named, matrix_column


def is_hapi(lines: Iterable[str]) -> bool:
    start = "".join(line[:2000] for line in islice(lines, 5000) if line[:1] == "#")
    return bool(re.match(r"[#\s]*\{", start)) and '"HAPI"' in start and '"parameters"' in start


def hapi_arrays(reading: Reading, lines: list[str]) -> Arrays:
    """Each parameter of the JSON header is an array over time, and its bins are a coordinate."""
    by_number = bool(reading.column_numbers())
    with damage_named(reading, "HAPI file"):
        text = "".join(line[1:] for line in lines if line[:1] == "#")
        header = json.loads(text, object_hook=partial(_resolved, json.loads(text)))
        parameters = header.pop("parameters")
        body = io.StringIO("\n".join(line for line in lines if line[:1] != "#"))
        if not body.getvalue().strip():
            raise reading.error("the server had no data in the time range that was asked for.")
        cells = pd.read_csv(body, header=None, dtype=object, na_filter=False).to_numpy()
        ends = np.cumsum([prod(each.get("size", [])) for each in parameters])
        if ends[-1] != cells.shape[1]:
            raise reading.error(f"the header has {ends[-1]} columns, the rows {cells.shape[1]}.")
        arrays, records = list[Array](), Axis(len(cells), parameters[0]["name"], is_record=True)
        for each, own in zip(parameters, np.split(cells, ends[:-1], axis=1), strict=True):
            axes = [records, *map(Axis, each.get("size", []))]
            for index, bins in enumerate([] if by_number else each.get("bins", []), start=1):
                axes[index] = axes[index]._replace(name=bins["name"])
                centres = bins.get("centers") or bins.get("ranges")
                if isinstance(centres, list) and all(x.name != bins["name"] for x in arrays):
                    values = np.reshape(centres, (axes[index].size, -1)).mean(axis=1).copy
                    arrays.append(Array(bins["name"], (axes[index],), "real", bins, values))
            units = " or ".join(dict.fromkeys(map(str, np.ravel(each.get("units") or ""))))
            attrs = {"units": units, "description": each.get("description", "")}
            array = Array(each["name"], tuple(axes), "text", attrs, own.copy)
            if each["type"] == "isotime":
                dates = partial(times, reading, array.name, list(own.flat), range(1, own.size + 1))
                array = array._replace(holds="time", values=dates)
            elif each["type"] != "string":
                attrs["fillval"] = float(each.get("fill") or "nan")
                array = array._replace(holds="real", values=own.astype(float).copy)
            # Numbers in `columns=` count the columns of the CSV, so vectors are then split.
            if by_number and len(axes) > 1:
                array = array._replace(axes=(records, Axis(own.shape[1])))
                arrays += [matrix_column(array, i, 1, None) for i in range(own.shape[1])]
            else:
                arrays.append(array)
    return Arrays(reading, arrays, header)


def _resolved(header: dict[str, Any], entry: dict[str, Any]) -> Any:
    """The entry, or what it points to if it is like {"$ref": "#/definitions/name"}."""
    if "$ref" not in entry:
        return entry
    return reduce(dict.__getitem__, entry["$ref"].split("/")[1:], header)
