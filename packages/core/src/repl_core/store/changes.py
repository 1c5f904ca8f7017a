"""Change several files of a folder so that all of the changes happen, or none."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from repl_core.errors import ReplError


class Changes:
    """Each change remembers how to undo it. `place` is the file that was last worked on."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = self.place = scratch
        self._undo: list[Callable[[], object]] = []
        self._count = 0

    def stage(self, content: bytes | Path) -> Path:
        """Write a file aside, so that a full disk is met before anything has changed."""
        staged = self._spare()
        if isinstance(content, Path):
            _link_or_copy(content, staged)
        else:
            staged.write_bytes(content)
        return staged

    def put(self, staged: Path, path: Path) -> None:
        """Move a staged file to its place, in one step, over any file that is there."""
        self.place = path
        self._make_folder(path.parent)
        undo = self._restorer(path) if os.path.lexists(path) else partial(path.unlink, missing_ok=True)
        self._do(lambda: staged.replace(path), undo)

    def remove(self, path: Path) -> None:
        self.place = path
        self._do(path.unlink, self._restorer(path))

    def move(self, path: Path, target: Path) -> None:
        self.place = path
        self._make_folder(target.parent)
        self._do(lambda: path.rename(target), lambda: os.path.lexists(target) and target.rename(path))

    def remove_if_empty(self, folder: Path) -> None:
        with suppress(OSError):
            self._do(folder.rmdir, partial(folder.mkdir, exist_ok=True))

    def undo(self) -> bool:
        """Undo all that can be undone, and say whether that was everything."""
        is_whole = True
        while self._undo:
            try:
                self._undo.pop()()
            except OSError:
                is_whole = False
        return is_whole

    def _do(self, change: Callable[[], object], undo: Callable[[], object]) -> None:
        self._undo.append(undo)  # first, since Ctrl-C may come between the two
        try:
            change()
        except OSError:
            self._undo.pop()
            raise

    def _make_folder(self, folder: Path) -> None:
        if not folder.is_dir():
            self._make_folder(folder.parent)
            self._do(folder.mkdir, partial(_remove_folder, folder))

    def _restorer(self, path: Path) -> Callable[[], object]:
        """The file stays where it is meanwhile, so one that proves to be locked has never moved."""
        _link_or_copy(path, backup := self._spare())
        return partial(_restore, backup, path)

    def _spare(self) -> Path:
        self._count += 1
        return self.scratch / str(self._count)


def _link_or_copy(path: Path, target: Path) -> None:
    try:
        os.link(path, target, follow_symlinks=False)
    except (OSError, NotImplementedError):  # not every file system has links
        shutil.copy2(path, target, follow_symlinks=False)


def _restore(backup: Path, path: Path) -> None:
    try:
        backup.replace(path)
    except OSError:  # a program that lets nobody replace a file may still let it be written
        shutil.copyfile(backup, path)


def _remove_folder(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def all_or_nothing(out: Path, scratch: Path) -> Iterator[Changes]:
    """Undo the changes to `out` if anything goes wrong. The caller holds `out` against other runs."""
    scratch.mkdir(parents=True, exist_ok=True)
    changes = Changes(Path(tempfile.mkdtemp(dir=scratch)))
    try:
        yield changes
    except BaseException as error:
        if not changes.undo():
            raise ReplError(
                f"{changes.place} could not be written, nor the previous run put back. Close all files "
                f"of {out} and run the same command again: finished steps are cached."
            ) from error
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)  # with what a killed run has left
