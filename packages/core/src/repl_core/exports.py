"""Let a paper's package offer its functions without importing them when papers are merely listed."""

import importlib
import sys
from collections.abc import Callable


def export_lazily(package: str, module: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """Return a package's `__getattr__` and `__dir__`: the names of its `__all__`, from its `module`."""

    def names() -> list[str]:
        return sys.modules[package].__all__

    def attribute(name: str) -> object:
        if name not in names():
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        return getattr(importlib.import_module(f"{package}.{module}"), name)

    return attribute, names
