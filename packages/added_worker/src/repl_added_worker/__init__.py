"""García-Pérez and Rendon's model of family job search and wealth; see docs/added_worker.md."""

from typing import TYPE_CHECKING

from repl_core import export_lazily

if TYPE_CHECKING:
    from repl_added_worker.api import (
        Parameters,
        estimate,
        panel_moments,
        policy_effects,
        predicted_moments,
        published_parameters,
        simulate_panel,
        solve,
        standard_errors,
    )

__all__ = [
    "Parameters",
    "estimate",
    "panel_moments",
    "policy_effects",
    "predicted_moments",
    "published_parameters",
    "simulate_panel",
    "solve",
    "standard_errors",
]

if not TYPE_CHECKING:
    __getattr__, __dir__ = export_lazily(__name__, "api")
