"""The selected couple-years as household tables: a week of 168 hours, weekly spending, and groups."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from repl_core import Skip, step
from repl_core.errors import warn
from repl_core.stats import weighted_quantile
from repl_togetherness.data.households import COLUMNS
from repl_togetherness.data.selection import both, time_outside_market

_WEEK = 168
_WEEKS_PER_MONTH = 30 / 7
_LONGEST_COMMUTE = 30
_IMPUTATION_NUMBERS = ["age_m", "age_f", "youngest_age_m", "spending_parents", "hours_m", "hours_f"]
_IMPUTATION_FACTORS = [
    "year",
    "domestic_situation_f",
    "dwelling_f",
    "diploma_m",
    "diploma_f",
    "members_m",
    "children_m",
    "youngest_sex_m",
]


@step(role="internal")
def baseline(variables: pd.DataFrame, price_level: dict[int, float]) -> pd.DataFrame:
    """Working parents of young children, with every variable and their groups."""
    rows = _full_week(variables[variables["dropped_baseline"] == 0], price_level)
    if rows.empty:
        raise Skip("no couple-year of the panel meets the rules of the baseline sample")
    rows["spending_parents"] = rows["spending_parents_f"] / _WEEKS_PER_MONTH
    rows["spending_children"] /= _WEEKS_PER_MONTH
    rows["spending_children"] = _with_imputed_children_spending(rows)
    return _grouped(rows, _by_child, _by_age_in_three, _high_education_first)


@step(role="internal")
def parents(baseline: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The household tables of the baseline and its five subsamples, each with groups of its own."""
    total = both(baseline, "reported_time").round(4)
    adds_up = ((total >= 164) & (total <= 172)).all(axis=1)
    many, same = baseline["children_m"] > 2, baseline["education_m"] == baseline["education_f"]
    halves = {
        "children_1_2": ~many,
        "children_3plus": many,
        "same_education": same,
        "different_education": ~same,
    }
    samples = {
        "baseline": baseline,
        "time_budget": _grouped(baseline[adds_up], _by_child, _high_education_first),
        **{name: _grouped(baseline[rows], _by_child, _by_age_in_three) for name, rows in halves.items()},
    }
    return {name: _household_table(rows) for name, rows in samples.items()}


@step(role="internal")
def childless(variables: pd.DataFrame, price_level: dict[int, float], childless_weekly: bool) -> pd.DataFrame:
    """The household table of working couples without children."""
    rows = _full_week(variables[variables["dropped_childless"] == 0], price_level)
    # The original omits this conversion, so that monthly spending stands beside weekly hours.
    rows["spending_parents"] = rows["spending_parents_f"] / (_WEEKS_PER_MONTH if childless_weekly else 1)
    rows[["childcare_m", "childcare_f", "spending_children"]] = 0.0
    return _household_table(_grouped(rows, _by_age_in_four, _low_education_first))


@step(role="internal")
def all_parents(variables: pd.DataFrame) -> pd.DataFrame:
    """Parents of young children, whether they work or not. Their time is as reported."""
    rows = variables[variables["dropped_all_parents"] == 0].copy()
    if rows.empty:
        raise Skip("no couple-year of the panel meets the rules of the sample of all parents")
    return rows.assign(leisure_joint=both(rows, "leisure_together").min(axis=1))


def _full_week(rows: pd.DataFrame, price_level: dict[int, float]) -> pd.DataFrame:
    """Scale the time outside the market so that the week has 168 hours."""
    rows = rows.copy()
    for spouse in "mf":
        outside, hours = time_outside_market(rows, spouse), rows[f"hours_{spouse}"]
        rows[f"reported_time_{spouse}"] = hours + outside
        for name in ("leisure", "leisure_together", "childcare", "commute", "administration"):
            rows[f"{name}_{spouse}"] *= (_WEEK - hours) / outside
        rows.loc[rows[f"commute_{spouse}"].round(9) > _LONGEST_COMMUTE, f"commute_{spouse}"] = 0.0
    rows["leisure_joint"] = both(rows, "leisure_together").min(axis=1)
    for spouse in "mf":
        rows[f"private_leisure_{spouse}"] = rows[f"leisure_{spouse}"] - rows["leisure_joint"]
    rows["admin_gap"] = rows["administration_m"] - rows["administration_f"]
    rows["cpi"] = rows["year"].map(price_level)
    return rows


def _with_imputed_children_spending(rows: pd.DataFrame) -> pd.Series:
    """Predict children's spending where neither parent was asked. A reported zero stays."""
    spending = rows["spending_children"]
    known = spending.notna() & rows[_IMPUTATION_FACTORS].notna().all(axis=1)
    if not known.any():
        if spending.isna().any():
            warn(
                "No household has all that is needed to impute children's spending; the missing is set to 0."
            )
        return spending.fillna(0)
    # The lowest level of a factor is the base, and stands in for any level that is never observed.
    dummies = [
        rows[name] == level for name in _IMPUTATION_FACTORS for level in np.unique(rows[name][known])[1:]
    ]
    has_second_child = rows["second_youngest_age_m"].notna()
    design = np.column_stack([np.ones(len(rows)), rows[_IMPUTATION_NUMBERS], has_second_child, *dummies])
    coefficients = np.linalg.lstsq(design[known], spending[known], rcond=1e-10)[0]
    return spending.fillna(pd.Series(np.maximum(design @ coefficients, 0), rows.index))


_Split = Callable[[pd.DataFrame, list[pd.Series]], pd.Series]


def _grouped(rows: pd.DataFrame, *splits: _Split) -> pd.DataFrame:
    """Split by year and then by each split in turn, and number the cells that are not empty."""
    if rows.empty:
        return rows.assign(group=0)
    cells = [rows["year"]]
    for split in splits:
        cells.append(split(rows, cells))
    rows = rows.assign(group=rows.groupby(cells).ngroup() + 1)
    # This order is the original's, and decides which random numbers each household gets.
    order = ["group", "wage_f", "wage_m", "private_leisure_f", "private_leisure_m"]
    return rows.sort_values(order, key=lambda column: column.round(9)).reset_index(drop=True)


def _percentile(values: pd.Series, cells: list[pd.Series], p: float) -> pd.Series:
    return values.groupby(cells).transform(weighted_quantile, p)


def _by_child(rows: pd.DataFrame, cells: list[pd.Series]) -> pd.Series:
    """Alone among the splits, this takes its median over the whole sample."""
    return rows["youngest_age_m"] >= weighted_quantile(rows["youngest_age_m"], 0.5)


def _by_age_in_three(rows: pd.DataFrame, cells: list[pd.Series]) -> pd.Series:
    ages = rows["age_m"] * rows["age_f"]
    return (ages >= _percentile(ages, cells, 0.33)).astype(int) + (ages > _percentile(ages, cells, 0.67))


def _by_age_in_four(rows: pd.DataFrame, cells: list[pd.Series]) -> pd.Series:
    ages = rows["age_m"] * rows["age_f"]
    return sum((ages >= _percentile(ages, cells, p)).astype(int) for p in (0.25, 0.5, 0.75))


def _low_education_first(rows: pd.DataFrame, cells: list[pd.Series]) -> pd.Series:
    education = rows["education_m"] * rows["education_f"]
    return education >= _percentile(education, cells, 0.5)


def _high_education_first(rows: pd.DataFrame, cells: list[pd.Series]) -> pd.Series:
    return ~_low_education_first(rows, cells)


def _household_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The layout of `households.csv`, in which leisure is private leisure."""
    rows = rows.assign(leisure_m=rows["private_leisure_m"], leisure_f=rows["private_leisure_f"])
    group, *others = (column.name for column in COLUMNS)
    return rows[[group, "household", "year", *others]]
