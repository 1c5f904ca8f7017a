"""A reconstruction of Barczyk, Fahle and Kredler, "Save, Spend or Give?". Its numbers are not the paper's.

The public functions are imported on first use, so that `repl list` stays quick.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from repl_save_spend_give.api import calibrate, pareto_tail, simulate_panel, solve

__all__ = ["calibrate", "pareto_tail", "simulate_panel", "solve"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(importlib.import_module(f"{__name__}.api"), name)
