"""Weekly hours of help, by who gives it, with missing hours imputed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from repl_save_spend_give.data.hrs.sections import Section, last_interview_before, read_section
from repl_save_spend_give.model.survey.samples import HELPER_CLASSES

VARIABLES = {"relation": "G069", "month": "G070", "week": "G071", "daily": "G072", "day": "G073"}
# Children include in-laws and grandchildren. Any other code is `other`.
RELATIONS = {
    "spouse": (2, 26, 27),
    "child": (3, 4, 5, 6, 7, 8, 9, 28, 30, 31, 33, 90, 91),
    "formal": (21, 22, 23, 24, 25),
}
_OTHER_INDIVIDUAL, _EVERY_DAY = 20, 96  # the first is formal care if paid
_LEAST_DONORS = 5
_ROUNDING = 1e-9


def read_helpers(
    core_files: Mapping[str, Section], exit_files: Mapping[str, Section], interviews: pd.DataFrame
) -> pd.DataFrame:
    """One row a helper, of the core and then of the exit interviews. The `idle` helped on no day."""
    core, after_death = (
        read_section(files, VARIABLES | {"paid": "G076"}, "paid") for files in (core_files, exit_files)
    )
    needs = interviews[["person", "wave", "adl"]]
    core = core.merge(needs, "left", ["person", "wave"], validate="m:1").assign(is_exit=False)
    after_death = after_death.assign(adl=last_interview_before(after_death, needs)["adl"], is_exit=True)
    return weekly_hours(pd.concat([core, after_death], ignore_index=True))


def weekly_hours(rows: pd.DataFrame) -> pd.DataFrame:
    """A value outside a question's range means no answer."""
    days = rows["month"].replace(_EVERY_DAY, 30)
    days = days.where(days.between(0, 31))
    days = days.fillna(rows["week"].where(rows["week"].between(1, 7)) * 30 / 7)
    days = days.mask(days.isna() & (rows["daily"] == 1), 30)
    kind = np.select([rows["relation"].isin(codes) for codes in RELATIONS.values()], list(RELATIONS), "other")
    kind[(rows["relation"] == _OTHER_INDIVIDUAL) & (rows["paid"] == 1)] = "formal"
    hours = days * rows["day"].where(rows["day"].between(1, 24)) * 7 / 30
    return rows.assign(kind=kind, hours=hours, idle=days == 0)


def impute(helpers: pd.DataFrame) -> pd.DataFrame:
    """By the mean in the same class and need, if enough are observed; else in the class; else of all."""
    hours, adl = helpers["hours"], helpers["adl"]
    need = np.select([adl == 0, adl.between(1, 2), adl.between(3, 5)], [0, 1, 2], -1)
    cell = hours.groupby([helpers["kind"], need])
    filled = hours.fillna(cell.transform("mean").where(cell.transform("count") >= _LEAST_DONORS))
    filled = filled.fillna(hours.groupby(helpers["kind"]).transform("mean")).fillna(hours.mean())
    return helpers[["person", "wave", "is_exit", "kind"]].assign(hours=filled, imputed=hours.isna())


def with_care(
    people: pd.DataFrame, wave: str, helpers: pd.DataFrame, known_waves: list[int], disabled_hours: float
) -> pd.DataFrame:
    """Add hours by class and what they imply. A wave without a helper file has unknown hours, not 0."""
    index = pd.MultiIndex.from_frame(people[["person", wave]])
    sums = {
        kind: helpers[helpers["kind"] == kind].groupby(["person", "wave"])["hours"].sum(skipna=False)
        for kind in HELPER_CLASSES
    }
    hours = pd.DataFrame(
        {kind: by.reindex(index, fill_value=0.0).to_numpy() for kind, by in sums.items()}, people.index
    )
    known = people[wave].isin(known_waves) & hours.notna().all(axis=1)
    total, in_home = hours.sum(axis=1), people["nh"] == 1
    cases = {
        "medicaid": in_home & (people["medicaid"] == 1),
        "nursing_home": in_home,
        "home_care": hours["formal"] > total - hours["formal"] + _ROUNDING,
    }
    added = hours.add_prefix("hours_").assign(
        child_care=(hours["child"] > 0).astype(float),
        disabled=(in_home | (total >= disabled_hours - _ROUNDING)).astype(float),
        arrangement=np.select(list(cases.values()), list(cases), "informal"),
    )
    return people.assign(**added.where(known, axis=0))
