"""Decode text as people save it."""

import codecs
import itertools
from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.datafile import DataFile, Source, as_data_file
from repl_core.readers.formats.kinds import kind_of

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_FIRST_PIECE_BYTES = 2**18  # small, since a look at the header reads no more
_PIECE_BYTES = 4 * 2**20


def read_text(path: Source) -> str:
    """Return a whole text file, from any accepted encoding, with every line end as a line feed."""
    file = as_data_file(path)
    if kind_of(file) not in ("text", "dictionary"):
        raise InputError(f"{file}: expected a plain text file.")
    content = bytearray()
    # A dictionary's accents are in its comments.
    for piece in pieces_of(file, quiet=file.suffix == ".dct", longest_line=limits.TEXT_BYTES):
        content += piece
        if len(content) > limits.TEXT_BYTES:
            raise InputError(
                f"{file}: is past the limit of {limits.TEXT_BYTES >> 20} MB for this kind of file."
            )
    text = content.decode().replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{file}: the file is empty. Download or save it again.")
    return text


def pieces_of(file: DataFile, quiet: bool = False, longest_line: int = limits.LINE_BYTES) -> Iterator[bytes]:
    """Stream a text file as UTF-8, in pieces of whole lines.

    The encoding is judged on all of the file, and in the same pass: until the first accent, which may be
    on the last line, UTF-8 and Windows-1252 are the same.
    """
    wide = _wide_encoding(file)
    accents = _Accents(file, quiet)
    with file.open() as stream:
        blocks = _blocks(stream) if wide is None else _transcoded(stream, wide, file)
        for number, piece in enumerate(_whole_lines(blocks, longest_line)):
            if not number and piece.startswith(codecs.BOM_UTF8):
                piece, accents.in_utf8 = piece[3:], True
            if len(piece) >= longest_line and (at := _start_of_long_line(piece, longest_line)) is not None:
                place = _place(file, number, piece[:at])
                raise InputError(f"{place}: is past the limit of {longest_line >> 20} MB a line.")
            if (at := piece.find(b"\x00")) >= 0:
                place = _place(file, number, piece[:at])
                raise InputError(f"{place}: holds binary data, not text. It is damaged, or another format.")
            yield piece if wide or piece.isascii() else accents.as_utf8(piece, number)


def lines_in(file: DataFile, pieces: int) -> int:
    """Count the lines of a file's first pieces. That takes another pass, so it is done only when needed."""
    return sum(map(count_lines, itertools.islice(pieces_of(file, True, limits.TEXT_BYTES), pieces)))


def count_lines(piece: bytes) -> int:
    return piece.count(b"\n") + (piece.count(b"\r") - piece.count(b"\r\n") if b"\r" in piece else 0)


def _place(file: DataFile, pieces: int, before: bytes) -> str:
    return f"{file}, line {lines_in(file, pieces) + count_lines(before) + 1}"


def _wide_encoding(file: DataFile) -> str | None:
    """Tell UTF-16 and UTF-32 by the byte-order mark, or else by their zero bytes."""
    head = file.head(2**14)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    size = _FIRST_PIECE_BYTES
    while block := stream.read(size):
        yield block
        size = _PIECE_BYTES


def _transcoded(stream: IO[bytes], encoding: str, file: DataFile) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(_blocks(stream), encoding):
            yield text.encode()
    except UnicodeError as error:
        raise InputError(
            f"{file}: cannot be read to its end as {encoding} text. It is cut short, or in a mixture of "
            "encodings or an unknown one. Save it as UTF-8."
        ) from error


def _whole_lines(blocks: Iterator[bytes], longest_line: int) -> Iterator[bytes]:
    """Cut at line ends. A short last block joins the one before, so that a table's end is in one piece."""
    rest, block = b"", next(blocks, b"")
    for following in blocks:
        if len(following) < _FIRST_PIECE_BYTES // 4:
            block += following
            continue
        if end := (block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, len(block) - 1) + 1):
            yield b"".join((rest, memoryview(block)[:end]))
            rest = block[end:]
        elif len(rest := rest + block) >= longest_line:
            yield rest
        block = following
    yield (rest + block).rstrip(b"\x1a")  # the end-of-file mark of old Windows programs


def _start_of_long_line(piece: bytes, longest_line: int) -> int | None:
    at = 0
    while len(piece) - at >= longest_line:
        stop = at + longest_line
        if not (end := (piece.rfind(b"\n", at, stop) + 1 or piece.rfind(b"\r", at, stop) + 1)):
            return at
        at = end
    return None


class _Accents:
    """What the bytes beyond ASCII have shown of a file's encoding so far."""

    def __init__(self, file: DataFile, quiet: bool) -> None:
        self._file, self._quiet = file, quiet
        self.in_utf8 = False
        self._valid = self._invalid = self._in_runs = self._all = 0
        self._first_invalid = (0, b"")

    def as_utf8(self, piece: bytes, number: int) -> bytes:
        if not self._invalid:
            if _is_utf8(piece):
                self.in_utf8 = True
                return piece
            self._first_invalid = number, piece[: _first_invalid(piece)]
        is_first, valid_before = not self._invalid, self._valid
        first_valid = self._tally(piece)
        if self.in_utf8 or self._valid >= self._invalid:
            raise InputError(
                f"{_place(self._file, *self._first_invalid)}: is not UTF-8, though other text in the "
                "file is. Retype that line's accents, and save the file as UTF-8."
            )
        try:
            text = piece.decode("cp1252")
        except UnicodeError:
            text = ""
        if not text or 2 * self._in_runs > self._all:  # Western text has its accents in ones and twos
            raise InputError(
                f"{self._file}: is in an encoding other than UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
            )
        if is_first and not self._quiet:
            warn(
                f"{self._file.name} is not UTF-8 and was read as Windows-1252. "
                "If names look wrong, save it as UTF-8."
            )
        if self._valid and not valid_before and not self._quiet:
            line = lines_in(self._file, number) + count_lines(piece[:first_valid]) + 1
            warn(f"{self._file.name}, line {line}: looks like UTF-8, unlike the rest. Check its accents.")
        return text.encode()

    def _tally(self, piece: bytes) -> int:
        """Count the sequences that would be UTF-8, and the bytes that would not. Say where the first is."""
        data = np.frombuffer(piece, np.uint8)
        high = np.flatnonzero(data > 127)
        lead, second, third = (
            np.where(high + n < len(data), data.take(high + n, mode="clip"), 0) for n in range(3)
        )
        pairs = (lead >= 0xC2) & (lead < 0xE0) & (second >> 6 == 2)
        triples = (lead >> 4 == 0xE) & (second >> 6 == 2) & (third >> 6 == 2)
        runs = high[(second > 127) & (third > 127)]
        self._valid += int(pairs.sum() + triples.sum())
        self._invalid += len(high) - int(2 * pairs.sum() + 3 * triples.sum())
        self._invalid = max(self._invalid, 1)
        self._in_runs += len(np.unique(np.concatenate([runs, runs + 1, runs + 2])))
        self._all += len(high)
        return int(high[np.argmax(pairs | triples)])


def _is_utf8(piece: bytes) -> bool:
    ends = pa.py_buffer(np.array([0, len(piece)], np.int64))
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, ends, pa.py_buffer(piece)]).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _first_invalid(piece: bytes) -> int:
    try:
        piece.decode()
    except UnicodeDecodeError as error:
        return error.start
    return 0


def decode_field(raw: bytes) -> str:
    """Decode a string of a binary file, whose stated encoding may be untrue."""
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        try:
            return raw.decode("cp1252")
        except UnicodeDecodeError:
            return raw.decode("latin1")
