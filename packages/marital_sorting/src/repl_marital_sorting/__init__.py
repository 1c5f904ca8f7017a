"""Anderberg and Vickery's marriage-market model with local social norms, for any types and regions.

These names are the public interface. Each is imported on first use, so that `repl list` stays quick.
"""

from typing import TYPE_CHECKING

from repl_core import export_lazily

if TYPE_CHECKING:
    from repl_marital_sorting.api import Fit, fit, predict, solve

__all__ = ["Fit", "fit", "predict", "solve"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = export_lazily(__name__, "api")
