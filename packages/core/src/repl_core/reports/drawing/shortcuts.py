"""Keep matplotlib from working out the same thing many times while it draws one of our figures.

A shortcut wraps one of its methods, most of them private. `test_drawing.py` holds each to the picture that
matplotlib makes without it, and they apply only to the releases that were tested so.
"""

import functools
import pkgutil
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import matplotlib

Method = Callable[..., Any]
Shortcuts = Mapping[str, Callable[[Method], Method]]
TESTED_RELEASES = ((3, 11),)


def apply_here() -> bool:
    return matplotlib.__version_info__[:2] in TESTED_RELEASES


@contextmanager
def taken(shortcuts: Shortcuts) -> Iterator[None]:
    with ExitStack() as undo:
        for path, wrap in shortcuts.items():
            owner, name = _resolved(path)
            undo.callback(setattr, owner, name, vars(owner)[name])
            setattr(owner, name, wrap(getattr(owner, name)))
        yield


@functools.cache
def _resolved(path: str) -> tuple[Any, str]:
    module, _, names = path.partition(":")
    owner, _, name = names.rpartition(".")
    return pkgutil.resolve_name(f"{module}:{owner}"), name


def remembered(key: Callable[..., Hashable], size: int = 20_000) -> Callable[[Method], Method]:
    """Work out the result for each `key` once, whatever the figure."""
    known: dict[Hashable, Any] = {}

    def wrap(method: Method) -> Method:
        def recall(*arguments: Any) -> Any:
            if (found := known.get(asked := key(*arguments))) is None:
                if len(known) >= size:
                    known.clear()
                found = known[asked] = method(*arguments)
            return found

        return recall

    return wrap
