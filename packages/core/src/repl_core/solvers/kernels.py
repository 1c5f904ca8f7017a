"""Compile numerical kernels with numba (the extra `kernels`)."""

import ast
import functools
import hashlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `numba.njit`: cached, free of the GIL, and with NumPy's rules for division by zero.

    numba's own cache misses an edit to a callee or a constant in another file. This one is renewed
    when any module of the paper that the kernel's module imports has changed.
    """
    options = {"nogil": True, "error_model": "numpy", **options}

    def compiled(function: Callable[..., Any]) -> Any:
        try:
            dispatcher: Any = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # neither the install nor the home folder can be written to
            return numba.njit(**options)(function)
        if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            index = dispatcher._cache._cache_file
            sources = _sources_digest(Path(inspect.getfile(function)), function.__module__)
            index._source_stamp = (index._source_stamp, sources)
        return dispatcher

    return compiled


@functools.cache
def _sources_digest(path: Path, module: str) -> str:
    """Hash a module, and all that it imports from its own package, directly or not."""
    root = path.parents[module.count(".") + (path.stem == "__init__")]
    package = module.partition(".")[0]
    found = [path]
    for source in found:
        for parts in _imports(source, root):
            candidate = root.joinpath(*parts).with_suffix(".py")
            if parts[0] == package and candidate.is_file() and candidate not in found:
                found.append(candidate)
    return hashlib.sha256(b"\0".join(source.read_bytes() for source in found)).hexdigest()


def _imports(source: Path, root: Path) -> Iterator[list[str]]:
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(source.relative_to(root).parts[: -node.level]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from (base, *([*base, alias.name] for alias in node.names))
