"""Keep what steps have made, under a hash of everything that it depends on."""

import hashlib
import json
import os
import re
import shutil
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import IO, Any

from filelock import FileLock

from repl_core.declare.paper import Paper
from repl_core.store import codec

CACHE_FOLDER = ".repl-cache"


class Miss(Exception):
    """The entry is absent or damaged."""


class Cache:
    """A folder of entries, each written whole or not at all."""

    def __init__(self, folder: Path, package: str) -> None:
        self.folder, self._packages = folder, (package, "repl_core")

    def save(self, name: str, value: Any) -> None:
        with atomic_write(self.folder / name) as stream:
            codec.dump(value, stream)

    def load(self, name: str) -> Any:
        try:
            return codec.load(self.folder / name, self._packages)
        except Exception as error:  # damage can show itself in any way, and the cure is always to recompute
            raise Miss(name) from error

    def is_intact(self, name: str) -> bool:
        """Check an entry without building its value."""
        try:
            with zipfile.ZipFile(self.folder / name) as archive:
                return archive.testzip() is None and "value.json" in archive.namelist()
        except Exception:
            return False

    def discard(self, name: str) -> None:
        """Remove a folder of entries."""
        shutil.rmtree(self.folder / name, ignore_errors=True)

    def mark_used(self, name: str) -> None:
        with suppress(OSError):
            (self.folder / name).touch()

    def prune(self, since: float, earlier: int = 4) -> None:
        """Keep, of each step, the entries used since this time and the latest few `earlier` ones."""
        entries: dict[str, dict[str, list[Path]]] = {}
        for path in self.folder.iterdir():
            if match := re.fullmatch(r"((.+)-[0-9a-f]{24})\.(value|product|checkpoints|\d+)", path.name):
                entries.setdefault(match[2], {}).setdefault(match[1], []).append(path)
        for versions in entries.values():
            used = {entry: max(path.stat().st_mtime for path in paths) for entry, paths in versions.items()}
            older = sorted(
                (entry for entry in used if used[entry] < since), key=used.__getitem__, reverse=True
            )
            for entry in older[earlier:]:
                self.discard(f"{entry}.checkpoints")
                for path in (*versions[entry], self.folder / "locks" / entry):
                    with suppress(OSError):
                        path.unlink()

    def lock(self, name: str) -> FileLock:
        """The runs of a sweep share a cache: one makes an entry while the others wait for it."""
        (self.folder / "locks").mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / "locks" / name)


@contextmanager
def atomic_write(path: Path) -> Iterator[IO[bytes]]:
    """Write under a temporary name, then rename."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            yield stream
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def digest(value: object) -> str:
    """Hash anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


def file_checksum(path: Path) -> str:
    """Hash a file of any size."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def folder_checksums(folder: Path) -> dict[str, str]:
    """Hash each file below a folder, compiled and hidden files aside."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {
        name: hashlib.sha256(path.read_bytes()).hexdigest()
        for name, path in sorted(files.items())
        if not re.search(r"(^|/)(\.|__pycache__/)", name)
    }


def software_versions(paper: Paper) -> dict[str, str]:
    """The versions of Python, the paper, core, and the installed libraries that either asks for."""
    versions = {"python": sys.version.split()[0]}
    names = [paper.package.replace("_", "-"), "repl-core"]
    for name in names:
        try:
            distribution = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue
        versions[name] = distribution.version
        if name in names[:2]:
            required = (re.split(r"[^\w.-]", line)[0] for line in distribution.requires or ())
            names += sorted(set(required) - set(names))
    return versions
