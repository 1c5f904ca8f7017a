"""The paper's methods as functions of a DataFrame."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, Unpack

import numpy as np
import pandas as pd

from repl_core import Context, InputError, Workers, corrections
from repl_core.declare.settings import make_settings
from repl_core.readers.datafile import as_data_file
from repl_togetherness.claims import FAULTS
from repl_togetherness.data.cleaned import CODES, LABELS, cleaned
from repl_togetherness.data.households import LARGEST_GROUP, checked_households
from repl_togetherness.data.panel import couples, price_level
from repl_togetherness.data.selection import variables
from repl_togetherness.model import bounds
from repl_togetherness.model.failures import passing_subsets
from repl_togetherness.model.households import Sample
from repl_togetherness.model.power import Power, power_of
from repl_togetherness.model.prices import Cell, grid
from repl_togetherness.model.robustness import other_assumptions
from repl_togetherness.model.simulate import simulate
from repl_togetherness.model.study import Study, study
from repl_togetherness.settings import Keywords, Settings

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PARAMETERS = """

Parameters
----------
households : a row for each household, with the columns of `households.csv`. Results keep its index and the
    labels of its groups. A group that is undecided is left out, with a `DataWarning`.
jobs : how many groups are worked on at once.
**settings : as on the command line: `markups` (the grid of μ), `draws` and `seed` (for power), `method`,
    `solver`, `time_limit`, and `drop_outside_model` (for couples in which a spouse has no wage). No known
    fault touches these functions, so `corrected`, `childless_weekly` and `figure8_ties` change nothing here.

Examples
--------
"""


def _of_households(function: _Function) -> _Function:
    """Put the shared parameters between a docstring's summary and its example."""
    function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("\n\n>>>", _PARAMETERS + ">>>", 1)
    return function


@dataclass(frozen=True)
class Verdicts:
    """The outcome of the test, with its evidence.

    Attributes
    ----------
    groups : by group, `pass`, `fail` or `undecided` under `cr`, `tcr` and `acr`, and the cheapest cell.
    cells : by group and cell, which block passes or fails.
    evidence : by household of a passing group, the prices and joint childcare that rationalise it.
    conflicts : by household, for each group that fails T-CR: some that cannot pass together, but can without
        any one of them. `fails_on` is the block that they fail: `parents`, `children` or `both`; or
        `negative prices`, if no cell is admissible.
    """

    groups: pd.DataFrame
    cells: pd.DataFrame
    evidence: pd.DataFrame
    conflicts: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["group", "fails_on"]))


@_of_households
def check_groups(households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]) -> Verdicts:
    """Test each group under CR, T-CR and A-CR (Table 6).

    >>> check_groups(simulate_households(2, taste_spread=0)).groups["tcr"].tolist()
    ['pass', 'pass']
    """
    with _session(households, jobs, settings) as session:
        groups, cells = session.relabel(session.study.verdicts()), session.relabel(session.study.findings())
        evidence, conflicts = session.study.evidence(), session.study.conflicts(session.context)
        return Verdicts(groups, cells, session.reindex(evidence), session.reindex(conflicts))


@_of_households
def largest_passing_subsets(
    households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]
) -> pd.DataFrame:
    """By group: the most households that pass T-CR together (Houtman and Maks, 1985).

    `largest` is their number, `share` their share of the group, and `left_out` lists the index of the others
    in one such subset. If time runs out, the first two are NaN, and `at_least` and `at_most` bound them.

    >>> largest_passing_subsets(simulate_households(3, taste_spread=1))[["households", "largest"]]
    """
    with _session(households, jobs, settings) as session:
        groups = passing_subsets(session.study, session.context).value
        return session.relabel(
            groups.assign(left_out=[list(households.index[at]) for at in groups["left_out"]])
        )


@_of_households
def value_of_togetherness(
    households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]
) -> pd.DataFrame:
    """By household of a passing group: the values `leisure`, `care_price` and `childcare` (Figure 7).

    >>> value_of_togetherness(simulate_households())[["leisure", "childcare"]].mean()
    """
    with _session(households, jobs, settings) as session:
        return session.reindex(session.study.values())


@_of_households
def resource_shares(households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]) -> pd.DataFrame:
    """By household of a passing group: `lower` and `upper` bounds on the man's share (Figure 9).

    >>> resource_shares(simulate_households())[["lower", "upper"]].mean()
    """
    with _session(households, jobs, settings) as session:
        return session.reindex(bounds.resource_shares(session.study, session.context))


@_of_households
def joint_childcare_shares(
    households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]
) -> pd.DataFrame:
    """By passing group: `lower` and `upper` bounds on the share of childcare that is joint (Table 8).

    >>> joint_childcare_shares(simulate_households(), markups=(1, 1.25))
    """
    with _session(households, jobs, settings) as session:
        return session.relabel(bounds.joint_shares(session.study, session.context))


@_of_households
def joint_childcare_hours(
    households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]
) -> pd.DataFrame:
    """By household of a passing group: its `spread`, and `lower`, `upper` and `naive` bounds (Table C.1).

    >>> joint_childcare_hours(simulate_households(), solver="highs")
    """
    with _session(households, jobs, settings) as session:
        return session.reindex(bounds.joint_hours(session.study, session.context).value)


@_of_households
def power(households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]) -> pd.DataFrame:
    """By group: power, predictive success and undecided draws, under `cr_` and `tcr_` (Table 7).

    >>> power(simulate_households(), draws=50)[["cr_power", "tcr_power"]].mean()
    """
    with _session(households, jobs, settings) as session:
        return session.relabel(session.power().groups)


@_of_households
def robustness(households: pd.DataFrame, *, jobs: int = 1, **settings: Unpack[Keywords]) -> pd.DataFrame:
    """Pass rates, power and values, with a column for each other assumption (Table 9).

    >>> robustness(simulate_households(), draws=0).loc["tcr.pass_rate"]
    """
    with _session(households, jobs, settings) as session:
        chosen = session.settings
        found = session.power() if chosen.draws else None
        return other_assumptions(Sample(session.table), session.study, found, chosen, session.context)


def simulate_households(
    groups: int = 10, size: int = 10, *, markup: float = 1.25, taste_spread: float = 0.3, seed: int = 0
) -> pd.DataFrame:
    """Draw a household table from the model, with Cobb–Douglas preferences and free bought childcare.

    Parameters
    ----------
    groups, size : the number of groups, and of households in each.
    markup, seed : the true pay for an irregular hour relative to a regular one, and the seed of the draws.
    taste_spread : the standard deviation of log tastes. At 0, every group passes T-CR with this `markup`.

    Examples
    --------
    >>> households = simulate_households(groups=8, size=12, taste_spread=0.6)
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

    Parameters
    ----------
    panel_file, cpi_file : the authors' panel, or the one that the target `panel` writes; and Dutch inflation.

    Examples
    --------
    >>> panel = clean_panel("liss/panel_all_AEJ_Accepted.dta", "liss/Dutch_CPI_March2019.csv")
    """
    panel = cleaned(variables(couples(None, as_data_file(panel_file))), price_level(as_data_file(cpi_file)))
    panel.attrs = {"labels": dict(LABELS), "codes": {name: dict(codes) for name, codes in CODES.items()}}
    return panel


@dataclass(frozen=True)
class _Session:
    """A user's frame beside the checked table, whose labels are text and whose index gives positions."""

    given: pd.DataFrame
    table: pd.DataFrame
    settings: Settings
    context: Context

    @cached_property
    def study(self) -> Study:
        return study(self.table, grid(self.settings.markups), self.settings, self.context)

    def power(self) -> Power:
        return power_of(self.study, self.settings.draws, self.settings.seed, self.context)

    def relabel(self, frame: pd.DataFrame) -> pd.DataFrame:
        own = self.given.iloc[self.table.index].get("group", self.table["group"])
        labels = dict(zip(self.table["group"], own, strict=True))
        return (
            frame.assign(group=frame["group"].map(labels)) if "group" in frame else frame.rename(index=labels)
        )

    def reindex(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = self.relabel(frame).sort_index()
        return frame.set_axis(self.given.index[frame.index])


@contextmanager
def _session(households: pd.DataFrame, jobs: int, settings: Keywords) -> Iterator[_Session]:
    given = dict(settings)
    chosen = make_settings(Settings, corrections(FAULTS) | given if given.pop("corrected", False) else given)
    table = checked_households(households, chosen.drop_outside_model)
    with Workers(jobs) as workers:
        yield _Session(households, table, chosen, Context(workers))
