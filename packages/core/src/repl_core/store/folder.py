"""Write an output folder so that it always holds one run, and nothing of the user's is lost."""

import errno
import hashlib
import itertools
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from repl_core.errors import InputError
from repl_core.store.cache import CACHE_FOLDER, file_checksum
from repl_core.store.changes import Changes, all_or_nothing

# What says that the folder holds a finished run: removed first and written last, in this order.
SUMMARIES = ("results.csv", "report.html", "README.md", "run.json")
_LEDGER = f"{CACHE_FOLDER}/written.json"


@contextmanager
def claimed(out: Path, reads: Mapping[str, Path]) -> Iterator[None]:
    """Hold an output folder for one run, after checking that writing there harms nothing that it `reads`."""
    ours = _written(out)
    for description, path in reads.items():
        _keep_apart(
            out, description, path, {"data", "tables", "figures", *(name.split("/")[0] for name in ours)}
        )
    foreign = [name for name in SUMMARIES if name not in ours and (out / name).exists()]
    if foreign and not (out / _LEDGER).exists():
        raise InputError(f"{out / foreign[0]} was not written by repl. Choose another folder with --out.")
    try:
        (out / CACHE_FOLDER).mkdir(parents=True, exist_ok=True)
        lock = FileLock(out / CACHE_FOLDER / "lock")
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"Another run is using {out}. Wait for it, or choose another folder with --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot write to {out} ({error.strerror}). Choose another folder with --out."
        ) from error
    try:
        for leftover in (out / CACHE_FOLDER).rglob(".*.partial"):  # of a run that was killed
            leftover.unlink()
        yield
    finally:
        lock.release()


def _keep_apart(out: Path, description: str, path: Path, written: set[str]) -> None:
    advice = "Choose another folder with --out."
    if out.resolve().is_relative_to(path.resolve()):
        raise InputError(f"The output folder {out} is inside {description}, {path}. {advice}")
    if any(path.resolve().is_relative_to((out / name).resolve()) for name in written):
        raise InputError(f"A run in {out} writes its own files over {description}, {path}. {advice}")


def publish(out: Path, files: Mapping[str, bytes | Path]) -> list[str]:
    """Replace the previous run's files by these. Return notes on any of the user's that were in the way.

    If one file cannot be written or replaced, the previous run is left whole. A large file is given as its
    path in the cache, and is linked into place.
    """
    checksums = {_inside(name): checksum(content) for name, content in files.items()}
    changes = None
    try:
        with all_or_nothing(out, out / CACHE_FOLDER / "staging") as changes:
            return _replace_run(out, files, checksums, changes)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise InputError(
            f"Cannot replace {changes.place if changes else out} ({error.strerror or error}). If it is open "
            "in Excel or another program, close it; if it is read-only, allow writing. Then run the same "
            f"command again: finished steps are cached. Nothing in {out} has changed."
        ) from error


def _replace_run(
    out: Path, files: Mapping[str, bytes | Path], checksums: dict[str, str], changes: Changes
) -> list[str]:
    ours, present = _written(out), {}
    for name in sorted({*ours, *files}):
        changes.place = out / name
        if changes.place.is_file():
            present[name] = checksum(changes.place)
    changed = [name for name in files if name in SUMMARIES or present.get(name) != checksums[name]]
    changed.sort(key=lambda name: SUMMARIES.index(name) if name in SUMMARIES else -1)
    staged = {name: changes.stage(files[name]) for name in changed}
    estimates = _to_keep(out)
    reasons = dict.fromkeys(estimates, "holds an earlier run's estimates")
    reasons |= {
        name: "is not as repl wrote it" for name in present if present[name] not in ours.get(name, ())
    }
    # If we are killed, the next run may delete either run's files. Estimates are not among them.
    either = {name: {checksums.get(name, "")} | ours.get(name, set()) for name in {*ours, *files}}
    either |= {name: set() for name in estimates if name in either}
    ledgers = [_ledger(either), _ledger({name: {value} for name, value in checksums.items()})]
    meanwhile, afterwards = map(changes.stage, ledgers)
    changes.put(meanwhile, out / _LEDGER)
    notes = []
    for name in dict.fromkeys((*SUMMARIES[::-1], *present)):
        if name in present and (name in staged or name not in files):
            if name in reasons:
                notes.append(_keep(out, name, reasons[name], changes))
            elif name in SUMMARIES or name not in files:
                changes.remove(out / name)
            for parent in PurePosixPath(name).parents[:-1]:
                changes.remove_if_empty(out / parent)
    for name, path in staged.items():
        if obstacle := _in_the_way(out, name):
            notes.append(_keep(out, obstacle, "was in the way", changes))
        changes.put(path, out / name)
    changes.put(afterwards, out / _LEDGER)
    return notes


def checksum(content: bytes | Path) -> str:
    return file_checksum(content) if isinstance(content, Path) else hashlib.sha256(content).hexdigest()


def _in_the_way(out: Path, name: str) -> str | None:
    """What stands where this file or one of its folders must go, and is of another kind."""
    for parent in PurePosixPath(name).parents[:-1]:
        if os.path.lexists(out / parent) and not (out / parent).is_dir():
            return str(parent)
    return name if os.path.lexists(out / name) and not (out / name).is_file() else None


def _keep(out: Path, name: str, reason: str, changes: Changes) -> str:
    places = (
        f"kept-{number}/{name}" if _in_the_way(out, "kept/1") == "kept" else f"kept/{number}/{name}"
        for number in itertools.count(1)
    )
    free = next(place for place in places if not (os.path.lexists(out / place) or _in_the_way(out, place)))
    changes.move(out / name, out / free)
    return f"{out / name} {reason}, so it was moved to {out / free}."


def _inside(name: str) -> str:
    parts = name.replace("\\", "/").split("/")
    if any(part in ("", ".", "..") or ":" in part for part in parts):
        raise ValueError(f"'{name}' is not a place inside an output folder")
    return name


def _ledger(written: dict[str, set[str]]) -> bytes:
    return json.dumps({name: sorted(values) for name, values in written.items()}).encode()


def _written(out: Path) -> dict[str, set[str]]:
    """The files that we wrote here, with the checksums that they may have.

    `run.json` lists those of a finished run. The ledger covers a run that was killed while publishing.
    Either may come from somebody else, so a name that leads out of the folder is ignored.
    """
    written: dict[str, set[str]] = {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        content = (out / "run.json").read_bytes()
        written = {name: {str(value)} for name, value in json.loads(content)["files"].items()}
        written["run.json"] = {checksum(content)}
    with suppress(OSError, ValueError, TypeError, AttributeError):
        for name, values in json.loads((out / _LEDGER).read_bytes()).items():
            written.setdefault(name, set()).update(map(str, values))
    return {name: values for name, values in written.items() if _stays_inside(out, name)}


def _to_keep(out: Path) -> list[str]:
    try:
        return list(map(str, json.loads((out / "run.json").read_bytes())["keep"]))
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _stays_inside(out: Path, name: str) -> bool:
    try:
        return (out / _inside(name)).parent.resolve().is_relative_to(out.resolve())
    except (ValueError, OSError):
        return False
