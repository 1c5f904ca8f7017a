"""Rows as a format's reader finds them, before they are typed and checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from repl_core.readers.cells.schema import Column


@dataclass
class Cells:
    """One column of a block. A workbook's column may hold both stored numbers and text.

    `text` has every cell as written. `numbers` has the cells that the file stores as numbers, else NaN.
    `declared` says that the format gave the column its type, so that its looks need not be guessed from.
    """

    text: pa.Array | None = None
    numbers: np.ndarray | None = None
    declared: bool = False
    is_trimmed: bool = False  # and null where empty
    is_date: bool = False
    stata_format: str = ""


@dataclass
class Block:
    """Consecutive rows of the wanted columns.

    `lines` numbers the rows as an editor or spreadsheet shows them, where that is known. `sample` has
    the first cells of all columns of a text file, which may settle its decimal mark.
    """

    cells: dict[Column, Cells]
    rows: int
    lines: Sequence[int] | None = None
    separator: str = ""
    sample: Sequence[Sequence[str]] = field(default_factory=tuple)


def block_of_frame(frame: pd.DataFrame, names: dict[Column, object], declared: bool = True) -> Block:
    """Wrap the columns of a table that a library has read."""
    return Block({column: _cells_of(frame[name], declared) for column, name in names.items()}, len(frame))


def _cells_of(series: pd.Series, declared: bool) -> Cells:
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    series = series.infer_objects()
    if pd.api.types.is_numeric_dtype(series):
        whole = series.dtype.kind in "iub" and not series.hasnans
        numbers = series.to_numpy("int64") if whole else series.to_numpy("float64", na_value=np.nan)
        return Cells(numbers=numbers, declared=True)
    if series.dtype == object:
        return cells_of_values(series.where(series.notna(), "").tolist(), declared)
    text = pa.array(series.astype("str").fillna("").tolist(), pa.string())
    return Cells(text, declared=declared, is_date=series.dtype.kind == "M")


def cells_of_values(values: Sequence[object], declared: bool = False) -> Cells:
    """Wrap cells of mixed Python types, in which the empty string is a blank."""
    types = set(map(type, values))
    if types <= {str}:
        return Cells(pa.array(values, pa.string()), declared=declared)
    numbers = np.array([value if isinstance(value, int | float) else np.nan for value in values], float)
    if str not in types and not np.isnan(numbers).any():
        return Cells(numbers=numbers)
    text = pa.array([as_text(value) for value in values], pa.string())
    is_date = all(value == "" or hasattr(value, "year") for value in values)
    return Cells(text, numbers, is_date=is_date)


def as_text(value: object) -> str:
    """Write a stored value as a person would have typed it: 3.0 is `3`."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
