"""García-Pérez and Rendon's model of family job search and wealth; see docs/added_worker.md."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from repl_added_worker.api import (
        estimate,
        panel_moments,
        policy_effects,
        predicted_moments,
        standard_errors,
    )
    from repl_added_worker.data.example import simulate_panel
    from repl_added_worker.data.parameters import published_parameters
    from repl_added_worker.model.parameters import Parameters

__all__ = [
    "Parameters",
    "estimate",
    "panel_moments",
    "policy_effects",
    "predicted_moments",
    "published_parameters",
    "simulate_panel",
    "standard_errors",
]
_ELSEWHERE = {
    "Parameters": "model.parameters",
    "published_parameters": "data.parameters",
    "simulate_panel": "data.example",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(importlib.import_module(f"{__name__}.{_ELSEWHERE.get(name, 'api')}"), name)
