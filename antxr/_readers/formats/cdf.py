"""NASA's Common Data Format, with the ISTP attributes that tie its variables together."""

from collections.abc import Iterator, Mapping
from functools import partial
from gzip import BadGzipFile
from pathlib import Path
from typing import Any

import numpy as np

from ..hints import Reading
from ..source import Content
from .decompression import inflated
from .named_arrays import Array, Arrays, Axis, damage_named, decoded, text_of

SIGNATURES = (b"\xcd\xf3\x00\x01", b"\xcd\xf2\x60\x02", b"\x00\x00\xff\xff")
_UNCOMPRESSED = b"\x00\x00\xff\xff"
_SECOND = 10**9  # in the nanoseconds of TT2000
_UNIX_EPOCH = 62_167_219_200  # 1970, in seconds from the year 0
_WIND = {"TNR": "voltage_noise", "RAD1": "voltage_noise_RAD1", "RAD2": "voltage_noise_RAD2"}


def cdf_arrays(reading: Reading) -> Arrays:
    import cdflib

    class File(cdflib.CDF):
        def vdr_info(self, variable: str | int) -> Any:
            info = super().vdr_info(variable)
            # In version 3, cdflib drops the sizes that do not vary, but keeps their flags.
            if len(info.dim_vary) != len(info.dim_sizes):
                info.dim_vary = [True] * len(info.dim_sizes)
            return info

        def _read_vvrs(self, vdr: Any, offsets: Any, first: Any, last: Any, *more: Any) -> Any:
            # Only here does cdflib tell which records of a sparse variable were written.
            self.written = list(zip(first, last, strict=True))
            return super()._read_vvrs(vdr, offsets, first, last, *more)

    with damage_named(reading, "CDF file"):
        _check_unpacked_size(reading)
        file = File(reading.path, string_encoding="latin-1")
        _check_length(reading, Path(file.file))
        attrs = {name: " ".join(map(str, value)) for name, value in file.globalattsget().items()}
        return Arrays(reading, _with_wind_noise(reading, list(_arrays(reading, file))), attrs)


def _check_unpacked_size(reading: Reading) -> None:
    """Refuses a compressed file that unpacks past the limit, since cdflib unpacks it whole."""
    with reading.path.open("rb") as file:
        start = file.read(8)
        file.seek(40 if start[:4] == SIGNATURES[0] else 28)
        if start[4:] != _UNCOMPRESSED and file.peek(2)[:2] == b"\x1f\x8b":
            sum(map(len, inflated(reading, file)))


def _check_length(reading: Reading, path: Path) -> None:
    """Refuses a file that is shorter than it states, since cdflib reads zeros past the end."""
    with path.open("rb") as file:
        width = 8 if file.read(4) == SIGNATURES[0] else 4
        file.seek(8 + width + 4)
        file.seek(int.from_bytes(file.read(width)) + 4 * width + 4)
        stated = int.from_bytes(file.read(width))
    if path == reading.path.resolve() and path.stat().st_size < stated:
        raise EOFError(f"it has {path.stat().st_size:,} of its {stated:,} bytes")


def _arrays(reading: Reading, file: Any) -> Iterator[Array]:
    info = file.cdf_info()
    names = [*info.zVariables, *info.rVariables]
    # cdflib ignores the case of a name, and takes numbers only where all are of one kind.
    by_name = bool(info.zVariables and info.rVariables)
    keys = {name: name if by_name else index for index, name in enumerate(names)}
    described = {name: file.varattsget(key) for name, key in keys.items()}
    for attrs in described.values():  # Some writers pad an attribute's name with spaces.
        attrs.update({key.strip(): attrs.pop(key) for key in list(attrs)})
    depends = {name: _dependencies(attrs, names) for name, attrs in described.items()}
    targets = {target for each in depends.values() for target in each.values()}
    for name, attrs in described.items():
        inquiry = file.varinq(keys[name])
        holds = _content(inquiry)
        sizes = [n for n, varies in zip(inquiry.Dim_Sizes, inquiry.Dim_Vary, strict=True) if varies]
        axes = [Axis(n, depends[name].get(i, "")) for i, n in enumerate(sizes, start=1)]
        if inquiry.Rec_Vary and inquiry.Last_Rec != 0:
            axes.insert(0, Axis(inquiry.Last_Rec + 1, depends[name].get(0, ""), is_record=True))
        if axes and (name in targets or holds == "time"):
            axes[-1] = axes[-1]._replace(name=name)
        pointer = text_of(attrs.get("UNIT_PTR", ""))
        if not text_of(attrs.get("UNITS", "")) and pointer in keys:
            units = dict.fromkeys(map(text_of, np.ravel(file.varget(keys[pointer]))))
            attrs = attrs | {"UNITS": " or ".join(units)}
        is_hidden = by_name and [each.lower() for each in names].count(name.lower()) > 1
        # The pad stands where nothing was written. A pad of zero, or of one byte, may be data.
        pad = np.ravel(inquiry.Pad)
        if pad.dtype.kind in "iufc" and pad.itemsize > 1 and (pad.any() or holds == "time"):
            attrs = attrs | {"storage_fill": pad}
        values = partial(_values, reading, file, keys[name], is_hidden)
        to_dates = partial(_dates, reading) if holds == "time" else None
        coordinates = tuple(depends[name].values())
        yield Array(name, tuple(axes), holds, attrs, values, coordinates, to_dates)


def _dependencies(attrs: Mapping[str, Any], names: list[str]) -> dict[int, str]:
    """The variable that indexes each axis, by DEPEND_n. Axis 0 is that of the records."""
    known = {name.strip().lower(): name for name in names} | {name: name for name in names}
    stated = {index: text_of(attrs.get(f"DEPEND_{index}", "")) for index in range(10)}
    found = {index: known.get(name) or known.get(name.lower()) for index, name in stated.items()}
    return {index: name for index, name in found.items() if name}


def _content(inquiry: Any) -> Content:
    kind = inquiry.Data_Type_Description
    if inquiry.Last_Rec < 0:
        return "nothing"
    if kind.startswith(("CDF_EPOCH", "CDF_TIME")):
        return "time"
    return "text" if kind.endswith("CHAR") else "real"


def _values(reading: Reading, file: Any, key: str | int, is_hidden: bool) -> np.ndarray:
    if is_hidden:
        raise reading.error(f"cdflib confuses {key} with a name in other letter case. Rename one.")
    inquiry, file.written = file.varinq(key), None
    try:
        data = np.asarray(file.varget(key))
    except BadGzipFile as error:
        problem = f"{inquiry.Variable} does not unpack as gzip ({error}). RLE and Huffman variables"
        raise reading.error(f"{problem} are unsupported: unpack them with cdfconvert.") from None
    if inquiry.Sparse == "No_sparse" or not inquiry.Rec_Vary or not inquiry.Last_Rec:
        return data
    if file.written is None:
        problem = f"this cdflib does not tell which records of {inquiry.Variable} were written."
        raise reading.error(f"{problem} Install cdflib 1.3.16, which does.")
    unwritten = np.ones(data.shape, dtype=bool)
    for first, last in file.written:
        unwritten[first : last + 1] = False
    if inquiry.Sparse == "Prev_sparse" and unwritten.any():
        reading.assume(f"{inquiry.Variable}: a record that was not written repeats the one before")
        unwritten = np.logical_and.accumulate(unwritten)
    return np.ma.masked_array(data, unwritten)


def _dates(reading: Reading, counts: np.ndarray) -> np.ndarray:
    """UTC from TT2000 (integers), EPOCH (milliseconds) or EPOCH16 (seconds and picoseconds)."""
    if counts.dtype.kind == "i":
        return _from_tt2000(reading, counts)
    # cdflib divides in floating point, which puts the last moment of a day into the next day.
    if counts.dtype.kind == "c":
        seconds, nanoseconds = counts.real, counts.imag // 1000
    else:
        seconds, nanoseconds = counts // 1000, counts % 1000 // 1 * 10**6
    since_1970 = np.where(abs(seconds - _UNIX_EPOCH) < 9e9, seconds - _UNIX_EPOCH, np.nan)
    return np.datetime64(0, "ns") + since_1970.astype("m8[s]") + nanoseconds.astype("m8[ns]")


def _from_tt2000(reading: Reading, counts: np.ndarray) -> np.ndarray:
    from cdflib import cdfepoch

    dates = cdfepoch.to_datetime(counts) if counts.size else counts.astype("M8[ns]")
    # NumPy has no 23:59:60, and cdflib gives it the time of the second after it.
    into_month = dates - dates.astype("datetime64[M]")
    suspects = np.flatnonzero(into_month < np.timedelta64(1, "s"))
    if suspects.size:
        leaps = suspects[cdfepoch.to_datetime(counts[suspects] + _SECOND) == dates[suspects]]
        if leaps.size:
            reading.assume("a leap second is squeezed into the millisecond before it")
            dates[leaps] += into_month[leaps] // 1000 - into_month[leaps] - np.timedelta64(1, "ms")
    return dates


def _with_wind_noise(reading: Reading, arrays: list[Array]) -> list[Array]:
    """Restores Wind/WAVES spectra, which WI_H1_WAV lists as ratios to the day's least voltage."""
    by_name = {array.name: array for array in arrays}
    for receiver, name in _WIND.items():
        ratio, least = (by_name.get(f"{x}_{receiver}") for x in ("E_VOLTAGE", "Minimum_voltage"))
        if ratio and least and least.axes == ratio.axes[-1:]:
            attrs = {"UNITS": least.attrs.get("UNITS", "")}
            values = partial(_wind_volts, reading, ratio, least)
            arrays = [each for each in arrays if each.name not in (ratio.name, least.name)]
            arrays.append(ratio._replace(name=name, attrs=attrs, values=values))
    return arrays


def _wind_volts(reading: Reading, ratio: Array, least: Array) -> np.ndarray:
    reading.assume(
        f"Wind/WAVES: the noise is ({ratio.name} × {least.name})², with no correction for the "
        "receiver's gain or the antenna's base capacitance",
        "Wind/WAVES: the frequencies are the file's own. Some analyses label the TNR channels "
        "2.2 % higher, which raises a density by 4.4 %",
    )
    volts = decoded(reading, ratio) * decoded(reading, least)
    return np.where(volts > 0, volts, np.nan)
