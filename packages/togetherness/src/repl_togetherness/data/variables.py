"""Survey answers turned into variables, for every couple-year. Time is weekly and spending monthly."""

import numpy as np
import pandas as pd

from repl_togetherness.data.panel import (
    ACTIVITIES,
    CHILD_TASKS,
    CHILDREN_ITEMS,
    HOUSEHOLD_ITEMS,
    PRIVATE_ITEMS,
    person,
)

_MOST_MARKET_HOURS = 84
_NO_SECOND_JOB = 3
_NEVER_IRREGULAR = 3
_IRREGULAR_SHARE = {1: 0.5, 2: 0.25, 3: 0.0}  # often, sometimes, never
_PARTNER_KNOWS = -999999
_TWINS = 3

Variables = dict[str, pd.Series]


def variables_of(couples: pd.DataFrame) -> pd.DataFrame:
    """The variables of 2009 to 2012. Those of a spouse end in `_m` or `_f`."""
    man, woman = person(couples, "m"), person(couples, "f")
    shared = {"spending_children": _children_spending(man, woman)}
    shared |= {f"who_does_{task}": woman[f"h_hdiv{item}"] for task, item in CHILD_TASKS.items()}
    his, hers = [
        _family(own, couples["year"]) | _work(own) | _time_use(own) | _spending(own, partner)
        for own, partner in ((man, woman), (woman, man))
    ]
    return _side_by_side(couples, his, hers, shared)


def variables_of_2013(couples: pd.DataFrame) -> pd.DataFrame:
    """The few variables of 2013, which had no survey of time use to fall back on for hours."""
    his, hers = [
        _family(own, couples["year"]) | {"net_income": own["y_nmhat"], "hours": _hours_in_jobs(own)}
        for own in (person(couples, "m"), person(couples, "f"))
    ]
    return _side_by_side(couples, his, hers, shared={})


def _side_by_side(couples: pd.DataFrame, man: Variables, woman: Variables, shared: Variables) -> pd.DataFrame:
    columns = {"household": couples["nohouse_encr"], "year": couples["year"], **shared}
    for name in man:
        columns |= {f"{name}_m": man[name], f"{name}_f": woman[name]}
    return pd.DataFrame(columns)


def _family(own: pd.DataFrame, year: pd.Series) -> Variables:
    slots = range(1, sum(name.startswith("dm_ybk") for name in own) + 1)
    born, sexes = (own[[f"dm_{what}{slot}" for slot in slots]].to_numpy(float) for what in ("ybk", "gk"))
    ages = year.to_numpy()[:, None] - born
    youngest, second_youngest = np.sort(ages, axis=1).T[:2]
    is_youngest = ages == youngest[:, None]
    sharing = is_youngest.sum(axis=1)
    sex = np.select(
        [sharing == 1, sharing == 2], [np.where(is_youngest, sexes, 0).sum(axis=1), _TWINS], np.nan
    )
    return {
        "person": own["nomem_encr"],
        "birth_year": own["dm_yb"],
        "age": year - own["dm_yb"],
        "same_partner": own["dm_samepartner"],
        "married_to_partner": own["dm_marriedwpartner"],
        "members": own["dm_nummems"],
        "children": own["dm_numkids"],
        "child_died": own["dm_allkalive"] == 2,
        "youngest_age": pd.Series(youngest, own.index),
        "second_youngest_age": pd.Series(second_youngest, own.index),
        "youngest_sex": pd.Series(sex, own.index),
    }


def _hours_in_jobs(own: pd.DataFrame) -> pd.Series:
    # As in the original, no answer about a second job makes the hours of the first unusable.
    hours = own["w_hrs6"] + own["w_2ndjobwhrs"].mask(own["w_2ndjob"] == _NO_SECOND_JOB, 0)
    return hours.where(hours <= _MOST_MARKET_HOURS)


def _work(own: pd.DataFrame) -> Variables:
    in_jobs, last_week = _hours_in_jobs(own), _duration(own, "w_w")
    hours = in_jobs.where(in_jobs != 0).fillna(last_week.where(last_week <= _MOST_MARKET_HOURS))
    irregular = own["w_irregulcho"].fillna(_NEVER_IRREGULAR)
    return {
        "diploma": own["dm_educ"],
        "education": own["dm_educ"].where(own["dm_educ"].between(1, 6), 1),
        "civil_status": own["dm_mstatus"],
        "domestic_situation": own["dm_fstatus"],
        "dwelling": own["dm_dwelling"],
        "occupation": own["w_occupation"],
        "sector": own["w_sector"],
        "net_income": own["y_nmhat"],
        "hours": hours,
        "wage": 12 * own["y_nmhat"] / (52 * hours.where(hours != 0)),
        "irregular": irregular,
        "irregular_share": irregular.map(_IRREGULAR_SHARE),
    }


def _time_use(own: pd.DataFrame) -> Variables:
    """No answer counts as no time, except for leisure and childcare."""
    times = {
        name: _duration(own, stem) for name, stem in (ACTIVITIES | {"leisure_together": "l_lpub"}).items()
    }
    return {name: x if name in ("leisure", "childcare") else x.fillna(0) for name, x in times.items()}


def _duration(own: pd.DataFrame, stem: str) -> pd.Series:
    return own[f"{stem}hrs"] + own[f"{stem}mins"].fillna(0) / 60


def _spending(own: pd.DataFrame, partner: pd.DataFrame) -> Variables:
    """A spouse's private items, and that spouse's version of the household's items and of the total."""

    def version(item: str) -> pd.Series:
        mine, theirs = (who[f"c_{item}"].replace(_PARTNER_KNOWS, np.nan) for who in (own, partner))
        return mine.fillna(theirs).fillna(0)

    private = {f"spent_{name}": own[f"c_{item}"].fillna(0) for name, item in PRIVATE_ITEMS.items()}
    household = {f"spent_{name}": version(item) for name, item in HOUSEHOLD_ITEMS.items()}
    partners = partner[[f"c_{item}" for item in PRIVATE_ITEMS.values()]].sum(axis=1)
    children_food = own["c_kdfoodin"].fillna(0).mask(own["dm_numkids"] == 0, 0)
    total = sum(private.values()) + partners + sum(household.values()) - children_food
    return private | household | {"spending_parents": total}


def _children_spending(man: pd.DataFrame, woman: pd.DataFrame) -> pd.Series:
    """As reported by the spouse who was asked, the woman if both were. Missing if neither was."""
    his, hers = (
        who[[f"c_{item}" for item in CHILDREN_ITEMS]].sum(axis=1).where(who["c_krespondent"] == 1)
        for who in (man, woman)
    )
    return hers.fillna(his)
