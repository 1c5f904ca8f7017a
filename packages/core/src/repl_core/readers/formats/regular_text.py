"""Read the regular rows of a large delimited file quickly, through Arrow.

Anything that the `csv` module might read differently raises `ArrowInvalid`, and `delimited` takes over.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from repl_core.readers.cells.block import EXACT_BELOW, Cells
from repl_core.readers.cells.codes import SHORTENED_FROM
from repl_core.readers.cells.schema import Column, is_numeric
from repl_core.readers.formats.text_layout import TextLayout


class RegularText:
    """Parses the pieces of one file. With `plain_numbers`, Arrow may convert the numbers too."""

    def __init__(self, layout: TextLayout, positions: dict[Column, int], plain_numbers: bool) -> None:
        self._layout, self._positions = layout, positions
        # The first column comes too, because a row with something in it is not an empty row.
        self._as_text = dict.fromkeys(map(str, sorted({0, *positions.values()})), pa.large_string())
        as_written = {at for c, at in positions.items() if not is_numeric(c) or c.missing_marks}
        numeric = set(positions.values()) - as_written if plain_numbers else set()
        self._types = self._as_text | dict.fromkeys(map(str, numeric), pa.float64())

    def cells(self, piece: bytes) -> tuple[dict[Column, Cells], int]:
        """Return the wanted columns of some whole lines, and the number of rows."""
        if b'"' in piece and _count(piece, b'"') % 2:
            raise pa.ArrowInvalid("cut inside a quotation")
        try:
            columns = _parse(piece, self._layout, self._types)
        except pa.ArrowInvalid:  # some number is not a plain one
            self._types = self._as_text
            columns = _parse(piece, self._layout, self._types)
        sizes = {
            at: SHORTENED_FROM if c.kind == "integer" else EXACT_BELOW for c, at in self._positions.items()
        }
        # Identifiers are wanted digit by digit.
        if long := [str(at) for at, size in sizes.items() if _reaches(columns[str(at)], size)]:
            self._types = self._types | dict.fromkeys(long, pa.large_string())
            columns = _parse(piece, self._layout, self._types)
        return {c: _cells(columns[str(at)]) for c, at in self._positions.items()}, len(columns["0"])


def _reaches(column: pa.Array, size: float) -> bool:
    return column.type == pa.float64() and bool((np.abs(column.to_numpy(zero_copy_only=False)) >= size).any())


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
