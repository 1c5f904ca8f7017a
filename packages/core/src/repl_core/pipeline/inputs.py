"""Find a paper's input files under a data folder."""

import fnmatch
import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from repl_core.declare.paper import Input, Paper
from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.datafile import DataFile, is_litter, member_path

_DOCUMENTS = (".pdf", ".doc", ".docx", ".md", ".do", ".log", ".sps", ".sas", ".dct", ".html")


class Inputs:
    """The files of a run. Each input is looked for, and each file hashed, only when it is wanted."""

    def __init__(self, paper: Paper, root: Path | None, settings: Any, is_example: bool = False) -> None:
        require_data_folder(root)
        self.root, self.is_example = root, is_example
        self._declared, self._settings = paper.input_named, settings
        self._found: dict[str, dict[str, DataFile]] = {}
        self._checksums: dict[DataFile, str] = {}
        self._stamps: dict[DataFile, tuple[int, int] | None] = {}
        self._damaged: dict[DataFile, InputError] = {}

    def patterns(self, name: str) -> list[str]:
        return [pattern.format_map(vars(self._settings)) for pattern in self._declared[name].patterns]

    def describe(self, name: str) -> str:
        """Name the file that would supply an input."""
        inside = self._declared[name].inside
        return (f"{inside}/" if inside else "") + self.patterns(name)[0]

    def is_present(self, name: str) -> bool:
        return any(self._candidates(self._declared[name]))

    def files(self, name: str) -> dict[str, DataFile]:
        """Return an input's files by stem. Copies count once; different files for one place are an error."""
        if name not in self._found:
            declared, found = self._declared[name], dict[str, DataFile]()
            for stem, file in self._candidates(declared):
                first = found.setdefault(stem if declared.many else next(iter(found), stem), file)
                if first != file and self.checksum(first) != self.checksum(file):
                    raise InputError(
                        f"Two different files could be the input '{name}': {first} and {file}. "
                        "Move one of them out of the data folder."
                    )
            self._found[name] = dict(sorted(found.items()))
        return self._found[name]

    def argument(self, name: str) -> DataFile | dict[str, DataFile]:
        files = self.files(name)
        return files if self._declared[name].many else next(iter(files.values()))

    def checksum(self, file: DataFile) -> str:
        if file not in self._checksums:
            self._stamps[file] = _stamp(file.path)
            self._checksums[file] = file.checksum()
        return self._checksums[file]

    def require_unchanged(self, name: str) -> None:
        """Refuse a file that was saved again after it was hashed, or its result would be cached wrongly."""
        for file in self.files(name).values():
            if _stamp(file.path) != self._stamps[file]:
                raise InputError(f"{file} changed during the run. Run the command again.")

    def relative(self, file: DataFile) -> str:
        """Name a file from the data folder, so that a record does not hold the user's own folders."""
        assert self.root is not None
        base = self.root if self.root.is_dir() else self.root.parent
        return "/".join([file.path.relative_to(base).as_posix(), *file.members])

    def _candidates(self, declared: Input) -> Iterator[tuple[str, DataFile]]:
        patterns = [pattern.lower() for pattern in self.patterns(declared.name)]

        def matches(name: str) -> bool:
            return any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns)

        for name, folders, file in self._listing:
            if matches(name) and declared.outside not in folders and declared.inside in (None, *folders):
                yield name.rpartition(".")[0] or name, file
        for archive, error in self._damaged.items():
            stem = archive.stem
            if any(matches(f"{stem}.{pattern.rpartition('.')[2]}") for pattern in patterns) or matches(stem):
                raise error

    @cached_property
    def _listing(self) -> list[tuple[str, set[str], DataFile]]:
        """Each file with the lower-case name that it answers to, and the folders that it lies in."""
        if self.root is None:
            return []
        listing = []
        for path in _walk(self.root):
            for name, file in self._unpacked(DataFile(path)):
                inner = [part for member in file.members for part in member_path(member).parts]
                parts = [self.root.resolve().name, *path.relative_to(self.root).parts, *inner][:-1]
                listing.append((name.lower(), {part.lower().removesuffix(".zip") for part in parts}, file))
        return listing

    def _unpacked(self, file: DataFile) -> Iterator[tuple[str, DataFile]]:
        if file.suffix != ".zip":
            yield file.name, file
            return
        try:
            if len(file.members) >= limits.ARCHIVE_DEPTH:
                raise InputError(f"{file}: archives nest past the limit of {limits.ARCHIVE_DEPTH} levels.")
            members = file.contents()
        except InputError as error:
            if file.path == self.root:
                raise
            self._damaged[file] = error
            warn(f"{error} It was left out.")
            return
        for member in members:
            yield from self._unpacked(member)
        # The one data file of `wave1.zip` or `wave1.csv.zip` also answers to the archive's name.
        data = [member for member in members if member.suffix not in _DOCUMENTS]
        if len(data) == 1 and data[0].suffix != ".zip":
            name = file.stem.removesuffix(data[0].suffix) + data[0].suffix
            if name != data[0].name.lower():
                yield name, data[0]


def require_data_folder(root: Path | None) -> None:
    if root is not None and not root.exists():
        raise InputError(f"The data folder {root} does not exist.")


def _stamp(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None


def _walk(root: Path) -> Iterator[Path]:
    if root.is_file():
        yield root
        return

    def refuse(error: OSError) -> None:
        raise InputError(f"The folder {error.filename} cannot be read ({error.strerror}).")

    visited = set()
    for folder, subfolders, names in os.walk(root, onerror=refuse, followlinks=True):
        if (real := Path(folder).resolve()) in visited:
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = sorted(name for name in subfolders if not is_litter(name))
        paths = (Path(folder, name) for name in sorted(names) if not is_litter(name))
        yield from (path for path in paths if path.is_file() or path.is_symlink())
