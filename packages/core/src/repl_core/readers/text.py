"""Decode text as people save it."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.datafile import DataFile, Source, as_data_file
from repl_core.readers.formats.kinds import kind_of

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_SAMPLE = 2**20


def read_text(path: Source) -> str:
    """Return a whole text file, from any accepted encoding, with every line end as a line feed."""
    file = as_data_file(path)
    if kind_of(file) not in ("text", "dictionary"):
        raise InputError(f"{file}: expected a plain text file.")
    with open_text(file, encoding_of(file)) as stream:
        text = stream.read(limits.TEXT_BYTES + 1)
    if len(text) > limits.TEXT_BYTES:
        raise InputError(f"{file}: is past the limit of {limits.TEXT_BYTES >> 20} MB for this kind of file.")
    text = text.rstrip("\x1a")  # the end-of-file mark of old Windows programs
    if "\x00" in text:
        raise InputError(f"{file}: holds binary data, not text. It is damaged, or another format.")
    if not text.strip():
        raise InputError(f"{file}: the file is empty. Download or save it again.")
    return text


def encoding_of(file: DataFile) -> str:
    """Go by the byte-order mark, then by UTF-16's zero bytes, then by whether the start is valid UTF-8."""
    head = file.head(_SAMPLE)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\x00" in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
            return "utf-16-le" if odd > even else "utf-16-be"
        raise InputError(f"{file}: holds binary data, not text. It is damaged, or another format.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head, final=len(head) < _SAMPLE)
    except UnicodeDecodeError as error:
        lenient = head.decode("utf-8", "replace")
        if 2 * lenient.count("\ufffd") <= sum(not character.isascii() for character in lenient):
            line = head.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{file}, line {line}: is not UTF-8, though other text in the file is. "
                "Retype that line's accents, and save the file as UTF-8."
            ) from error
        if 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}", head))) > sum(byte > 127 for byte in head):
            raise InputError(  # Western text has its accents in ones and twos
                f"{file}: is in an encoding other than UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
            ) from error
        if file.suffix != ".dct":  # a dictionary's accents are in its comments
            warn(
                f"{file.name} is not UTF-8 and was read as Windows-1252. "
                "If names look wrong, save it as UTF-8."
            )
        return "cp1252"
    return "utf-8"


@contextmanager
def open_text(file: DataFile, encoding: str) -> Iterator[IO[str]]:
    """Stream the text of a file."""
    with file.open() as stream:
        try:
            yield io.TextIOWrapper(stream, encoding)
        except UnicodeError as error:
            raise InputError(
                f"{file}: cannot be read to its end as {encoding} text. It is cut short, or in a mixture of "
                "encodings or an unknown one. Save it as UTF-8."
            ) from error


def decode_field(raw: bytes) -> str:
    """Decode a string of a binary file, whose stated encoding may be untrue."""
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        try:
            return raw.decode("cp1252")
        except UnicodeDecodeError:
            return raw.decode("latin1")
