"""Give a block's cells their types, and hold them to the schema."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from repl_core.errors import InputError, listed, warn
from repl_core.readers.cells.block import Block, Cells, as_text
from repl_core.readers.cells.dates import read_dates, stata_dates
from repl_core.readers.cells.numbers import (
    MISSING_MARKS,
    BadCell,
    NotANumber,
    marks_shown_by,
    point_is_usual,
    read_numbers,
)
from repl_core.readers.cells.schema import Column

# Leading zeros, or more digits than a float holds: a code, which arithmetic would destroy.
_CODE = r"^(0[0-9]+|[0-9]{16,})$"


class Converter:
    """Turns the successive blocks of one file into DataFrames."""

    def __init__(self, where: str) -> None:
        self._where = where
        self._rows_before = 0
        self._seen: dict[Column, set[object]] = {}
        self._marks: set[str] | None = None

    def convert(self, block: Block) -> pd.DataFrame:
        columns = {}
        for column, cells in block.cells.items():
            try:
                columns[column.name] = values = self._typed(column, cells, block)
                self._check(column, values)
            except BadCell as error:
                raise self._located(error, column, block) from None
        index = pd.RangeIndex(self._rows_before, self._rows_before + block.rows)
        self._rows_before += block.rows
        return pd.DataFrame(columns, index=index, copy=False)

    def _located(self, error: BadCell, column: Column, block: Block) -> InputError:
        line = f" (line {block.lines[error.position]})" if block.lines is not None else ""
        row = self._rows_before + error.position + 1
        return InputError(f"{self._where}, column {column.name}, row {row}{line}: {error.cause}")

    def _typed(self, column: Column, cells: Cells, block: Block) -> Any:
        if column.kind in ("date", "month") or (column.kind == "any" and cells.is_date):
            return self._dates(column, cells)
        if column.kind == "text":
            return _strings(_trimmed(cells, column.missing_marks))
        if column.kind == "any":
            return self._as_it_looks(column, cells, block)
        numbers = self._numbers(column, cells, block)
        if column.kind == "number":
            return np.asarray(numbers, float)
        if numbers.dtype.kind == "f":
            _refuse(np.isfinite(numbers) & (numbers != np.round(numbers)), numbers, "is not a whole number")
        return _whole_if_possible(numbers)

    def _as_it_looks(self, column: Column, cells: Cells, block: Block) -> Any:
        if cells.text is None:
            return (
                cells.numbers if cells.declared else _whole_if_possible(self._numbers(column, cells, block))
            )
        if not cells.declared and not pc.any(pc.match_substring_regex(_trimmed(cells), _CODE)).as_py():
            try:
                numbers = self._numbers(column, cells, block)
            except NotANumber:
                pass
            else:
                if not np.isnan(numbers).all() or _trimmed(cells).null_count == block.rows:
                    return _whole_if_possible(numbers)
        return _strings(_trimmed(cells, column.missing_marks))

    def _numbers(self, column: Column, cells: Cells, block: Block) -> np.ndarray:
        if cells.text is None:
            assert cells.numbers is not None
            return cells.numbers
        text = _trimmed(cells, MISSING_MARKS + column.missing_marks)
        if cells.numbers is not None:
            text = pc.if_else(pa.array(np.isnan(cells.numbers)), text, None)
        plain_first = point_is_usual(block.separator, self._marks_in(block))
        typed = read_numbers(text, lambda cell: self._settle(cell, block), plain_first)
        return typed if cells.numbers is None else np.where(np.isnan(cells.numbers), typed, cells.numbers)

    def _marks_in(self, block: Block) -> set[str]:
        if self._marks is None:
            self._marks = set().union(*map(marks_shown_by, block.sample))
        return self._marks

    def _settle(self, cell: str, block: Block) -> str | None:
        """Find the decimal mark for a cell such as `1,234` from the rest of the file."""
        marks = self._marks_in(block)
        if not marks:
            texts = [cells.text for cells in block.cells.values() if cells.text is not None]
            marks.update(*(marks_shown_by(text.unique().drop_null().to_pylist()) for text in texts))
        if len(marks) == 1:
            return next(iter(marks))
        if "." in cell and block.separator != ";":
            warn(f"{self._where}: the point in numbers such as '{cell}' was read as a decimal point.")
            return "."
        return None

    def _dates(self, column: Column, cells: Cells) -> np.ndarray:
        if column.kind == "any":
            return pd.to_datetime(_strings(_trimmed(cells)), format="ISO8601")
        dates = None if cells.numbers is None else stata_dates(cells.numbers, cells.stata_format)
        if dates is None:
            encoded = _trimmed(cells, MISSING_MARKS + column.missing_marks).dictionary_encode()
            distinct = encoded.dictionary.to_pylist()
            codes = encoded.indices.fill_null(len(distinct)).to_numpy()
            try:
                days = read_dates(distinct, self._where, column.year, monthly=column.kind == "month")
            except BadCell as error:
                raise BadCell(int(np.argmax(codes == error.position)), error.cause) from None
            dates = np.append(days, np.datetime64("NaT", "D"))[codes]
        return (dates.astype("datetime64[M]") if column.kind == "month" else dates).astype("datetime64[us]")

    def _check(self, column: Column, values: Any) -> None:
        if not column.missing and (empty := pd.isna(values)).any():
            raise BadCell(int(np.argmax(empty)), "the cell is empty or marked as missing; a value is needed.")
        if values.dtype.kind == "f" and (infinite := np.isinf(values)).any():
            raise BadCell(int(np.argmax(infinite)), "the value is infinite; a finite number is needed.")
        if column.min is not None:
            _refuse(values < column.min, values, f"must be at least {column.min:g}")
        if column.above is not None:
            _refuse(values <= column.above, values, f"must be above {column.above:g}")
        if column.max is not None:
            _refuse(values > column.max, values, f"must be at most {column.max:g}")
        if column.choices is not None:
            allowed = pd.Series(values).isin(list(column.choices)) | pd.isna(values)
            _refuse(~allowed.to_numpy(), values, f"must be one of {listed(column.choices, 12)}")
        if column.unique:
            series, seen = pd.Series(values), self._seen.setdefault(column, set())
            repeated = (series.duplicated() | series.isin(seen)) & series.notna()
            _refuse(repeated.to_numpy(), values, "is repeated; each value may occur once")
            seen.update(series.dropna().tolist())


def _refuse(wrong: np.ndarray, values: Any, cause: str) -> None:
    if wrong.any():
        position = int(np.argmax(wrong))
        raise BadCell(position, f"{as_text(values[position])[:60]} {cause}.")


def _trimmed(cells: Cells, missing_marks: tuple[str, ...] = ()) -> pa.Array:
    """Return the cells as text without surrounding blanks, and null where they are missing."""
    text = cells.text
    if cells.is_trimmed and not missing_marks:
        return text
    if text is None:
        assert cells.numbers is not None
        distinct, codes = np.unique(cells.numbers, return_inverse=True)
        words = [as_text(number) if number == number else "" for number in distinct.tolist()]
        text = pa.array(words, pa.string()).take(codes)
    text = pc.utf8_trim_whitespace(text)
    is_missing = pc.is_in(text, pa.array(("", *missing_marks))) if missing_marks else pc.equal(text, "")
    return pc.if_else(is_missing, None, text) if is_missing.true_count else text


def _strings(text: pa.Array) -> Any:
    # macOS writes an accent as a character of its own, and the two spellings must be one label.
    # In UTF-8, no such character begins with a byte below CC.
    if np.frombuffer(text.buffers()[2] or b"", np.uint8).max(initial=0) >= 0xCC:
        accented = text.filter(pc.invert(pc.string_is_ascii(text))).unique().to_pylist()
        if not all(unicodedata.is_normalized("NFC", word) for word in accented):
            return pd.Series(pd.array(text, dtype="str")).str.normalize("NFC").array
    return pd.array(text, dtype="str")


def _whole_if_possible(numbers: np.ndarray) -> np.ndarray:
    if numbers.dtype.kind == "f" and (np.abs(numbers) < 2**53).all() and (numbers == np.round(numbers)).all():
        return numbers.astype("int64")
    return numbers
