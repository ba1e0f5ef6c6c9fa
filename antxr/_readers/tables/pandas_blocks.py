"""Reads a block of a table with pandas, if it holds nothing but full rows of plain numbers."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from .cell_times import STAMP
from .row_splitting import SPACES, is_spaces

# Before 3.1, pandas's usual converter can be wrong in the last bit.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_PRECISION: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


def clean_columns(
    block: str, delimiter: str, decimal: str, width: int, numeric: list[int], textual: list[int]
) -> dict[int, Any] | None:
    """The block's columns by number; None if it has comments, text or rows of other lengths."""
    has_comments = any(mark in block for mark in "#!%") or ("/" in block and "//" in block)
    # A quotation mark that is left open would swallow the rows below it.
    is_open = '"' in block and any(line.count('"') % 2 for line in block.split("\n"))
    if has_comments or is_open or (textual and "\n\n" in block):
        return None
    if delimiter == SPACES and ":" in block:
        block = re.sub(STAMP, r'"\g<0>"', block)
    try:
        frame = pd.read_csv(
            io.BytesIO(block.encode()),
            sep=r"\s+" if is_spaces(delimiter) else delimiter,
            decimal=decimal,
            header=None,
            dtype=dict.fromkeys(textual, object),
            low_memory=False,
            skipinitialspace=" " in block,  # which takes half as long again
            keep_default_na=False,
            na_values=["", "nan", "NaN"],
            **_PRECISION,
        )
    except (ValueError, OverflowError):
        return None
    # Rows may end in delimiters.
    if frame.shape[1] < width or any(frame[i].notna().any() for i in range(width, frame.shape[1])):
        return None
    if any(frame[column].dtype.kind not in "if" for column in numeric):
        return None
    numbers = {column: frame[column].to_numpy(float) for column in numeric}
    # pandas fills a short row, and so takes a line of text for one with no numbers.
    is_short = is_spaces(delimiter) and frame[width - 1].hasnans and len(block.split()) < frame.size
    if is_short or np.logical_and.reduce([np.isnan(each) for each in numbers.values()]).any():
        return None
    return numbers | {column: frame[column].fillna("").tolist() for column in textual}
