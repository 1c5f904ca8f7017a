"""A reconstruction of Barczyk, Fahle and Kredler, "Save, Spend or Give?". Its numbers are not the paper's.

The public functions are imported on first use, so that `repl list` stays quick.
"""

from typing import TYPE_CHECKING

from repl_core import export_lazily

if TYPE_CHECKING:
    from repl_save_spend_give.api import calibrate, pareto_tail, simulate_panel, solve

__all__ = ["calibrate", "pareto_tail", "simulate_panel", "solve"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = export_lazily(__name__, "api")
