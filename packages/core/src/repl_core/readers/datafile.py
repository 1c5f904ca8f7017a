"""One input file, whether it is plain, gzipped or inside a zip archive."""

import gzip
import hashlib
import io
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from repl_core.errors import InputError, listed
from repl_core.readers import limits
from repl_core.readers.archive import open_zip

_BLOCK = 2**20
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError)


@dataclass(frozen=True)
class DataFile:
    """A file on disk, or a member of the (possibly nested) archive at `path`. Every reader accepts one."""

    path: Path
    members: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " > ".join([str(self.path), *self.members])

    @property
    def name(self) -> str:
        """The file's own name, without folders or `.gz`."""
        return self._stored_name[:-3] if self._gzipped else self._stored_name

    @property
    def stem(self) -> str:
        """The name without its extension, in lower case."""
        return PurePosixPath(self.name).stem.lower()

    @property
    def suffix(self) -> str:
        """The extension, in lower case."""
        return PurePosixPath(self.name).suffix.lower()

    @property
    def is_packed(self) -> bool:
        return bool(self.members) or self._gzipped

    @property
    def _stored_name(self) -> str:
        return member_path(self.members[-1]).name if self.members else self.path.name

    @property
    def _gzipped(self) -> bool:
        return self._stored_name.lower().endswith(".gz")

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Stream the unpacked bytes. Damage found on the way is an `InputError`."""
        with ExitStack() as stack:
            try:
                stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
            except OSError as error:
                raise InputError(f"{self}: cannot be opened ({error.strerror}).") from error
            try:
                for member in self.members:
                    stream = stack.enter_context(self._open_member(open_zip(stream), member))
                if self._gzipped:
                    stream = stack.enter_context(io.BufferedReader(_Gunzip(stream, self), _BLOCK))
                yield stream
            except _DAMAGE as error:
                raise InputError(
                    f"{self}: the archive is damaged or cut short ({error}). Download or copy it again."
                ) from error

    def _open_member(self, archive: zipfile.ZipFile, member: str) -> IO[bytes]:
        info = archive.getinfo(member)
        check_unpacked_size(self, info.file_size, info.compress_size)
        try:
            return archive.open(info)
        except RuntimeError as error:  # a password, or a compression method that Python lacks
            raise InputError(f"{self}: cannot be unpacked ({error}). Unzip it yourself first.") from error

    def head(self, size: int) -> bytes:
        """Return the first `size` unpacked bytes."""
        with self.open() as stream:
            return stream.read(size)

    @contextmanager
    def local(self) -> Iterator[Path]:
        """Give a path to the unpacked content, for libraries that cannot read a stream."""
        if not self.is_packed:
            yield self.path
            return
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "unpacked" + self.suffix)  # never the archive's own name for it
            with self.open() as stream, copy.open("wb") as target:
                shutil.copyfileobj(stream, target, _BLOCK)
            yield copy

    def checksum(self) -> str:
        """Return the SHA-256 of the unpacked content, so that packing a file does not change it."""
        digest = hashlib.sha256()
        with self.open() as stream:
            while block := stream.read(_BLOCK):
                digest.update(block)
        return digest.hexdigest()

    def contents(self) -> list["DataFile"]:
        """List the files in this zip archive."""
        with self.open() as stream:
            members = open_zip(stream).infolist()
        if len(members) > limits.ARCHIVE_MEMBERS:
            raise InputError(f"{self}: holds more than the limit of {limits.ARCHIVE_MEMBERS:,} files.")
        return [
            DataFile(self.path, (*self.members, info.filename))
            for info in members
            if not info.is_dir() and not any(map(is_litter, member_path(info.filename).parts))
        ]

    def neighbours(self) -> list["DataFile"]:
        """List the files in this one's folder, then those beside any archive that it is in.

        An archive that is named after this file, as `usa_1.xml.zip` is after `usa_1.dat`, is looked into.
        """
        if self.members:
            archive, folder = DataFile(self.path, self.members[:-1]), member_path(self.members[-1]).parent
            inside = sorted(
                archive.contents(), key=lambda file: member_path(file.members[-1]).parent != folder
            )
            return [*inside, *(file for file in archive.neighbours() if file.path != self.path)]
        try:
            paths = sorted(path for path in self.path.parent.iterdir() if not is_litter(path.name))
        except OSError:
            return []
        found = [DataFile(path) for path in paths]
        for file in found[:]:
            if file.suffix == ".zip" and file.stem.partition(".")[0] == self.stem.partition(".")[0]:
                with suppress(InputError):
                    found += file.contents()
        return found


Source = str | os.PathLike[str] | DataFile


def as_data_file(source: Source) -> DataFile:
    """Accept a path too. A zip archive stands for the one table in it."""
    if isinstance(source, DataFile):
        return source
    file = DataFile(Path(source).expanduser())
    if file.suffix != ".zip":
        return file
    inside = file.contents()
    if sorted(member.suffix for member in inside) in ([".dat", ".xml"], [".dat", ".dct"], [".dct", ".raw"]):
        return next(member for member in inside if member.suffix in (".xml", ".dct"))
    if len(inside) != 1:
        names = listed(member.name for member in inside) or "nothing"
        raise InputError(f"{file}: expected an archive of one file, but it holds {names}.")
    return inside[0]


def member_path(member: str) -> PurePosixPath:
    """Split an archive member's name, which some Windows programs write with backslashes."""
    return PurePosixPath(member.replace("\\", "/"))


def is_litter(name: str) -> bool:
    """Tell whether a file or folder is hidden, or was left by macOS or an open Office document."""
    return (name.startswith((".", "~$")) and name != "..") or name == "__MACOSX"


def check_unpacked_size(file: DataFile, unpacked: int, packed: int) -> None:
    """Refuse an archive that would fill the disk or the memory."""
    if unpacked > limits.UNPACKED_BYTES:
        raise InputError(f"{file}: unpacks to more than the limit of {limits.UNPACKED_BYTES >> 30} GB.")
    if unpacked > max(limits.PACKING_RATIO_FROM_BYTES, limits.PACKING_RATIO * packed):
        raise InputError(
            f"{file}: unpacks to more than the limit of {limits.PACKING_RATIO} times its size, which no "
            "survey file does. If it is what you meant, unpack it yourself first."
        )


class _Gunzip(io.RawIOBase):
    """A gzip stream that keeps to the size limits, since gzip does not state its size in advance."""

    def __init__(self, packed: IO[bytes], file: DataFile) -> None:
        self._packed, self._file = packed, file
        self._stream = gzip.GzipFile(fileobj=packed)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        check_unpacked_size(self._file, self._stream.tell(), self._packed.tell())
        return count
