"""How far restaurant bookings had fallen before they were banned."""

import pandas as pd

FIRST_DEATH = pd.Timestamp("2020-02-29")
TRAVEL_BAN = pd.Timestamp("2020-03-14")
_FIRST_DAY = pd.Timestamp("2020-02-18")
_DAY = pd.Timedelta(days=1)


def last_baseline_day(fix_last_day: bool) -> pd.Timestamp:
    """The original asks for 18-28 February, but a MATLAB time range omits its end (recalled, unverified)."""
    return FIRST_DEATH - (1 if fix_last_day else 2) * _DAY


def declines(change: pd.DataFrame, cities: pd.DataFrame, fix_last_day: bool) -> pd.DataFrame:
    """`change` has a row a day and a column a city; `cities` has each one's `rank` and `city_ban`."""
    baseline = change.loc[_FIRST_DAY : last_baseline_day(fix_last_day)].mean()
    before_travel_ban = change.reindex([TRAVEL_BAN - _DAY]).iloc[0]
    before_city_ban = pd.Series(
        {city: change[city].get(ban - _DAY) for city, ban in cities["city_ban"].items()}, dtype=float
    )
    table = {
        "mean_before_feb29": baseline,
        "day_before_travel_ban": before_travel_ban,
        "day_before_city_ban": before_city_ban,
        "drop_travel_ban": before_travel_ban - baseline,
        "drop_city_ban": before_city_ban - baseline,
        "population_rank": cities["rank"].rank(method="first").astype(int),
    }
    return pd.DataFrame(table).rename_axis("city").sort_values("population_rank")
