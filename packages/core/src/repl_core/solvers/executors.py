"""Run tasks in this process, in local workers or on MPI ranks, with the same results."""

import atexit
import gc
import math
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from repl_core.errors import DataWarning, InputError, ReplError
from repl_core.progress import Progress

T = TypeVar("T")
R = TypeVar("R")


class Workers:
    """Up to `jobs` local processes (default: the cores available), started on first use.

    Use it in a `with` block. In a script, keep that block under `if __name__ == "__main__":`, because
    workers are spawned (forking after a numba kernel has run can kill them) and import the script again.
    """

    def __init__(self, jobs: int | None = None, progress: Progress | None = None, ranks: Any = None) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
        self.jobs = jobs or available_cores()
        self.progress = progress or Progress(quiet=True)
        self.is_mpi = ranks is not None
        self.peak_memory_mb = 0
        self._pool: Executor | None = ranks

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    @property
    def is_started(self) -> bool:
        return self._pool is not None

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
            self._pool = ProcessPoolExecutor(self.jobs, multiprocessing.get_context("spawn"), _become_worker)
        futures = {}
        try:
            with _interrupts_deferred():
                futures = {self._pool.submit(_call, function, item): at for at, item in enumerate(items)}
            for future in as_completed(futures):
                result, caught, memory = future.result()
                self.peak_memory_mb = max(self.peak_memory_mb, memory)
                for message, category in caught:
                    warnings.warn(message, category, stacklevel=2)
                yield futures.pop(future), result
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
        if isinstance(self._pool, ProcessPoolExecutor):
            for process in list((self._pool._processes or {}).values()):
                process.kill()  # shutdown alone would wait for whatever they are computing
            self._pool.shutdown()
            self._pool = None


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
            yield workers
        return
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "--mpi needs mpi4py and an MPI library: pip install 'packages/core[mpi]'."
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


def available_cores() -> int:
    """The cores that this process may use, within any container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


def peak_memory_mb() -> int:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset >> 20
    with suppress(OSError, IndexError):  # on Linux, getrusage counts the parent's peak at the fork too
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def tune_process() -> None:
    """Set up a process of ours: the launcher, or a worker."""
    gc.set_threshold(20_000, 20, 20)  # by default the collector takes a fifth of the time of imports
    atexit.register(gc.freeze)  # and a last collection would only delay the exit
    # One thread for linear algebra, so that sums are added in one order however work is spread.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    if "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)


def _call(function: Callable[[T], R], item: T) -> tuple[R, list[tuple[str, type[Warning]]], int]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        result = function(item)
    return result, [(str(entry.message), entry.category) for entry in caught], peak_memory_mb()


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Workers inherit a blocked Ctrl-C, and so print no traceback if it comes while they start."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _become_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
