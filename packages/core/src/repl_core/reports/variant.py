"""One of the runs of a sweep or an audit, and which results move between runs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import pandas as pd

from repl_core.reports.pages import Report


@dataclass(frozen=True)
class Variant:
    """One set of settings, and its results or why it has none. `labels` has the results in words."""

    settings: dict[str, str]
    results: dict[str, float] = field(default_factory=dict)
    simulated: bool = False
    error: str = ""
    is_bad_input: bool = False
    folder: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    refused: tuple[str, ...] = ()

    @classmethod
    def of(cls, report: Report, settings: dict[str, str]) -> "Variant":
        refused = tuple(report.record["refused"])
        return cls(
            settings, report.results, report.has_simulated_files, labels=report.labels, refused=refused
        )

    @property
    def description(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self.settings.items())


def movement(results: pd.DataFrame) -> pd.Series:
    """Rank the keys (rows) that move between runs (columns), by their range as a share of their usual size.

    A result near zero may double and mean nothing. So its usual size is at least that of the largest result
    of its kind (a step's keys with the same ending), and that of the median result beside it.
    """
    size, spread = results.abs().max(axis=1), results.max(axis=1) - results.min(axis=1)
    kinds = [f"{key.partition('.')[0]} {key.rpartition('.')[2]}" for key in results.index]
    beside = [key.rpartition(".")[0] or key for key in results.index]
    usual = pd.concat(
        [size.groupby(kinds).transform("max"), size.groupby(beside).transform("median")], axis=1
    )
    moves = (spread > 1e-9 * size.clip(lower=1e-3)) | results.isna().any(axis=1)
    return (spread / usual.max(axis=1))[moves].fillna(0).sort_values(ascending=False, kind="stable")


def leading(ranked: pd.Index, labelled: Collection[str], most: int) -> list[str]:
    """The first few keys, those with words before those without, and at most two of a kind."""
    keys = pd.Series(sorted(ranked, key=lambda key: key not in labelled), dtype=str)
    return keys.groupby(keys.str.replace(r"\..*\.", " ", regex=True)).head(2).head(most).tolist()
