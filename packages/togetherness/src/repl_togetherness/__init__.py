"""Cosaert, Theloudis and Verheyden, "Togetherness in the Household".

These names are the public interface; docs/togetherness.md describes them. They are imported on first use,
so that listing the papers loads nothing heavy.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from repl_togetherness.api import (
        Verdicts,
        check_groups,
        clean_panel,
        joint_childcare_hours,
        joint_childcare_shares,
        power,
        resource_shares,
        robustness,
        simulate_households,
        value_of_togetherness,
    )

__all__ = [
    "Verdicts",
    "check_groups",
    "clean_panel",
    "joint_childcare_hours",
    "joint_childcare_shares",
    "power",
    "resource_shares",
    "robustness",
    "simulate_households",
    "value_of_togetherness",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'repl_togetherness' has no attribute '{name}'")
        return getattr(importlib.import_module("repl_togetherness.api"), name)

    def __dir__() -> list[str]:
        return __all__
