"""Anderberg and Vickery's marriage-market model with local social norms, for any types and regions.

These names are the public interface. Each is imported on first use, so that `repl list` stays quick.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from repl_marital_sorting.api import Fit, fit, predict, solve

__all__ = ["Fit", "fit", "predict", "solve"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(importlib.import_module(f"{__name__}.api"), name)

    def __dir__() -> list[str]:
        return __all__
