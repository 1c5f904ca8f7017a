"""The rules that select couple-years, in the order in which they apply."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from repl_core import step
from repl_togetherness.data.panel import ACTIVITIES
from repl_togetherness.data.variables import variables_of, variables_of_2013

SAMPLES = {"baseline": "Baseline", "childless": "Childless", "all_parents": "All parents"}
_PARENTS = ("baseline", "all_parents")
_Test = Callable[[pd.DataFrame], pd.Series]


@dataclass(frozen=True)
class Rule:
    """A condition for staying in some samples. It sees only the rows that earlier rules kept."""

    keeps: str
    test: _Test
    samples: tuple[str, ...] = tuple(SAMPLES)


def both(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    return rows[[f"{name}_m", f"{name}_f"]]


def agree(rows: pd.DataFrame, *names: str) -> pd.Series:
    """Whether the spouses' answers are equal, or both missing."""
    same = [(rows[f"{name}_m"] == rows[f"{name}_f"]) | both(rows, name).isna().all(axis=1) for name in names]
    return pd.concat(same, axis=1).all(axis=1)


def time_outside_market(rows: pd.DataFrame, spouse: str) -> pd.Series:
    """N, the sum of the twelve activities. Couples without children have no childcare."""
    times = rows[[f"{name}_{spouse}" for name in ACTIVITIES]].copy()
    times.loc[rows["children_m"] == 0, f"childcare_{spouse}"] = 0.0
    return times.sum(axis=1)


def _same_partner(rows: pd.DataFrame) -> pd.Series:
    is_first_year = rows["year"] == rows.groupby("household")["year"].transform("min")
    answers = both(rows, "same_partner")
    differ = answers.notna().all(axis=1) & ~agree(rows, "same_partner")
    return ((answers != 0).all(axis=1) | is_first_year) & ~differ


def _constant_birth_years(rows: pd.DataFrame) -> pd.Series:
    return (both(rows, "birth_year").groupby(rows["household"]).transform("nunique") <= 1).all(axis=1)


def _of_working_age(rows: pd.DataFrame) -> pd.Series:
    return ((both(rows, "age") >= 25) & (both(rows, "age") <= 60)).all(axis=1)


def _present(name: str) -> _Test:
    return lambda rows: both(rows, name).notna().all(axis=1)


def _present_and_not_zero(name: str) -> _Test:
    return lambda rows: (both(rows, name).fillna(0) != 0).all(axis=1)


def _plausible_leisure(rows: pd.DataFrame) -> pd.Series:
    return (both(rows, "leisure") <= 112).all(axis=1) & (both(rows, "leisure_together") <= 112).all(axis=1)


def _young_child(rows: pd.DataFrame) -> pd.Series:
    return (both(rows, "youngest_age") <= 12).all(axis=1)


def _same_children(rows: pd.DataFrame) -> pd.Series:
    same = agree(rows, "youngest_age", "second_youngest_age", "youngest_sex")
    return same & ~both(rows, "child_died").any(axis=1)


def _plausible_spending(rows: pd.DataFrame) -> pd.Series:
    his, hers = rows["spending_parents_m"], rows["spending_parents_f"]
    return (his != 0) & (hers != 0) & ((his - hers).abs() <= 2000)


def _some_time_outside_market(rows: pd.DataFrame) -> pd.Series:
    man, woman = ((time_outside_market(rows, spouse) > 0) | rows[f"hours_{spouse}"].isna() for spouse in "mf")
    return man & woman


RULES = (
    Rule("Same partner as last year", _same_partner),
    Rule("Agree on being married", lambda rows: agree(rows, "married_to_partner")),
    Rule("Birth years are constant", _constant_birth_years),
    Rule("Both aged 25 to 60", _of_working_age),
    Rule("Agree on the household's members", lambda rows: agree(rows, "members", "children")),
    Rule("Children at home", lambda rows: rows["children_m"] > 0, _PARENTS),
    Rule("No children at home", lambda rows: rows["children_m"] == 0, ("childless",)),
    Rule("Both incomes known", _present("net_income")),
    Rule("Neither income is zero", _present_and_not_zero("net_income"), ("baseline", "childless")),
    Rule("Both report leisure, at most 112 hours", _plausible_leisure),
    Rule("Youngest child at most 12", _young_child, _PARENTS),
    Rule(
        "No child of 16 or under",
        lambda rows: ~(both(rows, "youngest_age") <= 16).any(axis=1),
        ("childless",),
    ),
    Rule("Agree on the children; none has died", _same_children, _PARENTS),
    Rule("Both report childcare", _present("childcare"), _PARENTS),
    Rule("Spending not zero; reports within €2,000", _plausible_spending),
    Rule("Both have a wage", _present_and_not_zero("wage"), ("baseline", "childless")),
    Rule("No wage above €300 an hour", lambda rows: ~(both(rows, "wage") > 300).any(axis=1)),
    Rule("Both report time outside work", _some_time_outside_market),
)
# The time diary draws on all parents, before the rules that follow this one.
_LAST_RULE_FOR_DIARY = 1 + [rule.test for rule in RULES].index(_plausible_spending)


@step(role="internal")
def variables(couples: pd.DataFrame) -> pd.DataFrame:
    """The variables, with `dropped_<sample>`: the number of the rule that removes a row, or 0."""
    rows = variables_of(couples)
    return pd.concat([rows, *(_dropped_by(rows, sample) for sample in SAMPLES)], axis=1)


def _dropped_by(variables: pd.DataFrame, sample: str) -> pd.Series:
    dropped = pd.Series(0, variables.index, name=f"dropped_{sample}")
    for number, rule in enumerate(RULES, start=1):
        if sample in rule.samples and len(rows := variables[dropped == 0]):
            dropped[rows.index[~rule.test(rows)]] = number
    return dropped


def count_selection(variables: pd.DataFrame) -> pd.DataFrame:
    """By rule: the couple-years that it removes from each sample, and those left."""
    columns = {}
    for sample, title in SAMPLES.items():
        dropped = variables[f"dropped_{sample}"]
        removed = pd.Series(
            {
                rule.keeps: (dropped == n).sum()
                for n, rule in enumerate(RULES, start=1)
                if sample in rule.samples
            }
        )
        start = pd.Series({"Couple-years in the panel": len(variables)})
        columns[title, "Removed"] = removed
        columns[title, "Left"] = pd.concat([start, len(variables) - removed.cumsum()])
    return pd.DataFrame(columns).reindex([*start.index, *(rule.keeps for rule in RULES)])


def diary_persons(variables: pd.DataFrame, couples_2013: pd.DataFrame) -> pd.Series:
    """The market hours, by person number, of the parents of 2012 or 2013. The later record counts."""
    dropped = variables["dropped_all_parents"]
    earlier = variables[(variables["year"] == 2012) & ((dropped == 0) | (dropped > _LAST_RULE_FOR_DIARY))]
    later = variables_of_2013(couples_2013)
    later = later[
        agree(
            later, "same_partner", "married_to_partner", "members", "children", "youngest_age", "youngest_sex"
        )
        & _of_working_age(later)
        & _present("net_income")(later)
        & _young_child(later)
        & ~both(later, "child_died").any(axis=1)
    ]
    hours = pd.concat(
        rows.set_index(f"person_{spouse}")[f"hours_{spouse}"] for rows in (earlier, later) for spouse in "mf"
    )
    return hours[~hours.index.duplicated(keep="last")]
