"""Time with the partner in the diary of 2013, as a check on the survey."""

import numpy as np
import pandas as pd

from repl_core import Output, Table, step
from repl_togetherness.data.selection import diary_persons
from repl_togetherness.exhibits.common import keyed, keys_for

_NEARLY_A_DAY = 1400  # minutes
_ROWS = {
    "total": "Hours a week",
    "with_partner": "Of which with the partner alone",
    "share": "Share with the partner alone",
}


@step
def diary(variables: pd.DataFrame, couples_2013: pd.DataFrame, days: list[pd.DataFrame]) -> Output:
    """Time with the partner in the diary of 2013."""
    (weekday, weekend), hours = days, diary_persons(variables, couples_2013)
    matched = hours.index.intersection(weekday.index.union(weekend.index))
    weekday, weekend = weekday.reindex(matched), weekend.reindex(matched)
    complete = (weekday["recorded"] >= _NEARLY_A_DAY) & (weekend["recorded"] >= _NEARLY_A_DAY)
    week = ((5 * weekday + 2 * weekend) / 60)[complete]
    ratio = (5 * weekday["work"] / 60 / hours[matched].replace(0, np.nan))[complete]
    sets = {"all": _means(week), "consistent": _means(week[ratio.between(0.5, 1.5, inclusive="neither")])}

    columns = {
        heading: {
            (use.capitalize(), words): sets[name][use][key]
            for use in ("leisure", "childcare")
            for key, words in _ROWS.items()
        }
        | {("Sample", "Persons"): sets[name]["n"]}
        for name, heading in (("all", "Complete diaries"), ("consistent", "Work hours as in the survey"))
    }
    note = (
        f"{len(matched)} parents of young children kept a diary. A week is five weekdays and two weekend "
        "days. The second column keeps those whose weekday work is between 0.5 and 1.5 times their hours "
        "in the survey."
    )
    title = "Time with the partner in the diary of 2013"
    frame, digits = pd.DataFrame(columns), {"": 2, "Persons": 0}
    rows = [*(f"{use}.{key}" for use in ("leisure", "childcare") for key in _ROWS), "n"]
    keys = keys_for(frame, "diary.{column}.{row}", rows, sets)
    table = Table("diary", title, frame, "Appendix A.2", digits, notes=[note], appendix=True, keys=keys)
    results = {"matched": len(matched), "hours_ratio": {"mean": ratio.mean(), "n": ratio.count()}, **sets}
    return Output(results=keyed("diary", results), exhibits=[table])


def _means(week: pd.DataFrame) -> dict:
    means: dict = {"n": len(week)}
    for use in ("leisure", "childcare"):
        total, with_partner = week[use].mean(), week[f"{use}_with_partner"].mean()
        means[use] = {"total": total, "with_partner": with_partner, "share": with_partner / (total or np.nan)}
    return means
