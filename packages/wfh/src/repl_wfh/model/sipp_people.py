"""A person's year in the Survey of Income and Program Participation (SIPP): main job and December wealth."""

import numpy as np
import pandas as pd

from repl_wfh.model.cells import indicator

NO_JOB = -1
CASH_FACTOR = 1.05  # the survey does not ask about cash
_PEOPLE_AT_ONCE = 50_000  # bounds the memory


def _accounts(*kinds: str) -> list[str]:
    """An account is held with a spouse, with someone else, or alone."""
    return [f"{holder}{kind}val" for kind in kinds for holder in ("tjs", "tjo", "to")]


BALANCE_SHEET = {
    "pdeposits": _accounts("sav", "ichk", "chk", "mm"),
    "pbonds": _accounts("govs", "mcbd"),
    "pliqequity": _accounts("st", "mf"),
    "ccdebt": ["tdebt_cc"],
    "netilliquid": [
        "teq_home",
        "tirakeoval",
        "tthr401val",
        "tannval",
        "ttrval",
        "tlife_cval",
        *_accounts("cd"),
    ],
}
HARDSHIP_QUESTIONS = ["efood3", "efood4", "efood5", "efood6", "eawbgas"]


def main_code(codes: np.ndarray) -> np.ndarray:
    """The code that each person held in the most months, from an array of people × months × jobs.

    A month counts once however many jobs carry the code. A tie goes to the code that appears first.
    """
    if len(codes) > _PEOPLE_AT_ONCE:
        return np.concatenate([main_code(half) for half in np.array_split(codes, 2)])
    person, month, job = np.nonzero(codes != NO_JOB)
    held = pd.DataFrame({"person": person, "code": codes[person, month, job], "month": month})
    months = held.drop_duplicates().groupby(["person", "code"], sort=False).size().reset_index(name="months")
    longest = months.loc[months.groupby("person")["months"].idxmax()]
    main = np.full(len(codes), np.nan)
    main[longest["person"]] = longest["code"]
    return main


def december_position(december: pd.DataFrame) -> pd.DataFrame:
    """Assets and debts, a missing amount counting as 0, and the two measures of hardship."""
    position = pd.DataFrame({name: december[parts].sum(axis=1) for name, parts in BALANCE_SHEET.items()})
    went_without = (december["efood5"] == 1) | (december["efood6"] == 1)
    never_cut_meals, how_often = december["efood3"] == 2, december["efood4"]
    insecure = indicator(
        went_without | (how_often.between(1, 3) & ~never_cut_meals), never_cut_meals | how_often.notna()
    )
    return position.assign(foodinsecure=insecure, qualitative_h2m=insecure.mask(december["eawbgas"] == 1, 1))


def with_liquid_wealth(rows: pd.DataFrame) -> pd.DataFrame:
    liquid = rows["pdeposits"] + rows["pbonds"] + rows["pliqequity"]
    with_cash = CASH_FACTOR * liquid
    return rows.assign(liquid_nocash=liquid, liquid_wcash=with_cash, netliquid=with_cash - rows["ccdebt"])
