"""The county files behind the mobility models. They are matched by `place`, which is "county, state"."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, Output, parse_cells, read_chunks, read_table, step
from repl_core.errors import listed, warn
from repl_core.stats import weighted_mean
from repl_wfh.data import reconstructed
from repl_wfh.data.checks import one_row_each
from repl_wfh.data.streams import Numbering
from repl_wfh.model.county_panel import BOROUGHS, FIRST_DAY, LAST_DAY, NEW_YORK_CITY, POLICIES

# Cities that share their name with a county, and so are written "<name> city".
_NAMESAKES = {
    "Baltimore, Maryland",
    "St. Louis, Missouri",
    *(f"{city}, Virginia" for city in ("Fairfax", "Franklin", "Richmond", "Roanoke")),
}
_NAMESAKE_FIPS = (24510, 29510, 51515, 51600, 51620, 51760, 51770)
_OUTCOMES = {
    "work": "workplaces_percent_change_from_baseline",
    "retail": "retail_and_recreation_percent_change_from_baseline",
}
# Google's series ended in 2022, and that of The New York Times in 2023.
_DATE = Column("date", "date", earliest="2020-01-01", latest="2023-12-31")
_PLAINLY_LATER = re.compile(r"202[1-9]|^2020-(0[6-9]|1[0-2])-")
MOBILITY_COLUMNS = [
    *(Column(name, "text", missing=True) for name in ("country_region_code", "sub_region_1", "sub_region_2")),
    Column("date", "text"),
    *(Column(name, missing=True, min=-100, percent="points") for name in _OUTCOMES.values()),
]


def _without_accents(place: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFD", place) if not unicodedata.combining(letter)
    )


def _mobility_place(place: str) -> str:
    place = _without_accents(place)
    if place in _NAMESAKES:
        return place.replace(", ", " city, ")
    return place.replace(" County, ", ", ").replace(" Parish, ", ", ")


def _case_place(place: str) -> str:
    bare = place.replace(" city, ", ", ")
    return place if bare in _NAMESAKES else bare


def _population_place(place: str) -> str:
    place = _case_place(_without_accents(place)).replace("Anchorage Municipality, ", "Anchorage, ")
    return place.replace(" County, ", ", ").replace(" Parish, ", ", ")


def _county_days(
    file: DataFile, columns: list[Column], county: str, state: str, respell: Callable[[str], str]
) -> tuple[pd.DataFrame, pd.Timestamp]:
    """Return the rows of US counties on the panel's days, and the last day of all.

    While the file streams by, names and dates are held as numbers. Each is parsed once, at the end, since
    only all the dates together tell day from month. Rows that are plainly later are not kept meanwhile.
    """
    places, dates, parts = Numbering(), Numbering(), []
    for chunk in read_chunks(file, columns):
        is_county = chunk[county].notna() & chunk[state].notna()
        chunk = chunk[is_county & (chunk.get("country_region_code", "US") == "US")]
        chunk = chunk.assign(date=dates(chunk["date"]))
        is_later = np.array([bool(_PLAINLY_LATER.search(label)) for label in dates.labels], bool)
        chunk = chunk[~is_later[chunk["date"]]]
        parts.append(chunk.select_dtypes("number").assign(place=places(chunk[county] + ", " + chunk[state])))
    if not dates.labels:
        raise InputError(f"{file}: has no row of a US county.")
    days = parse_cells(dates.labels, _DATE, f"{file}, among its distinct dates")
    is_wanted = (days >= FIRST_DAY) & (days <= LAST_DAY)
    rows = pd.concat([part[is_wanted[part["date"]]] for part in parts])
    if rows.empty:
        raise InputError(f"{file}: has no county row dated from 15 February to 1 May 2020.")
    names = pd.Categorical([respell(place) for place in places.labels])
    rows = rows.assign(place=names.take(rows["place"]).remove_unused_categories(), date=days[rows["date"]])
    return one_row_each(rows, ["place", "date"], file).reset_index(drop=True), pd.Timestamp(days.max())


@step(role="internal")
def mobility(mobility_file: DataFile) -> pd.DataFrame:
    """Visits to workplaces and shops, by county and day."""
    rows, _ = _county_days(mobility_file, MOBILITY_COLUMNS, "sub_region_2", "sub_region_1", _mobility_place)
    rows = rows.rename(columns={column: name for name, column in _OUTCOMES.items()})
    if empty := int((rows[list(_OUTCOMES)] == -100).sum().sum()):
        warn(f"{mobility_file.name}: {empty} change(s) of −100% have no logarithm and were left out.")
    return rows


@step(role="internal")
def cases(cases_file: DataFile, fix_accented_names: bool) -> tuple[pd.DataFrame, pd.Timestamp]:
    """The cumulative cases on the panel's days, and the file's last day."""

    def respell(place: str) -> str:
        # The other files' names lose their accents, so one that keeps its own here matches none of them.
        return _case_place(_without_accents(place) if fix_accented_names else place)

    columns = [
        *(Column(name, "text") for name in ("date", "county", "state")),
        Column("cases", missing=True, min=0),
    ]
    rows, last_day = _county_days(cases_file, columns, "county", "state", respell)
    if lost := [place for place in rows["place"].cat.categories if place != _without_accents(place)]:
        warn(
            f"{cases_file.name}: a name with an accent matches no population, as we infer that it does in "
            f"the original. So the mobility models leave out {listed(lost)}. fix_accented_names corrects "
            "this."
        )
    return rows, last_day


@step(role="internal")
def populations(populations_file: DataFile) -> pd.DataFrame:
    """Each county's state and population."""
    names = [Column(name, "text") for name in ("STNAME", "CTYNAME")]
    rows = read_table(
        populations_file, [Column("COUNTY", "integer"), *names, Column("POPESTIMATE2019", above=0)]
    )
    rows = rows[rows["COUNTY"] != 0]
    place = (rows["CTYNAME"] + ", " + rows["STNAME"]).map(_population_place)
    counties = pd.DataFrame({"place": place, "state": rows["STNAME"], "population": rows["POPESTIMATE2019"]})
    return one_row_each(counties, ["place"], populations_file).set_index("place")


@step(role="internal", keys=["google.own_policy_dates"])
def policies(policies_file: DataFile | None) -> Output[pd.DataFrame]:
    """The date of each state's policies; missing for never."""
    dates = ours = reconstructed.policies()
    if policies_file:
        columns = [
            Column(name, "date", missing=True, earliest="2020-01-01", latest="2020-12-31")
            for name in POLICIES
        ]
        dates = read_table(policies_file, [Column("state", "text", unique=True), *columns]).set_index("state")
    given, known = dates.align(ours)
    changed = int(((given != known) & (given.notna() | known.notna())).sum().sum())
    return Output(
        dates, {"google.own_policy_dates": changed}, notes=[] if changed else [reconstructed.POLICY_NOTE]
    )


@step(role="internal")
def rural_shares(rural_file: DataFile) -> pd.Series:
    """The rural share of each county's population."""
    columns = [
        *(Column(name, "integer") for name in ("STATE", "COUNTY")),
        *(Column(name, "text") for name in ("STATENAME", "COUNTYNAME")),
        Column("POPPCT_RURAL", missing=True, min=0, max=100, percent="points"),
        Column("POP_COU", missing=True, min=0),
    ]
    rows = read_table(rural_file, columns)
    joint = np.where((1000 * rows["STATE"] + rows["COUNTY"]).isin(_NAMESAKE_FIPS), " city, ", ", ")
    rows = rows.assign(place=(rows["COUNTYNAME"] + joint + rows["STATENAME"]).map(_without_accents))
    rows = one_row_each(rows, ["place"], rural_file).set_index("place")
    shares, is_borough = rows["POPPCT_RURAL"] / 100, rows.index.isin(BOROUGHS)
    shares[NEW_YORK_CITY] = weighted_mean(shares[is_borough], rows["POP_COU"][is_borough])
    return shares
