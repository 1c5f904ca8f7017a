"""Working at home in the American Community Survey (ACS).

Every statistic is a ratio of sums, so people are added up by year, occupation and industry as they are read.
"""

import pandas as pd

from repl_wfh.model.cells import Cells, look_up
from repl_wfh.model.occupations import minor_by_vintage

CODES = ["year", "occ", "ind"]
WINDOWS = {"2013_2017": (2013, 2017), "2015_2017": (2015, 2017), "2017": (2017, 2017)}
PRICE_YEAR = 2018
FIRST_YEAR_OF_NEW_CODES = 2018
FLEXIBLE_ABOVE = 3.5  # percent working at home

_NO_WAGE = (9999998, 9999999)
_AT_LEAST_27_WEEKS = 3
# The original means to drop the armed forces, but its codes are not theirs.
_DROPPED_BY_THE_ORIGINAL, _ARMED_FORCES = (3, 4, 5), (13, 14, 15)


def workers(people: pd.DataFrame, base_cpi: float, fix_armed_forces: bool) -> pd.DataFrame:
    """The sample, with `earnings` in dollars of the year whose `cpi99` is `base_cpi`."""
    earnings = people["incwage"] * (people["cpi99"] / base_cpi)
    in_sample = (
        (people["year"] >= 2013)
        & (people["age"] >= 15)
        & (earnings >= 1000)
        & (people["wkswork2"] >= _AT_LEAST_27_WEEKS)
        & (people["uhrswork"] > 0)
        & people["empstatd"].notna()
    )
    for code in _NO_WAGE:
        in_sample &= people["incwage"] != code
    for code in _DROPPED_BY_THE_ORIGINAL + (_ARMED_FORCES if fix_armed_forces else ()):
        in_sample &= people["empstatd"] != code
    return people[[*CODES, "perwt", "age", "tranwork"]].assign(earnings=earnings)[in_sample]


def terms(sample: pd.DataFrame, home_code: int) -> pd.DataFrame:
    """What each worker adds to the sums of their cell."""
    weight = sample["perwt"].where(sample["perwt"] > 0, 0)
    answered = sample["tranwork"] > 0
    return sample[CODES].assign(
        rows=1.0,
        answers=answered * 1.0,
        weighted_answers=(answered & (weight > 0)) * 1.0,
        weight=weight,
        answer_weight=weight * answered,
        home_weight=weight * (sample["tranwork"] == home_code),
        wage_bill=weight * sample["earnings"],
    )


def coded(
    rows: pd.DataFrame,
    census2010: pd.DataFrame,
    census2018: pd.DataFrame,
    sectors2012: pd.Series,
    sectors2017: pd.Series,
) -> pd.DataFrame:
    """Add the `minor` group and the `sector`, by the Census codes of each row's year."""
    is_new = rows["year"] >= FIRST_YEAR_OF_NEW_CODES
    return rows.assign(
        minor=minor_by_vintage(rows["occ"], is_new, census2010, census2018),
        sector=look_up(rows["ind"], sectors2017).where(is_new, look_up(rows["ind"], sectors2012)),
    )


def window_table(
    sums: pd.DataFrame, window: str, by: list[str], grid: pd.Index | None = None
) -> pd.DataFrame:
    """Pool the years of a window. Their weights add up, so `nworkers_wt` counts person-years."""
    sums = sums[sums["year"].between(*WINDOWS[window])].dropna(subset=["minor", "sector"])
    cells = Cells(sums.assign(major=sums["minor"] // 10), by, grid=grid)
    return pd.DataFrame(
        {
            "nworkers_wt": cells.total("answer_weight"),
            "nworkers_unw": cells.total("weighted_answers").astype(int),
            "pct_workfromhome": 100 * cells.total("home_weight") / cells.total("answer_weight"),
            "meanwage": cells.total("wage_bill") / cells.total("weight"),
        }
    )


def flexible_groups(sums: pd.DataFrame) -> pd.DataFrame:
    """Tell the major groups in which working at home is common from the rigid ones."""
    share = window_table(sums, "2013_2017", ["major"])["pct_workfromhome"].dropna()
    return pd.DataFrame({"pct_workfromhome": share, "flexible": (share > FLEXIBLE_ABOVE).astype(int)})
