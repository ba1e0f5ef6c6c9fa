"""The structures and cell arrays of a MATLAB or IDL workspace, as named arrays."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..hints import Reading, listed
from .named_arrays import Array, Arrays, content_of, text_of, unnamed_axes

MAX_DEPTH, _MAX_ARRAYS = 16, 5000


def workspace_arrays(
    reading: Reading, variables: Mapping[str, Any], arrays: list[Array], texts: dict[str, Any]
) -> Arrays:
    """A file's `arrays` and `texts`, with all those that are nested in its `variables`."""
    opaque, limit = [], len(arrays) + _MAX_ARRAYS
    for name, value in _leaves(variables, "", 0):
        if value.dtype.kind in "iufcb" or (value.dtype.kind in "SU" and value.size > 1):
            axes, values = unnamed_axes(value.shape), partial(np.array, value)
            arrays.append(Array(name, axes, content_of(value.dtype), {}, values))
        elif value.dtype.kind in "SU":
            texts[name] = text_of(value)
        else:
            opaque.append(name)
        if len(arrays) + len(opaque) > limit:
            raise reading.error(f"it has over {_MAX_ARRAYS} arrays. Save only those that you need.")
    if opaque and not arrays:
        raise reading.error("it holds only objects, such as tables. Save plain arrays, or a CSV.")
    if opaque:
        reading.assume(f"these objects cannot be read: {listed(opaque)}")
    lower_case = {name.lower(): text for name, text in texts.items()}
    return Arrays(reading, [_with_unit(array, lower_case) for array in arrays], texts)


def _with_unit(array: Array, texts: Mapping[str, Any]) -> Array:
    """Where variables have no attributes, a text called NAME_units gives NAME its unit."""
    group, slash, own = array.name.lower().rpartition("/")
    keys = [f"{own}_units", f"{own}_unit", f"{own}units", f"{own}unit", f"units/{own}"]
    keys += ["units", "unit"] if own in ("data", "value", "values", "y") else []
    stated = [texts[group + slash + key] for key in keys if group + slash + key in texts]
    return array._replace(attrs={"units": stated[0], **array.attrs}) if stated else array


def _leaves(members: Mapping[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Each plain array, named STRUCTURE/FIELD. In an array of structures, a field is stacked."""
    for name, given in members.items():
        value = _stacked(np.asarray(given), depth)
        is_object = type(given).__name__ in ("MatlabOpaque", "MatlabFunction")
        if value.dtype.names and depth < MAX_DEPTH and not is_object:
            # IDL has no letter case, and SciPy gives its fields in capitals.
            is_idl = isinstance(given, np.recarray)
            fields = {each.lower() if is_idl else each: value[each] for each in value.dtype.names}
            yield from _leaves(fields, f"{prefix}{name}/", depth + 1)
        elif value.dtype.kind == "O" and value.size > 1 and depth < MAX_DEPTH:
            yield from _leaves(_cells(value), f"{prefix}{name}/", depth + 1)
        else:
            yield prefix + name, value


def _cells(cells: np.ndarray) -> dict[str, Any]:
    """A cell array's contents by the names in its first row or column, or else by number."""
    for table in (cells, cells.T) if cells.ndim == 2 else ():
        names = [text_of(each) for each in table[0] if np.asarray(each).dtype.kind == "U"]
        if len(set(names)) == table.shape[1] > 1 and len(table) > 1:
            return dict(zip(names, table[1:].T, strict=True))
    return {f"cell {index}": cell for index, cell in enumerate(cells.ravel("F"))}


def _stacked(value: np.ndarray, depth: int) -> np.ndarray:
    """One array from an array of equal arrays. An empty cell among single numbers is NaN."""
    if value.dtype.kind != "O" or not value.size or depth > MAX_DEPTH:
        return value
    if not all(isinstance(each, np.ndarray | np.generic | bytes | str) for each in value.flat):
        return value
    items = [_stacked(np.asarray(each), depth + 1) for each in value.flat]
    if all(each.size <= 1 and each.dtype.kind in "iufc" for each in items):
        return np.reshape([each.item() if each.size else np.nan for each in items], value.shape)
    if len({(each.shape, each.dtype.names, each.dtype.kind in "SU") for each in items}) > 1:
        return value
    return items[0] if len(items) == 1 else np.stack(items)
