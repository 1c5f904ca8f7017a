"""Read the regular rows of a large delimited file quickly, through Arrow.

Anything that the `csv` module might read differently raises `ArrowInvalid`, and `delimited` takes over.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from repl_core.readers import limits
from repl_core.readers.cells.block import Block, Cells
from repl_core.readers.cells.header import TextLayout
from repl_core.readers.cells.numbers import marks_shown_by, point_is_usual
from repl_core.readers.cells.schema import Column
from repl_core.readers.datafile import DataFile

ENCODINGS = ("utf-8", "utf-8-sig", "cp1252")
_PIECE_BYTES = 4 * 2**20


def blocks_of(file: DataFile, layout: TextLayout, positions: dict[Column, int]) -> Iterator[Block]:
    # The first column comes too, because a row with something in it is not an empty row.
    as_text = dict.fromkeys(map(str, sorted({0, *positions.values()})), pa.large_string())
    as_numbers = dict(as_text)
    if point_is_usual(layout.separator, set().union(*map(marks_shown_by, layout.sample))):
        for column, at in positions.items():
            if column.kind in ("number", "integer") and not column.missing_marks:
                as_numbers[str(at)] = pa.float64()
    for piece in _pieces(file, layout):
        try:
            columns = _parse(piece, layout, as_numbers)
        except pa.ArrowInvalid:  # some number is not a plain one
            columns = _parse(piece, layout, as_numbers := as_text)
        cells = {column: _cells(columns[str(at)]) for column, at in positions.items()}
        yield Block(cells, len(columns["0"]), None, layout.separator, layout.sample)


def _pieces(file: DataFile, layout: TextLayout) -> Iterator[bytes]:
    """Cut the rows below the header into pieces of whole lines, in UTF-8."""
    with file.open() as stream:
        for _ in range(layout.header_line):
            if b"\r" in stream.readline(limits.LINE_BYTES).rstrip(b"\r\n"):
                raise pa.ArrowInvalid("lines end with a carriage return alone")
        while piece := stream.read(_PIECE_BYTES) + stream.readline(limits.LINE_BYTES):
            if b"\x00" in piece or b"\x1a" in piece[-2:] or (b'"' in piece and _count(piece, b'"') % 2):
                raise pa.ArrowInvalid("not plain text, or cut inside a quotation")
            if not piece.endswith(b"\n") and stream.read(1):
                raise pa.ArrowInvalid("cut inside a line")
            yield piece.decode("cp1252").encode() if layout.encoding == "cp1252" else piece


def _count(piece: bytes, character: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord(character)))


def _parse(piece: bytes, layout: TextLayout, types: dict[str, pa.DataType]) -> dict[str, pa.Array]:
    """Return trimmed columns, null where a cell is empty."""
    names = [str(position) for position in range(len(layout.header))]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(piece),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=len(piece) + 1, column_names=names),
        pyarrow.csv.ParseOptions(delimiter=layout.separator),
        pyarrow.csv.ConvertOptions(
            include_columns=list(types), column_types=types, null_values=[""], strings_can_be_null=True
        ),
    )
    columns = {name: _regular(table[name]) for name in types}
    if all(column.null_count for column in columns.values()):
        empty = [column.is_null().to_numpy(zero_copy_only=False) for column in columns.values()]
        if np.all(empty, axis=0).any():
            raise pa.ArrowInvalid("a row that may be empty")
    return columns


def _regular(chunks: pa.ChunkedArray) -> pa.Array:
    column = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
    if column.type == pa.float64():
        if pc.is_nan(column).true_count:
            raise pa.ArrowInvalid("NaN, in some spelling")
        return column
    # Trimming copies every cell, so first look at the byte with which each begins and ends.
    offsets, letters = (
        np.frombuffer(column.buffers()[1], np.int64),
        np.frombuffer(column.buffers()[2], np.int8),
    )
    if not len(letters) or min(letters.take(at, mode="clip").min() for at in (offsets, offsets - 1)) > ord(
        " "
    ):
        return column  # as signed bytes, whatever is not ASCII is below a blank too
    if pc.starts_with(column, ' "').true_count:
        raise pa.ArrowInvalid("a blank before a quotation mark")
    column = pc.utf8_trim_whitespace(column)
    empty = pc.equal(column, "")
    return pc.if_else(empty, None, column) if empty.true_count else column


def _cells(column: pa.Array) -> Cells:
    if column.type == pa.float64():
        return Cells(numbers=column.to_numpy(zero_copy_only=False))
    return Cells(column, is_trimmed=True)
