"""Our processes on this machine: how many there may be, and how each is set up, measured and ended."""

import atexit
import gc
import math
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from repl_core.errors import DataWarning

_MOST_ON_WINDOWS = 61  # that a pool can wait for


class Outcome(NamedTuple):
    """What comes back from a worker."""

    result: Any
    warnings: list[tuple[str, type[Warning]]]
    peak_memory_mb: int


class LocalPool(ProcessPoolExecutor):
    """Spawned workers, which end with this process."""

    def __init__(self, jobs: int) -> None:
        jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        super().__init__(jobs, multiprocessing.get_context("spawn"), _become_worker)

    def kill(self) -> None:
        """`shutdown` alone would wait for whatever they are computing."""
        for process in list((getattr(self, "_processes", None) or {}).values()):
            process.kill()
        self.shutdown()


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
    sys.setswitchinterval(0.001)  # a thread that feeds a worker or a kernel waits this long for its turn
    # One thread for linear algebra, so that sums are added in one order however work is spread.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"
    if "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)


def observed(function: Callable[..., Any], *arguments: Any) -> Outcome:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        result = function(*arguments)
    return Outcome(result, [(str(entry.message), entry.category) for entry in caught], peak_memory_mb())


@contextmanager
def interrupts_deferred() -> Iterator[None]:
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
