"""Simulated bookings, cases and mobility, for made-up cities, counties and states."""

from pathlib import Path

import numpy as np
import pandas as pd

from repl_wfh.data.example.jobs import save
from repl_wfh.model.county_panel import FIRST_DAY, POLICIES, Panel, active_cases

# Mobility follows the model in levels, with these parameters.
ALPHA, POWER = -1.5, 0.25
POLICY_EFFECTS = dict(zip(POLICIES, (-0.1, -0.15, -0.05, -0.07), strict=True))

_STATES, _COUNTIES_A_STATE = 14, 8
_DAYS = pd.date_range(FIRST_DAY, "2020-04-16")


def write(folder: Path, random: np.random.Generator) -> None:
    _write_bookings(folder, random)
    counties = pd.DataFrame(
        [
            (state, county, f"State {state}", f"Place {county}")
            for state in range(1, _STATES + 1)
            for county in range(1, _COUNTIES_A_STATE + 1)
        ],
        columns=["STATE", "COUNTY", "state", "county"],
    ).assign(population=random.lognormal(12, 0.8, _STATES * _COUNTIES_A_STATE).round())
    _write_counties(folder, counties, random)
    starts = {
        name: random.integers(0, 12, _STATES) + first
        for name, first in zip(POLICIES, (27, 26, 33, 39), strict=True)
    }
    policies = pd.DataFrame(
        {name: _DAYS[day] for name, day in starts.items()}, pd.Index(counties["state"].unique(), name="state")
    )
    save(folder, "Google/state_policies.csv", policies.reset_index())
    _write_panel(folder, counties, policies.loc[counties["state"]], random)


def _write_bookings(folder: Path, random: np.random.Generator) -> None:
    days, bans = pd.date_range("2020-02-18", "2020-04-03"), {"City A": 16, "City B": 18, "City C": 21}
    rows = {}
    for city, ban in bans.items():
        since = (days - pd.Timestamp(2020, 3, ban)).days.to_numpy()
        rows[city] = np.where(
            since < 0, random.normal(2, 3, len(days)) - 100 * np.exp(since / 5), -100
        ).round()
    table = (
        pd.DataFrame(rows, [f"{day.month}/{day.day:02}" for day in days]).T.rename_axis("Name").reset_index()
    )
    save(folder, "OpenTable/state_of_industry.csv", pd.DataFrame({"Type": "city"}, table.index).join(table))
    dates = [f"3/{day}" for day in bans.values()]
    save(
        folder,
        "OpenTable/city_data.csv",
        pd.DataFrame({"city": list(bans), "rank": [1, 2, 3], "city_ban": dates}),
    )


def _write_counties(folder: Path, counties: pd.DataFrame, random: np.random.Generator) -> None:
    codes, state, county = counties[["STATE", "COUNTY"]], counties["state"], counties["county"]
    sizes = codes.assign(STNAME=state, CTYNAME=county + " County", POPESTIMATE2019=counties["population"])
    save(folder, "Google/county_populations.csv", sizes)
    rural = random.uniform(0, 100, len(codes)).round(2)
    shares = codes.assign(
        STATENAME=state, COUNTYNAME=county, POP_COU=counties["population"], POPPCT_RURAL=rural
    )
    save(folder, "Google/PctUrbanRural_County.xlsx", shares)


def _write_panel(
    folder: Path, counties: pd.DataFrame, policies: pd.DataFrame, random: np.random.Generator
) -> None:
    count = len(counties)
    per_head = random.lognormal(-6, 0.8, (count, 1)) / (
        1 + np.exp((random.normal(45, 6, (count, 1)) - np.arange(len(_DAYS))) / 4)
    )
    cases = np.floor(per_head * counties[["population"]].to_numpy())
    y = ALPHA * active_cases(Panel(counties, _DAYS, cases, {}), 3, 0.1) ** POWER
    for name, effect in POLICY_EFFECTS.items():
        y += effect * (_DAYS.to_numpy() >= policies[[name]].to_numpy())
    work, retail = (100 * np.expm1(scale * y + random.normal(0, 0.02, y.shape)).ravel() for scale in (1, 1.2))
    rows = counties.merge(pd.DataFrame({"date": _DAYS}), "cross").assign(cases=cases.ravel().astype(int))
    save(folder, "Google/covid_counties.csv", rows[["date", "county", "state", "cases"]].query("cases > 0"))
    report = {
        "country_region_code": "US",
        "sub_region_1": rows["state"],
        "sub_region_2": rows["county"] + " County",
        "date": rows["date"],
        "retail_and_recreation_percent_change_from_baseline": retail.round(),
        "workplaces_percent_change_from_baseline": work.round(),
    }
    save(folder, "Google/Global_Mobility_Report.csv", pd.DataFrame(report))
