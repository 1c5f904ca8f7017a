"""Give a block's cells their types, and hold them to the schema."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from repl_core.errors import InputError, warn
from repl_core.readers.cells import codes, rules
from repl_core.readers.cells.block import EXACT_BELOW, Block, Cells
from repl_core.readers.cells.clocks import moments
from repl_core.readers.cells.dates import ORDERS, read_dates
from repl_core.readers.cells.margins import margin_rows
from repl_core.readers.cells.numbers import (
    MISSING_MARKS,
    BadCell,
    NotANumber,
    looks_grouped,
    marks_shown_by,
    may_hold,
    point_is_usual,
    read_numbers,
    truth_as_digits,
    without_percent_signs,
)
from repl_core.readers.cells.schema import Column, is_numeric

_SPREADSHEET_ERRORS = ("#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#SPILL!", "#CALC!")


class Converter:
    """Turns the successive blocks of one file into DataFrames. `labels` renames the codes of text columns."""

    def __init__(self, where: str, labels: Mapping[str, Mapping[str, str]] | None = None) -> None:
        self._where, self._labels = where, labels or {}
        self._rows_before = 0
        self._seen: dict[Column, set[object]] = defaultdict(set)
        self._orders: dict[Column, list[str]] = defaultdict(lambda: list(ORDERS))
        self._used: dict[Column, set[str]] = defaultdict(set)
        self._marks: dict[bool, set[str]] = {}

    def frames(self, blocks: Iterable[Block]) -> Iterator[pd.DataFrame]:
        """Convert each block. A table that may have margins comes whole, since they are told by its sums."""
        held, lines = [], list[int]()
        for block in blocks:
            columns, frame = list(block.cells), self._typed_frame(block)
            if any(column.margins for column in columns):
                held.append(frame)
                lines += block.lines or ()
            else:
                yield self._checked(frame, columns, block.lines)
        if held:
            frame = pd.concat(held)
            kept = ~margin_rows(frame, columns, self._where)
            known = np.array(lines)[kept].tolist() if len(lines) == len(frame) else None
            yield self._checked(frame if kept.all() else frame[kept], columns, known)

    def convert(self, block: Block) -> pd.DataFrame:
        (frame,) = self.frames([block])
        return frame

    def _typed_frame(self, block: Block) -> pd.DataFrame:
        index, columns = pd.RangeIndex(self._rows_before, self._rows_before + block.rows), {}
        for column, cells in block.cells.items():
            with self._located(column, index, block.lines):
                columns[column.name] = self._typed(column, cells, block)
        self._rows_before += block.rows
        return pd.DataFrame(columns, index=index, copy=False)

    def _checked(
        self, frame: pd.DataFrame, columns: list[Column], lines: Sequence[int] | None
    ) -> pd.DataFrame:
        for column in columns:
            with self._located(column, frame.index, lines):
                cells = frame[column.name]
                values = cells.to_numpy() if isinstance(cells.dtype, np.dtype) else cells.array
                rules.check(column, values, self._seen[column])
        return frame

    @contextmanager
    def _located(self, column: Column, rows: pd.Index, lines: Sequence[int] | None) -> Iterator[None]:
        try:
            yield
        except BadCell as error:
            line = f" (line {lines[error.position]})" if lines else ""
            row = f", row {rows[error.position] + 1}" if len(rows) else ""
            raise InputError(f"{self._where}, column {column.name}{row}{line}: {error.cause}") from None

    def _typed(self, column: Column, cells: Cells, block: Block) -> Any:
        if column.kind in ("date", "month"):
            return self._dates(column, cells)
        if column.kind == "text":
            return self._text(column, cells)
        if column.kind == "any":
            return self._as_it_looks(column, cells, block)
        numbers = self._numbers(column, cells, block)
        if column.kind == "number":
            codes.refuse_pooled(numbers, cells)
            return np.asarray(numbers, float)
        if numbers.dtype.kind == "f":
            broken = np.isfinite(numbers) & (numbers != np.round(numbers))
            rules.refuse(broken, numbers, "is not a whole number")
        return codes.exact_integers(numbers, cells, MISSING_MARKS + column.missing_marks)

    def _text(self, column: Column, cells: Cells) -> Any:
        if cells.numbers is not None and cells.clock not in ("", "year") and column.name not in self._labels:
            written = np.datetime_as_string(moments(cells.numbers, cells.clock), "s")
            cells = Cells(pc.replace_substring_regex(pa.array(written, pa.string()), "T00:00:00|NaT", ""))
        codes.refuse_rounded(cells)
        text = cells.trimmed(column.missing_marks)
        if may_hold(text, "#"):
            is_error = pc.is_in(text, pa.array(_SPREADSHEET_ERRORS)).to_numpy(zero_copy_only=False)
            rules.refuse(is_error, text, "is a spreadsheet's error, not a value. Mend its formula")
        if may_hold(text, "+") and pc.match_substring_regex(text, codes.SHORTENED).true_count:
            warn(
                f"{self._where}, column {column.name}: codes such as 1.23457E+15 have lost their last digits."
            )
        if names := self._labels.get(column.name):
            text = pa.array(list(names.values()), pa.string()).take(pc.index_in(text, pa.array(list(names))))
        return _strings(text)

    def _as_it_looks(self, column: Column, cells: Cells, block: Block) -> Any:
        if cells.stamps is not None:
            return cells.stamps
        if cells.is_date:
            written = _strings(cells.trimmed())
            try:
                return pd.to_datetime(written, format="ISO8601")
            except ValueError:  # several time zones
                return pd.to_datetime(written, format="ISO8601", utc=True)
        if cells.text is None:
            assert cells.numbers is not None
            return cells.numbers if cells.declared else _whole_if_possible(cells.numbers)
        cells = Cells(cells.trimmed(), cells.numbers, cells.declared, is_trimmed=True)
        if not cells.declared and not codes.look_like_codes(cells.trimmed()):
            try:
                numbers = self._numbers(column, cells, block)
            except NotANumber:
                pass
            else:
                if not np.isnan(numbers).all() or cells.trimmed().null_count == block.rows:
                    return _whole_if_possible(numbers)
        return _strings(cells.trimmed(column.missing_marks))

    def _numbers(self, column: Column, cells: Cells, block: Block) -> np.ndarray:
        if cells.text is None:
            assert cells.numbers is not None
            return cells.numbers

        def read(text: pa.Array) -> np.ndarray:
            used = self._used[column]
            plain = point_is_usual(block.separator, used | self._marks_for(column, block), block.all_marks)
            return read_numbers(text, lambda cell: self._settle(cell, column, block), plain, used)

        text = cells.typed_in(MISSING_MARKS + column.missing_marks)
        try:
            typed = read(text)
        except NotANumber:
            if not is_numeric(column):
                raise
            bare, in_percent = without_percent_signs(truth_as_digits(text))
            typed = _percent_applied(column, read(bare), in_percent)
        return typed if cells.numbers is None else np.where(np.isnan(cells.numbers), typed, cells.numbers)

    def _marks_for(self, column: Column, block: Block) -> set[str]:
        """The decimal marks proven so far by the columns that have a say in this one."""
        if (strict := is_numeric(column)) not in self._marks:
            shown = [marks for other, marks in block.marks.items() if _has_a_say(other, column)]
            self._marks[strict] = set().union(*shown)
        return self._marks[strict]

    def _settle(self, cell: str, column: Column, block: Block) -> str | None:
        """Find the decimal mark for a cell such as `1,234` from the other columns of numbers."""
        if not (marks := self._marks_for(column, block)):
            for other, cells in block.cells.items():
                if cells.text is not None and _has_a_say(other, column):
                    marks |= marks_shown_by(
                        cells.typed_in(other.missing_marks).unique().drop_null().to_pylist()
                    )
        if len(marks) == 1:
            return next(iter(marks))
        # A decimal comma in any other column cannot decide, but it is reason enough not to assume.
        in_doubt = block.separator == ";" or (block.separator != "," and "," in block.all_marks)
        if "." in cell and not in_doubt and not looks_grouped(block.cells[column].trimmed()):
            warn(f"{self._where}: the point in numbers such as '{cell}' was read as a decimal point.")
            return "."
        return None

    def _dates(self, column: Column, cells: Cells) -> np.ndarray:
        monthly = column.kind == "month"
        if cells.numbers is not None and cells.clock:
            dates = moments(cells.numbers, cells.clock)
        else:
            encoded = cells.trimmed(MISSING_MARKS + column.missing_marks).dictionary_encode()
            distinct = encoded.dictionary.to_pylist()
            places = encoded.indices.fill_null(len(distinct)).to_numpy()
            try:
                days = read_dates(distinct, self._where, column.year, monthly, self._orders[column])
            except BadCell as error:
                raise BadCell(int(np.argmax(places == error.position)), error.cause) from None
            dates = np.append(days, np.datetime64("NaT", "D"))[places]
        return dates.astype("datetime64[M]" if monthly else "datetime64[D]").astype("datetime64[us]")


def _has_a_say(other: Column, column: Column) -> bool:
    """A column with no rule may hold anything, so it speaks only for its like."""
    return is_numeric(other) or other.kind == column.kind == "any"


def _percent_applied(column: Column, numbers: np.ndarray, in_percent: np.ndarray) -> np.ndarray:
    if column.percent == "points" or not in_percent.any():
        return numbers
    if column.percent == "share" or (column.max is not None and column.max <= 1):
        return np.where(in_percent, numbers / 100, numbers)
    shown = numbers[at := int(np.argmax(in_percent))]
    raise BadCell(
        at,
        f"{shown:g}% is a percentage, which may stand for {shown:g} or for {shown / 100:g}. Write the plain "
        "number that is meant, without a percent sign or format.",
    )


def _strings(text: pa.Array) -> Any:
    # macOS writes an accent as a character of its own, and the two spellings must be one label.
    # In UTF-8, no such character begins with a byte below CC.
    if np.frombuffer(text.buffers()[2] or b"", np.uint8).max(initial=0) >= 0xCC:
        accented = text.filter(pc.invert(pc.string_is_ascii(text))).unique().to_pylist()
        if not all(unicodedata.is_normalized("NFC", word) for word in accented):
            return pd.Series(pd.array(text, dtype="str")).str.normalize("NFC").array
    return pd.array(text, dtype="str")


def _whole_if_possible(numbers: np.ndarray) -> np.ndarray:
    if numbers.dtype.kind != "f" or not (np.abs(numbers) < EXACT_BELOW).all():
        return numbers
    return numbers.astype("int64") if (numbers == np.round(numbers)).all() else numbers
