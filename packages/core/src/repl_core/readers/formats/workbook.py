"""Excel and OpenDocument workbooks, through calamine."""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import python_calamine

from repl_core.errors import InputError, unknown_name
from repl_core.readers import limits
from repl_core.readers.cells.block import Block, as_text, cells_of_values
from repl_core.readers.cells.header import column_names, find_header
from repl_core.readers.cells.schema import Request
from repl_core.readers.datafile import DataFile, check_unpacked_size

_WIDEST_SHEET = 16_384


def header_of(file: DataFile, sheet: str | None) -> list[str]:
    rows = rows_of(file, sheet)
    return _header(rows, Request(), file)[1]


def blocks_of(file: DataFile, request: Request, sheet: str | None) -> Iterator[Block]:
    rows = rows_of(file, sheet)
    at, header = _header(rows, request, file)
    positions = request.locate(header, str(file))
    lines = [line for line in range(at + 2, len(rows) + 1) if not _is_blank(rows[line - 1])]
    body = [rows[line - 1] for line in lines]
    cells = {column: cells_of_values([row[at] for row in body]) for column, at in positions.items()}
    yield Block(cells, len(body), lines)


def rows_of(file: DataFile, sheet: str | None = None) -> list[list[Any]]:
    """Return a sheet's cells from A1 on, with the empty string for a blank."""
    with file.open() as stream:
        blocks = iter(lambda: stream.read(2**20), b"")
        content = b"".join(itertools.islice(blocks, (limits.WORKBOOK_BYTES >> 20) + 1))
    try:
        _check_size(content, file)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"{file}: {unknown_name('sheet', sheet, book.sheet_names)}")
        return book.get_sheet_by_name(sheet or book.sheet_names[0]).to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise InputError(
            f"{file}: cannot be read as a workbook ({error}). "
            "It is damaged, cut short or protected by a password."
        ) from error


def _header(rows: list[list[Any]], request: Request, file: DataFile) -> tuple[int, list[str]]:
    top = [[as_text(cell) for cell in row] for row in rows[: 2 * limits.LINES_ABOVE_HEADER]]
    at = find_header(top, request, str(file))
    return at, column_names(top[at])


def _is_blank(row: list[Any]) -> bool:
    return all(isinstance(cell, str) and not cell.strip() for cell in row)


def _check_size(content: bytes, file: DataFile) -> None:
    """Refuse before calamine allocates the whole rectangle out to the farthest cell."""
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    unpacked = sum(info.file_size for info in archive.infolist()) if archive else len(content)
    check_unpacked_size(file, unpacked, len(content))
    if unpacked > limits.WORKBOOK_BYTES:
        raise InputError(f"{file}: is past the limit of {limits.WORKBOOK_BYTES >> 30} GB. Save it as CSV.")
    for name in archive.namelist() if archive else ():
        if archive and re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            rows, columns = _extent(archive.read(name))
            if rows * columns > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{file}: a sheet reaches row {rows:,} and column {columns:,}, past the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells. Delete any stray cell out there, or save it as CSV."
                )


def _extent(xml: bytes) -> tuple[int, int]:
    """Return the last row with a value, and a bound on the columns that is tight where it matters."""
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    last_row = re.match(rb'<row r="(\d{1,12})"', xml[max(xml.rfind(b"<row ", 0, last_value), 0) :][:30])
    rows = int(last_row[1]) if last_row else 0
    if rows * _WIDEST_SHEET <= limits.WORKBOOK_CELLS:
        return rows, _WIDEST_SHEET
    names = set(re.findall(rb'<c r="([A-Z]{2,4})\d+"[^>/]*>', xml)) or {b"Z"}
    return rows, max(sum(26**n * (letter - 64) for n, letter in enumerate(name[::-1])) for name in names)
