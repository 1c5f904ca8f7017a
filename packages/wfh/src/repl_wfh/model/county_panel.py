"""Mobility and infections as arrays of counties × days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_core.stats import weighted_mean

FIRST_DAY, LAST_DAY = pd.Timestamp("2020-02-15"), pd.Timestamp("2020-05-01")
OUTCOMES = ("work", "retail")
POLICIES = ("dine_in_ban", "school_closure", "non_essential_closure", "shelter_in_place")
# Cases are reported for the city as a whole. A place is named "county, state".
NEW_YORK_CITY = "New York City, New York"
BOROUGHS = [f"{county}, New York" for county in ("New York", "Kings", "Queens", "Bronx", "Richmond")]

_LAST_DAY_WITHOUT_RECOVERIES = pd.Timestamp("2020-02-24")


@dataclass(frozen=True)
class Panel:
    """`counties` has state and population, by place. `mobility` has ln(1 + percent change/100) by outcome."""

    counties: pd.DataFrame
    days: pd.DatetimeIndex
    cases: np.ndarray
    mobility: dict[str, np.ndarray]


def with_new_york_city(populations: pd.DataFrame) -> pd.DataFrame:
    """Replace the five boroughs by their sum."""
    place = populations.index.where(~populations.index.isin(BOROUGHS), NEW_YORK_CITY)
    return populations.groupby(place).agg({"state": "first", "population": "sum"})


def build_panel(
    mobility: pd.DataFrame, cases: pd.DataFrame, populations: pd.DataFrame, last_day: pd.Timestamp
) -> Panel:
    """Keep the counties that have a population and a row of cases. A day without a row has no cases."""
    days, counties = pd.date_range(FIRST_DAY, min(last_day, LAST_DAY)), with_new_york_city(populations)
    counties = counties[counties.index.isin(cases["place"].unique())]
    boroughs = populations["population"][populations.index.isin(BOROUGHS)]
    outcomes = {}
    for name in OUTCOMES:
        change = _spread(mobility, name, counties.index, days)
        by_borough = _spread(mobility, name, boroughs.index, days)
        change[counties.index == NEW_YORK_CITY] = [weighted_mean(day, boroughs) for day in by_borough.T]
        outcomes[name] = np.log1p(np.where(change > -100, change, np.nan) / 100)
    return Panel(counties, days, np.nan_to_num(_spread(cases, "cases", counties.index, days)), outcomes)


def _spread(rows: pd.DataFrame, column: str, places: pd.Index, days: pd.DatetimeIndex) -> np.ndarray:
    """Lay rows of a categorical `place` and a `date` out as places × days."""
    place = places.get_indexer(rows["place"].cat.categories)[rows["place"].cat.codes]
    day = (rows["date"].to_numpy() - days.to_numpy()[0]) // np.timedelta64(1, "D")
    array, inside = np.full((len(places), len(days)), np.nan), (place >= 0) & (day < len(days))
    array[place[inside], day[inside]] = rows[column].to_numpy()[inside]
    return array


def active_cases(panel: Panel, window: int, recovery_rate: float) -> np.ndarray:
    """I_t = max(0, m_t − m_t−1 + (1 − ρ) I_t−1), where m is the centred mean of cumulative cases per head."""
    per_head = panel.cases / panel.counties["population"].to_numpy()[:, None]
    reach, days = window // 2, range(len(panel.days))
    m = np.column_stack([per_head[:, max(t - reach, 0) : t + reach + 1].mean(axis=1) for t in days])
    active = m.copy()
    for t in np.flatnonzero(panel.days > _LAST_DAY_WITHOUT_RECOVERIES):
        active[:, t] = np.maximum(0, m[:, t] - m[:, t - 1] + (1 - recovery_rate) * active[:, t - 1])
    return active


def share_under_policy(panel: Panel, policies: pd.DataFrame) -> pd.DataFrame:
    """The share of the panel's population under each policy, by day."""
    population = panel.counties.groupby("state")["population"].sum()
    dates, share = policies.reindex(population.index), population / population.sum()
    days = panel.days.to_numpy()[:, None]
    covered = {name: (dates[name].to_numpy() <= days) @ share.to_numpy() for name in POLICIES}
    return pd.DataFrame(covered, panel.days.rename("date"))
