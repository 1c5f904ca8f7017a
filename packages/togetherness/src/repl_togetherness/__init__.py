"""Cosaert, Theloudis and Verheyden, "Togetherness in the Household".

These names are the public interface; docs/togetherness.md describes them. They are imported on first use,
so that listing the papers loads nothing heavy.
"""

from typing import TYPE_CHECKING

from repl_core import export_lazily

if TYPE_CHECKING:
    from repl_togetherness.api import (
        Verdicts,
        check_groups,
        clean_panel,
        joint_childcare_hours,
        joint_childcare_shares,
        largest_passing_subsets,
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
    "largest_passing_subsets",
    "power",
    "resource_shares",
    "robustness",
    "simulate_households",
    "value_of_togetherness",
]

if not TYPE_CHECKING:
    __getattr__, __dir__ = export_lazily(__name__, "api")
