"""The paper's methods as functions of a DataFrame.

`households` has the columns of `households.csv`. Keyword `settings` are those of the command line, such as
`markups=(1, 1.5)` or `solver="highs"`. Frames by household keep the index of `households`, and groups
keep their labels. A group that is undecided is left out, with a `DataWarning`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from repl_core import Context, InputError, Workers
from repl_core.declare.settings import make_settings
from repl_togetherness.data.cleaned import CODES, LABELS, cleaned
from repl_togetherness.data.households import LARGEST_GROUP, checked_households
from repl_togetherness.data.panel import read_panel, read_price_level
from repl_togetherness.data.selection import select
from repl_togetherness.exhibits.common import method_of
from repl_togetherness.model.power import power_of, with_success
from repl_togetherness.model.prices import Cell, grid
from repl_togetherness.model.robustness import compare, variants_of
from repl_togetherness.model.simulate import simulate
from repl_togetherness.model.study import Study, study
from repl_togetherness.settings import Settings


@dataclass(frozen=True)
class Verdicts:
    """The outcome of the test, with its evidence.

    Attributes
    ----------
    groups : by group, `pass`, `fail` or `undecided` under `cr`, `tcr` and `acr`, and the cheapest cell.
    cells : by group and cell, which block passes or fails.
    evidence : by household of a passing group, the prices and joint childcare that rationalise it.
    """

    groups: pd.DataFrame
    cells: pd.DataFrame
    evidence: pd.DataFrame


def check_groups(households: pd.DataFrame, *, jobs: int = 1, **settings: Any) -> Verdicts:
    """Test each group under CR, T-CR and A-CR (Table 6)."""
    with _session(households, jobs, settings) as session:
        studied = session.study()
        return Verdicts(
            session.relabel(studied.verdicts()),
            session.relabel(studied.findings()),
            session.reindex(studied.evidence()),
        )


def value_of_togetherness(households: pd.DataFrame, *, jobs: int = 1, **settings: Any) -> pd.DataFrame:
    """By household of a passing group: the values `leisure`, `care_price` and `childcare` (Figure 7)."""
    with _session(households, jobs, settings) as session:
        return session.reindex(session.study().values())


def resource_shares(households: pd.DataFrame, *, jobs: int = 1, **settings: Any) -> pd.DataFrame:
    """By household of a passing group: `lower` and `upper` bounds on the man's share (Figure 9)."""
    with _session(households, jobs, settings) as session:
        return session.reindex(session.study().resource_shares(session.context))


def joint_childcare_shares(households: pd.DataFrame, *, jobs: int = 1, **settings: Any) -> pd.DataFrame:
    """By passing group: `lower` and `upper` bounds on the share of childcare that is joint (Table 8)."""
    with _session(households, jobs, settings) as session:
        return session.relabel(session.study().joint_shares(session.context))


def joint_childcare_hours(households: pd.DataFrame, *, jobs: int = 1, **settings: Any) -> pd.DataFrame:
    """By household of a passing group: its `spread`, and `lower`, `upper` and `naive` bounds (Table C.1)."""
    with _session(households, jobs, settings) as session:
        return session.reindex(session.study().joint_hours(session.context))


def power(households: pd.DataFrame, *, jobs: int = 1, **settings: Any) -> pd.DataFrame:
    """By group: power, predictive success and undecided draws, under `cr_` and `tcr_` (Table 7)."""
    with _session(households, jobs, settings) as session:
        studied = session.study()
        found = power_of(studied, session.settings.draws, session.settings.seed, session.context)
        return session.relabel(with_success(found, studied.verdicts()))


def robustness(households: pd.DataFrame, *, jobs: int = 1, **settings: Any) -> pd.DataFrame:
    """Pass rates, power and values, with a column for each other assumption (Table 9)."""
    with _session(households, jobs, settings) as session:
        chosen, variants = session.settings, variants_of(session.table)
        return compare(
            variants, chosen.markups, method_of(chosen), chosen.draws, chosen.seed, session.context
        )


def simulate_households(
    groups: int = 10, size: int = 10, *, markup: float = 1.25, taste_spread: float = 0.3, seed: int = 0
) -> pd.DataFrame:
    """Draw a household table from the model, with Cobb–Douglas preferences and free bought childcare.

    `taste_spread` is the standard deviation of log tastes. At 0, every group passes T-CR with this `markup`.
    """
    if not (groups >= 1 and 1 <= size <= LARGEST_GROUP and 1 <= markup < 1.5 and taste_spread >= 0):
        raise InputError(
            f"Simulate at least one group of 1 to {LARGEST_GROUP} households, with a markup from 1 to "
            "below 1.5 and a taste_spread of at least 0."
        )
    table = simulate(groups * size, Cell(markup), taste_spread, np.random.default_rng(seed)).table()
    table.insert(0, "group", np.repeat(np.arange(1, groups + 1), size))
    return table


def clean_panel(panel_file: str | Path, cpi_file: str | Path) -> pd.DataFrame:
    """The LISS time-use and consumption panel, with `attrs["labels"]` and `attrs["codes"]` by column.

    `panel_file` is `panel_all_AEJ_Accepted.dta`: the authors', or the one that the target `panel` writes.
    """
    panel = cleaned(select(read_panel(panel_file)), read_price_level(cpi_file))
    panel.attrs = {"labels": dict(LABELS), "codes": {name: dict(codes) for name, codes in CODES.items()}}
    return panel


@dataclass(frozen=True)
class _Session:
    """A user's frame beside the checked table, whose labels are text and whose rows count from 0."""

    given: pd.DataFrame
    table: pd.DataFrame
    settings: Settings
    context: Context

    def study(self) -> Study:
        return study(self.table, grid(self.settings.markups), method_of(self.settings), self.context)

    def relabel(self, frame: pd.DataFrame) -> pd.DataFrame:
        labels = dict(zip(self.table["group"], self.given.get("group", self.table["group"]), strict=True))
        return (
            frame.assign(group=frame["group"].map(labels)) if "group" in frame else frame.rename(index=labels)
        )

    def reindex(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = self.relabel(frame).sort_index()
        return frame.set_axis(self.given.index[frame.index])


@contextmanager
def _session(households: pd.DataFrame, jobs: int, settings: dict[str, Any]) -> Iterator[_Session]:
    chosen, table = make_settings(Settings, settings), checked_households(households)
    with Workers(jobs) as workers:
        yield _Session(households, table, chosen, Context(workers))
