"""Rows as a format's reader finds them, before they are typed and checked."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from repl_core.readers.cells.schema import Column

EXACT_BELOW = 2**53  # a float holds every whole number below this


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
    clock: str = ""  # what `numbers` count, if they are dates
    stamps: Any = None  # dates and times as pandas holds them, with any time zone

    def trimmed(self, missing_marks: tuple[str, ...] = ()) -> pa.Array:
        """Return the cells as text without surrounding blanks, and null where they are missing."""
        text = self.text
        if text is None:
            assert self.numbers is not None
            distinct, codes = np.unique(self.numbers, return_inverse=True)
            words = [as_text(number) if number == number else "" for number in distinct.tolist()]
            text = pa.array(words, pa.string()).take(codes)
        if not self.is_trimmed:
            text = pc.utf8_trim_whitespace(text)
        elif not missing_marks:
            return text
        is_missing = pc.is_in(text, pa.array(("", *missing_marks))) if missing_marks else pc.equal(text, "")
        return pc.if_else(is_missing, None, text) if is_missing.true_count else text

    def typed_in(self, missing_marks: tuple[str, ...] = ()) -> pa.Array:
        """Return the trimmed text of the cells that are not stored as numbers, and null for the others."""
        text = self.trimmed(missing_marks)
        return text if self.numbers is None else pc.if_else(pa.array(np.isnan(self.numbers)), text, None)


@dataclass
class Block:
    """Consecutive rows of the wanted columns.

    `lines` numbers the rows as an editor or spreadsheet shows them, where that is known. For a text file,
    `marks` has the decimal marks that each column's first cells prove, and `all_marks` those of every
    column, wanted or not.
    """

    cells: dict[Column, Cells]
    rows: int
    lines: Sequence[int] | None = None
    separator: str = ""
    marks: Mapping[Column, set[str]] = field(default_factory=dict)
    all_marks: set[str] = field(default_factory=set)


def block_of_frame(
    frame: pd.DataFrame, names: Mapping[Column, object], clocks: Mapping[Any, str] | None = None
) -> Block:
    """Wrap the columns of a table that a library has read. `clocks` says which are counts of time."""
    cells = {column: _cells_of(frame[name]) for column, name in names.items()}
    for column, name in names.items():
        if clocks and cells[column].text is None:
            cells[column].clock = clocks.get(name, "")
    return Block(cells, len(frame))


def _cells_of(series: pd.Series) -> Cells:
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    if series.dtype != object or not any(_is_long(value) for value in series):
        series = series.infer_objects()
    if pd.api.types.is_numeric_dtype(series):
        whole = series.dtype.kind in "iub"
        if whole and not series.hasnans and not (series.dtype.kind == "u" and (series >= 2**63).any()):
            return Cells(numbers=series.to_numpy("int64"), declared=True)
        numbers = series.to_numpy("float64", na_value=np.nan)
        if not whole or not (np.abs(numbers) >= EXACT_BELOW).any():
            return Cells(numbers=numbers, declared=True)
        series = series.astype(object)
    if series.dtype == object:
        return cells_of_values(series.where(series.notna(), "").tolist(), declared=True)
    text = pa.array(series.astype("str").fillna("").tolist(), pa.string())
    is_date = series.dtype.kind == "M"
    return Cells(text, declared=True, is_date=is_date, stamps=series.array if is_date else None)


def cells_of_values(values: Sequence[object], declared: bool = False) -> Cells:
    """Wrap cells of mixed Python types, in which the empty string is a blank."""
    types = set(map(type, values))
    if all(issubclass(kind, str) for kind in types) and Padded not in types:
        return Cells(pa.array(values, pa.string()), declared=declared)
    if types == {float} and not np.isnan(numbers := np.array(values, float)).any():
        return Cells(numbers=numbers)
    numbers = np.array([value if isinstance(value, int | float) else np.nan for value in values], float)
    if int in types:  # a long whole number goes by its digits, which a float would lose
        numbers[[_is_long(value) for value in values]] = np.nan
    if not np.isnan(numbers).any():
        return Cells(numbers=numbers)
    if Padded in types:
        numbers = np.array([getattr(v, "number", n) for v, n in zip(values, numbers, strict=True)], float)
    text = pa.array([as_text(value) for value in values], pa.string())
    is_date = all(hasattr(value, "year") or (isinstance(value, str) and not value) for value in values)
    return Cells(text, numbers, is_date=is_date)


class Padded(str):
    """A number that a workbook shows with leading zeros, as `007` or `01.10`."""

    number: float


def _is_long(value: object) -> bool:
    return isinstance(value, int) and abs(value) >= EXACT_BELOW


def as_text(value: object) -> str:
    """Write a stored value as a person would have typed it: 3.0 is `3`."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else str(value)
    if isinstance(value, np.ndarray | list | dict):
        return json.dumps(value, ensure_ascii=False, default=_plain)
    return str(value)


def _plain(value: Any) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
