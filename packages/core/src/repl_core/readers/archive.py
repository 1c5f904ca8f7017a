"""Open zip archives, old ones with a malformed directory included."""

import io
import struct
import zipfile
from typing import IO, Any

_TAIL_BYTES = 2**20


def open_zip(stream: IO[bytes]) -> zipfile.ZipFile:
    """Open an archive, ignoring any malformed optional field in its directory.

    The Census Bureau's SIPP archives of 1999 have one. `unzip` ignores it, but Python refuses the file.
    The content is still held to its checksum.
    """
    try:
        return zipfile.ZipFile(stream)
    except zipfile.BadZipFile as error:
        if "extra field" not in str(error):
            raise
    start = stream.seek(max(stream.seek(0, io.SEEK_END) - _TAIL_BYTES, 0))
    return zipfile.ZipFile(io.BufferedReader(_WithTail(stream, start, _mended(bytearray(stream.read())))))


def _mended(tail: bytearray) -> bytes:
    """Turn each field that overruns its directory entry into an unknown one that fills the entry."""
    try:
        end = tail.rindex(b"PK\x05\x06")
        entry = end - struct.unpack_from("<I", tail, end + 12)[0]
        while 0 <= entry < end:
            name, extra, comment = struct.unpack_from("<3H", tail, entry + 28)
            field, stop = entry + 46 + name, entry + 46 + name + extra
            while stop - field >= 4:
                if field + 4 + struct.unpack_from("<H", tail, field + 2)[0] > stop:
                    struct.pack_into("<2H", tail, field, 0xFFFF, stop - field - 4)
                field += 4 + struct.unpack_from("<H", tail, field + 2)[0]
            entry = stop + comment
    except (ValueError, struct.error) as error:
        raise zipfile.BadZipFile("its directory cannot be read") from error
    return bytes(tail)


class _WithTail(io.RawIOBase):
    """A stream whose bytes from `start` on are replaced by `tail`."""

    def __init__(self, stream: IO[bytes], start: int, tail: bytes) -> None:
        self._stream, self._start, self._tail = stream, start, tail

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._stream.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        at = self._stream.tell() - self._start
        data = self._stream.read(min(len(buffer), -at) if at < 0 else len(buffer))
        buffer[: len(data)] = data if at < 0 else self._tail[at : at + len(data)]
        return len(data)
