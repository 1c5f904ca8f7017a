"""Compile numerical kernels with numba (the extra `kernels`)."""

import ast
import functools
import hashlib
import inspect
import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba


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
            return dispatcher
        return numba.njit(**options)(function)

    return compiled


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
    """Hash a module, and all that it imports from its own package, directly or not.

    The package of a lone script is the scripts beside it.
    """
    root = path.parents[module.count(".") + (path.stem == "__init__")]
    package = module.partition(".")[0]
    found = [path]
    for source in found:
        for parts in _imports(ast.parse(source.read_bytes()).body, source.relative_to(root).parts):
            place = root.joinpath(*parts)
            candidates = [place.with_suffix(".py")] if parts[0] == package or root == path.parent else []
            candidates += [place / "__init__.py"] if parts[0] == package else []
            found += [file for file in candidates if file.is_file() and file not in found]
    return hashlib.sha256(b"\0".join(source.read_bytes() for source in found)).hexdigest()


def _imports(nodes: Iterable[ast.AST], place: tuple[str, ...]) -> Iterator[list[str]]:
    """What the module at `place` may import as it loads."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(place[: -node.level]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from filter(None, (base, *([*base, alias.name] for alias in node.names)))
        elif isinstance(node, ast.Try | ast.ExceptHandler | ast.With) or (
            isinstance(node, ast.If) and "TYPE_CHECKING" not in ast.unparse(node.test)
        ):
            yield from _imports(ast.iter_child_nodes(node), place)
