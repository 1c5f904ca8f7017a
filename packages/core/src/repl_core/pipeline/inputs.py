"""Find a paper's input files under a data folder."""

import fnmatch
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from repl_core.declare.paper import Input, Paper
from repl_core.errors import InputError, warn
from repl_core.readers import limits
from repl_core.readers.companions import companions
from repl_core.readers.datafile import DataFile, is_litter, member_path
from repl_core.readers.formats.kinds import READ, UNREAD
from repl_core.store.line_ends import checksums_of_other_forms

_DOCUMENTS = (".pdf", ".doc", ".docx", ".md", ".do", ".log", ".sps", ".sas", ".dct", ".html")
_ABOUT_THE_DATA = re.compile(r"read_?me|licen[cs]e|sources?\.|(field|file)_descriptions")
Stamps = dict[DataFile, tuple[int, int] | None]


class Inputs:
    """The files of a run. Each input is looked for, and each file hashed, only when it is wanted."""

    def __init__(self, paper: Paper, root: Path | None, settings: Any, is_example: bool = False) -> None:
        require_data_folder(root)
        self.root, self.is_example = root, is_example
        self.declared, self._settings = paper.input_named, settings
        self._paper = paper
        self._recognised: dict[str, list[tuple[str, DataFile]]] = {}
        self._other_forms: dict[DataFile, set[str]] = {}
        self._found: dict[str, dict[str, DataFile]] = {}
        self._checksums: dict[DataFile, str] = {}
        self._stamps: Stamps = {}
        self._damaged: dict[DataFile, InputError] = {}

    def patterns(self, name: str) -> list[str]:
        return [pattern.format_map(self._pattern_values) for pattern in self.declared[name].patterns]

    @cached_property
    def _pattern_values(self) -> dict[str, object]:
        if self._paper.settle is None:
            return vars(self._settings)
        names = [name for name, _, _ in self._listing]
        return vars(self._settings) | self._paper.load(self._paper.settle)(names, self._settings)

    def describe(self, name: str) -> str:
        """Name an input in words, and by its file's name where that is fixed."""
        declared, file = self.declared[name], self.patterns(name)[0]
        words = (
            declared.called or re.split(r"[:;]|\.(?: |$)| \(", declared.about.removeprefix("Optional. "))[0]
        )
        if not declared.called and words[1:2].islower():
            words = words[:1].lower() + words[1:]
        file = (f"{declared.inside}/" if declared.inside else "") + file
        return words if re.search(r"[*?\[]", file) else f"{words} ({file})"

    def is_present(self, name: str) -> bool:
        return any(self._candidates(self.declared[name]))

    def files(self, name: str) -> dict[str, DataFile]:
        """Return an input's files by stem. Copies count once; different files for one place are an error."""
        if name not in self._found:
            declared, found = self.declared[name], dict[str, DataFile]()
            for stem, file in self._candidates(declared):
                first = found.setdefault(stem if declared.many else next(iter(found), stem), file)
                if first != file and self.checksum(first) != self.checksum(file):
                    raise InputError(
                        f"Two different files could be the input '{name}': {first} and {file}. "
                        "Move one of them out of the data folder."
                    )
            self._found[name] = dict(sorted(found.items()))
        return self._found[name]

    def matching(self, name: str) -> list[DataFile]:
        """Every file that could be an input, copies and rivals too."""
        return [file for _, file in self._matching(self.declared[name])]

    def names_of(self, inputs: Iterable[str]) -> list[str]:
        """The names by which a message may speak of these inputs' files."""
        files = [file for name in sorted(inputs) for file in self.matching(name)]
        return list(dict.fromkeys(file.name for file in (*files, *self._damaged)))

    def argument(self, name: str) -> DataFile | dict[str, DataFile]:
        files = self.files(name)
        return files if self.declared[name].many else next(iter(files.values()))

    def checksum(self, file: DataFile) -> str:
        if file not in self._checksums:
            self._stamps[file] = _stamp(file.path)
            self._checksums[file] = file.checksum()
        return self._checksums[file]

    def fingerprint(self, name: str) -> dict[str, list[str]]:
        """An input as it enters a cache key: its files' names and content, and that of their codebooks."""
        files = self.files(name).items()
        return {stem: [file.name, *map(self.checksum, (file, *companions(file)))] for stem, file in files}

    def are_known(self, name: str, checksums: set[str]) -> bool:
        """Tell whether an input's files are those with these checksums, whatever their line ends."""
        met: set[str] = set()
        for file in self.files(name).values():
            if (forms := {self.checksum(file)}).isdisjoint(checksums):
                if file not in self._other_forms:
                    self._other_forms[file] = checksums_of_other_forms(file)
                forms = self._other_forms[file]
            if forms.isdisjoint(checksums):
                return False
            met |= forms
        return checksums <= met or not self.declared[name].many

    def untaken(self) -> list[DataFile]:
        """The data files that are no input, and no input's codebook."""
        taken = {file for name in self.declared for file in self.matching(name)}
        taken |= {side for file in taken for side in companions(file)}
        return [file for _, _, file in self._unnamed if file not in taken]

    def stamps(self, name: str) -> Stamps:
        """The size and time of an input's files when they were hashed."""
        return {file: self._stamps[file] for file in self.files(name).values()}

    def relative(self, file: DataFile) -> str:
        """Name a file from the data folder, so that a record does not hold the user's own folders."""
        assert self.root is not None
        base = self.root if self.root.is_dir() else self.root.parent
        return "/".join([file.path.relative_to(base).as_posix(), *file.members])

    def _candidates(self, declared: Input) -> Iterator[tuple[str, DataFile]]:
        yield from self._matching(declared)
        suffixes = {pattern.rpartition(".")[2].lower() for pattern in self.patterns(declared.name)}
        for archive, error in self._damaged.items():
            if any(
                map(self._name_test(declared), (archive.stem, *(f"{archive.stem}.{s}" for s in suffixes)))
            ):
                raise error

    def _matching(self, declared: Input) -> list[tuple[str, DataFile]]:
        """An input's files by name, and then by content. A single file of the right name has no rival."""
        named = self._named(declared)
        if declared.recognise is None or (named and not declared.many):
            return named
        if declared.name not in self._recognised:
            is_it = self._paper.load(declared.recognise)
            self._recognised[declared.name] = [
                (file.stem, file)
                for _, folders, file in self._unnamed
                if _may_lie_in(declared, folders) and file.suffix in READ and _quietly(is_it, file)
            ]
        return named + self._recognised[declared.name]

    def _named(self, declared: Input) -> list[tuple[str, DataFile]]:
        matches = self._name_test(declared)
        return [
            (name.rpartition(".")[0] or name, file)
            for name, folders, file in self._listing
            if matches(name) and _may_lie_in(declared, folders)
        ]

    def _name_test(self, declared: Input) -> Callable[[str], object]:
        patterns = (fnmatch.translate(pattern.lower()) for pattern in self.patterns(declared.name))
        return re.compile("|".join(patterns) or "(?!)").match

    @cached_property
    def _unnamed(self) -> list[tuple[str, set[str], DataFile]]:
        """The data files whose names are no input's."""
        named = {file for declared in self.declared.values() for _, file in self._named(declared)}
        return [
            (name, folders, file)
            for name, folders, file in self._listing
            if file not in named and name == file.name.lower() and not _ABOUT_THE_DATA.match(name)
            if file.suffix in READ or file.suffix in UNREAD
        ]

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


def _may_lie_in(declared: Input, folders: set[str]) -> bool:
    return declared.outside not in folders and declared.inside in (None, *folders)


def _quietly(is_it: Callable[[DataFile], bool], file: DataFile) -> bool:
    """A file that cannot be read is not recognised, and is then named as unused."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return is_it(file)
        except InputError:
            return False


def require_data_folder(root: Path | None) -> None:
    if root is not None and not root.exists():
        raise InputError(f"The data folder {root} does not exist.")


def require_unchanged(stamps: Stamps) -> None:
    """Refuse a file that was saved again after it was hashed, or its result would be cached wrongly."""
    for file, stamp in stamps.items():
        if _stamp(file.path) != stamp:
            raise InputError(f"{file} changed during the run. Run the command again.")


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
