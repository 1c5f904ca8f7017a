"""Cut the records of a fixed-width file into fields, as a dictionary or a codebook places them."""

import codecs
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.cells.block import EXACT_BELOW, Block, Cells
from repl_core.readers.cells.numbers import MISSING_MARKS
from repl_core.readers.cells.schema import Column
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.kinds import refuse_placeholder
from repl_core.readers.text import decode_field

_BLOCK_BYTES = 16 * 2**20
_WORD = re.compile(rb"""[ \t]*(?:`"(.*?)"'|"([^"]*)"|([^ \t,]*))[ \t]*,?""")
_NO_NUMBER = [mark for mark in MISSING_MARKS if mark[:1] in ("", ".")]


@dataclass(frozen=True)
class Field:
    """A variable on `line` of each record, both counted from 0.

    Without a `width` it is the next word. If it `follows` such a one, `start` counts from where that ends.
    """

    name: str
    start: int
    width: int | None
    is_text: bool
    decimals: int = 0
    label: str = ""
    line: int = 0
    follows: bool = False
    values: dict[Any, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Dictionary:
    """`using` names the data file. Data that follow the dictionary in its own file are `is_inline`."""

    fields: list[Field]
    using: str | None
    lines_to_skip: int = 0
    lines: int = 1
    record_length: int | None = None
    is_inline: bool = False
    filled_to: int = 4  # publishers such as the Census Bureau fill records to a multiple of four

    @cached_property
    def width(self) -> int:
        return max(map(self.width_of, range(self.lines)))

    def width_of(self, line: int) -> int:
        return max((f.start + (f.width or 0) for f in self.fields if f.line == line), default=0)


def blocks_of(
    dictionary: Dictionary, positions: dict[Column, int], data: DataFile, where: str, whole_records: bool
) -> Iterator[Block]:
    """Stream the wanted fields. `where` begins the message for data that do not fit."""
    refuse_placeholder(str(data), head := data.head(512))
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError(
            f"{data}: was saved again as UTF-16, which moves its columns. Use the original file."
        )
    fields, done = {column: dictionary.fields[at] for column, at in positions.items()}, 0
    is_free = any(field.width is None for field in dictionary.fields)
    with data.open() as stream:
        pieces = _skipping(_whole_lines(stream, data, dictionary.record_length), dictionary.lines_to_skip)
        if dictionary.lines == 1 and not is_free:
            parts: Iterator[Any] = (
                [_records(piece, dictionary, whole_records, where, done)] for piece in pieces
            )
        else:
            parts = _by_line(pieces, dictionary, where)
        for lines in parts:
            if not (count := len(lines[0])):
                continue
            if is_free:
                stored = _words(lines, dictionary.fields, where, done)
            else:
                if dictionary.lines > 1:
                    lines = [_matrix(found, dictionary.width_of(at), where) for at, found in enumerate(lines)]
                stored = {
                    f.name: lines[f.line][:, f.start : f.start + (f.width or 0)] for f in fields.values()
                }
            yield Block(
                {column: _cells(stored[f.name], f, where, done) for column, f in fields.items()}, count
            )
            done += count
    if not done:
        raise InputError(f"{data}: holds no records.")


def _whole_lines(stream: IO[bytes], data: DataFile, record_length: int | None) -> Iterator[bytes]:
    rest = stream.read(3).removeprefix(b"\xef\xbb\xbf")
    if record_length:
        rest += stream.read(record_length + 1)
        if not re.search(rb"[\r\n]", rest):
            yield from _unended_records(rest, stream, data, record_length)
            return
    while block := stream.read(_BLOCK_BYTES):
        end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, len(block) - 1) + 1
        if end:
            yield b"".join((rest, memoryview(block)[:end]))
        rest = block[end:] if end else rest + block
        if len(rest) > limits.LINE_BYTES:
            raise InputError(f"{data}: a line is past the limit of {limits.LINE_BYTES >> 20} MB.")
    if rest := rest.rstrip(b"\x1a"):
        yield rest


def _unended_records(rest: bytes, stream: IO[bytes], data: DataFile, length: int) -> Iterator[bytes]:
    """Give a line end to each record of a file that has none."""
    while rest := rest + (block := stream.read(_BLOCK_BYTES)):
        rest = rest if block else rest.rstrip(b"\r\n\x1a")
        end = (len(rest) - 3 * bool(block)) // length * length if len(rest) > 3 or not block else 0
        if (not block and end < len(rest)) or b"\n" in rest[:end] or b"\r" in rest[:end]:
            raise InputError(f"{data}: is not made of whole records of {length} bytes, as _lrecl says.")
        records = np.frombuffer(rest[:end], np.uint8).reshape(-1, length)
        yield np.pad(records, ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes()
        rest = rest[end:]


def _skipping(pieces: Iterator[bytes], lines: int) -> Iterator[bytes]:
    for piece in pieces:
        if lines:
            found = piece.splitlines(keepends=True)
            piece, lines = b"".join(found[lines:]), max(lines - len(found), 0)
        if piece:
            yield piece


def _by_line(pieces: Iterator[bytes], dictionary: Dictionary, where: str) -> Iterator[list[list[bytes]]]:
    """Gather the first lines of whole records, their second lines, and so on."""
    rest, count = list[bytes](), dictionary.lines
    for piece in pieces:
        lines = rest + piece.splitlines()
        # An editor may have trimmed trailing blanks, but not from an unended line.
        if not piece.endswith((b"\n", b"\r")) and len(lines[-1]) < dictionary.width_of(
            (len(lines) - 1) % count
        ):
            raise InputError(f"{where}: its last line is too short. The file is cut short.")
        end = len(lines) // count * count
        records = (lines[at : at + count] for at in range(0, end, count))
        filled = [record for record in records if b"".join(record).strip()]
        yield [[record[at] for record in filled] for at in range(count)]
        rest = lines[end:]
    if b"".join(rest).strip():
        raise InputError(
            f"{where}: the last record has {len(rest)} of its {count} lines. The file is cut short."
        )


def _records(piece: bytes, dictionary: Dictionary, whole_records: bool, where: str, done: int) -> np.ndarray:
    """Return whole lines as a matrix of bytes, as wide as the dictionary."""
    width = dictionary.width
    padded = width + -width % dictionary.filled_to
    stride = piece.find(b"\n") + 1
    length = len(piece[:stride].rstrip(b"\r\n"))
    if width <= length <= padded and len(piece) % stride == 0:
        matrix = np.frombuffer(piece, np.uint8).reshape(-1, stride)
        if (matrix[:, length:] == matrix[0, length:]).all() and piece.count(b"\n") == len(matrix):
            return matrix[:, :width]
    lines = [line for line in piece.splitlines() if line.strip()]
    is_ended = piece.endswith((b"\n", b"\r"))
    # An editor may have trimmed trailing blanks, but not from all lines, nor from an unended one.
    trimmed = not whole_records and is_ended and any(len(line) >= width for line in lines)
    for number, line in enumerate(lines, done + 1):
        if (len(line) < width and not trimmed) or (whole_records and len(line.rstrip()) > padded):
            raise InputError(
                f"{where}: record {number} has {len(line):,} characters, and the dictionary describes "
                f"{width:,}. The file is cut short, or the dictionary belongs to another file."
            )
    if not done and len(lines) == 1 and len(lines[0]) >= 2 * width and len(lines[0]) % width == 0:
        raise InputError(f"{where}: its records have no line ends. Add _lrecl({width}) to the dictionary.")
    if any(len(line.rstrip()) > padded for line in lines):
        warn(f"{where} wholly: its records go on past the last column described ({width:,}).")
    return _matrix(lines, width, where)


def _matrix(lines: Sequence[bytes], width: int, where: str) -> np.ndarray:
    if len(lines) * width > 64 * _BLOCK_BYTES:
        raise InputError(f"{where}: most records are far shorter than the {width:,} characters described.")
    joined = b"".join(line[:width].ljust(width) for line in lines)
    return np.frombuffer(joined, np.uint8).reshape(len(lines), width)


def _words(lines: list[list[bytes]], fields: list[Field], where: str, done: int) -> dict[str, np.ndarray]:
    """Cut records in which some field has no width, and so moves those after it."""
    found, ends = {}, [0] * len(lines[0])
    for entry in fields:
        cells = []
        for row, line in enumerate(lines[entry.line]):
            start = entry.start + entry.follows * ends[row]
            if entry.width:
                cells.append(line[start : start + entry.width])
                ends[row] = start + entry.width
            elif (word := _WORD.match(line, start)) and word[0].strip():
                cells.append(word[1] or word[2] or word[3] or b"")
                ends[row] = word.end()
            else:
                raise InputError(f"{where}: record {done + row + 1} ends before {entry.name}.")
        found[entry.name] = _matrix(cells, max(1, *map(len, cells)), where)
    return found


def _cells(stored: np.ndarray, field: Field, where: str, done: int) -> Cells:
    stored = np.ascontiguousarray(stored)
    if not field.is_text and stored.shape[1] <= 18 and (digits := stored - np.uint8(ord("0"))).max() <= 9:
        whole = digits[:, 0].astype(np.int64)
        for place in digits.T[1:]:
            whole *= 10
            whole += place
        return Cells(numbers=whole / 10**field.decimals if field.decimals else whole)
    raw = pa.array(stored.view(f"S{stored.shape[1]}").ravel(), pa.binary())
    try:
        text = raw.cast(pa.string())
    except pa.ArrowInvalid:
        text = pa.array([decode_field(cell) for cell in raw.to_pylist()], pa.string())
    if field.is_text:
        return Cells(text, declared=True)
    text = pc.ascii_trim_whitespace(text)
    text = pc.if_else(pc.is_in(text, pa.array(_NO_NUMBER)), None, text)
    try:
        numbers = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        is_number = pc.match_substring_regex(text, r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$")
        at = max(pc.index(is_number, False).as_py(), 0)
        raise InputError(
            f"{where}: in record {done + at + 1}, {field.name} is '{text[at]}', not a number."
        ) from None
    if field.decimals:  # %10.4f implies four decimals where the field has no point of its own
        numbers = np.where((stored == ord(".")).any(axis=1), numbers, numbers / 10**field.decimals)
    elif stored.shape[1] > 15 and (np.abs(numbers) >= EXACT_BELOW).any():
        return Cells(text, is_trimmed=True)  # a long identifier
    return Cells(numbers=numbers)
