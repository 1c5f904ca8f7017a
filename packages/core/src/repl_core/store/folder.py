"""Write an output folder so that it always holds one run, and nothing of the user's is lost."""

import hashlib
import itertools
import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from repl_core.errors import InputError
from repl_core.store.cache import CACHE_FOLDER, atomic_write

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


def publish(out: Path, files: Mapping[str, bytes]) -> list[str]:
    """Replace the previous run's files by these. Return notes on any of the user's that were in the way.

    Everything is first written aside, so a full disk leaves the previous run whole.
    """
    checksums = {_inside(name): checksum(content) for name, content in files.items()}
    ours = _written(out)
    present = {
        name: checksum((out / name).read_bytes()) for name in {*ours, *files} if (out / name).is_file()
    }
    changed = [name for name in files if name in SUMMARIES or present.get(name) != checksums[name]]
    changed.sort(key=lambda name: SUMMARIES.index(name) if name in SUMMARIES else -1)
    staging = out / CACHE_FOLDER / "staging"
    shutil.rmtree(staging, ignore_errors=True)
    try:
        staging.mkdir(parents=True)
        for number, name in enumerate(changed):
            (staging / str(number)).write_bytes(files[name])
        _record(out, {name: ours.get(name, set()) | {checksums.get(name, "")} for name in {*ours, *files}})
        leaving = [
            name for name in (*SUMMARIES[::-1], *sorted(present)) if name not in files or name in changed
        ]
        reasons = dict.fromkeys(_to_keep(out), "holds an earlier run's estimates")
        reasons |= {
            name: "is not as repl wrote it" for name in present if present[name] not in ours.get(name, ())
        }
        notes = [_remove(out, name, reasons.get(name)) for name in dict.fromkeys(leaving) if name in present]
        for number, name in enumerate(changed):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / str(number)).replace(out / name)
        _record(out, {name: {value} for name, value in checksums.items()})
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return [note for note in notes if note]


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _remove(out: Path, name: str, reason_to_keep: str | None) -> str | None:
    path, note = out / name, None
    if reason_to_keep is None:
        path.unlink()
    else:
        places = (out / "kept" / str(number) / name for number in itertools.count(1))
        kept = next(place for place in places if not place.exists())
        kept.parent.mkdir(parents=True, exist_ok=True)
        path.rename(kept)
        note = f"{path} {reason_to_keep}, so it was moved to {kept}."
    for parent in PurePosixPath(name).parents[:-1]:
        with suppress(OSError):
            (out / parent).rmdir()
    return note


def _inside(name: str) -> str:
    parts = name.replace("\\", "/").split("/")
    if any(part in ("", ".", "..") or ":" in part for part in parts):
        raise ValueError(f"'{name}' is not a place inside an output folder")
    return name


def _record(out: Path, written: dict[str, set[str]]) -> None:
    with atomic_write(out / _LEDGER) as stream:
        stream.write(json.dumps({name: sorted(values) for name, values in written.items()}).encode())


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
