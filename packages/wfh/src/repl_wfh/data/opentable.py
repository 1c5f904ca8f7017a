"""OpenTable's change in seated diners, with a column a day, and the cities' ban dates."""

import re

import numpy as np
import pandas as pd

from repl_core import (
    Column,
    DataFile,
    InputError,
    Output,
    has_columns,
    parse_cells,
    read_header,
    read_table,
    step,
)
from repl_wfh.data import reconstructed
from repl_wfh.data.checks import one_row_each

_FIRST_YEAR = 2020
_LONGEST_GAP = pd.Timedelta(days=180)
_LOOKS_LIKE_A_DAY = r"\d+[/.-]\d+.*|\d\d?[ -][A-Za-z]{3}.*|[A-Za-z]{3,9}[ -]\d.*"


def is_bookings(file: DataFile) -> bool:
    if file.stem.startswith("nat") or not has_columns(
        file, ["Type", "Name"]
    ):  # OES workbooks are slow to open
        return False
    return any(re.fullmatch(_LOOKS_LIKE_A_DAY, name) for name in read_header(file, columns=["Type", "Name"]))


def parse_days(cells: list[str], name: str, where: object, latest: str = "2020-12-31") -> pd.DatetimeIndex:
    """Read dates of 2020. One without a year is month/day, unless a first number above 12 says otherwise."""
    pairs = [re.fullmatch(r"([0-9]{1,2})/([0-9]{1,2})", cell) for cell in cells]
    if all(int(pair[1]) <= 12 for pair in pairs if pair):
        cells = [f"{_FIRST_YEAR}-{p[1]}-{p[2]}" if p else cell for cell, p in zip(cells, pairs, strict=True)]
    column = Column(name, "date", missing=True, year=_FIRST_YEAR, earliest="2020-01-01", latest=latest)
    return pd.DatetimeIndex(parse_cells(cells, column, str(where)))


def days_of_header(headings: list[str], where: object) -> pd.DatetimeIndex:
    """The headings have no year, so a new one starts when January follows December."""
    days = parse_days(
        [re.sub(r" \(\d+\)$", "", heading) for heading in headings], "headings", where, "2024-12-31"
    )
    if days.hasnans:
        raise InputError(f"{where}: the heading '{headings[np.argmax(days.isna())]}' is not a day.")
    new_years = np.cumsum(np.diff(days.to_numpy(), prepend=days.to_numpy()[:1]) < np.timedelta64(-300, "D"))
    days = pd.DatetimeIndex(
        [day + pd.DateOffset(years=int(n)) for day, n in zip(days, new_years, strict=True)]
    )
    if days.min().year != _FIRST_YEAR or days.sort_values().diff().max() > _LONGEST_GAP:
        raise InputError(
            f"{where}: its headings run from {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}, and not day by "
            "day from 2020. A spreadsheet adds the current year to a heading such as 2/18: download the file "
            "again."
        )
    if days.has_duplicates:
        raise InputError(
            f"{where}: the day {headings[np.argmax(days.duplicated())]} has two columns. Keep one."
        )
    return days


@step(role="internal")
def bookings(bookings_file: DataFile) -> pd.DataFrame:
    """The percent change on the year before, with a row a day and a column a city."""
    rows = read_table(
        bookings_file, [Column("Type", "text"), Column("Name", "text")], others=True, repeats=True
    )
    headings = [name for name in rows.columns if re.fullmatch(_LOOKS_LIKE_A_DAY, name)]
    if not headings:
        raise InputError(
            f"{bookings_file}: has no recognisable header: no column is headed by a day such as 2/18."
        )
    rows = rows[["Type", "Name"]].join(
        pd.DataFrame({name: _percent(rows[name], bookings_file) for name in headings})
    )
    rows = rows[rows["Type"].str.lower() == "city"]
    rows = rows[~(rows["Name"] + " (US)").isin(rows["Name"])]  # later editions tell Naples (US) from Italy's
    rows = rows.assign(Name=rows["Name"].str.removesuffix(" (US)"))
    cities = one_row_each(rows, ["Name"], bookings_file).set_index("Name")
    return cities[headings].T.set_axis(days_of_header(headings, bookings_file)).sort_index()


def _percent(cells: pd.Series, file: DataFile) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(float)
    return parse_cells(
        cells.fillna("").str.rstrip("% ").tolist(), Column(str(cells.name), missing=True), str(file)
    )


@step(role="internal")
def cities(city_file: DataFile | None) -> Output[pd.DataFrame]:
    """Each city's rank and the day of its ban."""
    cities = ours = reconstructed.cities()
    if city_file:
        columns = [
            Column("city", "text", unique=True),
            Column("rank"),
            Column("city_ban", "text", missing=True),
        ]
        cities = read_table(city_file, columns).set_index("city")
        cities.index = cities.index.str.removesuffix(" (US)")
        if cities.index.has_duplicates:
            raise InputError(
                f"{city_file}, column city: {cities.index[cities.index.duplicated()][0]} is listed twice."
            )
        cities["city_ban"] = parse_days(cities["city_ban"].fillna("").tolist(), "city_ban", city_file)
    is_ours = list(cities.sort_values("rank")["city_ban"].items()) == list(ours["city_ban"].items())
    return Output(cities, notes=[reconstructed.CITY_NOTE] if is_ours else [])
