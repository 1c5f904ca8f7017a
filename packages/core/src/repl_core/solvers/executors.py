"""Run tasks in this process, in local workers or on MPI ranks, with the same results."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from repl_core.errors import InputError, ReplError
from repl_core.progress import Progress
from repl_core.solvers.processes import LocalPool, Outcome, available_cores, interrupts_deferred, observed

T = TypeVar("T")
R = TypeVar("R")
_MOST_HELPERS = 4  # each repeats the imports, and may hold a file in memory


class Workers:
    """Up to `jobs` local processes (default: the cores available), started on first use.

    Use it in a `with` block. In a script, keep that block under `if __name__ == "__main__":`, because
    workers are spawned (forking after a numba kernel has run can kill them) and import the script again.
    `helpers`, `is_eager`, `dismiss_helpers` and `note_memory` are the runner's, and may change.
    """

    def __init__(self, jobs: int | None = None, progress: Progress | None = None, ranks: Any = None) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
        self.jobs = jobs or available_cores()
        self.progress = progress or Progress(quiet=True)
        self.is_mpi = ranks is not None
        self.peak_memory_mb = 0
        self._pool: Executor | None = ranks
        # A command may start helpers for any work. A script, which they would import again, only for figures.
        self.is_eager = False
        self.helpers = [Helper(ranks) for _ in range(min(self.jobs - (ranks is None), _MOST_HELPERS))]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss_helpers()
        self._stop()

    @property
    def is_started(self) -> bool:
        return self._pool is not None

    def dismiss_helpers(self) -> None:
        for helper in self.helpers:
            helper.stop()

    def note_memory(self, outcome: Outcome) -> None:
        self.peak_memory_mb = max(self.peak_memory_mb, outcome.peak_memory_mb)

    def map(
        self, function: Callable[[T], R], items: Iterable[T], label: str = "", *, threads: bool = False
    ) -> list[R]:
        """Return `function(item)` for each item, in order, with progress shown under `label`.

        The function must be importable (a module's function, or a `functools.partial` of one). With
        `threads`, local work is done in threads, which start at once but need a function that releases
        the GIL; MPI ranks are used either way.
        """
        results = dict(self.each(function, list(items), label, threads=threads))
        return [results[at] for at in range(len(results))]

    def each(
        self, function: Callable[[T], R], items: Sequence[T], label: str = "", *, threads: bool = False
    ) -> Iterator[tuple[int, R]]:
        """Yield each item's position and result as it ends."""
        if not self.is_mpi and (self.jobs == 1 or len(items) <= 1):
            results = ((at, function(item)) for at, item in enumerate(items))
        elif threads and not self.is_mpi:
            results = self._in_threads(function, items)
        else:
            results = self._in_pool(function, items)
        with self.progress.counter(label, len(items)) as advance:
            for result in results:
                advance()
                yield result

    def _in_threads(self, function: Callable[[T], R], items: Sequence[T]) -> Any:
        pool = ThreadPoolExecutor(self.jobs)
        try:
            futures = {pool.submit(function, item): at for at, item in enumerate(items)}
            yield from ((futures[future], future.result()) for future in as_completed(futures))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _in_pool(self, function: Callable[[T], R], items: Sequence[T]) -> Any:
        if self._pool is None:
            self._pool = LocalPool(self.jobs)
        futures = {}
        try:
            with interrupts_deferred():
                futures = {self._pool.submit(observed, function, item): at for at, item in enumerate(items)}
            for future in as_completed(futures):
                self.note_memory(outcome := future.result())
                for message, category in outcome.warnings:
                    warnings.warn(message, category, stacklevel=2)
                yield futures.pop(future), outcome.result
        except BrokenExecutor as error:
            raise ReplError(
                "A worker process died, perhaps for lack of memory. Finished steps are cached: "
                "run the command again, with fewer --jobs if it recurs."
            ) from error
        finally:
            if futures:
                self._abandon(futures)

    def _abandon(self, futures: Iterable[Any]) -> None:
        if self.is_mpi:
            for future in futures:
                future.cancel()
        self._stop()

    def _stop(self) -> None:
        if isinstance(self._pool, LocalPool):
            self._pool.kill()
            self._pool = None


class Helper:
    """One worker beside this process, for whole steps and for drawing: a process of its own, or a rank."""

    def __init__(self, ranks: Executor | None) -> None:
        self.is_local, self._pool = ranks is None, ranks
        self._ready: Future[Any] | None = None

    @property
    def is_started(self) -> bool:
        return self._pool is not None

    def start(self, prepare: Callable[[], object] = bool) -> Future[Any]:
        """Start it, if that has not been done. The future ends when it has run `prepare`."""
        if self._ready is None:
            self._pool = self._pool or LocalPool(1)
            with interrupts_deferred():
                self._ready = self._pool.submit(prepare)
        return self._ready

    def call(self, work: Callable[[], Any]) -> Outcome:
        assert self._pool is not None
        try:
            return self._pool.submit(observed, work).result()
        except BrokenExecutor:
            self.stop()
            raise

    def stop(self) -> None:
        if isinstance(pool := self._pool, LocalPool):
            self._pool = self._ready = None
            pool.kill()


@contextmanager
def open_workers(jobs: int | None, mpi: bool, progress: Progress) -> Iterator[Workers | None]:
    """Give the workers of a command. Under MPI, every rank but 0 serves tasks and then gets None."""
    launched = max(int(os.environ.get(name) or 1) for name in ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE"))
    if not mpi:
        if launched > 1:
            raise InputError(
                f"mpiexec started {launched} copies of this command. Add --mpi to make them one run."
            )
        with Workers(jobs, progress) as workers:
            workers.is_eager = True
            yield workers
        return
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except (ImportError, RuntimeError) as error:
        raise InputError(
            '--mpi needs mpi4py and an MPI library. In a checkout, run: pip install "packages/core[mpi]"'
        ) from error
    size = MPI.COMM_WORLD.Get_size()
    if size == 1 and launched > 1:
        raise InputError("This mpiexec belongs to another MPI than mpi4py's. Use the one beside `python`.")
    if size == 1:
        progress.say("MPI: one rank, so no workers. Start with: mpiexec -n 3 repl ... --mpi")
        yield Workers(1, progress)
        return
    with MPICommExecutor(MPI.COMM_WORLD, root=0) as ranks:
        if ranks is not None:
            progress.say(f"MPI: rank 0 coordinates {size - 1} worker(s)")
        yield None if ranks is None else Workers(size - 1, progress, ranks)
