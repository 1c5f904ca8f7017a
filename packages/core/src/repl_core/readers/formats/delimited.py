"""Stream the rows of delimited text."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from functools import partial

import pyarrow as pa

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.cells.block import Block, Cells
from repl_core.readers.cells.notes import Footer
from repl_core.readers.cells.numbers import point_is_usual
from repl_core.readers.cells.schema import Request, is_numeric
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.regular_text import RegularText
from repl_core.readers.formats.text_layout import Record, TextLayout, layout_of, lines_of, rows_reader
from repl_core.readers.text import lines_in, pieces_of

_LARGE_BYTES = 2**17
_NOTES_BYTES = 2**15
_CELLS_IN_A_BLOCK = 2_000_000


def header_of(file: DataFile, request: Request) -> list[str]:
    layout = layout_of(file, request)
    return layout.header[: layout.named_width]


def blocks_of(file: DataFile, request: Request) -> Iterator[Block]:
    """Stream the wanted columns.

    The `csv` module defines the result. Arrow reads a large file faster for as long as it is regular,
    and hands over at the first piece that is not, so that the size of a file never changes its meaning.
    """
    layout = layout_of(file, request)
    positions = request.locate(layout.header, str(file))
    if layout.has_row_names:
        warn(f"{file.name}: the header is one cell short, so the first column was taken for R's row names.")
    shown = layout.marks()
    marks, all_marks = {column: shown[at] for column, at in positions.items()}, set().union(*shown)
    block = partial(Block, separator=layout.separator, marks=marks, all_marks=all_marks)
    of_numbers = set().union(*(marks[column] for column in positions if is_numeric(column)))
    regular = RegularText(layout, positions, point_is_usual(layout.separator, of_numbers, all_marks))
    pieces, done = _below(pieces_of(file), layout.header_line), 0
    footer = Footer(layout.named_width, request.values_needed)
    for number, piece in pieces:  # noqa: B007
        is_small = not done and len(piece) < _LARGE_BYTES
        if is_small or layout.separator == " " or footer.is_in(_last_rows(piece, layout.separator)):
            break
        try:
            cells, count = regular.cells(piece)
        except pa.ArrowInvalid:
            break
        yield block(cells, count)
        done += 1
    else:
        return
    lines = lines_of(itertools.chain([piece], (piece for _, piece in pieces)))
    above = lines_in(file, number) if done else layout.header_line
    rows = _lined_up(
        footer.rows_above(_records(lines, above, layout.separator, file), file.name), layout, file
    )
    size = max(_CELLS_IN_A_BLOCK // len(layout.header), 1)
    while (batch := list(itertools.islice(rows, size))) or not done:
        columns = list(zip(*(row for _, row in batch), strict=True)) or [()] * len(layout.header)
        cells = {column: Cells(pa.array(columns[at], pa.string())) for column, at in positions.items()}
        yield block(cells, len(batch), [line for line, _ in batch])
        done = 1


def _below(pieces: Iterable[bytes], lines: int) -> Iterator[tuple[int, bytes]]:
    """Number the pieces, and leave out the first lines. At least one piece comes, if only an empty one."""
    is_empty = True
    for number, piece in enumerate(pieces):
        if lines:
            ends = list(itertools.islice(re.finditer(rb"\r\n?|\n", piece), lines))
            lines -= len(ends)
            piece = b"" if lines else piece[ends[-1].end() :]
        if piece:
            is_empty = False
            yield number, piece
    if is_empty:
        yield 0, b""


def _last_rows(piece: bytes, separator: str) -> list[list[str]]:
    lines = list(lines_of([piece[-_NOTES_BYTES:].decode(errors="ignore").encode()]))
    try:
        return list(rows_reader(lines[-limits.LINES_OF_NOTES - 1 :], separator))
    except csv.Error:
        return []


def _records(lines: Iterable[str], above: int, separator: str, file: DataFile) -> Iterator[Record]:
    end = "\x00"  # a last line of our own, which a quotation that is never closed swallows
    reader = rows_reader(itertools.chain(lines, [end]), separator)
    previous = 0
    try:
        for row in reader:
            if row and row[-1].endswith(end):
                if row == [end] and reader.line_num == previous + 1:
                    return
                break
            previous = reader.line_num
            yield above + previous, row
    except csv.Error:
        pass
    raise InputError(
        f"{file}, line {above + previous + 1}: a quotation mark is never closed, or a cell is over "
        f"{csv.field_size_limit():,} characters long. The file may be cut short."
    )


def _lined_up(records: Iterator[Record], layout: TextLayout, file: DataFile) -> Iterator[Record]:
    """Refuse a row whose cells do not line up with the header."""
    width, named = len(layout.header), layout.named_width
    for line, row in records:
        if len(row) != width:
            if len(row) < named or "".join(row[width:]).strip():
                raise InputError(
                    f"{file}, line {line}: has {len(row)} cells, but the header has {named}. The file is "
                    f"cut short, or a {layout.separator!r} is missing or is inside a value without quotes."
                )
            row = (row + [""] * width)[:width]
        yield line, row
