"""Find a table in a workbook, and read it as its user sees it."""

import datetime
import re
from collections.abc import Iterator, Sequence
from typing import Any

from repl_core.errors import InputError, listed, warn
from repl_core.readers.cells.block import Block, as_text, cells_of_values
from repl_core.readers.cells.header import column_names, find_header, named_width, names_matched
from repl_core.readers.cells.notes import Footer, is_blank
from repl_core.readers.cells.numbers import MISSING_MARKS, marks_shown_by
from repl_core.readers.cells.schema import Column, Request, is_numeric
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.book import Book, fill_down
from repl_core.readers.formats.sheet import Looks, Unusable

Rows = list[list[Any]]

_SAMPLE_ROWS = 200


def visible_sheets(file: DataFile) -> list[str]:
    return Book(file).visible


def rows_of(file: DataFile, sheet: str | None = None) -> Rows:
    """Return a sheet's cells from A1 on, as they are shown, with the empty string for a blank.

    By default it is the first visible sheet with anything in it. A merged cell is repeated down its rows,
    and a merged number across its columns too.
    """
    book = Book(file)
    rows, looks = book.cells(sheet or _sheet_with(book, Request()))
    for (top, left), (bottom, right) in looks.merged:
        if top < len(rows) and left < len(rows[top]) and isinstance(value := rows[top][left], int | float):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [value] * len(row[left : right + 1])
    fill_down(rows, looks.merged)
    return rows


def header_of(file: DataFile, request: Request, sheet: str | None) -> list[str]:
    book = Book(file)
    return _header(book.top(sheet or _sheet_with(book, request)), request, str(file))[1]


def blocks_of(file: DataFile, request: Request, sheet: str | None) -> Iterator[Block]:
    book = Book(file)
    name = sheet or _sheet_with(book, request)
    where = f"{file}, sheet {name}" if len(book.visible) > 1 else str(file)
    at, header = _header(book.top(name), request, where)
    positions = request.locate(header, where)
    rows, looks = book.cells(name)
    if not sheet:
        _name_rivals(book, name, request)
    footer = Footer(named_width(header), request.values_needed)
    table = list(footer.rows_above(enumerate(rows[at + 1 :], at + 2), file.name))
    lines = [line for line, _ in table]
    _check_hidden_rows(lines, looks, where)
    _spread_merged(rows, looks, at, positions, where)
    cells = {}
    for column, position in positions.items():
        values = [row[position] for _, row in table]
        if looks.unusable and (column in request.columns or not request.columns):
            _check_usable(values, column, lines, where)
        if column.kind in ("date", "month"):
            _check_one_kind_of_date(values, column, lines, where)
        cells[column] = cells_of_values(values)
    marks = {
        column: marks_shown_by(found.typed_in(column.missing_marks).drop_null()[:_SAMPLE_ROWS].to_pylist())
        for column, found in cells.items()
        if found.text is not None
    }
    # Numbers that a sheet holds as text show no more of their convention than those between tabs do.
    yield Block(cells, len(table), lines, "\t", marks, set().union(*marks.values()))


def _sheet_with(book: Book, request: Request) -> str:
    """Choose the first visible sheet that has the columns, or else the one that has most of them."""
    best, most = None, -1
    for name in book.visible:
        if not all(map(is_blank, top := book.top(name))):
            if not request.columns or _has_table(top, request):
                return name
            if (matched := max(names_matched(_as_text(top), request), default=0)) > most:
                best, most = name, matched
    for name in book.hidden:
        if _has_table(top := book.top(name), request) or (best is None and not all(map(is_blank, top))):
            raise InputError(f"{book.file}: the table is only on the hidden sheet '{name}'. Unhide it.")
    if best is None:
        raise InputError(f"{book.file}: the table is empty.")
    return best


def _name_rivals(book: Book, chosen: str, request: Request) -> None:
    later = book.visible[book.visible.index(chosen) + 1 :] if request.columns else []
    if rival := next((name for name in later if _has_table(book.top(name), request)), None):
        warn(f"{book.file.name}: the sheet '{chosen}' was read, though '{rival}' has the same columns.")


def _has_table(top: Rows, request: Request) -> bool:
    matched = names_matched(rows := _as_text(top), request)
    return any(matched) and request.is_met_by(rows[matched.index(max(matched))])


def _as_text(rows: Rows) -> list[list[str]]:
    return [[as_text(cell) for cell in row] for row in rows]


def _header(top: Rows, request: Request, where: str) -> tuple[int, list[str]]:
    at = find_header(rows := _as_text(top), request, where)
    return at, column_names(rows[at])


def _check_hidden_rows(lines: Sequence[int], looks: Looks, where: str) -> None:
    """A filter is only a way to look at a table, but a row hidden by hand may be meant either way."""
    if hidden := [line for line in lines if line - 1 in looks.hidden_rows]:
        raise InputError(
            f"{where}: has hidden rows in its table (line {listed(hidden)}). Unhide them if they count, or "
            "delete them if they do not."
        )
    if folded := sum(line - 1 in looks.folded_rows for line in lines):
        warn(f"{where}: {folded} row(s) that are hidden by a filter or an outline were read with the others.")


def _spread_merged(rows: Rows, looks: Looks, header: int, positions: dict[Column, int], where: str) -> None:
    """Give a merged cell's value to each row that it covers, and to each wanted column of its kind."""
    columns, spread = {at: column for column, at in positions.items()}, []
    for (top, left), (bottom, right) in looks.merged:
        if not header < top < len(rows) or left not in columns or rows[top][left] == "":
            continue
        column, value = columns[left], rows[top][left]
        is_heading = is_blank(rows[top][:left] + rows[top][right + 1 :])
        alike = [at for at, other in columns.items() if left <= at <= right and other.kind == column.kind]
        covered = [row for row in rows[top : bottom + 1] if not is_blank(row)]
        if len(covered) * len(alike := [left] if is_heading else alike) > 1:
            if column.margins and is_numeric(column):
                raise InputError(
                    f"{where}, column {column.name}, line {top + 1}: a merged cell gives one number to "
                    "several rows, which would count it more than once. Give each row its own."
                )
            spread.append(column.name)
            for row in covered:
                for at in alike:
                    row[at] = value
    if spread:
        warn(f"{where}: merged cells in {listed(dict.fromkeys(spread))} were read for all that they cover.")


def _check_usable(values: list[Any], column: Column, lines: Sequence[int], where: str) -> None:
    for at, value in enumerate(values):
        if isinstance(value, Unusable) and value not in column.missing_marks:
            if value in MISSING_MARKS and column.kind != "text":
                continue
            cause = (
                f"the formula {value[:60]} was never computed. Open the workbook in a spreadsheet, have it "
                "recalculated, and save it."
                if value.startswith("=")
                else f"the cell holds the error {value}, not a value. Mend its formula."
            )
            raise InputError(f"{where}, column {column.name}, row {at + 1} (line {lines[at]}): {cause}")


def _check_one_kind_of_date(values: list[Any], column: Column, lines: Sequence[int], where: str) -> None:
    """A spreadsheet that expects the other order swaps day and month if it can, or else keeps text."""
    stored = [value for value in values if isinstance(value, datetime.date)]
    if any(date.day != date.month for date in stored) and all(date.day <= 12 for date in stored):
        for at, value in enumerate(values):
            found = re.match(r"\s*(\d\d?)[/-](\d\d?)\b", value) if isinstance(value, str) else None
            if found and max(map(int, found.groups())) > 12:
                raise InputError(
                    f"{where}, column {column.name}, row {at + 1} (line {lines[at]}): '{value}' is text "
                    "among true dates, whose day and month the spreadsheet may have swapped. Write them all "
                    "as 2020-03-31."
                )
