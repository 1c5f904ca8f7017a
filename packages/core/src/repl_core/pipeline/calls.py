"""Call one step's function, in this process or in a helper."""

import dataclasses
import importlib
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from repl_core.errors import DataWarning, InputError, ReplError, Skip
from repl_core.pipeline.inputs import Stamps, require_unchanged
from repl_core.pipeline.output import Output
from repl_core.reports.datasets import StreamedDataset
from repl_core.solvers.context import Context
from repl_core.store.cache import Cache, atomic_write, file_checksum


@dataclass(frozen=True)
class Computed:
    """A step's output, with its value and its `streamed` files (by checksum) left in the cache."""

    output: Output
    streamed: dict[str, str]
    seconds: float


@dataclass(frozen=True)
class Call:
    """`function` is `module:name`. It gets `arguments`, and the values of the cache's `entries`."""

    name: str
    function: str
    arguments: dict[str, Any]
    entries: dict[str, str]
    stamps: Stamps
    cache: Cache
    entry: str
    simulated: bool
    with_files: bool

    def __call__(self, context: Context | None = None) -> Computed | Skip | InputError:
        """Return the output, or the reason that there is none."""
        started = time.perf_counter()
        try:
            with failure_named(self.name), collected_warnings() as notes:
                output = self._output(context)
                streamed = self._write_streams(output)
        except (Skip, InputError) as reason:
            return reason
        require_unchanged(self.stamps)
        # Later steps get it through the cache, so that a fresh run and a resumed one see the very same value.
        self.cache.save(f"{self.entry}.value", output.value)
        files = [_emptied(item) if isinstance(item, StreamedDataset) else item for item in output.files]
        notes = list(dict.fromkeys([*notes, *output.notes]))
        output = dataclasses.replace(output, value=None, files=files, notes=notes)
        return Computed(output, streamed, time.perf_counter() - started)

    def _output(self, context: Context | None) -> Output:
        values = {name: self.cache.load(f"{entry}.value") for name, entry in self.entries.items()}
        lent = {"context": context} if context else {}
        returned = load(self.function)(**self.arguments | values | lent)
        return returned if isinstance(returned, Output) else Output(returned)

    def _write_streams(self, output: Output) -> dict[str, str]:
        streams = {
            item.path: item for item in output.files if self.with_files and isinstance(item, StreamedDataset)
        }
        paths = stream_paths(self.cache, self.entry, streams)
        for file, path in paths.items():
            with atomic_write(path) as stream:
                streams[file].write(stream, self.simulated)
        return {file: file_checksum(path) for file, path in paths.items()}


def _emptied(dataset: StreamedDataset) -> StreamedDataset:
    return dataclasses.replace(dataset, chunks=())


def load(function: str) -> Any:
    module, _, name = function.partition(":")
    return getattr(importlib.import_module(module), name)


def rehearse(function: str) -> None:
    load(function)()


def stream_paths(cache: Cache, entry: str, files: Iterable[str]) -> dict[str, Path]:
    """Where a step's streamed files lie in the cache."""
    return {file: cache.folder / f"{entry}.{at}" for at, file in enumerate(files)}


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the readers' warnings, and let all others through."""
    notes: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        show_other = warnings.showwarning

        def collect(message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> None:
            if issubclass(category, DataWarning):
                notes.append(str(message))
            else:
                show_other(message, category, *place, **named)

        warnings.showwarning = collect
        yield notes


@contextmanager
def failure_named(name: str) -> Iterator[None]:
    try:
        yield
    except (ReplError, Skip, OSError):
        raise
    except Exception as error:
        cause = (
            "it ran out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
        )
        raise ReplError(f"The step '{name}' failed: {cause}. --debug shows where.") from error
