"""Regressions of the log of each use of time, with errors clustered by couple."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from repl_core import Output, Table, step
from repl_core.stats import Regression, Unidentified, regress
from repl_togetherness.data.items import codes_of
from repl_togetherness.exhibits.common import ABOUT_EDUCATION, OUTCOMES, keyed, keys_for

_EDUCATION = {2: "secondary", 3: "vocational", 4: "higher vocational", 5: "university"}
_OCCUPATIONS = codes_of("occupation") | {8: "unskilled or agrarian"}
_REGRESSORS = {
    **{name: f"Log {words.lower()}" for name, words in OUTCOMES.items()},
    "wage_gap": "Wage gap (man − woman), euros",
    "irregular_m": "Man works irregular hours",
    "irregular_f": "Woman works irregular hours",
    "age_gap": "Age gap (man − woman), years",
    "child_4_6": "Youngest child aged 4 to 6",
    "child_7_12": "Youngest child aged 7 to 12",
    **{
        f"{factor}_{spouse}_{level}": f"{who}'s {factor}: {words}"
        for factor, levels in (("education", _EDUCATION), ("occupation", _OCCUPATIONS))
        for spouse, who in (("m", "Man"), ("f", "Woman"))
        for level, words in levels.items()
    },
    "const": "Constant",
}
_NOTE = "Least squares; each outcome is in logs, so zeros drop out. Standard errors are clustered by couple."

# The regressors for an outcome, on the rows where that outcome is positive.
_Design = Callable[[pd.DataFrame, str], pd.DataFrame]


@step
def table2(baseline: pd.DataFrame) -> Output:
    """Time use on wages, irregular work and children."""
    title = "Time use, wages and irregular work"
    return _regressions("table2", "Table 2", title, baseline, _circumstances)


@step
def tableA1(baseline: pd.DataFrame) -> Output:
    """Time uses on each other."""
    return _regressions("tableA1", "Table A.1", "Uses of time on each other", baseline, _other_uses)


@step
def tableA2(baseline: pd.DataFrame) -> Output:
    """Table 2 with education and occupation."""
    title = "Time use, wages and irregular work, given education and occupation"
    note = (
        "The base levels are the lowest present: normally primary education and a higher academic occupation."
    )
    return _regressions(
        "tableA2", "Table A.2", title, baseline, _with_education_and_occupation, note, ABOUT_EDUCATION
    )


@step
def tableA4(all_parents: pd.DataFrame) -> Output:
    """Table A.1 for all parents."""
    title, note = "Uses of time on each other, all parents", "Time is as reported, not scaled to 168 hours."
    return _regressions("tableA4", "Table A.4", title, all_parents, _other_uses, note)


def _other_uses(rows: pd.DataFrame, outcome: str) -> pd.DataFrame:
    others = rows[[name for name in OUTCOMES if name != outcome]]
    return np.log(others.where(others > 0))


def _circumstances(rows: pd.DataFrame, outcome: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "wage_gap": rows["wage_m"] - rows["wage_f"],
            "irregular_m": rows["irregular_share_m"] > 0,
            "irregular_f": rows["irregular_share_f"] > 0,
            "age_gap": rows["age_m"] - rows["age_f"],
            "child_4_6": rows["youngest_age_m"].between(4, 6),
            "child_7_12": rows["youngest_age_m"].between(7, 12),
        }
    )


def _with_education_and_occupation(rows: pd.DataFrame, outcome: str) -> pd.DataFrame:
    factors = pd.DataFrame(index=rows.index)
    for spouse in "mf" if outcome == "leisure_joint" else outcome[-1]:
        factors[f"education_{spouse}"] = rows[f"education_{spouse}"].map({1: 1, 2: 2, 3: 2, 4: 3, 5: 4, 6: 5})
        factors[f"occupation_{spouse}"] = rows[f"occupation_{spouse}"].replace(9, 8)
    dummies = pd.get_dummies(factors.dropna().astype(int), columns=factors.columns, drop_first=True)
    return _circumstances(rows, outcome).join(dummies, how="inner")


def _regressions(
    name: str, label: str, title: str, rows: pd.DataFrame, design: _Design, *notes: str
) -> Output:
    fits, failures = {}, []
    for outcome, words in OUTCOMES.items():
        regressors = design(rows[rows[outcome] > 0], outcome)
        used = rows.loc[regressors.index]
        try:
            fits[outcome] = regress(np.log(used[outcome]), regressors, clusters=used["household"])
        except Unidentified as reason:
            failures.append(f"{label} has no column for {words.lower()}: {reason}.")
    results = {
        outcome: pd.DataFrame({"coef": fit.coef, "se": fit.se}).to_dict("index") | {"n": fit.n, "r2": fit.r2}
        for outcome, fit in fits.items()
    }
    exhibits = [_table(name, label, title, fits, [_NOTE, *notes])] if fits else []
    return Output(results=keyed(name, results), exhibits=exhibits, notes=failures)


def _table(name: str, label: str, title: str, fits: dict[str, Regression], notes: list[str]) -> Table:
    coef, se, p_value = (
        pd.DataFrame({outcome: getattr(fit, part) for outcome, fit in fits.items()})
        for part in ("coef", "se", "p_value")
    )
    order = [regressor for regressor in dict.fromkeys([*_REGRESSORS, *coef.index]) if regressor in coef.index]
    frame, se, p_value = (
        part.loc[order].rename(index=_REGRESSORS, columns=OUTCOMES) for part in (coef, se, p_value)
    )
    frame.loc["Households"] = [fit.n for fit in fits.values()]
    frame.loc["R²"] = [fit.r2 for fit in fits.values()]
    keys = keys_for(frame, name + ".{column}.{row}", [*(f"{row}.coef" for row in order), "n", "r2"], fits)
    digits = {"": 3, "Households": 0}
    return Table(name, title, frame, label, digits, se, p_value, notes, appendix="A" in name, keys=keys)
