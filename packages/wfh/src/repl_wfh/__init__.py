"""Who can work from home, by occupation and sector.

These functions work on your own data, with no launcher; docs/wfh.md describes them. Each is imported on
first use, so that `repl list` loads nothing heavy.
"""

from typing import TYPE_CHECKING

from repl_core import export_lazily

if TYPE_CHECKING:
    from repl_wfh.api import census_to_soc as census_to_soc
    from repl_wfh.api import power_regression as power_regression
    from repl_wfh.api import sector_of as sector_of
    from repl_wfh.api import soc2000_to_minor as soc2000_to_minor
    from repl_wfh.api import soc_groups as soc_groups
    from repl_wfh.api import survey_statistics as survey_statistics
    from repl_wfh.api import teleworkable as teleworkable
    from repl_wfh.api import tornqvist_index as tornqvist_index

__all__ = [
    "census_to_soc",
    "power_regression",
    "sector_of",
    "soc2000_to_minor",
    "soc_groups",
    "survey_statistics",
    "teleworkable",
    "tornqvist_index",
]

if not TYPE_CHECKING:
    __getattr__, __dir__ = export_lazily(__name__, "api")
