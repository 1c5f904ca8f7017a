"""Financial fragility in the Survey of Household Economics and Decisionmaking (SHED)."""

import pandas as pd

from repl_wfh.model.cells import Cells, indicator

INDICATORS = ("paybills", "paybills400", "ccmin", "rainyday", "coverexpenses", "emerg")
YEARS_WITH_INDUSTRY = (2014, 2016)
# The authors' five groups of major occupations.
GROUPS = {
    1: (29, 31, 33, 49, 51, 53),
    2: (11, 13, 15, 17, 23, 43),
    3: (19, 37, 45, 47),
    4: (21, 25, 27),
    5: (35, 39, 41),
}


def respondents(answers: pd.DataFrame, fix_rainy_day_fund: bool) -> pd.DataFrame:
    """The adults, with 1 for each sign of fragility. Every year gets the total weight of the last."""
    rows = answers[~(answers["ppage"] < 15)]
    totals = rows.groupby("year")["weight"].sum()
    can_pay, could_pay = rows["EF5A"], rows["EF5B"]
    can_cover = rows["EF2"]
    if fix_rainy_day_fund:  # unless nobody without a fund was asked: then the two questions split the sample
        is_follow_up = ((rows["EF1"] == 0) & can_cover.notna()).groupby(rows["year"]).transform("any")
        can_cover = can_cover.mask(is_follow_up & (rows["EF1"] == 1), 1)
    return rows[["year", "ppcm0160", "ind2"]].assign(
        weight=rows["weight"] * rows["year"].map(totals.iloc[-1:].sum() / totals),
        paybills=indicator(can_pay == 0, can_pay == 1),
        paybills400=indicator(((can_pay == 0) | (could_pay == 0)) & (could_pay != 1), could_pay == 1),
        ccmin=indicator(rows["C4B"] == 3, rows["C4B"].between(0, 2)).where(rows["year"].between(2015, 2017)),
        rainyday=indicator(rows["EF1"] == 0, rows["EF1"] == 1),
        coverexpenses=indicator(can_cover == 0, can_cover == 1),
        emerg=indicator(rows["EF3_h"] == 1, rows["EF3_h"].notna()).mask(rows["EF3_Refused"] == 1),
    )


def fragility(rows: pd.DataFrame, sets: pd.Series) -> pd.DataFrame:
    """Each indicator's mean and number of answers, in the sets that the rows are assigned to."""
    cells = Cells(rows.assign(set=sets), ["set"], "weight")
    means = {name: cells.mean(name) for name in INDICATORS}
    return pd.DataFrame(means | {f"n_{name}": cells.count(rows[name].notna()) for name in INDICATORS})
