"""Mobility and infections as arrays of counties × days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_wfh.model.cells import Cells, look_up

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


def city_mean(rows: pd.DataFrame, columns: list[str], weight: pd.Series, by: list[str]) -> pd.DataFrame:
    """Replace the boroughs' rows by their weighted means."""
    is_borough = rows["place"].isin(BOROUGHS)
    if not is_borough.any():
        return rows
    cells = Cells(rows[is_borough].assign(place=NEW_YORK_CITY, weight=weight), ["place", *by], "weight")
    city = pd.DataFrame({name: cells.mean(name) for name in columns}).reset_index()
    return pd.concat([rows[~is_borough & (rows["place"] != NEW_YORK_CITY)], city], ignore_index=True)


def build_panel(
    mobility: pd.DataFrame, cases: pd.DataFrame, populations: pd.DataFrame, last_day: pd.Timestamp
) -> Panel:
    """Keep the counties that have a population and a row of cases. A day without a row has no cases."""
    days, counties = pd.date_range(FIRST_DAY, min(last_day, LAST_DAY)), with_new_york_city(populations)
    counties = counties[counties.index.isin(cases["place"].unique())]
    weight = look_up(mobility["place"], populations["population"])
    mobility = city_mean(mobility, list(OUTCOMES), weight, ["date"])

    def spread(rows: pd.DataFrame, values: pd.Series, otherwise: float) -> np.ndarray:
        county, day = counties.index.get_indexer(rows["place"]), days.get_indexer(rows["date"])
        array, inside = np.full((len(counties), len(days)), otherwise), (county >= 0) & (day >= 0)
        array[county[inside], day[inside]] = values[inside]
        return array

    logs = {name: np.log1p(mobility[name].where(mobility[name] > -100) / 100) for name in OUTCOMES}
    outcomes = {name: spread(mobility, values, np.nan) for name, values in logs.items()}
    return Panel(counties, days, spread(cases, cases["cases"].fillna(0), 0.0), outcomes)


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
    covered = {name: [share[dates[name] <= day].sum() for day in panel.days] for name in POLICIES}
    return pd.DataFrame(covered, panel.days.rename("date"))
