"""Fixed-width data described by a Stata dictionary (`.dct`)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.cells.block import Block, Cells
from repl_core.readers.cells.schema import Request
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.kinds import refuse_placeholder
from repl_core.readers.text import decode_field, read_text

_OPENING = re.compile(r'^[ \t]*(?:infile\s+)?dictionary(?:\s+using\s+("[^"\n]+"|[^\s{]+))?\s*\{', re.M)
_DIRECTIVE = re.compile(r"_(column|skip|lines|line|lrecl|firstlineoffile|first)\s*\(\s*([0-9]{1,9})\s*\)\s*")
_FIELD = re.compile(
    r"(?:(?P<type>byte|int|long|float|double|str[0-9]*)\s+)?(?P<name>\w+)(?:\s*:\s*\w+)?\s+"
    r"%(?P<width>[0-9]{1,6})(?:\.(?P<decimals>[0-9]{1,2}))?(?P<format>[fgesS])"
    r'(?:\s+"(?P<label>.*)")?\s*(?://.*)?'
)
_BLOCK_BYTES = 16 * 2**20


@dataclass(frozen=True)
class Field:
    name: str
    start: int
    width: int
    is_text: bool
    decimals: int
    label: str


@dataclass(frozen=True)
class Dictionary:
    fields: list[Field]
    using: str | None
    lines_to_skip: int

    @property
    def width(self) -> int:
        return max(field.start + field.width for field in self.fields)


def read_dictionary(file: DataFile) -> Dictionary:
    return parse_dictionary(read_text(file), str(file))


def parse_dictionary(text: str, where: str) -> Dictionary:
    """Parse a dictionary of one line a record, in which every variable has a width."""
    text = re.sub(r"(?ms)^[ \t]*/\*.*?(\*/|\Z)", lambda comment: "\n" * comment[0].count("\n"), text)
    if not (opening := _OPENING.search(text)):
        raise InputError(f"{where}: is not a Stata dictionary: it has no line 'dictionary {{'.")
    fields: list[Field] = []
    position = skip = 0
    for number, line in enumerate(text[opening.end() :].split("\n"), text.count("\n", 0, opening.end()) + 1):
        line = line.strip()
        if line.startswith("}"):
            if not fields:
                raise InputError(f"{where}: the dictionary has no variables.")
            return Dictionary(fields, opening[1] and opening[1].strip('"'), skip)
        while directive := _DIRECTIVE.match(line):
            name, value, line = directive[1], int(directive[2]), line[directive.end() :]
            if name.startswith("line") and value != 1:
                raise InputError(f"{where}, line {number}: records of several lines are not supported.")
            position = {"column": value - 1, "skip": position + value}.get(name, position)
            skip = value - 1 if name.startswith("first") else skip
        if line and not line.startswith(("*", "//")):
            fields.append(_field(line, position, f"{where}, line {number}"))
            position += fields[-1].width
    raise InputError(f"{where}: the dictionary has no closing brace. The file is cut short.")


def _field(line: str, start: int, where: str) -> Field:
    if not (entry := _FIELD.fullmatch(line)) or not int(entry["width"]):
        raise InputError(
            f"{where}: cannot read '{line[:80]}'. Expected, say, _column(1) int year %4f \"Year\"."
        )
    if not 0 <= start <= limits.LINE_BYTES - int(entry["width"]):
        raise InputError(f"{where}: columns count from 1, up to the limit of {limits.LINE_BYTES:,}.")
    is_text = entry["format"] in "sS" or (entry["type"] or "").startswith("str")
    decimals = int(entry["decimals"] or 0) if entry["format"] == "f" else 0
    return Field(entry["name"], start, int(entry["width"]), is_text, decimals, entry["label"] or "")


def data_beside(file: DataFile) -> DataFile:
    """Find the data that a dictionary names, or that shares its name, in the dictionary's folder."""
    using = read_dictionary(file).using
    name = re.split(r"[\\/]", using)[-1] if using else f"{file.stem}.dat"
    for path in sorted(file.path.parent.iterdir()):
        if path.name.lower() in (name.lower(), f"{name.lower()}.gz"):
            return DataFile(path)
    raise InputError(f"{file}: its data file {name} is not beside it. Name that file with `data`.")


def blocks_of(file: DataFile, request: Request, data: DataFile, whole_records: bool) -> Iterator[Block]:
    dictionary = read_dictionary(file)
    positions = request.locate([field.name for field in dictionary.fields], str(file))
    refuse_placeholder(str(data), data.head(512))
    where, done = f"{data} does not fit its dictionary {file.name}", dictionary.lines_to_skip
    with data.open() as stream:
        for _ in range(dictionary.lines_to_skip):
            stream.readline(limits.LINE_BYTES)
        for piece in _whole_lines(stream, data):
            records = _records(piece, dictionary.width, whole_records, where, done)
            fields = {column: dictionary.fields[at] for column, at in positions.items()}
            cells = {column: _cells(records, field, where, done) for column, field in fields.items()}
            yield Block(cells, len(records))
            done += len(records)
    if done == dictionary.lines_to_skip:
        raise InputError(f"{data}: holds no records.")


def _whole_lines(stream: IO[bytes], data: DataFile) -> Iterator[bytes]:
    rest = stream.read(3).removeprefix(b"\xef\xbb\xbf")
    while block := stream.read(_BLOCK_BYTES):
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, len(block) - 1)) + 1
        if end:
            yield rest + block[:end]
        rest = block[end:] if end else rest + block
        if len(rest) > limits.LINE_BYTES:
            raise InputError(f"{data}: a line is past the limit of {limits.LINE_BYTES >> 20} MB.")
    if rest := rest.rstrip(b"\x1a"):
        yield rest


def _records(piece: bytes, width: int, whole_records: bool, where: str, done: int) -> np.ndarray:
    """Return whole lines as a matrix of bytes, `width` wide."""
    padded = width + -width % 4  # publishers such as the Census Bureau fill records to a multiple of four
    stride = piece.find(b"\n") + 1
    length = len(piece[:stride].rstrip(b"\r\n"))
    if width <= length <= padded and len(piece) % stride == 0:
        matrix = np.frombuffer(piece, np.uint8).reshape(-1, stride)
        if (matrix[:, length:] == matrix[0, length:]).all() and piece.count(b"\n") == len(matrix):
            return matrix[:, :width]
    lines = [line for line in piece.splitlines() if line.strip()]
    # An editor may have trimmed trailing blanks, but not from all lines, nor from an unended one.
    trimmed = (
        not whole_records and piece.endswith((b"\n", b"\r")) and any(len(line) >= width for line in lines)
    )
    for number, line in enumerate(lines, done + 1):
        if (len(line) < width and not trimmed) or (whole_records and len(line.rstrip()) > padded):
            raise InputError(
                f"{where}: record {number} has {len(line):,} characters, and the dictionary describes "
                f"{width:,}. The file is cut short, or the dictionary belongs to another file."
            )
    if any(len(line.rstrip()) > padded for line in lines):
        warn(f"{where} wholly: its records go on past the last column described ({width:,}).")
    if len(lines) * width > 64 * _BLOCK_BYTES:
        raise InputError(f"{where}: most records are far shorter than the {width:,} characters described.")
    return np.frombuffer(b"".join(line[:width].ljust(width) for line in lines), np.uint8).reshape(-1, width)


def _cells(records: np.ndarray, field: Field, where: str, done: int) -> Cells:
    stored = np.ascontiguousarray(records[:, field.start : field.start + field.width])
    raw = pa.array(stored.view(f"S{field.width}").ravel(), pa.binary())
    try:
        text = raw.cast(pa.string())
    except pa.ArrowInvalid:
        text = pa.array([decode_field(cell) for cell in raw.to_pylist()], pa.string())
    if field.is_text:
        return Cells(text, declared=True)
    text = pc.ascii_trim_whitespace(text)
    text = pc.if_else(pc.is_in(text, pa.array(["", "."])), None, text)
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
    return Cells(numbers=numbers)
