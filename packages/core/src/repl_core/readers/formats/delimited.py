"""Delimited text: find the separator and the header, then stream the rows."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

import pyarrow as pa

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.cells.block import Block, Cells
from repl_core.readers.cells.header import TextLayout, column_names, find_header, names_matched
from repl_core.readers.cells.schema import Request
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats import regular_text
from repl_core.readers.text import encoding_of, open_text

# In order of preference: a comma may be a decimal mark, so any other separator that fits as well wins.
_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_CHARACTERS = 2**18
_SAMPLE_ROWS = 200
_CELLS_IN_A_BLOCK = 2_000_000

Record = tuple[int, list[str]]  # the line on which a row ends, and its cells


def header_of(file: DataFile) -> list[str]:
    layout = _layout_of(file, Request())
    return layout.header[: layout.named_width]


def blocks_of(file: DataFile, request: Request) -> Iterator[Block]:
    """Stream the wanted columns.

    The `csv` module defines the result. Arrow reads a large file faster for as long as it is regular,
    and hands over at the first row that is not, so that the size of a file never changes its meaning.
    """
    layout = _layout_of(file, request)
    positions = request.locate(layout.header, str(file))
    done = 0
    if layout.is_large and layout.encoding in regular_text.ENCODINGS:
        try:
            for block in regular_text.blocks_of(file, layout, positions):
                done += block.rows
                yield block
        except (pa.ArrowInvalid, UnicodeError):
            pass
        else:
            return
    with open_text(file, layout.encoding) as stream:
        records = _records(_lines(stream, file), layout.separator, file)
        below = itertools.dropwhile(lambda record: record[0] <= layout.header_line, records)
        rows = itertools.islice(_table_rows(below, layout, file), done, None)
        size = max(_CELLS_IN_A_BLOCK // len(layout.header), 1)
        while (batch := list(itertools.islice(rows, size))) or not done:
            columns = list(zip(*(row for _, row in batch), strict=True)) or [()] * len(layout.header)
            cells = {column: Cells(pa.array(columns[at], pa.string())) for column, at in positions.items()}
            yield Block(cells, len(batch), [line for line, _ in batch], layout.separator, layout.sample)
            done = 1


def _layout_of(file: DataFile, request: Request) -> TextLayout:
    encoding = encoding_of(file)
    with open_text(file, encoding) as stream:
        lines, size = [], 0
        for line in _lines(stream, file):
            lines.append(line)
            size += len(line)
            if size > _SAMPLE_CHARACTERS and len(lines) > 10:
                break
        is_large = bool(stream.read(1))
    lines = lines[:_SAMPLE_ROWS]
    if stated := re.match(r'"?sep=(.)"?[\t;,]*$', lines[0] if lines else ""):  # Excel's own hint
        lines[0] = "\n"
    separator = stated[1] if stated else detect_separator(lines, request)
    records = _sample_records(lines, separator)
    at = find_header([row for _, row in records], request, str(file))
    header = column_names(records[at][1])
    body = [row for _, row in records[at + 1 :] if len(row) >= len(header) - 1]
    sample = [list(column) for column in zip(*body[: max(20_000 // len(header), 2)], strict=False)]
    return TextLayout(encoding, separator, header, records[at][0], sample, is_large)


def detect_separator(lines: Sequence[str], request: Request) -> str:
    """Choose the separator under which the header names most wanted columns and most rows are alike."""
    scores = {}
    for separator in _SEPARATORS:
        if any(separator in line for line in lines):
            rows = [row for _, row in _sample_records(lines, separator) if any(map(str.strip, row))]
            widths = Counter(len(row) for row in rows if len(row) > 1)
            if widths and not (separator == "," and _is_one_column_with_decimal_commas(rows)):
                scores[separator] = (max(names_matched(rows, request), default=0), max(widths.values()))
    if scores:
        return max(scores, key=scores.__getitem__)
    return ";" if any(re.fullmatch(r"\s*-?\d+,\d+\s*", line) for line in lines) else ","


def _is_one_column_with_decimal_commas(rows: list[list[str]]) -> bool:
    return len(rows[0]) == 1 and all(re.fullmatch(r"-?\d+(,\d+)?", ",".join(row).strip()) for row in rows[1:])


def _sample_records(lines: Sequence[str], separator: str) -> list[Record]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    records = []
    try:
        for row in reader:
            records.append((reader.line_num, row))
    except csv.Error:  # not this separator, or a fault that reading the rows will name
        pass
    return records


def _lines(stream: IO[str], file: DataFile) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: stream.readline(limits.LINE_BYTES), ""), 1):
        if len(line) == limits.LINE_BYTES:
            raise InputError(
                f"{file}, line {number}: is past the limit of {limits.LINE_BYTES >> 20} MB a line."
            )
        if "\x00" in line:
            raise InputError(f"{file}, line {number}: holds binary data, not text. The file is damaged.")
        yield line.rstrip("\x1a")


def _records(lines: Iterable[str], separator: str, file: DataFile) -> Iterator[Record]:
    end = "\x00"  # a last line of our own, which a quotation that is never closed swallows
    reader = csv.reader(itertools.chain(lines, [end]), delimiter=separator, skipinitialspace=separator != " ")
    previous = 0
    try:
        for row in reader:
            if row and row[-1].endswith(end):
                if row == [end] and reader.line_num == previous + 1:
                    return
                break
            previous = reader.line_num
            yield previous, row
    except csv.Error:
        pass
    raise InputError(
        f"{file}, line {previous + 1}: a quotation mark is never closed, or a cell is over "
        f"{csv.field_size_limit():,} characters long. The file may be cut short."
    )


def _table_rows(records: Iterator[Record], layout: TextLayout, file: DataFile) -> Iterator[Record]:
    """Drop empty rows, and refuse a row whose cells do not line up with the header."""
    width, named = len(layout.header), layout.named_width
    after_blank = False
    for line, row in records:
        if not "".join(row).strip():
            after_blank = True
            continue
        if len(row) != width:
            if len(row) < named and after_blank and _is_footnote(row, records):
                warn(f"{file.name}: the notes below the table, from line {line} on, were left out.")
                return
            if len(row) < named or "".join(row[width:]).strip():
                raise InputError(
                    f"{file}, line {line}: has {len(row)} cells, but the header has {named}. The file is "
                    f"cut short, or a {layout.separator!r} is missing or is inside a value without quotes."
                )
            row = (row + [""] * width)[:width]
        after_blank = False
        yield line, row


def _is_footnote(first: list[str], rest: Iterator[Record]) -> bool:
    return len(first) == 1 and len(first[0].split()) > 1 and all(len(row) <= 1 for _, row in rest)
