"""Compile numerical kernels with numba (the extra `kernels`)."""

import functools
import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from repl_core.progress import COMPILING
from repl_core.store.sources import Sources

_SECONDS_TO_WAIT = 120


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `numba.njit`: cached, free of the GIL, and with NumPy's rules for division by zero.

    numba's own cache misses an edit to a callee or a constant in another file. This one is renewed
    when any module of the paper that the kernel's module imports has changed. A cache that is damaged, or
    cannot be written, costs only the time to compile.
    """
    options = {"nogil": True, "error_model": "numpy", **options}

    def compiled(function: Callable[..., Any]) -> Any:
        # Compile each time if no folder can be written to, there is no source file, or numba has
        # renamed `_cache` or `_cache_file`, the two private names that we use.
        with suppress(RuntimeError, OSError, AttributeError):
            dispatcher: Any = numba.njit(cache=True, **options)(function)
            sources = _sources_digest(Path(inspect.getfile(function)), function.__module__)
            cache = dispatcher._cache
            cache._cache_file = _SealedEntries(cache._cache_file, (sources, numba.__version__))
            cache.save_overload = _if_possible(cache.save_overload)
            cache.load_overload = _announced(cache.load_overload, function.__name__)
            lock = FileLock(Path(cache.cache_path, f"{function.__module__}.{function.__name__}.lock"))
            dispatcher.compile = _one_process_at_a_time(dispatcher.compile, lock)
            return dispatcher
        return numba.njit(**options)(function)

    return compiled


def _announced(load: Callable[..., Any], name: str) -> Callable[..., Any]:
    def attempt(*arguments: Any) -> Any:
        if (code := load(*arguments)) is None:
            COMPILING.info(name)
        return code

    return attempt


def _one_process_at_a_time(compile_for: Callable[[Any], Any], lock: FileLock) -> Callable[[Any], Any]:
    """A process that needs a kernel which another is compiling waits, and takes it from the cache."""
    among_threads = numba.core.compiler_lock.global_compiler_lock  # always taken first, or they deadlock

    def compile_or_wait(signature: Any) -> Any:
        with among_threads, ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # no locks on this disk, or the other is stuck
                held.enter_context(lock.acquire(_SECONDS_TO_WAIT))
            return compile_for(signature)

    return compile_or_wait


def _if_possible(save: Callable[..., None]) -> Callable[..., None]:
    def attempt(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    return attempt


class _SealedEntries:
    """numba's index and data files, with each entry saying what it was compiled from and for.

    numba writes the index first, and numbers its data files. After a failed write, or a race between two
    types of processor, the index therefore points to somebody else's machine code.
    """

    def __init__(self, files: Any, origin: tuple[str, str]) -> None:
        self._files, self._origin, self.flush = files, origin, files.flush

    def load(self, key: Any) -> Any:
        """The key holds the argument types and the processor. None makes numba compile."""
        with suppress(Exception):  # damage can show itself in any way
            checksum, content = self._files.load(key)
            if checksum == hashlib.sha256(content).digest():
                origin, own_key, code = pickle.loads(content)
                return code if (origin, own_key) == (self._origin, key) else None
        return None

    def save(self, key: Any, code: Any) -> None:
        content = numba.core.serialize.dumps((self._origin, key, code))
        entry = hashlib.sha256(content).digest(), content
        try:
            self._files.save(key, entry)
        except Exception:  # the index may be damaged
            self.flush()
            self._files.save(key, entry)


@functools.cache
def _sources_digest(path: Path, module: str) -> str:
    """Hash a module and all that it imports from its package, or a lone script and those beside it."""
    depth = module.count(".") + (path.stem == "__init__")
    paths = (
        Sources(path.parents[depth - 1]).reached(path) if depth else [path, *sorted(path.parent.glob("*.py"))]
    )
    return hashlib.sha256(b"\0".join(source.read_bytes() for source in paths)).hexdigest()
